"""Splits text into rows of cells, and turns cells into numbers."""

import csv
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from intes.arrays import Floats
from intes.errors import InputError
from intes.inputs.lines import MAX_DENSE, MAX_ROWS, MAX_VARIABLES
from intes.inputs.text import line_at
from intes.inputs.values import shown

FORMATS = (
    "the formats that are read are text tables such as .csv, MATLAB's [1 2; 3 4], Matrix Market, "
    ".npy, .npz, .mat and .xlsx, also gzipped"
)
TRUTH_VALUES = {"True": 1.0, "TRUE": 1.0, "False": 0.0, "FALSE": 0.0}
_NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_COMMENT = r"[^\S\n]*+#(?!N/A|[A-Z/0]+[!?])"  # but not a spreadsheet's #DIV/0!
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_LITERAL = re.compile(r"\s*(?:\w+\s*=\s*)?\[(.*)\]\s*(?:;\s*)?", re.DOTALL)
_QUOTED_NUMBER = re.compile(r'\s*"\d+"[^"]+')
_ALL_QUOTED = re.compile(r'\s*("[^",]*"[\s,;|]*)+')
_LINE = re.compile(rf'^(?!{_COMMENT})(?:[ \t,;|"]*+.+|"")$', re.MULTILINE)
_MARGIN = 10  # rows and columns of names, beyond the limits


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]  # without the empty ones at the end
    quoted: Literal["none", "first", "all"] = "none"  # R quotes names, even if they are digits
    indent: int = 0

    def without(self, columns: int) -> "Row":
        return replace(self, cells=self.cells[columns:])


@dataclass(frozen=True)
class CellTable:
    source: str  # how messages name it
    rows: list[Row]
    delimiter: str = "\t"  # "" for spaces
    companions_delimiter: str = ""

    @classmethod
    def of_text(cls, source: str, text: str, companions_delimiter: str = "") -> "CellTable":
        text = text.replace("−", "-")
        if literal := _within_limits(source, _literal_rows(text)):
            return cls(source, [Row(line, re.split(r"\s*,\s*|\s+", row)) for line, row in literal])
        numbered = _within_limits(source, _lines(text))
        delimiter = _delimiter([line for _, line in numbered], companions_delimiter)
        rows = [_split(source, *entry, delimiter) for entry in numbered]
        # pandas writes "" for a missing entry of a column, which must not make room for its "0".
        if rows and rows[0].cells == ["0"]:
            rows = [row if row.cells else replace(row, cells=[""]) for row in rows]
        return cls(source, [row for row in rows if row.cells], delimiter, companions_delimiter)

    def error(self, row: Row, cause: str) -> InputError:
        return InputError(f"{self.source}:{row.line}: {cause}")

    def numbers(self, rows: list[Row]) -> Floats:
        """The cells of these rows, which must be of one length."""
        for row in rows:
            if len(row.cells) != len(rows[0].cells):
                first = f"line {rows[0].line} has {len(rows[0].cells)}"
                cause = f"ragged matrix: this row has {len(row.cells)} cells, but {first}"
                raise self.error(row, cause)
        return self.flat_numbers(rows).reshape(len(rows), -1)

    def flat_numbers(self, rows: list[Row]) -> Floats:
        self._check_decimal_marks(rows)
        return np.fromiter((self._number(row, cell) for row in rows for cell in row.cells), float)

    def _check_decimal_marks(self, rows: list[Row]) -> None:
        """Refuse 1,234 and 1.234 unless the file shows whether that mark is the decimal one."""
        semicolons = (self.delimiter or self.companions_delimiter) == ";"
        usual, unusual = (",", ".") if semicolons else (".", ",")
        odd = [(row, cell) for row in rows for cell in row.cells if unusual in cell]
        mixed = odd and any(usual in cell for row in rows for cell in row.cells)
        if mixed or (odd and all(_THOUSANDS.fullmatch(cell) for _, cell in odd)):
            row, cell = odd[0]
            cause = f"{shown(cell)} is ambiguous: use one decimal mark and no thousands separators"
            raise self.error(row, cause)

    def _number(self, row: Row, cell: str) -> float:
        if _NUMBER.fullmatch(cell) and math.isfinite(value := float(cell.replace(",", "."))):
            return value
        if cell in TRUTH_VALUES:
            return TRUTH_VALUES[cell]
        found = shown(cell) if cell else "an empty cell"
        is_other_format = re.search(r"[][(){}<>:=]", cell) or not cell.isprintable()
        hint = f"; {FORMATS}" if is_other_format else ""
        raise self.error(row, f"expected a finite number, got {found}{hint}")


def trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _within_limits(source: str, rows: Iterator[tuple[int, str]]) -> list[tuple[int, str]]:
    """The rows, counted before any is split into cells, which takes far more time and memory."""
    kept, cells, wide = [], 0, 0
    for number, row in rows:
        kept.append((number, row))
        filled = row.rstrip(" \t,;|")
        width = max(*map(filled.count, ",;\t|"), len(filled.split(None, 2 * MAX_ROWS)))
        cells, wide = cells + width, wide + (width > MAX_VARIABLES + _MARGIN)
        for beyond, what, limit in (
            (len(kept) > MAX_ROWS, "rows", MAX_ROWS),
            (width > MAX_ROWS + _MARGIN, "cells in a row", MAX_ROWS),
            (wide > _MARGIN, "columns", MAX_VARIABLES),  # a vector may be one longer row
            (cells > MAX_DENSE + _MARGIN * len(kept), "cells", MAX_DENSE),
        ):
            if beyond:
                raise InputError(f"{source}:{number}: more {what} than the limit of {limit:,}")
    return kept


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that hold more than delimiters or a comment, with their numbers."""
    number, position = 1, 0
    for line in _LINE.finditer(text):
        number += text.count("\n", position, line.start())
        position = line.start()
        yield number, line[0]


def _delimiter(lines: list[str], companions_delimiter: str) -> str:
    """The mark between cells, or "" for spaces. Titles, which may hold any mark, have no say."""
    data = [line for line in lines if re.match(r'[\s"+.-]*\d', line)]
    unquoted = "\n".join(re.sub(r'"[^"]*"', "", line) for line in data + lines[-1:])
    # A single column shows no semicolon, so its decimal commas would pass for delimiters.
    marks = ";\t|" if companions_delimiter == ";" and len(data) > 1 else ";\t|,"
    return next((mark for mark in marks if mark in unquoted), "")


def _split(source: str, number: int, line: str, delimiter: str) -> Row:
    try:
        filled = line.rstrip(f"{delimiter} ")
        cells = next(csv.reader([filled], delimiter=delimiter or " ", skipinitialspace=True))
    except csv.Error as error:
        raise InputError(f"{source}:{number}: {error}") from None
    cells = trimmed([cell.strip() for cell in cells if delimiter or cell.strip()])
    indent = len(line) - len(line.lstrip())
    if _ALL_QUOTED.fullmatch(line):
        return Row(number, cells, "all", indent)
    return Row(number, cells, "first" if _QUOTED_NUMBER.fullmatch(line) else "none", indent)


def _literal_rows(text: str) -> Iterator[tuple[int, str]]:
    """The rows of MATLAB's `Q = [1 2; 3 4];`, or of `[[1, 2], [3, 4]]`."""
    if "[" not in text:
        return
    text = re.sub(r"[%#](?<![\d.].).*", "", text)  # 5% is no comment, and is refused later
    if not (literal := _LITERAL.fullmatch(text)):
        return
    body, line = literal[1], line_at(text, literal.start(1))
    if body.lstrip().startswith("["):
        row_pattern = r"[^\[\]]+"
    else:  # three dots continue a row on the next line
        body, row_pattern = re.sub(r"\.\.\.[ \t]*\n", "\v", body), r"[^;\n]+"
    position = 0
    for row in re.finditer(row_pattern, body):
        line += sum(body.count(end, position, row.start()) for end in "\n\v")
        position = row.start()
        if content := row[0].strip(" \t\n\v,;"):
            yield line, content
