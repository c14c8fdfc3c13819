"""Tables in colour, each with its scale. They outgrow a journal's column only if they must."""

from collections.abc import Sequence

import numpy as np

from intes.analysis.figures.sheet import COLUMN, LINE, SMALL, Sheet, fitted, text_width
from intes.analysis.tables.shaded import Heatmap, Shading

_GAP, _MARGIN, _SCALE_STEPS = 0.006, 0.06, 48
_SLANT = 0.71  # the sine and cosine of slanted labels
_WIDEST = 0.7


def heatmaps(tables: Sequence[Heatmap], square: bool = False, title: str = "") -> Sheet:
    """One below the other."""
    sheet = Sheet.titled(title) if title else Sheet(COLUMN, 0.04)
    for table in tables:
        _add(sheet, table, square)
    return sheet


def _add(sheet: Sheet, table: Heatmap, square: bool) -> None:
    rows, columns = ([fitted(t, 1.3, SMALL) for t in own] for own in (table.rows, table.columns))
    left = 2 * _MARGIN + max(text_width(row, SMALL) for row in rows)
    room, texts = (COLUMN - left - _MARGIN) / len(columns), table.texts
    if _widest(texts) > room:
        texts = [[_narrowed(text) for text in row] for row in texts]
    if _widest(texts) > room and square:  # then its colours must do
        texts = [[""] * len(columns) for _ in rows]
    labels = [text_width(label, SMALL) for label in columns]
    overhang = max(
        _SLANT * length - (i + 0.5) * min(room, _WIDEST) for i, length in enumerate(labels)
    )
    slanted = room * _SLANT >= LINE * _lines(columns) and overhang < left - _MARGIN
    if room < LINE * _lines(columns):
        columns = table.columns
        labels = [text_width(label, SMALL) for label in columns]
    width = max(_widest(texts), min(room, _WIDEST), 0.1)
    height = 0.02 + LINE * _lines([*rows, *(text for row in texts for text in row)])
    height = max(height, min(width, 0.4) * square)
    right = left + width * len(columns)
    sheet.width = max(sheet.width, round(right + _MARGIN, 6))
    sheet.paragraph(table.title, bold=True)
    top = sheet.height + 0.04
    bottom = top + height * len(rows)
    for (row, column), _ in np.ndenumerate(table.values):
        x, y, (fill, ink) = left + column * width, top + row * height, table.fills[row][column]
        sheet.box(x + _GAP, y + _GAP, x + width - _GAP, y + height - _GAP, fill)
        sheet.text(x + width / 2, y + height / 2, texts[row][column], size=SMALL, colour=ink)
    for row, label in enumerate(rows):
        sheet.text(left - 0.05, top + (row + 0.5) * height, label, 1, size=SMALL)
    for column, label in enumerate(columns):
        x, y = left + (column + 0.5) * width, bottom + 0.06 * _lines([label] if slanted else [""])
        sheet.text(x, y, label, 1, size=SMALL, angle=45 if slanted else 90)
    sheet.height = bottom + max(labels) * (_SLANT if slanted else 1) + 0.08 + 0.1 * _lines(columns)
    _scale(sheet, table.shading)


def _widest(texts: list[list[str]]) -> float:
    return 0.04 + max(text_width(text, SMALL) for text in {text for row in texts for text in row})


def _lines(texts: list[str]) -> int:
    return 1 + max(text.count("\n") for text in texts)


def _narrowed(text: str) -> str:
    """0.25 as .25, and a share solved under its ERT."""
    if text == "1.00":
        return "1"
    return text[1:] if text.startswith("0.") else text.replace(" (", "\n").rstrip(")")


def _scale(sheet: Sheet, shading: Shading) -> None:
    """Adds it at the foot of the sheet."""
    left, length, top = sheet.width / 2 - 1.1, 2.2, sheet.height
    for step, colour in enumerate(shading.colours(np.linspace(0, 1, _SCALE_STEPS))):
        sheet.box(left + length * step / _SCALE_STEPS, top, left + length, top + 0.08, colour)
    positions = shading.positions(np.array(list(shading.ticks), float))
    for position, text in zip(positions, shading.ticks.values(), strict=True):
        sheet.text(left + length * position, top + 0.16, text, size=SMALL)
    sheet.height += 0.28
