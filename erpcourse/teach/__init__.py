"""Plots, sliders and exercise checks for the lessons."""

import lazy_loader

# The names in __init__.pyi load on first use, so that checking an answer needs only NumPy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
