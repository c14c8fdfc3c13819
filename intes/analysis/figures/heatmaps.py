"""Tables in colour, each with its scale. They outgrow a journal's column only if they must."""

from collections.abc import Sequence

import numpy as np

from intes.analysis.figures.drawing import COLUMN, LINE, SMALL, Drawing, fitted, text_width
from intes.analysis.tables.shaded import Heatmap, Shading

_GAP, _MARGIN, _SCALE_STEPS = 0.006, 0.06, 48
_SLANT = 0.71  # the sine and cosine of slanted labels
_WIDEST = 0.7


def heatmaps(tables: Sequence[Heatmap], square: bool = False, title: str = "") -> Drawing:
    """A figure with the tables one below the other."""
    drawing = Drawing.titled(title) if title else Drawing(COLUMN, 0.04)
    for table in tables:
        _add(drawing, table, square)
    return drawing


def _add(drawing: Drawing, table: Heatmap, square: bool) -> None:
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
    drawing.width = max(drawing.width, round(right + _MARGIN, 6))
    drawing.paragraph(table.title, bold=True)
    top = drawing.height + 0.04
    bottom = top + height * len(rows)
    for (row, column), _ in np.ndenumerate(table.values):
        x, y, (fill, ink) = left + column * width, top + row * height, table.fills[row][column]
        drawing.box(x + _GAP, y + _GAP, x + width - _GAP, y + height - _GAP, fill)
        drawing.text(x + width / 2, y + height / 2, texts[row][column], size=SMALL, colour=ink)
    for row, label in enumerate(rows):
        drawing.text(left - 0.05, top + (row + 0.5) * height, label, 1, size=SMALL)
    for column, label in enumerate(columns):
        x, y = left + (column + 0.5) * width, bottom + 0.06 * _lines([label] if slanted else [""])
        drawing.text(x, y, label, 1, size=SMALL, angle=45 if slanted else 90)
    drawing.height = (
        bottom + max(labels) * (_SLANT if slanted else 1) + 0.08 + 0.1 * _lines(columns)
    )
    _scale(drawing, table.shading)


def _widest(texts: list[list[str]]) -> float:
    return 0.04 + max(text_width(text, SMALL) for text in {text for row in texts for text in row})


def _lines(texts: list[str]) -> int:
    return 1 + max(text.count("\n") for text in texts)


def _narrowed(text: str) -> str:
    """Shorten a cell's text: 0.25 becomes .25, and a success rate moves below its ERT."""
    if text == "1.00":
        return "1"
    return text[1:] if text.startswith("0.") else text.replace(" (", "\n").rstrip(")")


def _scale(drawing: Drawing, shading: Shading) -> None:
    """Add the colour scale at the foot of the drawing."""
    left, length, top = drawing.width / 2 - 1.1, 2.2, drawing.height
    for step, colour in enumerate(shading.colours(np.linspace(0, 1, _SCALE_STEPS))):
        drawing.box(left + length * step / _SCALE_STEPS, top, left + length, top + 0.08, colour)
    positions = shading.positions(np.array(list(shading.ticks), float))
    for position, text in zip(positions, shading.ticks.values(), strict=True):
        drawing.text(left + length * position, top + 0.16, text, size=SMALL)
    drawing.height += 0.28
