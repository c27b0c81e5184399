"""Compiling and loading Numba's kernels.

Numba's cache sees changes to a kernel's own file only, so a kernel takes no constant from another.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

_KERNELS: list[Any] = []


def compiled(function: Kernel) -> Kernel:
    """The kernel releases the GIL, so that callers can run it on threads."""
    jit: Any = numba.njit
    options = {"nogil": True, "error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}}
    try:
        kernel = jit(cache=True, **options)(function)
    except RuntimeError:  # There is no writable folder for the cache.
        kernel = jit(**options)(function)
    _KERNELS.append(kernel)
    return cast(Kernel, kernel)


def load_by(running: Callable[[], None]) -> bool:
    """Load some kernels, compiling afresh if their cache is damaged. False if that fails too."""
    # A damaged file can raise nearly anything as it is unpickled.
    with suppress(Exception):
        running()
        return True
    with suppress(Exception):
        for kernel in _KERNELS:
            kernel.recompile()
        running()
        return True
    return False
