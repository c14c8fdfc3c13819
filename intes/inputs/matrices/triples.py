"""Tables that list a sparse matrix as `i,j,value`."""

import warnings

import numpy as np
from scipy.sparse import csr_array

from intes.arrays import Floats
from intes.errors import InputWarning
from intes.inputs.lines import MAX_ROWS
from intes.inputs.matrices.headings import Body
from intes.inputs.matrices.table import CellTable, Row
from intes.inputs.values import fold

_INDEX_NAMES = {
    ("i", "j"),
    ("r", "c"),
    ("row", "col"),
    ("rows", "cols"),
    ("row", "column"),
    ("rowindex", "colindex"),
    ("from", "to"),
    ("source", "target"),
    ("level0", "level1"),
}
_VALUE_NAMES = {"value", "values", "val", "entry", "coef", "coeff", "coefficient", "weight", "qij"}


def are_announced(body: Body, square: bool) -> bool:
    """Whether the header says that each row is an entry."""
    if len(body.header) not in (3, 3 + body.had_index) or len(body.rows[0].cells) != 3:
        return False
    first, second, third = map(fold, body.header[-3:])
    if (first, second) in _INDEX_NAMES:
        return third != "k"
    return square and third in _VALUE_NAMES  # among measurements, a weight is just a column


def matrix(table: CellTable, rows: list[Row], square: bool) -> csr_array:
    """Indices start at 0 if a 0 is among them, and otherwise at 1. Nothing is mirrored."""
    numbers = table.numbers(rows)
    seen = set()
    for row, pair in zip(rows, map(tuple, numbers[:, :2].tolist()), strict=True):
        if not all(index.is_integer() and 0 <= index <= MAX_ROWS for index in pair):
            raise table.error(row, f"expected two whole indices from 0 to {MAX_ROWS:,}")
        if pair in seen:
            raise table.error(row, "this pair of indices is listed twice")
        seen.add(pair)
    i, j = (numbers[:, :2].astype(np.int64) - int(numbers[:, :2].all())).T
    if square and (i < j).any() != (i > j).any():
        raise table.error(
            rows[np.flatnonzero(i != j)[0]],
            "this i,j,value table lists one triangle, and does not say whether it is mirrored; "
            "list both (one may be 0), or save the matrix in Matrix Market format",
        )
    height, width = int(i.max()) + 1, int(j.max()) + 1
    shape = (max(height, width),) * 2 if square else (height, width)
    return csr_array((numbers[:, 2], (i, j)), shape=shape)


def check_not_meant(table: CellTable, rows: list[Row], matrix: Floats) -> None:
    """Warn of, or refuse, a 3×3 table that could also be a list of three entries."""
    if (matrix == matrix.T).all() or not np.tril(matrix, -1).any() or not np.triu(matrix, 1).any():
        return
    pairs = {(row.cells[0], row.cells[1]) for row in rows}
    indices = {index for pair in pairs for index in pair}
    if len(pairs) < 3 or not (indices <= set("012") or indices <= set("123")):
        return
    doubt = (
        "this could be a 3×3 matrix or three entries 'i,j,value'; for entries put that header "
        "above them, and for a matrix write its first number with a decimal point"
    )
    if sum(i == j for i, j in pairs) > 1:
        raise table.error(rows[0], doubt)
    warnings.warn(
        f"{table.error(rows[0], doubt)}. It is read as a matrix", InputWarning, stacklevel=2
    )
