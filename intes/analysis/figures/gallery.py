"""Line charts as grids of small panels under one legend."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from intes.analysis.figures.charts import Chart, Curve, Decades
from intes.analysis.figures.pens import DOTTED, NEUTRAL, Pen, Pens
from intes.analysis.figures.sheet import Sheet, text_width
from intes.analysis.figures.style import wrapped
from intes.analysis.prose.wording import number
from intes.arrays import Floats

_DRAWABLE = 1e300  # nearer to the largest float, margins and ticks overflow
_GUIDE = Pen("#777777", DOTTED, "")
_GRID, _LINE_WIDTH, _TICK_SIZE = "#e6e6e6", 1.4, 8


@dataclass(frozen=True)
class _Axis:
    scale: Callable[[ArrayLike], Floats]
    limits: tuple[float, float]  # these and the ticks are scaled
    ticks: dict[float, str]

    def inches(self, scaled: ArrayLike, start: float, end: float) -> Floats:
        low, high = self.limits
        return np.asarray(start + (np.asarray(scaled) - low) / (high - low) * (end - start))


def gallery(title: str, charts: Sequence[Chart], pens: Pens) -> Sheet:
    """An axis label that all panels share is written once."""
    x_labels, y_labels = ({getattr(c, name) for c in charts} for name in ("x_label", "y_label"))
    columns = _columns([chart.title for chart in charts])
    axes = [(_x_axis(chart), _y_axis(chart)) for chart in charts]
    numbers = max(text_width(text, _TICK_SIZE) for _, y in axes for text in y.ticks.values())
    margin = 0.25 + numbers + 0.2 * (len(y_labels) > 1)
    panel_width = max(1.6, (9.6 if columns == 3 else 7.2) / columns - margin)
    titles = [wrapped(chart.title, int(panel_width * 14)) for chart in charts]
    above = 0.17 * (1 + max(text.count("\n") for text in titles)) + 0.08
    panel_height, below = min(3.4, 0.62 * (panel_width + margin)), 0.34 + 0.2 * (len(x_labels) > 1)

    sheet = Sheet(0.45 + columns * (margin + panel_width), 0)
    heading = wrapped(title, int(sheet.width * 10))
    top = 0.2 + 0.19 * (1 + heading.count("\n"))
    sheet.text(sheet.width / 2, top / 2, heading, size=10.8, bold=True)
    top = _legend(sheet, top, charts, pens)
    sheet.height = top + math.ceil(len(charts) / columns) * (above + panel_height + below) + 0.25
    for place, (chart, (x, y)) in enumerate(zip(charts, axes, strict=True)):
        row, column = divmod(place, columns)
        right = 0.25 + (column + 1) * (margin + panel_width)
        bottom = top + (row + 1) * (above + panel_height + below) - below
        panel = _Panel(sheet, x, y, right - panel_width, bottom - panel_height, right, bottom)
        panel.draw(chart, pens)
        middle = right - panel_width / 2
        sheet.text(middle, panel.top - above / 2, titles[place], size=9.5)
        if len(x_labels) > 1:
            sheet.text(middle, bottom + 0.32, chart.x_label)
        if len(y_labels) > 1:
            left = panel.left - numbers - 0.18
            sheet.text(left, bottom - panel_height / 2, chart.y_label, size=8, angle=90)
    if len(x_labels) == 1:
        sheet.text(sheet.width / 2, sheet.height - 0.2, x_labels.pop(), size=10)
    if len(y_labels) == 1:
        sheet.text(0.18, (top + sheet.height - 0.3) / 2, y_labels.pop(), size=10, angle=90)
    return sheet


def _columns(panels: Sequence[str]) -> int:
    """A row per family, such as H-1 at all conditions, if that makes a fair grid."""
    families = {panel.rpartition("_c")[0] for panel in panels}
    per_family, rest = divmod(len(panels), len(families))
    if "" not in families and not rest and 2 <= per_family <= 6:
        return per_family
    return len(panels) if len(panels) <= 3 else min(6, math.ceil(math.sqrt(len(panels))))


def _legend(sheet: Sheet, top: float, charts: Sequence[Chart], pens: Pens) -> float:
    """Returns where it ends."""
    drawn = {curve.strategy for chart in charts for curve in chart.curves}
    entries = [(wrapped(label, 40), pen) for label, pen in pens.items() if label in drawn]
    guides = {chart.guide.strategy for chart in charts if chart.guide and chart.guide.strategy}
    if not (entries := entries + [(name, _GUIDE) for name in sorted(guides)]):
        return top
    width = 0.65 + max(text_width(label) for label, _ in entries)
    height = 0.2 + 0.15 * max(label.count("\n") for label, _ in entries)
    lines = math.ceil(len(entries) / max(1, int(sheet.width / width)))
    left = (sheet.width - width * math.ceil(len(entries) / lines)) / 2 + 0.1
    for place, (label, pen) in enumerate(entries):
        x, y = left + place // lines * width, top + (place % lines + 0.5) * height
        sheet.line([x, x + 0.32], [y, y], pen.colour, _LINE_WIDTH, pen.dashes)
        if charts[0].x_ticks and pen.marker:
            sheet.marker(x + 0.16, y, pen)
        sheet.text(x + 0.4, y, label, 0)
    return top + lines * height + 0.1


def _x_axis(chart: Chart) -> _Axis:
    if not chart.x_ticks:
        last = max(2, *(curve.x[-1] for curve in chart.curves))
        ticks = Decades.around([1, last]).ticks(6)
        end = math.log10(last)
        return _Axis(np.log10, (0, end), {at: text for at, text in ticks.items() if at <= end})
    scale: Callable[[ArrayLike], Floats] = np.log10 if chart.log_x else np.asarray
    places, texts = scale(list(chart.x_ticks)).tolist(), list(chart.x_ticks.values())
    span, stride = places[-1] - places[0], math.ceil(len(places) / 6)
    ticks = dict(zip(places[::stride], texts[::stride], strict=True))
    return _Axis(scale, (places[0] - span / 8, places[-1] + span / 8), ticks)


def _y_axis(chart: Chart) -> _Axis:
    if chart.log_y:
        decades = Decades.around(chart.y_values)
        return _Axis(decades, decades.limits, decades.ticks(5))

    def drawable(values: ArrayLike) -> Floats:
        return np.where(np.isfinite(values), np.clip(values, -_DRAWABLE, _DRAWABLE), np.nan)

    values = drawable(chart.y_values)
    values = values[~np.isnan(values)]
    low, high = chart.y_range or ((values.min(), values.max()) if len(values) else (0, 1))
    pad = max((high - low) * 0.03, abs(high) * 1e-12) if high > low else abs(high) * 0.03 or 1
    limits = low - pad, high + pad
    ticks = [at for at in MaxNLocator(5).tick_values(*limits) if limits[0] <= at <= limits[1]]
    return _Axis(drawable, limits, {at: number(at, 14) for at in ticks or [low]})


@dataclass(frozen=True)
class _Panel:
    sheet: Sheet
    x: _Axis
    y: _Axis
    left: float
    top: float
    right: float
    bottom: float

    def draw(self, chart: Chart, pens: Pens) -> None:
        self._frame()
        if chart.guide:
            self._line(chart.guide, _GUIDE)
        drawn = [(curve, pens.get(curve.strategy, NEUTRAL)) for curve in chart.curves]
        for curve, pen in drawn:
            (self._points if chart.x_ticks else self._band)(curve, pen)
        for curve, pen in drawn:
            self._line(curve, pen)

    def _across(self, values: Floats) -> Floats:
        return self.x.inches(self.x.scale(values), self.left, self.right)

    def _up(self, values: Floats) -> Floats:
        return self.y.inches(self.y.scale(values), self.bottom, self.top).clip(self.top)

    def _frame(self) -> None:
        sheet, left, top, right, bottom = self.sheet, self.left, self.top, self.right, self.bottom
        xs = self.x.inches(list(self.x.ticks), left, right)
        ys = self.y.inches(list(self.y.ticks), bottom, top)
        rules = [*([(x, top), (x, bottom)] for x in xs), *([(left, y), (right, y)] for y in ys)]
        across, down = np.array([[*rule, (np.nan, np.nan)] for rule in rules]).reshape(-1, 2).T
        sheet.line(across, down, _GRID, 0.5)
        sheet.line([left, left, right], [top, bottom, bottom], "#000", 0.8)
        for x, text in zip(xs, self.x.ticks.values(), strict=True):
            sheet.text(x, bottom + 0.12, text, size=_TICK_SIZE)
        for y, text in zip(ys, self.y.ticks.values(), strict=True):
            sheet.text(left - 0.06, y, text, 1, size=_TICK_SIZE)
        if isinstance(decades := self.y.scale, Decades) and decades.has_zero:
            y = float(self.y.inches(decades.low - decades.gap / 2, bottom, top))
            sheet.line([left, right], [y, y], "#999999", 0.7, (1, 1.65))

    def _line(self, curve: Curve, pen: Pen) -> None:
        y = np.where(np.isfinite(curve.y), self._up(curve.y), np.nan)
        self.sheet.line(self._across(curve.x), y, pen.colour, _LINE_WIDTH, pen.dashes)

    def _band(self, curve: Curve, pen: Pen) -> None:
        if curve.band is not None and (known := ~np.isnan(curve.band).any(axis=0)).any():
            x, (low, high) = self._across(curve.x[known]), self._up(curve.band[:, known])
            self.sheet.fill(np.append(x, x[::-1]), np.append(low, high[::-1]), pen.colour, 0.15)

    def _points(self, curve: Curve, pen: Pen) -> None:
        xs, ys, finite = self._across(curve.x), self._up(curve.y), np.isfinite(curve.y)
        for x, y, solid in zip(xs, ys, finite, strict=True):
            if not np.isnan(y):
                self.sheet.marker(x, y, pen, hollow=not solid)
        if curve.band is not None and finite.any():
            bars = np.vstack([self._up(curve.band), np.full(len(xs), np.nan)])
            self.sheet.line(xs[finite].repeat(3), bars.T[finite].ravel(), pen.colour, 0.8)
