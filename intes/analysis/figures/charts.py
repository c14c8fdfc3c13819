"""What the line charts show. The figures and the page both draw from these."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from intes.analysis.prose.captions import ecdf_targets
from intes.analysis.prose.wording import counted
from intes.analysis.statistics import runs
from intes.analysis.statistics.ranking import Comparison
from intes.analysis.statistics.samples import Sample
from intes.arrays import Floats

QUADRATIC_COUNT = "(n+1)(n+2)/2"
_ECDF_POINTS = 120
_OBSERVED = "best observed f"
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class Decades:
    """A logarithmic scale with a place for zero below it, and one for infinity above."""

    low: int
    high: int
    has_zero: bool
    has_infinity: bool = False

    @classmethod
    def around(cls, values: ArrayLike) -> Self:
        flat = np.ravel(values)
        logs = np.log10(flat[(flat > 0) & np.isfinite(flat)])
        low = math.floor(logs.min()) if len(logs) else 0
        high = math.ceil(logs.max()) if len(logs) else 0
        return cls(low, max(high, low + 1), bool((flat <= 0).any()), bool((flat == np.inf).any()))

    @property
    def gap(self) -> float:
        return (self.high - self.low) * 0.16

    @property
    def limits(self) -> tuple[float, float]:
        below, above = self.has_zero + 0.25, self.has_infinity + 0.25
        return self.low - self.gap * below, self.high + self.gap * above

    def __call__(self, values: ArrayLike) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            logs = np.minimum(np.log10(values), self.high + self.gap)
        return np.where(np.less_equal(values, 0), self.low - self.gap, logs)

    def ticks(self, most: int) -> dict[float, str]:
        stride = math.ceil((self.high - self.low) / most)
        powers = [power for power in range(self.low, self.high + 1) if power % stride == 0]
        ticks = {float(power): "10" + str(power).translate(_SUPERSCRIPTS) for power in powers}
        if self.has_zero:
            ticks[self.low - self.gap] = "0"
        if self.has_infinity:
            ticks[self.high + self.gap] = "∞"
        return ticks


@dataclass(frozen=True)
class Curve:
    strategy: str  # empty if it stands for several
    x: Floats
    y: Floats
    band: Floats | None = None  # [low or high, x]


@dataclass(frozen=True)
class Box:
    strategy: str
    quantiles: Floats  # of the finite values: the least, the quartiles and the largest
    complete: bool  # all values are finite


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    curves: list[Curve]
    log_x: bool = True
    log_y: bool = True
    y_range: tuple[float, float] | None = None
    x_ticks: dict[float, str] = field(default_factory=dict)  # if any, the curves are points there
    guide: Curve | None = None  # a grey line to compare with, named by its `strategy`
    boxes: list[Box] = field(default_factory=list)
    caption: tuple[str, ...] = ()  # sentences that a reader of the chart needs

    @property
    def y_values(self) -> Floats:
        """Every value that the y axis must cover."""
        curves = [*self.curves, *filter(None, [self.guide])]
        bands = (curve.band[np.isfinite(curve.band)] for curve in curves if curve.band is not None)
        boxes = (box.quantiles for box in self.boxes)
        return np.concatenate([*(curve.y for curve in curves), *bands, *boxes])


def caption_of(charts: Iterable[Chart]) -> str:
    """One caption for charts that are shown together."""
    return " ".join(dict.fromkeys(sentence for chart in charts for sentence in chart.caption))


def convergence(samples: list[Sample]) -> Chart:
    """The chart of the best value so far on one problem."""
    first = samples[0]
    curves = [_median_curve(s, _heights(s, first.has_floor, first.problem.noisy)) for s in samples]
    label = _OBSERVED if first.problem.noisy else _y_label(first)
    return Chart(first.problem.name, "evaluations", label, curves, log_y=first.has_floor)


def final_values(samples: list[Sample]) -> Chart:
    """The box plots of the final values on one problem."""
    first, boxes = samples[0], []
    for sample in samples:
        values = _heights(sample, first.has_floor)[:, -1]
        finite = values[np.isfinite(values)]
        quantiles = 2 * np.quantile(finite / 2, np.linspace(0, 1, 5)) if len(finite) else finite
        boxes.append(Box(sample.strategy, quantiles, len(finite) == len(values)))
    return Chart(first.problem.name, "", _y_label(first), [], log_y=first.has_floor, boxes=boxes)


def steps(samples: list[Sample]) -> Chart | None:
    """The chart of the step size on one problem, if any strategy records it."""
    sizes = {sample: np.array([run.step_sizes for run in sample.runs]) for sample in samples}
    curves = [_median_curve(s, rows) for s, rows in sizes.items() if np.isfinite(rows).any()]
    if not curves:
        return None
    stall = Curve("S = 1", curves[0].x[[0, -1]], np.ones(2))  # below S = 1 most steps are zero
    return Chart(samples[0].problem.name, "evaluations", "step size S", curves, guide=stall)


def ecdf(comparison: Comparison, title: str = "") -> Chart | None:
    """The ECDF of runtimes, on the problems that all strategies have."""
    anyone = next(iter(comparison.samples.values()))
    problems = {p: anyone[p] for p in comparison.shared_problems if anyone[p].has_floor}
    if not problems:
        return None
    sizes = np.array([sample.problem.dimension for sample in problems.values()])
    budgets = [sample.budget for sample in problems.values()]
    x, curves = np.geomspace(1 / sizes.max(), (budgets / sizes).max(), _ECDF_POINTS), []
    easy = {p: _easy_targets([own[p] for own in comparison.samples.values()]) for p in problems}
    for strategy, samples in comparison.samples.items():
        times = [
            np.sort(np.concatenate([run.ecdf_times[easy[p] :] for run in samples[p].runs]))
            for p in problems
        ]
        shares = [
            (own / n).searchsorted(x, "right") / len(own)
            for own, n in zip(times, sizes, strict=True)
        ]
        curves.append(Curve(strategy, x, np.mean(shares, axis=0)))
    title = title or f"{comparison.subset} ({counted(len(problems), 'problem')})"
    label, caption = "share of targets reached", ecdf_targets(problems.values())
    return Chart(
        title, "evaluations / n", label, curves, log_y=False, y_range=(0, 1), caption=caption
    )


def _easy_targets(samples: list[Sample]) -> int:
    """How many targets every run meets with its first point. The hardest is never counted.

    They say nothing of the strategies, and would lift all curves alike. COCO's stay, so that
    the curves are those of cocopp.
    """
    if samples[0].has_coco_targets:
        return 0
    return min(int((run.ecdf_times[:-1] == 1).sum()) for s in samples for run in s.runs)


def scaling(samples: list[Sample]) -> Chart | None:
    """The chart of ERT against dimension, for one problem."""
    aimed = sorted((s for s in samples if s.has_target), key=lambda s: s.problem.dimension)
    ticks = {float(s.problem.dimension): str(s.problem.dimension) for s in aimed}
    if len(ticks) < 2:
        return None
    curves, problem, guide = [], aimed[0].problem, None
    for strategy in dict.fromkeys(sample.strategy for sample in samples):
        if own := [sample for sample in aimed if sample.strategy == strategy]:
            points = np.array([[s.problem.dimension, s.ert, *s.ert_interval] for s in own]).T
            curves.append(Curve(strategy, points[0], points[1], points[2:]))
    if problem.quadratic or problem.hessian:
        n = np.geomspace(min(ticks), max(ticks), 12)
        guide = Curve(QUADRATIC_COUNT, n, (n + 1) * (n + 2) / 2)
    return Chart(problem.name, "dimension", "ERT", curves, x_ticks=ticks, guide=guide)


def _heights(sample: Sample, as_gaps: bool, observed: bool = False) -> Floats:
    """Each run's best value so far, or its gap, indexed by [run, evaluation]."""
    costs: Floats = np.array([run.observed if observed else run.costs for run in sample.runs])
    return costs - [[run.floor] for run in sample.runs] if as_gaps else sample.problem.sign * costs


def _y_label(sample: Sample) -> str:
    if sample.problem.noisy:
        return "replicated f" if sample.judged else _OBSERVED
    if sample.problem.relative:
        return "best f − optimum"
    raw = not sample.has_floor or (sample.problem.floor == 0 and not sample.problem.maximize)
    return "best f" if raw else "gap in f"


def _median_curve(sample: Sample, values: Floats) -> Curve:
    """The median and quartiles at each evaluation, over the runs that have a value there."""
    ordered, counts = np.sort(values, axis=0), (~np.isnan(values)).sum(axis=0)
    places = np.outer([0.5, 0.25, 0.75], (counts - 1).clip(0))
    below, above = (
        np.take_along_axis(ordered, f(places).astype(int), 0) for f in (np.floor, np.ceil)
    )
    with np.errstate(invalid="ignore", over="ignore"):  # infinite values are not drawn
        quartiles = below + places % 1 * (above - below)
    quartiles[~np.isfinite(quartiles)] = np.nan
    return Curve(
        sample.strategy, runs.grid(sample.budget).astype(float), quartiles[0], quartiles[1:]
    )
