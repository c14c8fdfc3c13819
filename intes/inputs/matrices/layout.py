"""Reads a table as a square matrix, a matrix of any shape, or a vector.

pandas numbers rows and columns, and does not always mark these numbers as names. The shape that
is wanted then tells; where it cannot, the user is told.
"""

import warnings

import numpy as np
from scipy.sparse import csr_array

from intes.arrays import Floats
from intes.errors import InputWarning
from intes.inputs.matrices import triples
from intes.inputs.matrices.headings import (
    MISSING,
    Body,
    body_of,
    counts_from,
    counts_up,
    first_cells,
)
from intes.inputs.matrices.table import CellTable, Row

_WRAP = 5  # R's write() puts five numbers on a line


def square_matrix(table: CellTable) -> Floats | csr_array:
    body = body_of(table)
    if triples.are_announced(body, square=True):
        return triples.matrix(table, body.rows, square=True)
    if (mirrored := _triangle(table, body)) is not None:
        return mirrored
    matrix = table.numbers(body.rows)
    height, width = matrix.shape
    if matrix[0].tolist() == list(range(height - 1)):
        return matrix[1:]
    if width == height + 1 and height > 1 and _may_have_index(body):
        return matrix[:, 1:]
    if matrix.shape == (3, 3) and not body.had_index:
        triples.check_not_meant(table, body.rows, matrix)
    return matrix


def any_matrix(table: CellTable, height: int | None) -> Floats | csr_array:
    body = body_of(table)
    if triples.are_announced(body, square=False):
        return triples.matrix(table, body.rows, square=False)
    matrix = table.numbers(body.rows)
    first, *others = body.rows
    if others and not body.header and counts_from(0, first.cells):
        floats = all("." in cell or "e" in cell for row in others for cell in row.cells)
        if height == len(others) or (height is None and floats and len(first.cells) > 1):
            matrix, first = matrix[1:], others[0]
        elif height is None:
            cause = "this row could be data, or pandas' numbers of the columns; if it is data, put"
            raise table.error(first, f"{cause} a line of names above it, and if not, delete it")
    if table.delimiter and sum(map(bool, body.header)) > matrix.shape[1] + body.had_index:
        _warn(table, first, "the line above has more names than this one has numbers")
    if min(matrix.shape) > 1 and counts_up(first_cells(body.rows[-len(matrix) :])):
        _warn(
            table,
            first,
            "the first column counts the rows, and is read as data; if it is an index, delete "
            "it, and if not, write its first number with a decimal point",
        )
    return matrix


def vector(table: CellTable, length: int | None) -> Floats:
    """The numbers without their index. The caller checks their shape."""
    body = body_of(table)
    rows = body.rows
    if _is_wrapped(table, body, length):
        return table.flat_numbers(rows)
    numbers = table.numbers(rows)
    height, width = numbers.shape
    if width == 2 and height > 1 and not body.had_index and counts_up(first_cells(rows)):
        _check_not_decimal_commas(table, body)
        return numbers[:, 1]
    if body.header or not counts_from(0, rows[0].cells):
        return numbers
    if width == 1 and height - 1 == length:
        if any(row.cells[0].lstrip("+-").isdecimal() for row in rows[1:]):
            _warn(table, rows[0], "there is one number too many; this 0 is read as pandas' header")
        return numbers[1:]
    return numbers[1:] if height == 2 and width > 1 else numbers


def _warn(table: CellTable, row: Row, cause: str) -> None:
    warnings.warn(str(table.error(row, cause)), InputWarning, stacklevel=2)


def _may_have_index(body: Body) -> bool:
    firsts = first_cells(body.rows)
    return not body.had_index and (counts_up(firsts) if body.header else counts_from(0, firsts))


def _is_wrapped(table: CellTable, body: Body, length: int | None) -> bool:
    *full, last = (len(row.cells) for row in body.rows)
    if table.delimiter or body.header or body.had_index or set(full) != {_WRAP} or last > _WRAP:
        return False
    return sum(full) + last == length or (length is None and last < _WRAP)


def _check_not_decimal_commas(table: CellTable, body: Body) -> None:
    """Refuse lines such as 0,5 and 1,25, which may be 5 and 25 with an index, or 0.5 and 1.25."""
    if table.delimiter != "," or table.companions_delimiter == "," or len(body.header) == 2:
        return
    if all(row.cells[1].isdecimal() and row.quoted == "none" for row in body.rows):
        cause = "this could be an index and a number, or a number with a decimal comma"
        raise table.error(body.rows[0], f"{cause}; write one number on a line, with a point")


def _triangle(table: CellTable, body: Body) -> Floats | None:
    """The symmetric matrix, if one side of the diagonal is blank."""
    rows = body.rows
    if not body.header and len(rows) > 2 and counts_from(0, rows[0].cells):
        rows = rows[1:] if len(rows[0].cells) == len(rows) - 1 else rows
    n = len(rows)
    if n == 1 or (table.delimiter and sum(map(bool, body.header)) > n + body.had_index):
        return None  # more names than columns: the diagonal is blank too
    lower = [Row(row.line, row.cells[: i + 1]) for i, row in enumerate(rows)]
    if all(i < len(row.cells) <= n and _blank(row.cells[i + 1 :]) for i, row in enumerate(rows)):
        places, given = np.tril_indices(n), lower
    elif all(len(row.cells) == n and _blank(row.cells[:i]) for i, row in enumerate(rows)):
        places, given = np.triu_indices(n), [row.without(i) for i, row in enumerate(rows)]
    elif not table.delimiter and _steps_to_the_right(rows):
        places, given = np.triu_indices(n), rows
    else:
        return None
    matrix = np.zeros((n, n))
    matrix[places] = matrix.T[places] = table.flat_numbers(given)
    return matrix


def _blank(cells: list[str]) -> bool:
    return all(cell in MISSING for cell in cells)


def _steps_to_the_right(rows: list[Row]) -> bool:
    indents, lengths = [row.indent for row in rows], [len(row.cells) for row in rows]
    return indents == sorted(set(indents)) and lengths == list(range(len(rows), 0, -1))
