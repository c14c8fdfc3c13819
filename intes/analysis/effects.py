"""How the options that a grid varies bear on the results."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from intes.analysis.figures.charts import Chart, Curve
from intes.analysis.prose import wording
from intes.analysis.statistics.criteria import CRITERIA
from intes.analysis.statistics.ranking import Comparison
from intes.analysis.tables.shaded import Heatmap, Shading
from intes.experiment.records import Campaign

_SCORES = Shading("RdBu_r", {0: "0", 0.5: "0.5", 1: "1"})


@dataclass(frozen=True)
class Effect:
    """Of one grid in one ranking: heatmaps if it varies two options, else curves."""

    number: int  # of the grid, from 1
    title: str
    charts: list[Chart]
    heatmaps: list[Heatmap]


@dataclass(frozen=True)
class _Measure:
    name: str
    values: dict[str, float]  # by label
    text: Callable[[float], str]
    shading: Shading


def effects(campaign: Campaign, comparison: Comparison, ert_shading: Shading) -> Iterator[Effect]:
    for number, grid in enumerate(campaign.grids, 1):
        labels = [label for label in grid.labels if label in comparison.samples]
        settings = {o: {s: campaign.options[s].get(o) for s in labels} for o in grid.options}
        varied = {option: own for option, own in settings.items() if len(_levels(own)) > 1}
        if not varied:
            continue
        title = f"{grid.title}: the effect of {wording.listed(list(varied))}"
        measures = list(_measures(comparison, labels, ert_shading))
        if len(varied) == 2:
            yield Effect(number, title, [], [_heatmap(measure, varied) for measure in measures])
        else:
            charts = [_chart(measure, *option) for option in varied.items() for measure in measures]
            yield Effect(number, title, charts, [])


def _measures(
    comparison: Comparison, labels: list[str], ert_shading: Shading
) -> Iterator[_Measure]:
    rows = {label: comparison.standings[label] for label in labels}
    scores = {label: comparison.scores[label] for label in labels}
    yield _Measure(f"score by {CRITERIA[comparison.by].title}", scores, "{:.2f}".format, _SCORES)
    erts = {label: row.ert for label, row in rows.items()}
    if np.isfinite(list(erts.values())).any():
        bounded = any(row.never_solved and row.ert < np.inf for row in rows.values())
        yield _Measure("ERT" + " (or its lower bound)" * bounded, erts, wording.short, ert_shading)
    if len(comparison.problems) == 1 and any(row.success_rate != 1 for row in rows.values()):
        samples = [sample for label in labels for sample in comparison.samples[label].values()]
        means = {s.strategy: s.mean_value for s in samples}
        if finite := [mean for mean in means.values() if np.isfinite(mean)]:
            ends = {end: wording.number(end, 4) for end in (min(finite), max(finite))}
            shading = Shading("YlGnBu_r" if samples[0].problem.maximize else "YlGnBu", ends)
            yield _Measure("mean f", means, lambda mean: wording.number(mean, 5), shading)


def _text(value: object) -> str:
    if isinstance(value, float):
        return wording.number(value)
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _levels(settings: dict[str, object]) -> dict[str, float]:
    """Each distinct value's text and place: numbers sit at themselves, others side by side."""
    numbers = {_text(v): float(v) for v in settings.values() if isinstance(v, int | float)}
    texts = dict.fromkeys(map(_text, settings.values()))
    if len(numbers) == len(texts) and np.isfinite(list(numbers.values())).all():
        return dict(sorted(numbers.items(), key=lambda level: level[1]))
    return {text: float(place) for place, text in enumerate(texts)}


def _chart(measure: _Measure, option: str, settings: dict[str, object]) -> Chart:
    """Where other options vary too, a point is the mean over their values."""
    levels, log = _levels(settings), measure.shading.log

    def point(text: str) -> float:
        rows = np.array([measure.values[s] for s in settings if _text(settings[s]) == text])
        return float(np.exp(np.log(rows).mean()) if log else rows.mean())

    x, points = np.array(list(levels.values())), np.array(list(map(point, levels)))
    curve, ticks = Curve("", x, points), {place: text for text, place in levels.items()}
    log_x = bool(x[0] > 0 and x[-1] >= 8 * x[0])
    chart = Chart("", option, measure.name, [curve], log_x, log, x_ticks=ticks)
    return replace(chart, y_range=(0, 1)) if measure.shading is _SCORES else chart


def _heatmap(measure: _Measure, varied: dict[str, dict[str, object]]) -> Heatmap:
    down, across = varied.values()
    cells = {(_text(down[s]), _text(across[s])): measure.values[s] for s in down}
    values = np.array([[cells.get((a, b), np.nan) for b in _levels(across)] for a in _levels(down)])
    texts = [[wording.NOTHING if np.isnan(v) else measure.text(v) for v in row] for row in values]
    rows, columns = ([f"{o} = {text}" for text in _levels(own)] for o, own in varied.items())
    return Heatmap(measure.name, rows, columns, values, texts, measure.shading)
