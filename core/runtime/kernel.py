"""The one way to compile a kernel."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numba
import numpy as np
from numba.core.types.misc import unliteral

from .kernel_cache import KernelCache


def kernel(function: Callable[..., Any], **options: Any) -> Any:
    """Compile on first use, release the GIL, and keep the machine code on disk."""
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


# Its sums may be reordered, so that they vectorise. Infinities and NaNs keep their meaning.
vector_kernel = partial(kernel, fastmath={"reassoc", "contract", "nsz"})
# Only other kernels may call it, which makes it quicker to compile.
inner_kernel = partial(kernel, no_cpython_wrapper=True)
