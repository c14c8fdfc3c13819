"""Keeps compiled kernels on disk. Whatever is wrong with the cache costs a compilation only.

numba's own cache misses edits to inlined helpers, falls back to `__pycache__`, numbers its files
so that two machines can race for one, and fails on a damaged file or a full disk. Here a file's
name is a digest of all that the machine code depends on, and its content carries a checksum.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import re
import sys
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
import platformdirs
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

_ROOT = Path(__file__).parents[3]
_IMPORT = re.compile(r"^from (intes[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_CHECKSUM_BYTES = 32


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


@functools.cache
def _source(module: str) -> str:
    """The text of a module of intes; empty for any other name."""
    try:
        return (_ROOT / f"{module.replace('.', '/')}.py").read_text(encoding="utf-8")
    except OSError:
        return ""


@functools.cache
def _sources_digest(module: str) -> str:
    """Changes with the module, and with all of intes that it imports, however indirectly."""
    reached = [module]
    for name in reached:
        for parent, names in _IMPORT.findall(_source(name)):
            imported = [parent, *(f"{parent}.{word}" for word in re.findall(r"\w+", names))]
            reached += [other for other in imported if other not in reached and _source(other)]
    return _digest(*map(_source, reached))


class KernelCache(NullCache):  # type: ignore[misc]
    """What a numba dispatcher asks for one kernel's machine code."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name, self._module = function.__name__, function.__module__
        self._sources = _sources_digest(self._module)  # now, since the files may be edited later

    def holds(self, signature: Any, context: Any) -> bool:
        with contextlib.suppress(OSError):
            return self._path(signature, context).exists()
        return False

    def can_save(self, signature: Any, context: Any) -> bool:
        with contextlib.suppress(OSError):
            folder = self._path(signature, context).parent
            folder.mkdir(parents=True, exist_ok=True)
            return os.access(folder, os.W_OK)
        return False

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        with contextlib.suppress(Exception):
            content = self._path(signature, context).read_bytes()
            checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if checksum == hashlib.sha256(payload).digest():
                return CompileResult._rebuild(context, *pickle.loads(payload))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses that hold only in this process
            return
        payload = dumps(compiled._reduce())
        with contextlib.suppress(OSError):
            path = self._path(signature, compiled.target_context)
            path.parent.mkdir(parents=True, exist_ok=True)
            draft = path.with_suffix(f".{uuid.uuid4().hex}")
            try:
                draft.write_bytes(hashlib.sha256(payload).digest() + payload)
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)

    def _path(self, signature: Any, context: Any) -> Path:
        chosen = numba.config.CACHE_DIR
        root = Path(chosen, "intes") if chosen else platformdirs.user_cache_path("intes", False)
        if not (chosen or root.is_absolute()) or not _source(self._module):
            raise OSError("there is no home folder, or no source to tell stale code by")
        processor = context.codegen().magic_tuple()
        versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
        folder = f"{processor[1] or 'generic'}-{_digest(processor, versions)}"
        return root / folder / f"{self._name}-{_digest(self._sources, str(signature))}.kernel"
