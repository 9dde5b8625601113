"""The one way to compile a kernel."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numba.core.types.misc import unliteral

from .kernel_cache import KernelCache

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
    if numba.config.DISABLE_JIT:  # as quiet as machine code, in which integers wrap around
        return np.errstate(all="ignore")(function)
    options.setdefault("fastmath", False)  # or it would be inherited from the first caller
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled = numba.njit(**options)(function)
    compiled._cache = KernelCache(compiled)
    # Otherwise a kernel is compiled again for each constant that another kernel passes to it.
    typed_call = compiled.get_call_template
    compiled.get_call_template = lambda args, kws: typed_call(tuple(map(unliteral, args)), kws)
    return compiled
