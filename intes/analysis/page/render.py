"""Fills the page's template."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from plotly.offline import get_plotlyjs

import intes
from intes.analysis.contents import ReportContents
from intes.analysis.figures.charts import Chart, Curve, Decades, caption_of
from intes.analysis.figures.line_styles import GUIDE, NEUTRAL
from intes.analysis.page import tables
from intes.analysis.page.templates import environment
from intes.analysis.prose import captions, wording
from intes.analysis.prose.methods import methods
from intes.analysis.prose.noise import compared_by
from intes.analysis.statistics.criteria import CRITERIA
from intes.analysis.statistics.ranking import ALL_DIMENSIONS, Comparison, comparisons_of, distinct
from intes.analysis.tables import shaded
from intes.arrays import Floats
from intes.experiment.store.folder import published_files

# These two keep the page under 10 MB, half of which is plotly.
_CURVE_POINTS, _PAIRWISE_MOST = 100_000, 25
_FEWEST_POINTS = 10


def render_page(contents: ReportContents) -> str:
    results = contents.results
    only_noisy = results.samples and all(sample.problem.noisy for sample in results.samples)
    criteria = {results.by: CRITERIA[results.by]} if only_noisy else CRITERIA
    comparisons = {
        by: distinct(
            results.comparisons if by == results.by else comparisons_of(results.samples, by)
        )
        for by in criteria
    }
    rankings = [comparison for own in comparisons.values() for comparison in own]
    effects = [(c, effect) for c in rankings for effect in contents.effects(c)]
    return (
        environment()
        .get_template("report.html")
        .render(
            results=results,
            campaign=results.campaign,
            contents=contents,
            overview=_overview(contents),
            methods=methods(results),
            criteria=criteria,
            compared_by=compared_by,
            comparisons=comparisons,
            rankings=rankings,
            collection=ALL_DIMENSIONS in contents.by_dimension,
            pairwise=lambda c: tables.supported(shaded.pairwise(c), c, _PAIRWISE_MOST),
            pairwise_most=_PAIRWISE_MOST,
            effects=effects,
            problems={key: tables.on_one_problem(c) for key, c in contents.on_problem.items()},
            ert={n: _ert_table(heatmap) for n, heatmap in contents.ert.items()},
            files=published_files(results.folder),
            scope=_scope,
            caption=caption_of,
            data={
                "views": list(_views(contents)),
                "styles": {"": NEUTRAL._asdict()}
                | {label: style._asdict() for label, style in contents.styles.items()},
                "guide": GUIDE._asdict(),
                "charts": [
                    *_charts(contents),
                    *(
                        _chart(f"effect-{effect.number}", _scope(comparison), chart)
                        for comparison, effect in effects
                        for chart in effect.charts
                    ),
                ],
            },
            version=intes.__version__,
            plotly=get_plotlyjs(),
        )
    )


def _overview(contents: ReportContents) -> str:
    samples, counted = contents.results.samples, wording.counted
    if not samples:
        return "No run has finished yet."
    budgets = sorted({sample.budget for sample in samples})
    budget = " to ".join(f"{budget:,}" for budget in dict.fromkeys([budgets[0], budgets[-1]]))
    sizes = [str(n) for n in contents.by_dimension if n != ALL_DIMENSIONS]
    dimensions = wording.listed(sizes) if len(sizes) <= 4 else f"{sizes[0]} to {sizes[-1]}"
    extent = (
        f"{counted(len({sample.strategy for sample in samples}), 'strategy')} on "
        f"{counted(len({sample.problem.name for sample in samples}), 'problem')} at "
        f"n = {dimensions}: "
        f"{counted(sum(len(sample.runs) for sample in samples), 'run')}, "
        f"with a budget of {budget} evaluations each."
    )
    return " ".join([extent, *captions.instances(samples), *captions.relative_values(samples)])


def _scope(comparison: Comparison) -> dict[str, object]:
    return {"dimension": comparison.dimension, "subset": comparison.subset, "by": comparison.by}


def _ert_table(heatmap: shaded.Heatmap) -> tables.Table:
    table = tables.shaded(heatmap, "problem", list(map(shaded.fastest, heatmap.values)))
    return replace(table, scopes=[{"member": name} for name in heatmap.rows])


def _views(contents: ReportContents) -> Iterator[dict[str, object]]:
    for comparison in distinct(contents.results.comparisons):
        n = comparison.dimension
        # Over all dimensions, a problem that has several is shown at its largest.
        problems = {
            match.problem.name: str(match.problem.dimension) for match in comparison.matches
        }
        yield {"dimension": str(n), "subset": comparison.subset, "problems": list(problems.items())}


def _charts(contents: ReportContents) -> Iterator[dict[str, object]]:
    courses = {
        "convergence": contents.convergence,
        "steps": contents.steps,
        "problem-ecdf": contents.problem_ecdf,
    }
    charts = [chart for kind in courses.values() for chart in kind.values()]
    stride = math.ceil(sum(len(c.x) for chart in charts for c in chart.curves) / _CURVE_POINTS)
    for kind, by_problem in courses.items():
        for (n, name), chart in by_problem.items():
            thinned = replace(chart, curves=[_thinned(curve, stride) for curve in chart.curves])
            yield _chart(kind, {"dimension": n, "problem": name}, thinned)
    for (n, subset), chart in contents.ecdf.items():
        yield _chart("ecdf", {"dimension": n, "subset": subset}, chart)
    for chart in contents.scaling:
        yield _chart("scaling", {"problem": chart.title}, chart)


def _thinned(curve: Curve, stride: int) -> Curve:
    count = max(_FEWEST_POINTS, math.ceil(len(curve.x) / stride))
    kept = np.unique(np.linspace(0, len(curve.x) - 1, count).round()).astype(int)
    band = None if curve.band is None else curve.band[:, kept]
    return Curve(curve.strategy, curve.x[kept], curve.y[kept], band)


def _chart(kind: str, scope: dict[str, object], chart: Chart) -> dict[str, object]:
    """The chart as the data that charts.js reads."""
    digits, shared_x = 4 if chart.log_y or chart.y_range else 12, chart.curves[0].x

    def curve(own: Curve) -> dict[str, object]:
        return {
            "strategy": own.strategy,
            "x": None if np.array_equal(own.x, shared_x) else _numbers(own.x, 12),
            "y": _numbers(own.y, digits),
            "band": None if own.band is None else [_numbers(end, digits) for end in own.band],
        }

    decades = Decades.around(chart.y_values)
    scale = {
        "range": decades.limits,
        "zero": decades.low - decades.gap if decades.has_zero else None,
        "infinity": decades.high + decades.gap if decades.has_infinity else None,
    }
    return {
        "kind": kind,
        "scope": {key: str(value) for key, value in scope.items()},
        "title": chart.title,
        "x": {"label": chart.x_label, "log": chart.log_x, "ticks": list(chart.x_ticks.items())},
        "y": {"label": chart.y_label, "range": chart.y_range, "log": chart.log_y and scale},
        "at": _numbers(shared_x, 9),
        "curves": list(map(curve, chart.curves)),
        "guide": chart.guide and curve(chart.guide),
    }


def _numbers(values: Floats, digits: int) -> str:
    """The numbers as one text, which is shorter than a JSON list and can hold NaN and inf."""
    return (f"%.{digits}g " * len(values) % tuple(values.tolist()))[:-1].replace("e+0", "e")
