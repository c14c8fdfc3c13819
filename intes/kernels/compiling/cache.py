"""Keeps compiled kernels on disk. Whatever is wrong with the cache only costs a compilation.

numba's own cache misses edits to inlined helpers, numbers its files so that two processes can
race for one, and fails on a damaged file or a full disk. So numba gets a temporary folder for each
compilation, and what it writes there is kept as one zip file. That file is replaced in one step,
has checksums, and is named by a digest of all that the machine code depends on.
"""

import contextlib
import functools
import hashlib
import re
import shutil
import sys
import tempfile
import uuid
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
import numpy as np
import platformdirs

_ROOT = Path(__file__).parents[3]
_IMPORT = re.compile(r"^from (intes[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_NUMBA_CHECKS_DATES = numba.version_info.short < (0, 68)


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


class KernelCache:
    """The stored machine code of one function, with a file for each signature."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name, self._module = function.__name__, function.__module__
        self._file = Path(function.__code__.co_filename)
        self._sources = _sources_digest(self._module)  # now, since the files may be edited later

    def compile(self, dispatcher: Any, signature: object, variant: str) -> Any:
        """Have numba's dispatcher load or compile this signature, and return the entry point.

        `variant` keeps apart the code that different ways of compiling give.
        """
        load_or_compile = functools.partial(type(dispatcher).compile, dispatcher, signature)
        with contextlib.ExitStack() as cleanup:
            try:
                archive = self._path(signature, variant)
                temporary = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
                folder = _enable_caching(dispatcher, cleanup.enter_context(temporary))
                misses = dispatcher.stats.cache_misses.total()
            except Exception:  # such as no folder to write in, or a numba that caches otherwise
                return load_or_compile()
            _unpack(archive, folder)
            try:
                entry = load_or_compile()
            except Exception:  # if numba failed to read or write its files, a second try succeeds
                shutil.rmtree(folder, ignore_errors=True)
                entry = load_or_compile()
            if dispatcher.stats.cache_misses.total() > misses:
                _pack(folder, archive)
            return entry

    def _path(self, signature: object, variant: str) -> Path:
        chosen = numba.config.CACHE_DIR
        root = Path(chosen, "intes") if chosen else platformdirs.user_cache_path("intes", False)
        if not (chosen or root.is_absolute()) or not _source(self._module):
            raise OSError("there is no home folder, or no source to tell stale code by")
        # numba checks the processor itself. This name keeps machines from replacing each other's.
        processor = numba.config.CPU_NAME or llvmlite.binding.get_host_cpu_name()
        versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
        # An older numba checks the file's date, so two copies of intes would replace each other's.
        date = self._file.stat().st_mtime if _NUMBA_CHECKS_DATES else None
        code = _digest(self._sources, date, str(signature), variant)
        return root / f"{processor}-{_digest(versions)}" / f"{self._name}-{code}.kernel"


def _enable_caching(dispatcher: Any, temporary: str) -> Path:
    """Make numba cache this function somewhere in the temporary folder, and return where."""
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, temporary
    try:
        dispatcher.enable_caching()
    finally:
        numba.config.CACHE_DIR = usual
    folder = Path(dispatcher.stats.cache_path)
    if not folder.is_relative_to(temporary):
        raise OSError(f"numba chose the cache folder {folder}")
    return folder


def _unpack(archive: Path, folder: Path) -> None:
    """Extract all files, or none if the archive is missing or damaged."""
    with contextlib.suppress(Exception), zipfile.ZipFile(archive) as files:
        if files.testzip() is None:
            files.extractall(folder)


def _pack(folder: Path, archive: Path) -> None:
    draft = archive.with_suffix(f".{uuid.uuid4().hex}")
    with contextlib.suppress(OSError):
        archive.parent.mkdir(parents=True, exist_ok=True)
        try:
            with zipfile.ZipFile(draft, "w") as files:
                for file in folder.iterdir():
                    files.write(file, file.name)
            draft.replace(archive)
        finally:
            draft.unlink(missing_ok=True)
