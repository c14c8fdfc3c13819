"""The figure files of a report."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

from intes.analysis.contents import ReportContents
from intes.analysis.figures import charts
from intes.analysis.figures.charts import Chart
from intes.analysis.figures.drawing import COLUMN, GRID, LINE, SMALL, Drawing, fitted, text_width
from intes.analysis.figures.gallery import gallery
from intes.analysis.figures.heatmaps import heatmaps
from intes.analysis.figures.line_styles import LineStyles
from intes.analysis.prose.wording import comparison_title, dimension_text, rank_text
from intes.analysis.statistics.ranking import ALL_DIMENSIONS, Comparison
from intes.analysis.tables import shaded

_ERT_PAGE = 24, 6  # rows and columns
_BY_DIMENSION = {
    "convergence": "Best value so far, {}: median and quartiles",
    "steps": "Step size, {}: median and quartiles of the runs still going",
    "ecdf": "ECDF of runtimes, {}",
}


def report_figures(contents: ReportContents) -> Iterator[tuple[str, Drawing]]:
    """Each figure, with the stem of its files' names."""

    def galleries(stem: str, title: str, panels: list[Chart]) -> Iterator[tuple[str, Drawing]]:
        return _pages(stem, gallery(title, panels, contents.styles))

    if contents.results.main:
        yield "ranking", ranks(contents.results.main, contents.styles)
    for comparison in contents.results.comparisons:
        n = comparison.dimension
        yield f"pairwise_{comparison.subset}_d{n}", dominance(comparison)
        for effect in contents.effects(comparison) if comparison.subset == "all" else []:
            stem, title = f"effect_{effect.number}_d{n}", f"{effect.title}, {dimension_text(n)}"
            yield from galleries(stem, title, effect.charts)
            if effect.heatmaps:
                yield stem, heatmaps(effect.heatmaps, title=title)
    for n in sorted({comparison.dimension for comparison in contents.results.comparisons}):
        for kind, title in _BY_DIMENSION.items():
            panels = [chart for (at, _), chart in getattr(contents, kind).items() if at == n]
            yield from galleries(f"{kind}_d{n}", title.format(dimension_text(n)), panels)
    # In a collection most dimensions have one problem, so these are drawn once, for all.
    for n in [ALL_DIMENSIONS] if ALL_DIMENSIONS in contents.by_dimension else contents.by_dimension:
        keys = [key for key in contents.by_problem if n in (key[0], ALL_DIMENSIONS)]
        title = f"Final values, {dimension_text(n)}: median, quartiles and range"
        boxes = [charts.final_values(contents.by_problem[key]) for key in keys]
        yield from galleries(f"final_d{n}", title, boxes)
        title = f"ECDF of runtimes on each problem, {dimension_text(n)}"
        ecdfs = [contents.problem_ecdf[key] for key in keys if key in contents.problem_ecdf]
        yield from galleries(f"ecdf_problems_d{n}", title, ecdfs)
    for n, table in contents.ert.items():
        yield from _pages(f"ert_d{n}", (heatmaps([part]) for part in table.parts(*_ERT_PAGE)))
    title = "ERT against dimension, with 95% intervals; ∞: no run solved"
    yield from galleries("scaling", title, contents.scaling)


def ranks(comparison: Comparison, styles: LineStyles) -> Drawing:
    """A ranking as a picture: a bar covers the ranks that the data leave open for a strategy."""
    drawing, count = Drawing.titled(comparison_title(comparison)), len(comparison.scores)
    labels = [fitted(strategy, COLUMN / 2.2) for strategy in comparison.scores]
    height = 0.06 + LINE * (1 + max(label.count("\n") for label in labels))
    left, right, top = 0.14 + max(map(text_width, labels)), COLUMN - 0.84, drawing.height + 0.16
    step, bottom = (right - left) / count, top + count * height
    for rank in range(1, count + 1, math.ceil(0.15 / step)):
        x = left + (rank - 0.5) * step
        drawing.line([x, x], [top, bottom], GRID, 0.5)
        drawing.text(x, bottom + 0.08, str(rank), size=SMALL)
    for x, heading in ((right + 0.39, "rank"), (COLUMN - 0.06, "score")):
        drawing.text(x, top - 0.07, heading, 1, size=SMALL)
    for row, (strategy, score) in enumerate(comparison.scores.items()):
        y, (best, worst) = top + (row + 0.5) * height, comparison.places(strategy)
        start, end = left + (best - 0.9) * step, left + (worst - 0.1) * step
        drawing.box(start, y - 0.05, end, y + 0.05, styles[strategy].colour)
        drawing.text(left - 0.06, y, labels[row], 1)
        drawing.text(right + 0.39, y, rank_text(comparison, strategy), 1, bold=best == 1)
        drawing.text(COLUMN - 0.06, y, f"{score:.2f}", 1)
    drawing.text((left + right) / 2, bottom + 0.23, "possible ranks")
    drawing.height = bottom + 0.35
    return drawing


def dominance(comparison: Comparison) -> Drawing:
    """The paper's heatmap, with each strategy's rank."""
    table = shaded.pairwise(comparison)
    rows = [f"{label} ({rank_text(comparison, label)})" for label in table.rows]
    return heatmaps([replace(table, rows=rows)], square=True)


def _pages(stem: str, pages: Iterable[Drawing]) -> Iterator[tuple[str, Drawing]]:
    for number, drawing in enumerate(pages, 1):
        yield f"{stem}_page{number}" if number > 1 else stem, drawing
