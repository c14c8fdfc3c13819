"""NumPy's .npy and .npz, scipy's sparse .npz, and what the readers of binary files share."""

import contextlib
import io
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import load_npz

from intes.errors import InputError, suggest, warnings_ignored
from intes.inputs.lines import MAX_MIB
from intes.inputs.values import shown

Stored = Any  # a dense or sparse array, not yet checked


@contextlib.contextmanager
def parsing(path: Path, what: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file into one message, and mute its warnings."""
    try:
        with warnings_ignored():
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"{path}: not {what}: {str(error)[:200]}") from None


def choose(path: Path, name: str | None, names: Sequence[str], what: str) -> str:
    if name in names:
        return str(name)
    if name is not None:
        raise InputError(f"{path}: there is no {what} {shown(name)}; {suggest(name, names)}")
    if len(names) == 1:
        return names[0]
    if not names:
        raise InputError(f"{path}: the file holds no numbers")
    listed = ", ".join(names[:25])
    raise InputError(f"{path}: name one {what} of {listed}, as in '{path.name}:{names[0]}'")


def members(path: Path, content: bytes) -> list[str]:
    """The names in a zip archive, if it is small enough to unpack."""
    with parsing(path, "a whole .npz or .xlsx file"):
        listed = zipfile.ZipFile(io.BytesIO(content)).infolist()
    check_size(path, sum(member.file_size for member in listed))
    return [member.filename for member in listed]


def read_npy(path: Path, content: bytes) -> Stored:
    with parsing(path, "a .npy file of numbers"):
        return np.lib.format.read_array(io.BytesIO(content), allow_pickle=False)


def read_npz(path: Path, content: bytes, name: str | None) -> Stored:
    with parsing(path, "a .npz file of numbers"):
        arrays = np.load(io.BytesIO(content), allow_pickle=False)
        if name is None and {"format", "shape", "data"} <= set(arrays.files):
            return sound(load_npz(io.BytesIO(content)))
        return arrays[choose(path, name, arrays.files, "array")]


def sound(array: Stored) -> Stored:
    """Check the indices of a sparse matrix, which scipy does only when it is asked to."""
    if hasattr(array, "check_format"):
        array.check_format(full_check=True)
    return array


def check_size(path: Path, size: int) -> None:
    if size > MAX_MIB * 2**20:
        raise InputError(f"{path}: unpacked, the file is larger than the limit of {MAX_MIB} MiB")
