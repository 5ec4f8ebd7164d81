"""Compiled kernels, and the plain twins that stand in for them where Numba is missing."""

from collections.abc import Callable
from typing import Any

Function = Callable[..., Any]

try:
    import numba
except (ImportError, OSError):  # as in a browser, or beside a NumPy that Numba does not support
    COMPILED = False
else:
    COMPILED = True


def jit(function: Function, **options: Any) -> Function:
    """Compile `function` on first use, releasing the GIL so that threads can share it."""
    if not COMPILED:
        return function
    try:
        return numba.njit(cache=True, nogil=True, **options)(function)
    except RuntimeError:  # neither the package's folder nor the user's cache is writable
        return numba.njit(nogil=True, **options)(function)


def twin(plain: Function) -> Callable[[Function], Function]:
    """Put `plain` in the place of the decorated kernel if Numba is missing.

    `plain` takes the same arguments and says in NumPy or SciPy what the kernel computes::

        @twin(total_plain)
        @jit
        def total(values): ...
    """
    return lambda kernel: kernel if COMPILED else plain
