"""Charts as small panels under one legend, as wide as a journal's column."""

import math
from collections.abc import Iterator, Sequence

from intes.analysis.figures.charts import Chart, caption_of
from intes.analysis.figures.drawing import (
    COLUMN,
    LINE,
    LINE_WIDTH,
    PAGE,
    SMALL,
    Drawing,
    fitted,
    text_width,
)
from intes.analysis.figures.line_styles import GUIDE, LineStyles
from intes.analysis.figures.panel import Panel, x_axis, y_axis

_LEFT, _RIGHT = 0.16, 0.1  # margins
_NARROWEST = 0.95  # of two panels side by side
_MOST_ROWS = 6


def gallery(title: str, charts: Sequence[Chart], styles: LineStyles) -> Iterator[Drawing]:
    """The charts on as many pages as they need. A shared axis label is written once."""
    if not charts:
        return
    x_labels, y_labels = ({getattr(c, name) for c in charts} for name in ("x_label", "y_label"))
    y_axes = list(map(y_axis, charts))
    numbers = max((text_width(t, SMALL) for y in y_axes for t in y.ticks.values()), default=0)
    margin, usable = 0.1 + numbers + LINE * (len(y_labels) > 1), COLUMN - _LEFT - _RIGHT
    crowded = max(len(chart.boxes) for chart in charts) > 14
    columns = 1 + (len(charts) > 3 and usable / 2 - margin >= _NARROWEST and not crowded)
    width = usable / columns - margin
    height = 0.92 if columns > 1 else 2.0 if len(charts) == 1 else 1.4
    titles = [fitted(chart.title, width + margin / 2) for chart in charts]
    above = 0.05 + LINE * (1 + max(text.count("\n") for text in titles))
    below = 0.18 + LINE * (len(x_labels) > 1)

    head = Drawing.titled(title)
    _legend(head, charts, styles)
    pitch, foot = above + height + below, 0.2 if any(x_labels) and len(x_labels) == 1 else 0.04
    caption = caption_of(charts)
    room = PAGE - head.height - foot - (Drawing.titled(caption).height if caption else 0)
    per_page = columns * min(_MOST_ROWS, max(2, int(room / pitch)))
    for first in range(0, len(charts), per_page):
        places = range(first, min(first + per_page, len(charts)))
        end = head.height + math.ceil(len(places) / columns) * pitch
        drawing = Drawing(COLUMN, end + foot, list(head.shapes))
        for place in places:
            chart, (row, column) = charts[place], divmod(place - first, columns)
            right, top = _LEFT + (column + 1) * (margin + width), head.height + row * pitch + above
            left, bottom, x = right - width, top + height, x_axis(chart, 7 // columns)
            Panel(drawing, x, y_axes[place], left, top, right, bottom).draw(chart, styles)
            drawing.text(right - width / 2, top - above / 2, titles[place])
            if len(x_labels) > 1:
                drawing.text(right - width / 2, bottom + 0.23, chart.x_label)
            if len(y_labels) > 1:
                drawing.text(left - numbers - 0.12, top + height / 2, chart.y_label, angle=90)
        if len(x_labels) == 1:
            drawing.text((COLUMN + margin) / 2, end + 0.07, *x_labels)
        if len(y_labels) == 1:
            drawing.text(0.1, (head.height + end) / 2, *y_labels, angle=90)
        if caption:
            drawing.paragraph(caption, SMALL)
        yield drawing


def _legend(drawing: Drawing, charts: Sequence[Chart], styles: LineStyles) -> None:
    """Add the legend at the foot of the drawing."""
    drawn = {curve.strategy for chart in charts for curve in chart.curves}
    drawn |= {box.strategy for chart in charts for box in chart.boxes}
    guides = {chart.guide.strategy for chart in charts if chart.guide and chart.guide.strategy}
    entries = [(label, style) for label, style in styles.items() if label in drawn]
    entries = [(fitted(label, COLUMN - 0.6, SMALL), style) for label, style in entries]
    if not (entries := entries + [(name, GUIDE) for name in sorted(guides)]):
        return
    width = 0.42 + max(text_width(label, SMALL) for label, _ in entries)
    height = LINE * (1 + max(label.count("\n") for label, _ in entries))
    lines = math.ceil(len(entries) / max(1, int(COLUMN / width)))
    left = (COLUMN - width * math.ceil(len(entries) / lines)) / 2 + 0.04
    for place, (label, style) in enumerate(entries):
        x, y = left + place // lines * width, drawing.height + (place % lines + 0.5) * height
        if charts[0].curves:
            drawing.line([x, x + 0.28], [y, y], style.colour, LINE_WIDTH, style.dashes)
        if (charts[0].x_ticks or charts[0].boxes) and style.marker:
            drawing.marker(x + (0.14 if charts[0].curves else 0.24), y, style)
        drawing.text(x + 0.33, y, label, 0, size=SMALL)
    drawing.height += lines * height + 0.04
