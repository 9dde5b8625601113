"""Compiled kernels on disk. A file that is stale or damaged is ignored, and written anew.

numba's own cache trusts its files, misses a change to anything outside the kernel's own source
file, and gives its files names that can pass Windows' limit on a path.
"""

import contextlib
import hashlib
import pickle
import secrets
import sys
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import CompileResultCacheImpl, NullCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

SUFFIX = ".kernel"
_SEAL_BYTES = hashlib.sha256().digest_size


class KernelCache(NullCache):
    """One file for each kernel, signature and kind of machine: a seal, then the compiled code."""

    def __init__(self, compiled: Any) -> None:
        self._compiled = compiled

    def load_overload(self, signature: Any, context: Any) -> Any:
        if self._store is None:
            return None
        try:
            content = self._path(signature, context).read_bytes()
        except OSError:
            return None
        seal, code = content[:_SEAL_BYTES], content[_SEAL_BYTES:]
        if seal != self._seal(code):
            return None
        # All that compiled code needs. numba would also import its whole compiler, and SciPy.
        rtsys.initialize(context)
        return self._store.rebuild(context, pickle.loads(code))

    def save_overload(self, signature: Any, result: Any) -> None:
        if self._store is None or not self._store.check_cachable(result):
            return
        code, path = dumps(self._store.reduce(result)), self._path(signature, result.target_context)
        draft = path.with_name(f"{secrets.token_hex(8)}.tmp")
        with contextlib.suppress(OSError):  # the next process compiles it again
            try:
                draft.write_bytes(self._seal(code) + code)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)

    @cached_property
    def _store(self) -> Any:
        """numba's choice of a folder and its packing of code; None with nowhere to write."""
        try:
            return CompileResultCacheImpl(self._compiled.py_func)
        except RuntimeError:
            return None

    def _path(self, signature: Any, context: Any) -> Path:
        # Installed, one file is imported as both core.x and medianlab.core.x, so the module counts.
        function, machine = self._compiled.py_func, context.codegen().magic_tuple()
        owner = function.__module__, function.__qualname__, sys.implementation.cache_tag
        name = hashlib.sha256(repr((owner, signature, machine)).encode()).hexdigest()[:16]
        return Path(self._store.locator.get_cache_path(), name + SUFFIX)

    def _seal(self, code: bytes) -> bytes:
        return hashlib.sha256(self._recipe + code).digest()

    @cached_property
    def _recipe(self) -> bytes:
        versions = numba.__version__, llvmlite.__version__, np.__version__
        return repr([versions, *_ingredients(self._compiled, (), set())]).encode()


def _ingredients(value: Any, names: tuple[str, ...], seen: set[Any]) -> Iterator[Any]:
    """All that is compiled in with `value`, by code that uses these `names`: other kernels and
    constants, wherever they come from."""
    if isinstance(value, ModuleType):
        if (value, names) not in seen:
            seen.add((value, names))
            # The libraries go by their versions. What they hold depends on what has been imported.
            if value.__name__.partition(".")[0] not in ("numpy", "numba"):
                yield from _ingredients([vars(value).get(name) for name in names], names, seen)
    elif hasattr(value, "py_func"):
        function = value.py_func
        yield function.__qualname__
        if value not in seen:
            seen.add(value)
            names = _names(function.__code__)
            used = [function.__globals__.get(name) for name in names]
            used += [cell.cell_contents for cell in function.__closure__ or ()]
            options = sorted(value.targetoptions.items())
            parts = [function.__code__, function.__defaults__, options, used]
            yield from _ingredients(parts, names, seen)
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names, value.co_varnames
        yield from _ingredients(value.co_consts, names, seen)
    elif isinstance(value, tuple | list):
        yield len(value)
        for item in value:
            yield from _ingredients(item, names, seen)
    elif isinstance(value, set | frozenset):
        yield sorted(map(repr, value))
    elif isinstance(value, np.ndarray | np.generic):
        yield value.dtype.str, value.shape, hashlib.sha256(value.tobytes()).digest()
    else:
        yield getattr(value, "__name__", value)


def _names(code: CodeType) -> tuple[str, ...]:
    inner = (_names(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return sum(inner, code.co_names)
