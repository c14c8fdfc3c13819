"""The figure files of a report."""

from collections.abc import Iterator
from dataclasses import replace

from intes.analysis.exhibits import Exhibits
from intes.analysis.figures.charts import Chart
from intes.analysis.figures.gallery import gallery
from intes.analysis.figures.heatmaps import heatmaps
from intes.analysis.figures.sheet import Sheet
from intes.analysis.prose.wording import dimension_text, rank_text
from intes.analysis.tables import shaded

_PER_PAGE = 36  # panels, or rows of a table
_GALLERIES = {
    "convergence": "Best value so far, {}: median and quartiles",
    "steps": "Step size, {}: median and quartiles of the runs still going",
    "ecdf": "ECDF of runtimes, {}",
}


def sheets(exhibits: Exhibits) -> Iterator[tuple[str, Sheet]]:
    """Each figure, with the stem of its files' names."""

    def galleries(stem: str, title: str, charts: list[Chart]) -> Iterator[tuple[str, Sheet]]:
        for name, part in _pages(stem, len(charts)):
            yield name, gallery(title, charts[part], exhibits.pens)

    for contest in exhibits.results.contests:
        table, n = shaded.pairwise(contest), contest.dimension
        rows = [f"{label}  {rank_text(contest, label):>2}" for label in table.rows]
        side = 0.75 if len(rows) <= 5 else 0.56
        yield f"pairwise_{contest.subset}_d{n}", heatmaps([replace(table, rows=rows)], side)
        for effect in exhibits.effects(contest) if contest.subset == "all" else []:
            stem, title = f"effect_{effect.number}_d{n}", f"{effect.title}, {dimension_text(n)}"
            yield from galleries(stem, title, effect.charts)
            if effect.heatmaps:
                yield stem, heatmaps(effect.heatmaps, 0.5, title)
    for n in exhibits.by_dimension:
        for kind, title in _GALLERIES.items():
            charts = [chart for (at, _), chart in getattr(exhibits, kind).items() if at == n]
            yield from galleries(f"{kind}_d{n}", title.format(dimension_text(n)), charts)
    for n, table in exhibits.ert.items():
        for name, part in _pages(f"ert_d{n}", len(table.rows)):
            rows, values, texts = table.rows[part], table.values[part], table.texts[part]
            yield name, heatmaps([replace(table, rows=rows, values=values, texts=texts)], 0.27)
    title = "ERT against dimension, with 95% intervals; ∞: no run solved"
    yield from galleries("scaling", title, exhibits.scaling)


def _pages(stem: str, count: int) -> Iterator[tuple[str, slice]]:
    for page, start in enumerate(range(0, count, _PER_PAGE), 1):
        yield f"{stem}_page{page}" if start else stem, slice(start, start + _PER_PAGE)
