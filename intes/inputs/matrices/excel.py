"""A sheet of an .xlsx workbook, as a table."""

import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from intes.errors import InputError
from intes.inputs.matrices.stored import choose, parsing
from intes.inputs.matrices.table import TRUTH_VALUES, CellTable, Row, trimmed

MAX_CELLS = 2**24
_NUMBER = re.compile(r"[+-]?[.,]?\d[\d.,eE+-]*")
_FORMULA, _TEXT_RESULT = "f", "str"  # openpyxl's types of cells; the second only for an empty text


def read(path: Path, content: bytes, name: str | None) -> CellTable:
    from openpyxl import load_workbook

    with parsing(path, "a whole .xlsx workbook"):
        typed, computed = (
            load_workbook(io.BytesIO(content), read_only=True, data_only=data_only)
            for data_only in (False, True)
        )
        used = [sheet.title for sheet in typed.worksheets if _has_numbers(path, sheet)]
        name = choose(path, name, used if name is None else typed.sheetnames, "sheet")
        source, rows, results = f"{path}:{name}", [], []
        formulas = {
            line: places
            for line, cells in _lines(path, typed[name])
            if (places := [i for i, cell in enumerate(cells) if cell.data_type == _FORMULA])
        }
        for line, cells in _lines(path, computed[name]):
            results += [(line, cells[place]) for place in formulas.get(line, ())]
            texts = trimmed([_text(cell) for cell in cells])
            if texts and not texts[0].startswith("# "):
                rows.append(Row(line, texts))
        _check_computed(source, content, results)
        return CellTable(source, rows)


def _lines(path: Path, sheet: Any) -> Iterator[tuple[int, tuple[Any, ...]]]:
    sheet.reset_dimensions()  # the size that a sheet claims is often wrong
    size = 0
    for line, cells in enumerate(sheet.iter_rows(), 1):
        if (size := size + len(cells) + 1) > MAX_CELLS:
            raise InputError(f"{path}: the sheet has more cells than the limit of {MAX_CELLS:,}")
        yield line, cells


def _text(cell: Any) -> str:
    return "" if cell.value is None else str(cell.value).strip().replace("−", "-")


def _has_numbers(path: Path, sheet: Any) -> bool:
    return any(
        cell.data_type == _FORMULA or _text(cell) in TRUTH_VALUES or _NUMBER.fullmatch(_text(cell))
        for _, cells in _lines(path, sheet)
        for cell in cells
    )


def _check_computed(source: str, content: bytes, results: list[tuple[int, Any]]) -> None:
    """Refuse a formula that has no stored result.

    It would be read as a blank cell, or as 0 if XlsxWriter wrote the file.
    """
    lines = [
        line for line, cell in results if cell.value is None and cell.data_type != _TEXT_RESULT
    ]
    if results and all(cell.value == 0 for _, cell in results):
        settings = zipfile.ZipFile(io.BytesIO(content)).read("xl/workbook.xml")
        lines = [results[0][0]] if b'fullCalcOnLoad="1"' in settings else []
    if lines:
        cause = "a formula has no stored result; open and save the workbook"
        raise InputError(f"{source}:{lines[0]}: {cause}")
