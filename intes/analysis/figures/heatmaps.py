"""Tables in colour, each with its scale."""

from collections.abc import Sequence

import numpy as np

from intes.analysis.figures.sheet import Sheet, text_width
from intes.analysis.figures.style import wrapped
from intes.analysis.tables.shaded import Heatmap, Shading

_GAP, _SCALE_STEPS = 0.008, 48


def heatmaps(tables: Sequence[Heatmap], row_height: float, title: str = "") -> Sheet:
    """One below the other."""
    sheet = Sheet(0.3 + text_width(title, 10.8, bold=True), 0.35 * bool(title))
    for table in tables:
        _add(sheet, table, row_height)
    sheet.text(sheet.width / 2, 0.2, title, size=10.8, bold=True)
    return sheet


def _add(sheet: Sheet, table: Heatmap, row_height: float) -> None:
    rows = [wrapped(label, 40) for label in table.rows]
    columns = [wrapped(label) for label in table.columns]
    widest = max(text_width(text) for row in table.texts for text in row)
    width = max(row_height, widest + 0.16, 0.35 * (1 + max(c.count("\n") for c in columns)))
    height = max(row_height, 0.16 * (1 + max(row.count("\n") for row in rows)))
    slanted = max(map(text_width, columns))
    left, top = 0.25 + max(*map(text_width, rows), 0.87 * slanted), sheet.height + 0.55
    right, bottom = left + width * len(columns), top + height * len(rows)
    for (row, column), _ in np.ndenumerate(table.values):
        x, y, (fill, ink) = left + column * width, top + row * height, table.fills[row][column]
        sheet.box(x + _GAP, y + _GAP, x + width - _GAP, y + height - _GAP, fill)
        sheet.text(x + width / 2, y + height / 2, table.texts[row][column], colour=ink)
    for row, label in enumerate(rows):
        sheet.text(left - 0.07, top + (row + 0.5) * height, label, 1)
    for column, label in enumerate(columns):
        drop = 0.1 + 0.07 * label.count("\n")
        sheet.text(left + (column + 0.5) * width, bottom + drop, label, 1, angle=30)
    length = min(max(bottom - top, 0.9), 3.0)
    end = _scale(sheet, table.shading, right + 0.15, top, length)
    sheet.width = max(sheet.width, end + 0.15, 0.3 + text_width(table.title, 10.8, bold=True))
    sheet.text(sheet.width / 2, top - 0.33, table.title, size=10.8, bold=True)
    lines = max(label.count("\n") for label in columns)
    sheet.height = max(bottom + 0.3 + 0.5 * slanted + 0.14 * lines, top + length + 0.25)


def _scale(sheet: Sheet, shading: Shading, left: float, top: float, length: float) -> float:
    """Returns its right edge."""
    for step, colour in enumerate(shading.colours(np.linspace(1, 0, _SCALE_STEPS))):
        sheet.box(left, top + length * step / _SCALE_STEPS, left + 0.14, top + length, colour)
    positions = shading.positions(np.array(list(shading.ticks), float))
    for position, text in zip(positions, shading.ticks.values(), strict=True):
        sheet.text(left + 0.2, top + length * (1 - position), text, 0)
    return left + 0.2 + max(map(text_width, shading.ticks.values()))
