"""Reads matrices and vectors as spreadsheets, NumPy, scipy, pandas, R and MATLAB save them."""

import contextlib
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from intes.arrays import Floats, tidied
from intes.errors import InputError
from intes.inputs.lines import MAX_DENSE, MAX_MIB, MAX_ROWS, MAX_VARIABLES
from intes.inputs.matrices import excel, layout, market, matlab, stored
from intes.inputs.matrices.stored import Stored
from intes.inputs.matrices.table import FORMATS, CellTable
from intes.inputs.text import decode, read_unpacked, unpacked_suffix
from intes.inputs.values import shown

_CONTAINERS = (".mat", ".npz", ".xlsx")
_OCTAVE = re.compile(r"\n# type: (.*)")


@dataclass(frozen=True)
class Source:
    """A file, and the name of an array or a sheet in it."""

    path: Path
    name: str | None = None

    @classmethod
    def parse(cls, text: str, base: Path) -> Self:
        """`file` or `file:name`, relative to `base`. A file whose own name has the colon wins."""
        file, _, name = text.rpartition(":")
        # Path.expanduser would fail on a file such as ~$book.xlsx.
        whole, part = (base / os.path.expanduser(path) for path in (text, file))  # noqa: PTH111
        if file and name.strip() and not re.search(r"[/\\]", name) and not _exists(whole):
            is_drive = len(file) == 1
            if unpacked_suffix(part) in _CONTAINERS or (_exists(part) and not is_drive):
                return cls(part, name.strip())
        return cls(whole)

    def __str__(self) -> str:
        return str(self.path) if self.name is None else f"{self.path}:{self.name}"


def read_matrix(source: Source, square: bool = True, rows: int | None = None) -> Floats | csr_array:
    """A matrix, sparse if its file is. `rows` is the height that it must have."""
    found = _load(source)
    if isinstance(found, CellTable):
        found = layout.square_matrix(found) if square else layout.any_matrix(found, rows)
    matrix = _checked(source, found)
    if matrix.ndim != 2 or (square and matrix.shape[0] != matrix.shape[1]):
        need = "be square" if square else "have rows and columns"
        raise InputError(f"{source}: the matrix must {need}, but it is {_shape(matrix)}")
    if rows not in (None, matrix.shape[0]):
        raise InputError(f"{source}: expected {rows} rows, but the matrix is {_shape(matrix)}")
    if matrix.shape[1] > MAX_VARIABLES:
        raise InputError(f"{source}: more columns than the limit of {MAX_VARIABLES:,}")
    return matrix


def read_vector(source: Source, length: int | None, companion: Source | None = None) -> Floats:
    """One row or column. Only `length` can tell pandas' header 0 from a first entry.

    A column shows no delimiter, so that of the `companion` matrix settles decimal commas.
    """
    found = _load(source, companion)
    array = _checked(
        source, layout.vector(found, length) if isinstance(found, CellTable) else found
    )
    size = int(np.prod(array.shape))
    if max(array.shape, default=1) != size or length not in (None, size):
        numbers = "numbers" if length is None else f"{length} numbers"
        cause = f"expected one row or column of {numbers}, but it is {_shape(array)}"
        raise InputError(f"{source}: {cause}")
    return _dense(source, array).ravel()


def read_design(design: Source, observed: Source) -> tuple[Floats | csr_array, Floats]:
    """A and b of ‖Ax − b‖². Each settles what the other leaves open about pandas' headers."""
    as_written = read_vector(observed, None, design)
    rows = len(as_written) if as_written[0] else None  # a first 0 may be a header
    matrix = read_matrix(design, square=False, rows=rows)
    return matrix, read_vector(observed, matrix.shape[0], design)


def _load(source: Source, companion: Source | None = None) -> CellTable | Stored:
    """The content tells the format, since files such as q.mat are often plain text."""
    path, name = source.path, source.name
    content = read_unpacked(path, MAX_MIB)
    if content.startswith(b"PK\x03\x04"):
        members = stored.members(path, content)
        if any(member.startswith("xl/") for member in members):
            return excel.read(path, content, name)
        if all(member.endswith(".npy") for member in members):
            return stored.read_npz(path, content, name)
        raise InputError(f"{path}: this archive is neither .npz nor .xlsx; {FORMATS}")
    if matlab.is_mat(path, content):
        return matlab.read(path, content, name)
    if name is not None:
        cause = f"only a binary .mat, an .npz or an .xlsx file has parts, such as {shown(name)}"
        raise InputError(f"{path}: {cause}")
    if unpacked_suffix(path) == ".npy" or content.startswith(b"\x93NUMPY"):
        return stored.read_npy(path, content)
    return _load_text(path, content, companion)


def _load_text(path: Path, content: bytes, companion: Source | None) -> CellTable | Stored:
    try:
        text = decode(path, content, r"(?<!\S)[#%].*")
    except InputError as error:
        raise InputError(f"{error}; {FORMATS}") from None
    if market.is_market(text):
        return market.read(path, text)
    if _OCTAVE.findall(text) not in ([], ["matrix"], ["scalar"]):
        raise InputError(f"{path}: Octave's text is read only for one full matrix; save with -v7")
    return CellTable.of_text(str(path), text, _delimiter_of(companion))


def _delimiter_of(source: Source | None) -> str:
    if source is None or unpacked_suffix(source.path) in (".npy", ".npz", ".xlsx", ".mtx"):
        return ""
    found = _load(source)
    return found.delimiter if isinstance(found, CellTable) else ""


def _checked(source: Source, array: Stored) -> Floats | csr_array:
    if array.dtype.kind not in "fiub" or not all(array.shape):
        raise InputError(f"{source}: expected finite real numbers")
    is_sparse = not isinstance(array, np.ndarray)
    if is_sparse and max(array.shape) > MAX_ROWS:
        raise InputError(f"{source}: {_shape(array)} is beyond the limit of {MAX_ROWS:,} rows")
    if is_sparse and array.ndim == 2:
        matrix = tidied(array)
        if np.isfinite(matrix.data).all():
            return matrix
    elif np.isfinite(dense := _dense(source, array)).all():
        return dense
    raise InputError(f"{source}: expected finite real numbers")


def _dense(source: Source, array: Stored) -> Floats:
    if np.prod(array.shape) > MAX_DENSE:
        cause = f"{_shape(array)} is beyond the limit of {MAX_DENSE:,} entries in a dense matrix"
        raise InputError(f"{source}: {cause}")
    dense = array if isinstance(array, np.ndarray) else array.toarray()
    return np.ascontiguousarray(dense, dtype=np.float64)


def _shape(array: Stored) -> str:
    return "×".join(map(str, array.shape))


def _exists(path: Path) -> bool:
    with contextlib.suppress(OSError):  # such as a name that is too long
        return path.exists()
    return False
