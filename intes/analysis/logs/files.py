"""The files of a folder, a zip archive or a tar archive."""

import contextlib
import io
import lzma
import os
import posixpath
import re
import shutil
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO

from intes.errors import InputError

Openers = dict[str, Callable[[], IO[bytes]]]  # by path, with / between its parts

ARCHIVE_SUFFIX = re.compile(r"\.(zip|tgz|tar(\.gz|\.bz2|\.xz)?)$", re.IGNORECASE)
# zipfile raises RuntimeError for a password or an unknown compression.
_DAMAGE = (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error)


@dataclass(frozen=True)
class Files:
    source: Path
    openers: Openers

    def lines(self, name: str) -> Iterator[str]:
        try:
            with io.TextIOWrapper(self.openers[name](), "utf-8-sig", "replace") as file:
                yield from file
        except _DAMAGE as error:
            raise self.error(name, f"cannot be read: {error}") from None

    def data_files(self, index: str, path: str) -> tuple[str, ...]:
        """The one that an index names, and those that sample the same runs at other times.

        A log cannot point to a file outside its source.
        """
        name = _tidy(posixpath.join(posixpath.dirname(index), path))
        variants = name, *(name.removesuffix("dat") + kind for kind in ("tdat", "cdat"))
        if found := tuple(variant for variant in variants if variant in self.openers):
            return found
        raise self.error(index, f"names the data file {path!r}, which is not in {self.source}")

    def error(self, name: str, cause: str) -> InputError:
        return InputError(f"{self.source / name} {cause}")


@contextlib.contextmanager
def opened(source: Path) -> Iterator[Files]:
    """Hidden files are left out: they hold drafts, or a Mac's notes on the real files."""
    with contextlib.ExitStack() as stack:
        try:
            openers = _openers(source, stack)
        except (*_DAMAGE, tarfile.TarError, lzma.LZMAError) as error:
            raise InputError(f"{source} cannot be read; is it cut short? {error}") from None
        visible = (name for name in sorted(openers) if "/." not in f"/{name}")
        yield Files(source, {name: openers[name] for name in visible})


def _openers(source: Path, stack: contextlib.ExitStack) -> Openers:
    if source.is_dir():
        paths = (Path(root, name) for root, _, names in os.walk(source) for name in names)
        return {path.relative_to(source).as_posix(): partial(io.FileIO, path) for path in paths}
    if source.is_file() and tarfile.is_tarfile(source):
        return _unpacked(source, Path(stack.enter_context(tempfile.TemporaryDirectory())))
    if zipfile.is_zipfile(source):
        archive = stack.enter_context(zipfile.ZipFile(source))
        return {_tidy(member): partial(archive.open, member) for member in archive.namelist()}
    is_other = "it is a file, and no zip archive or tar archive that can be opened"
    cause = is_other if source.exists() else "there is no such folder"
    raise InputError(f"{source} is not a result folder: {cause}")


def _unpacked(source: Path, folder: Path) -> Openers:
    """A compressed tar archive is slow to read out of order. Its names never reach the disk."""
    openers: Openers = {}
    with tarfile.open(source) as archive:
        for number, member in enumerate(archive):
            if member.islnk() and _tidy(member.linkname) in openers:
                openers[_tidy(member.name)] = openers[_tidy(member.linkname)]
            elif member.isfile() and member.name.endswith((".json", ".info", "dat")):
                with (folder / str(number)).open("wb") as copy:
                    shutil.copyfileobj(archive.extractfile(member) or io.BytesIO(), copy)
                openers[_tidy(member.name)] = partial(io.FileIO, copy.name)
    return openers


def _tidy(name: str) -> str:
    return posixpath.normpath(name.replace("\\", "/"))
