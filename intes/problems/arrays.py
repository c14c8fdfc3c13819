"""The matrices and vectors that an item of `problem` names: files, or the numbers themselves."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from intes.arrays import Floats
from intes.errors import InputError
from intes.inputs.labels import parse_text
from intes.inputs.matrix_reader import Source, read_design, read_matrix, read_vector
from intes.inputs.text import unpacked_name
from intes.inputs.values import FieldError, at, is_list, parse_real, shown
from intes.problems.base import Entry, FileReference
from intes.problems.compiled import Matrix
from intes.space import LIMIT, parse_dimension

_WRITTEN_OUT = 10_000  # numbers; a resolved spec only mentions a larger array


class Arrays:
    """Reads an entry's arrays, the matrix first, and notes how the resolved spec names them."""

    def __init__(self, entry: Entry, base: Path) -> None:
        self._entry, self._base = entry, base
        self._matrix_source: Source | None = None
        self.keys: dict[str, object] = {}

    def name(self, otherwise: str) -> str:
        """The problem's default name, which is that of the matrix's file."""
        if self._matrix_source is None:
            return otherwise
        return unpacked_name(self._matrix_source.path).stem

    def matrix(self, key: str, square: bool = True) -> Matrix:
        self._matrix_source = self._source(key)
        if self._matrix_source:
            return read_matrix(self._matrix_source, square)
        with at(key):
            matrix = self._numbers(key)
            if matrix.ndim != 2 or (square and matrix.shape[0] != matrix.shape[-1]):
                raise InputError(f"expected a {'square ' * square}matrix, got {_shape(matrix)}")
            parse_dimension(matrix.shape[-1])
        return matrix

    def vector(self, key: str, length: int) -> Floats:
        if source := self._source(key):
            return read_vector(source, length, self._matrix_source)
        with at(key):
            vector = self._numbers(key)
            if max(vector.shape, default=1) != length or np.prod(vector.shape) != length:
                raise InputError(f"expected {length} numbers, got {_shape(vector)}")
        return np.ravel(vector.toarray() if isinstance(vector, sparse.csr_array) else vector)

    def system(self, matrix_key: str, vector_key: str) -> tuple[Matrix, Floats]:
        """A matrix of any shape, and a vector with one number for each of its rows."""
        sources = self._source(matrix_key), self._source(vector_key)
        if sources[0] and sources[1]:  # only together can they tell a header from data
            self._matrix_source = sources[0]
            return read_design(sources[0], sources[1])
        matrix = self.matrix(matrix_key, square=False)
        return matrix, self.vector(vector_key, matrix.shape[0])

    def center(self, length: int) -> Floats:
        center = self.vector("center", length)
        if np.abs(center).max() > LIMIT:
            raise FieldError(("center",), "lies beyond the limit of ±2^52")
        return center

    def _source(self, key: str) -> Source | None:
        value = getattr(self._entry, key)
        if is_list(value) or sparse.issparse(value):
            return None
        with at(key):
            source = Source.parse(parse_text(value), self._base)
        suffix = "" if source.name is None else f":{source.name}"
        self.keys[key] = FileReference(source.path.resolve(), suffix)
        return source

    def _numbers(self, key: str) -> Matrix:
        value = getattr(self._entry, key)
        array: Any = sparse.csr_array(value) if hasattr(value, "tocsr") else _array(value)
        entries = array if isinstance(array, np.ndarray) else array.data
        if entries.dtype.kind not in "fiub" or not np.isfinite(entries).all():
            raise InputError(f"expected finite real numbers, got {shown(value)}")
        self.keys[key] = f"<{_shape(array)} given in the spec>"
        if np.prod(array.shape) <= _WRITTEN_OUT:
            self.keys[key] = (array if entries is array else array.toarray()).tolist()
        numbers: Matrix = array.astype(np.float64)
        return numbers


def _array(value: object) -> Any:
    try:
        array = np.asarray(value)
    except ValueError:
        raise InputError("the rows differ in length") from None
    if array.dtype.kind in "UO" and array.size:  # YAML's scalars are still text
        return np.vectorize(parse_real, [float])(array.astype(object))
    return array


def _shape(array: Matrix) -> str:
    return f"{'×'.join(map(str, array.shape))} numbers"
