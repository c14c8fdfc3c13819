"""Reads a history as we wrote it, as a person typed it, or as a spreadsheet saved it."""

import csv
import io
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any

from intes.errors import InputError
from intes.inputs.history.layout import FAILURE, Entry, Layout
from intes.inputs.matrices.table import CellTable, Row
from intes.inputs.text import decode, encoding_of, read_bytes
from intes.inputs.values import at, shown
from intes.inputs.variables import Choice, Value, Variable, Variables, as_cell

_MAX_MIB = 1024
_DELIMITERS = ",;\t|"
_TITLE_ROWS = 50  # the header is looked for among so many
_UNDEFINED = ("", "nan", "na", "n/a", "#n/a", "<na>", "none", "null")
_NOT_FINITE = dict.fromkeys(_UNDEFINED, math.nan) | {"inf": math.inf, "-inf": -math.inf}
_SHOWN_DIGITS = 1e-8  # a spreadsheet saves a number only as precisely as it shows it


@dataclass(frozen=True)
class Sheet:
    """A file's cells."""

    source: str
    layout: Layout
    title: str  # the lines above the header
    rows: list[Row]  # those below it
    size: int  # in bytes, without the torn line
    torn_line: str
    missing_end: str  # what the last whole line lacks


def read_sheet(path: Path, names: tuple[str, ...]) -> Sheet | None:
    """None if the file does not exist, or holds no more than the beginning of our header."""
    content = read_bytes(path, _MAX_MIB) if path.exists() else b""
    encoding = encoding_of(content)
    text = content.decode(encoding, "ignore").lstrip("\ufeff")
    new = Layout.new(names)
    if not text.strip() or new.joined(new.header).startswith(text):
        return None
    layout, header_line = _find_header(path, text, names)
    *lines, tail = re.split(r"\r\n|\r|\n", text)
    is_row = len(lines) >= header_line and _starts_a_row(text, len(lines) + 1, layout.delimiter)
    torn_line = tail if tail.strip() and is_row and layout.is_torn(tail) else ""
    if torn_line:
        ends = (end.encode(encoding) for end in "\n\r")
        content = content[: max(content.rfind(end) + len(end) for end in ends)]
    line_end = next((end for end in ("\r\n", "\n", "\r") if end in text), "\n")
    rows = _checked_rows(path, decode(path, content), layout.delimiter)
    return Sheet(
        source=str(path),
        layout=replace(layout, line_end=line_end, encoding=encoding),
        title="".join(line + line_end for line in lines[: header_line - 1]),
        rows=[row for row in rows if row.line > header_line and "".join(row.cells).strip()],
        size=len(content),
        torn_line=torn_line,
        missing_end=line_end if tail and not torn_line else "",
    )


def numbered_columns(path: Path) -> int:
    """How many of the columns x1, x2, … a file has."""
    content = read_bytes(path, _MAX_MIB) if path.exists() else b""
    text = content.decode(encoding_of(content), "ignore").lstrip("\ufeff")
    return max((len(_numbered(row.cells)) for row, _ in _possible_headers(path, text)), default=0)


def read_entries(sheet: Sheet, variables: Variables) -> tuple[Layout, list[Entry], list[str]]:
    """The layout with its decimal mark, the usable rows, and why each other row is not usable."""
    layout, table = sheet.layout, CellTable(sheet.source, [], sheet.layout.delimiter)
    results = ["f", *layout.g_names]
    words = {name: _words(kind) for name, kind in variables}
    rows = [(row, _named_cells(table, row, layout)) for row in sheet.rows]
    numeric = [Row(row.line, list(_numeric(cells, words, results))) for row, cells in rows]
    texts = [cell for row in numeric for cell in row.cells]
    typed = [replace(row, cells=[cell.replace("−", "-") for cell in row.cells]) for row in numeric]
    numbers = dict(zip(texts, table.flat_numbers(typed).tolist(), strict=True))
    entries, objections = [], []
    for row, cells in rows:
        f, *g = (_NOT_FINITE.get(cells[n].casefold(), numbers.get(cells[n], 0.0)) for n in results)
        try:
            x = {n: _value(n, kind, cells[n], words[n], numbers) for n, kind in variables}
        except InputError as objection:
            objections.append(str(table.error(row, str(objection))))
        else:
            entries.append(Entry(x, f, g, cells.get(FAILURE, "")))
    marks = [mark for mark in ",." if any(mark in text for text in numbers)]
    usual = "," if layout.delimiter == ";" else "."
    return replace(layout, decimal_mark=marks[0] if marks else usual), entries, objections


def _rows(path: Path, text: str, delimiter: str) -> Iterator[Row]:
    """Each row with the number of its first line, since a quoted cell may span several."""
    lines = io.StringIO(text, newline=None)
    reader, line = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 1
    try:
        for cells in reader:
            yield Row(line, cells)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}:{line}: {error}") from None


def _checked_rows(path: Path, text: str, delimiter: str) -> list[Row]:
    """All rows. Refuses a stray quotation mark, whose cell would swallow the rows below it."""
    lines = io.StringIO(f"{text}\n", newline=None).readlines()
    rows = list(_rows(path, "".join(lines), delimiter))
    for row in rows:
        if breaks := "".join(row.cells).count("\n"):
            own = lines[row.line - 1 : row.line + breaks]
            try:
                list(csv.reader(own, delimiter=delimiter, skipinitialspace=True, strict=True))
            except csv.Error:
                raise InputError(f"{path}:{row.line}: a quotation mark is not closed") from None
    return rows


def _starts_a_row(text: str, line: int, delimiter: str) -> bool:
    return any(row.line == line for row in _rows(Path(), text, delimiter))


def _possible_headers(path: Path, text: str) -> Iterator[tuple[Row, str]]:
    start = "".join(islice(io.StringIO(text.replace("\xa0", " "), newline=None), _TITLE_ROWS))
    return ((row, mark) for mark in _DELIMITERS for row in _rows(path, start, mark))


def _find_header(path: Path, text: str, names: tuple[str, ...]) -> tuple[Layout, int]:
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file; a history is a CSV file")
    needed = [*names, "f"]
    layout, line = max(
        (
            (Layout.of(names, row.cells, mark), row.line)
            for row, mark in _possible_headers(path, text)
        ),
        key=lambda found: len(found[0].columns.keys() & needed),
    )
    if missing := [name for name in needed if name not in layout.columns]:
        raise InputError(
            f"{path} has no column {missing[0]!r}, so it is no history of these variables. "
            f"It needs the columns {', '.join(needed)[:200]}, "
            f"and has {', '.join(layout.header)[:200]}"
        )
    _check_other_columns(f"{path}:{line}", layout)
    return layout, line


def _check_other_columns(where: str, layout: Layout) -> None:
    used = {layout.columns[name] for name in (*layout.names, "f", *layout.g_names)}
    for place, cell in enumerate(map(str.strip, layout.header)):
        if place in used or not cell or cell.casefold() == FAILURE:
            continue
        if cell in layout.columns or re.fullmatch(r"g[1-9]\d*", cell):
            raise InputError(
                f"{where}: the column {cell!r} occurs twice, or one before it is missing"
            )
        began_here = FAILURE in layout.columns and place < layout.columns["f"]
        if began_here or (_numbered([cell]) and _numbered(list(layout.names))):
            raise InputError(
                f"{where}: the column {cell!r} is no variable of this problem, so this is a "
                "history of other variables. If it is a note, move it behind f"
            )


def _numbered(cells: list[str]) -> list[str]:
    return [cell for cell in cells if re.fullmatch(r"\s*[xX][1-9]\d*\s*", cell)]


def _named_cells(table: CellTable, row: Row, layout: Layout) -> dict[str, str]:
    if "".join(row.cells[len(layout.header) :]).strip():
        cause = f"this row has {len(row.cells)} cells, but the header has {len(layout.header)}"
        raise table.error(row, cause)
    cells = row.cells + [""] * len(layout.header)
    return {name: cells[place].strip() for name, place in layout.columns.items()}


def _words(kind: Variable) -> dict[str, Value] | None:
    """The cells that stand for a list's values other than numbers. None for a range."""
    if not isinstance(kind, Choice):
        return None
    words: dict[str, Value] = {}
    texts = [value for value in kind.values if isinstance(value, str)]
    others = [value for value in kind.values if value is None or isinstance(value, bool)]
    if not any(type(value) in (int, float) for value in kind.values):
        words |= {text.strip(): text for text in texts}  # as people type it, without our mark
    for value in others:
        words[str(value)] = value
    if None in others:
        words[""] = None
    words |= {text.strip(): text for text in texts if text[:1].isalpha() and text not in words}
    return words | {as_cell(text).strip(): text for text in texts}


def _numeric(
    cells: dict[str, str], words: dict[str, dict[str, Value] | None], results: list[str]
) -> Iterator[str]:
    """The cells of a row that must be finite numbers."""
    for name, known in words.items():
        cell = cells[name]
        if known is None or (cell not in known and re.fullmatch(r"[-−+.,\deE]*\d", cell)):
            yield cell
    yield from (cells[name] for name in results if cells[name].casefold() not in _NOT_FINITE)


def _value(
    name: str, kind: Variable, cell: str, words: dict[str, Value] | None, numbers: dict[str, float]
) -> Value:
    """Raises `InputError` if the variable cannot have the cell's value."""
    if words and cell in words:
        return words[cell]
    value: Any = numbers.get(cell, cell)
    with at(name):
        if not isinstance(kind, Choice):
            kind.coordinate(value)
            return int(value) if kind.integer else float(value)
        listed: list[Any] = [v for v in kind.values if type(v) in (int, float)]
        if listed and isinstance(value, float):
            nearest = min(listed, key=lambda number: abs(number - value))
            if math.isclose(nearest, value, rel_tol=_SHOWN_DIGITS * isinstance(nearest, float)):
                return nearest  # type: ignore[no-any-return]
        alike = {v for word, v in (words or {}).items() if word.casefold() == cell.casefold()}
        if len(alike) == 1:
            return alike.pop()
        raise InputError(f"{shown(cell)} is none of the values {shown(list(kind.values))}")
