"""Rearrangements, the engine that applies them, and its kernels."""
