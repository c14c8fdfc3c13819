"""`file`: a whole problem from an instance file, or many from a pattern."""

import glob
import os
import re
import warnings
from pathlib import Path
from typing import Annotated

from pydantic import Field

from intes.errors import InputError, InputWarning
from intes.inputs.labels import Text
from intes.inputs.program_reader import FORMATS, read_program
from intes.inputs.text import unpacked_name
from intes.inputs.values import Flag, Real, one_of
from intes.problems.base import Entry, FileReference, Loaded
from intes.problems.stated import StatedQuadratic


class FileEntry(Entry):
    """An instance file, or a pattern such as models/*.lp. It gives n, bounds and constraints."""

    file: Text
    format: Annotated[str, one_of(*FORMATS)] | None = None
    maximize: Flag | None = None
    penalty: Real = Field(0.0, ge=0, le=1e100)

    paths = ("file",)

    def load(self, base: Path) -> list[Loaded]:
        paths = self._matches(base)
        names = list(map(_stem, paths))
        if len({name.casefold() for name in names}) < len(names):
            root = os.path.commonpath([path.resolve().parent for path in paths])
            names = [path.resolve().relative_to(root).as_posix() for path in paths]
        return [
            Loaded(self._problem(path), _shortened(name), {"file": FileReference(path.resolve())})
            for path, name in zip(paths, names, strict=True)
        ]

    def _matches(self, base: Path) -> list[Path]:
        typed = os.path.expanduser(self.file)  # noqa: PTH111
        if os.path.lexists(base / typed) or glob.escape(typed) == typed:
            return [base / typed]
        found = (base / match for match in glob.glob(typed, root_dir=base, recursive=True))  # noqa: PTH207
        if paths := sorted(path for path in found if path.is_file()):
            return paths
        raise InputError(f"no file matches {base / typed}")

    def _problem(self, path: Path) -> StatedQuadratic:
        program = read_program(path, self.format)
        maximize = bool(program.maximize) if self.maximize is None else self.maximize
        if program.maximize not in (None, maximize):
            stated, used = ("minimised", "maximised") if maximize else ("maximised", "minimised")
            message = f"{path} is {stated} by its own account, but {used} here as the spec says"
            warnings.warn(message, InputWarning, stacklevel=1)
        return StatedQuadratic.of_program(program, maximize, self.penalty)


def _shortened(name: str) -> str:
    """A default name has 30 characters, and instances often differ only at their end."""
    return name if len(name) <= 30 else f"{name[:12]}~{name[-17:]}"


def _stem(path: Path) -> str:
    """Without the endings that name a format. Others, as in g05_60.0, tell instances apart."""
    return re.sub(r"\.[a-z]+$", "", unpacked_name(path).name, flags=re.IGNORECASE)
