"""The one way to compile a kernel."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core.types.misc import unliteral

# Sums may be reordered, so that they vectorise. Infinities and NaNs keep their meaning.
_REORDERED = {"reassoc", "contract", "nsz"}


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use, release the GIL, and keep the machine code on disk."""
    return _compile(function)


def vector_kernel(function: Callable[..., Any]) -> Any:
    """A `kernel` whose sums may be reordered."""
    return _compile(function, fastmath=_REORDERED)


def inner_kernel(function: Callable[..., Any]) -> Any:
    """A `kernel` that only other kernels may call, which is quicker to compile."""
    return _compile(function, no_cpython_wrapper=True)


def _compile(function: Callable[..., Any], **options: Any) -> Any:
    # Installed, one file is imported as both core.x and medianlab.core.x, and numba's cache
    # would mix the two up. It would also miss a change to a kernel called from another file.
    function.__qualname__ = f"{function.__module__}.{function.__qualname__}_{_callees(function)}"
    options.setdefault("fastmath", False)  # or it would be inherited from the first caller
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        compiled = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # nowhere to write: compile in every process instead
        compiled = numba.njit(**options)(function)
    # Otherwise a kernel is compiled again for each constant that another kernel passes to it.
    typed_call = compiled.get_call_template
    compiled.get_call_template = lambda args, kws: typed_call(tuple(map(unliteral, args)), kws)
    return compiled


def _callees(function: Callable[..., Any]) -> str:
    digest = 0
    for name in function.__code__.co_names:
        callee = getattr(function.__globals__.get(name), "py_func", None)
        if callee is not None:
            source = Path(callee.__code__.co_filename).read_bytes()
            digest = zlib.crc32(source + callee.__qualname__.encode(), digest)
    return f"{digest:08x}"
