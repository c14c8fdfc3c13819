"""One chart on a drawing: its axes, curves and boxes."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from intes.analysis.figures.charts import Box, Chart, Curve, Decades
from intes.analysis.figures.drawing import GRID, LINE_WIDTH, SMALL, Drawing
from intes.analysis.figures.line_styles import GUIDE, NEUTRAL, LineStyle, LineStyles
from intes.analysis.prose.wording import rounded
from intes.arrays import Floats

_DRAWABLE = 1e300  # nearer to the largest float, margins and ticks overflow


@dataclass(frozen=True)
class Axis:
    scale: Callable[[ArrayLike], Floats]
    limits: tuple[float, float]  # these and the ticks are scaled
    ticks: dict[float, str]

    def inches(self, scaled: ArrayLike, start: float, end: float) -> Floats:
        low, high = self.limits
        return np.asarray(start + (np.asarray(scaled) - low) / (high - low) * (end - start))


def x_axis(chart: Chart, most_ticks: int) -> Axis:
    if chart.boxes:
        return Axis(np.asarray, (-0.6, len(chart.boxes) - 0.4), {})
    if not chart.x_ticks:
        first = min(curve.x[0] for curve in chart.curves)
        last = max(2 * first, *(curve.x[-1] for curve in chart.curves))
        start, end = math.log10(first), math.log10(last)
        ticks = Decades(math.ceil(start), max(int(end), math.ceil(start) + 1), False).ticks(
            most_ticks
        )
        ticks = {at: text for at, text in ticks.items() if at <= end}
        ends = {start: rounded(first, 2), end: rounded(last, 2)}
        return Axis(np.log10, (start, end), ticks if len(ticks) > 1 else ends)
    scale: Callable[[ArrayLike], Floats] = np.log10 if chart.log_x else np.asarray
    places, texts = scale(list(chart.x_ticks)).tolist(), list(chart.x_ticks.values())
    span, stride = places[-1] - places[0], math.ceil(len(places) / most_ticks)
    ticks = dict(zip(places[::stride], texts[::stride], strict=True))
    return Axis(scale, (places[0] - span / 8, places[-1] + span / 8), ticks)


def y_axis(chart: Chart) -> Axis:
    if not np.isfinite(chart.y_values).any() and not chart.x_ticks:
        return Axis(np.asarray, (0, 1), {})
    if chart.log_y:
        decades = Decades.around(chart.y_values)
        return Axis(decades, decades.limits, decades.ticks(4))

    def drawable(values: ArrayLike) -> Floats:
        return np.where(np.isfinite(values), np.clip(values, -_DRAWABLE, _DRAWABLE), np.nan)

    values = drawable(chart.y_values)
    values = values[~np.isnan(values)]
    low, high = chart.y_range or ((values.min(), values.max()) if len(values) else (0, 1))
    pad = max((high - low) * 0.05, abs(high) * 1e-12) if high > low else abs(high) * 0.03 or 1
    limits = low - pad, high + pad
    locator = MaxNLocator(5, steps=[1, 2, 5, 10])
    ticks = [at for at in locator.tick_values(*limits) if limits[0] <= at <= limits[1]]
    return Axis(drawable, limits, {at: rounded(at, 14) for at in ticks or [low]})


@dataclass(frozen=True)
class Panel:
    drawing: Drawing
    x: Axis
    y: Axis
    left: float
    top: float
    right: float
    bottom: float

    def draw(self, chart: Chart, styles: LineStyles) -> None:
        self._frame()
        if not self.y.ticks:
            middle = (self.left + self.right) / 2, (self.top + self.bottom) / 2
            self.drawing.text(*middle, "too few runs have\na finite value", size=SMALL)
        if chart.guide:
            self._line(chart.guide, GUIDE)
        drawn = [(curve, styles.get(curve.strategy, NEUTRAL)) for curve in chart.curves]
        for curve, style in drawn:
            (self._points if chart.x_ticks else self._band)(curve, style)
        for curve, style in drawn:
            self._line(curve, style)
        for place, box in enumerate(chart.boxes):
            self._box(place, box, styles[box.strategy])

    def _across(self, values: ArrayLike) -> Floats:
        return self.x.inches(self.x.scale(values), self.left, self.right)

    def _up(self, values: Floats) -> Floats:
        return self.y.inches(self.y.scale(values), self.bottom, self.top).clip(self.top)

    def _frame(self) -> None:
        drawing, left, top, right, bottom = (
            self.drawing,
            self.left,
            self.top,
            self.right,
            self.bottom,
        )
        xs = self.x.inches(list(self.x.ticks), left, right)
        ys = self.y.inches(list(self.y.ticks), bottom, top)
        rules = [*([(x, top), (x, bottom)] for x in xs), *([(left, y), (right, y)] for y in ys)]
        across, down = np.reshape([[*rule, (np.nan, np.nan)] for rule in rules], (-1, 2)).T
        drawing.line(across, down, GRID, 0.5)
        drawing.line([left, left, right], [top, bottom, bottom], "#000", 0.6)
        for x, text in zip(xs, self.x.ticks.values(), strict=True):
            drawing.text(x, bottom + 0.09, text, size=SMALL)
        for y, text in zip(ys, self.y.ticks.values(), strict=True):
            drawing.text(left - 0.04, y, text, 1, size=SMALL)
        if isinstance(decades := self.y.scale, Decades) and decades.has_zero:
            y = float(self.y.inches(decades.low - decades.gap / 2, bottom, top))
            drawing.line([left - 0.03, left + 0.03], [y + 0.02, y - 0.02], "#000", 0.6)  # a break

    def _line(self, curve: Curve, style: LineStyle) -> None:
        y = np.where(np.isfinite(curve.y), self._up(curve.y), np.nan)
        self.drawing.line(self._across(curve.x), y, style.colour, LINE_WIDTH, style.dashes)

    def _band(self, curve: Curve, style: LineStyle) -> None:
        if curve.band is not None and (known := ~np.isnan(curve.band).any(axis=0)).any():
            x, (low, high) = self._across(curve.x[known]), self._up(curve.band[:, known])
            self.drawing.fill(np.append(x, x[::-1]), np.append(low, high[::-1]), style.colour, 0.15)

    def _points(self, curve: Curve, style: LineStyle) -> None:
        xs, ys, finite = self._across(curve.x), self._up(curve.y), np.isfinite(curve.y)
        for x, y, solid in zip(xs, ys, finite, strict=True):
            if not np.isnan(y):
                self.drawing.marker(x, y, style, hollow=not solid)
        if curve.band is not None and finite.any():
            bars = np.vstack([self._up(curve.band), np.full(len(xs), np.nan)])
            self.drawing.line(xs[finite].repeat(3), bars.T[finite].ravel(), style.colour, 0.6)

    def _box(self, place: int, box: Box, style: LineStyle) -> None:
        """Draw a box plot. Its marker, under the axis, is hollow if a run has no finite value."""
        left, x, right = self._across([place - 0.33, place, place + 0.33]).tolist()
        self.drawing.marker(x, self.bottom + 0.08, style, hollow=not box.complete)
        if len(box.quantiles):
            least, low, median, high, most = self._up(box.quantiles).tolist()
            xs = [x, x, left, left, right, right, x, np.nan, x, x]
            ys = [least, low, low, high, high, low, low, np.nan, high, most]
            self.drawing.fill([left, left, right, right], [low, high, high, low], style.colour, 0.3)
            self.drawing.line(xs, ys, style.colour, 0.6)
            self.drawing.line([left, right], [median, median], style.colour, 1.4)
