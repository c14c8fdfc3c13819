"""Takes from a table the titles, column names and row names that the table itself marks."""

import re
from dataclasses import dataclass

from intes.errors import InputError
from intes.inputs.matrices.table import FORMATS, TRUTH_VALUES, CellTable, Row

MISSING = ("", "NA")
_MEANT_AS_NUMBER = re.compile(
    r"""[+$€£–-]*([.,]?\d([\d., eE%€+'’-]|d[+-])*+|\d{1,3}/\d{1,3}|nan|inf|infinity)
    | (np\.\w+)?\([+$€£-]*[\d.][\d.,eEj+-]*\)  # NumPy's repr, or an accountant's minus
    | \#N/A | \#[A-Z/0]+[!?]  # a formula that failed
    """,
    re.IGNORECASE | re.VERBOSE,
)
# How a sheet's number comes out if its cell is formatted as a date, a time or a duration.
_DATE = re.compile(r"(\d{4}-\d\d-\d\d |-?\d+ days?, )?\d+:\d\d:\d\d(\.\d+)?")
_INDEX_NAMES = ("", "Unnamed: 0", "index")  # what pandas and R put above the row names


@dataclass(frozen=True)
class Body:
    rows: list[Row]
    header: list[str]  # the last line above the numbers, which may be a title
    had_index: bool


def counts_from(start: int, cells: list[str]) -> bool:
    return all(cell == str(number) for number, cell in enumerate(cells, start))


def counts_up(cells: list[str]) -> bool:
    return counts_from(0, cells) or counts_from(1, cells)


def first_cells(rows: list[Row]) -> list[str]:
    return [row.cells[0] for row in rows]


def body_of(table: CellTable) -> Body:
    rows = table.rows
    start = next((i for i in range(len(rows)) if not _is_heading(rows, i)), len(rows))
    header, rows = rows[start - 1].cells if start else [], rows[start:]
    if not rows:
        raise InputError(f"{table.source}: the file holds no numbers; {FORMATS}")
    if start > 1 and table.rows[start - 2].cells[1:] == [*header, *first_cells(rows)]:
        raise table.error(table.rows[start - 1], "this row has a name, but no numbers")
    margin = min(next((i for i, cell in enumerate(row.cells) if cell), 0) for row in rows)
    header, rows = header[margin:], [row.without(margin) for row in rows]

    has_names = len(header) == len(rows[0].cells) > 2 and all(header)
    if not has_names and _is_numbered_header(rows[0].cells, rows[1:]):
        header, rows, names = rows[0].cells, rows[1:], 1
    else:
        names = int(_has_index(header, rows))
    while all(len(row.cells) > names + 1 and _is_name(row.cells[names]) for row in rows):
        names += 1
    for row in rows:
        if len(row.cells) <= names:
            raise table.error(row, "expected a finite number, got an empty cell")
    if not (names and header[:1] == [""]):  # an empty corner marks the row as names
        _check_no_dates(table, table.rows[:start], margin + names, margin + len(rows[-1].cells))
    return Body([row.without(names) for row in rows], header, had_index=names > 0)


def _check_no_dates(table: CellTable, skipped: list[Row], first: int, width: int) -> None:
    """Refuse to skip a full row of dates. They are numbers in a spreadsheet, and may be data."""
    for row in skipped:
        if len(row.cells) == width and all(map(_DATE.fullmatch, row.cells[first:])):
            cause = "this row holds dates or times, which could be numbers or names"
            raise table.error(row, f"{cause}; format its cells as numbers, or delete it")


def _are_consecutive(cells: list[str]) -> bool:
    return re.fullmatch("[0-9]{1,18}", cells[0]) is not None and counts_from(int(cells[0]), cells)


def _is_name(cell: str) -> bool:
    return not (cell in TRUTH_VALUES or _MEANT_AS_NUMBER.fullmatch(cell))


def _is_heading(rows: list[Row], place: int) -> bool:
    row, last = rows[place], rows[-1]
    if row.quoted == "all" and last.quoted != "all" and len(row.cells) > 1:
        return True
    if all(cell in MISSING for cell in row.cells):
        return False
    names = [_is_name(cell) for cell in row.cells if cell]
    if all(names):
        return True
    if not names[0] or len(row.cells) == len(last.cells):
        return False
    return not all(map(_is_named_data, rows[place : place + 2]))


def _is_named_data(row: Row) -> bool:
    """Whether a name and numbers make up the row. A title may look so, but not two in a row."""
    name, *cells = row.cells
    return bool(name and cells) and _is_name(name) and not any(map(_is_name, filter(None, cells)))


def _is_numbered_header(cells: list[str], rows: list[Row]) -> bool:
    """Whether `cells` are numbers that name columns, above rows that start with their names."""
    firsts = first_cells(rows)
    if not rows or not all(firsts):
        return False
    corner, *labels = cells
    if not corner and labels:
        numbered = len(rows) > 1 and _are_consecutive(labels) and _are_consecutive(firsts)
        return numbered or counts_up(labels) or all(map(_is_name, firsts))
    if _is_name(corner):
        return bool(labels) and counts_up(labels) and counts_up(firsts)
    # Between spaces the empty corner does not show.
    is_short = all(len(row.cells) == len(cells) + 1 for row in rows)
    return len(rows) > 1 and is_short and counts_from(0, cells)


def _has_index(header: list[str], rows: list[Row]) -> bool:
    """Whether the first column names the rows, even if it does so with numbers."""
    width = max(len(row.cells) for row in rows)
    if width == 1:
        return False
    if len(header) == width and header[0] in _INDEX_NAMES:
        # A lone name in the second cell may be the title of a 2×2 matrix.
        may_be_title = width == 2 == len(rows) - (rows[0].cells == ["0", "1"])
        return counts_up(first_cells(rows)) or (all(header[1:]) and not may_be_title)
    unnamed_in_r = [f"V{number}" for number in range(1, width)]
    return header == unnamed_in_r or all(row.quoted == "first" for row in rows)
