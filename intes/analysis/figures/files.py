"""The figure files of a report."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from intes.analysis.exhibits import Exhibits
from intes.analysis.figures import charts
from intes.analysis.figures.charts import Chart
from intes.analysis.figures.gallery import gallery
from intes.analysis.figures.heatmaps import heatmaps
from intes.analysis.figures.ranks import ranks
from intes.analysis.figures.sheet import Sheet
from intes.analysis.prose.wording import dimension_text, rank_text
from intes.analysis.statistics.ranking import ALL_DIMENSIONS, Contest
from intes.analysis.tables import shaded

_ERT_PAGE = 24, 6  # rows and columns
_BY_DIMENSION = {
    "convergence": "Best value so far, {}: median and quartiles",
    "steps": "Step size, {}: median and quartiles of the runs still going",
    "ecdf": "ECDF of runtimes, {}",
}


def sheets(exhibits: Exhibits) -> Iterator[tuple[str, Sheet]]:
    """Each figure, with the stem of its files' names."""

    def galleries(stem: str, title: str, panels: list[Chart]) -> Iterator[tuple[str, Sheet]]:
        return _pages(stem, gallery(title, panels, exhibits.pens))

    if exhibits.results.main:
        yield "ranking", ranks(exhibits.results.main, exhibits.pens)
    for contest in exhibits.results.contests:
        n = contest.dimension
        yield f"pairwise_{contest.subset}_d{n}", dominance(contest)
        for effect in exhibits.effects(contest) if contest.subset == "all" else []:
            stem, title = f"effect_{effect.number}_d{n}", f"{effect.title}, {dimension_text(n)}"
            yield from galleries(stem, title, effect.charts)
            if effect.heatmaps:
                yield stem, heatmaps(effect.heatmaps, title=title)
    for n in sorted({contest.dimension for contest in exhibits.results.contests}):
        for kind, title in _BY_DIMENSION.items():
            panels = [chart for (at, _), chart in getattr(exhibits, kind).items() if at == n]
            yield from galleries(f"{kind}_d{n}", title.format(dimension_text(n)), panels)
    # In a collection most dimensions have one problem, so these are drawn once, for all.
    for n in [ALL_DIMENSIONS] if ALL_DIMENSIONS in exhibits.by_dimension else exhibits.by_dimension:
        keys = [key for key in exhibits.by_problem if n in (key[0], ALL_DIMENSIONS)]
        title = f"Final values, {dimension_text(n)}: median, quartiles and range"
        boxes = [charts.final_values(exhibits.by_problem[key]) for key in keys]
        yield from galleries(f"final_d{n}", title, boxes)
        title = f"ECDF of runtimes on each problem, {dimension_text(n)}"
        ecdfs = [exhibits.problem_ecdf[key] for key in keys if key in exhibits.problem_ecdf]
        yield from galleries(f"ecdf_problems_d{n}", title, ecdfs)
    for n, table in exhibits.ert.items():
        yield from _pages(f"ert_d{n}", (heatmaps([part]) for part in table.parts(*_ERT_PAGE)))
    title = "ERT against dimension, with 95% intervals; ∞: no run solved"
    yield from galleries("scaling", title, exhibits.scaling)


def dominance(contest: Contest) -> Sheet:
    """The paper's heatmap, with each strategy's rank."""
    table = shaded.pairwise(contest)
    rows = [f"{label} ({rank_text(contest, label)})" for label in table.rows]
    return heatmaps([replace(table, rows=rows)], square=True)


def _pages(stem: str, pages: Iterable[Sheet]) -> Iterator[tuple[str, Sheet]]:
    for number, sheet in enumerate(pages, 1):
        yield f"{stem}_page{number}" if number > 1 else stem, sheet
