"""What the tables in colour show. The figures, the page and LaTeX all draw from these."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from matplotlib import colormaps

from intes.analysis.figures.charts import Decades
from intes.analysis.prose import wording
from intes.analysis.statistics.ranking import Comparison
from intes.analysis.statistics.samples import Sample
from intes.analysis.tables.frames import by_problem_and_strategy
from intes.arrays import Floats


@dataclass(frozen=True)
class Shading:
    palette: str
    ticks: dict[float, str]  # the first and the last are the scale's ends
    log: bool = False

    def positions(self, values: Floats) -> Floats:
        ends = np.array([min(self.ticks), max(self.ticks)])
        (low, high), values = (np.log(ends), np.log(values)) if self.log else (ends, values)
        return np.asarray((values / 2 - low / 2) / ((high / 2 - low / 2) or 1))

    def colours(self, positions: Floats) -> Floats:
        """Red, green and blue. What is infinite or missing is pale grey."""
        palette = colormaps[self.palette].with_extremes(bad="#eeeeee")
        return np.asarray(palette(np.ma.masked_invalid(positions)))[..., :3]


@dataclass(frozen=True)
class Heatmap:
    title: str
    rows: list[str]
    columns: list[str]
    values: Floats
    texts: list[list[str]]
    shading: Shading

    def parts(self, most_rows: int, most_columns: int) -> Iterator["Heatmap"]:
        for rows, columns in itertools.product(
            slices(len(self.rows), most_rows), slices(len(self.columns), most_columns)
        ):
            texts = [row[columns] for row in self.texts[rows]]
            labels = self.rows[rows], self.columns[columns]
            yield Heatmap(self.title, *labels, self.values[rows, columns], texts, self.shading)

    @cached_property
    def fills(self) -> list[list[tuple[str, str]]]:
        """Each cell's colour, and that of text on it."""
        colours = (255 * self.shading.colours(self.shading.positions(self.values))).round()
        return [
            [
                (f"#{r:02x}{g:02x}{b:02x}", "#000" if 30 * r + 59 * g + 11 * b > 12750 else "#fff")
                for r, g, b in row
            ]
            for row in colours.astype(int).tolist()
        ]


def slices(count: int, most: int) -> list[slice]:
    """Split `count` items into the fewest slices of at most `most`, nearly equal in length."""
    length = math.ceil(count / math.ceil(count / most))
    return [slice(start, start + length) for start in range(0, count, length)]


_DOMINANCE = Shading("RdBu_r", {0: "0: row loses", 0.5: "0.5", 1: "1: row wins"})


def pairwise(comparison: Comparison) -> Heatmap:
    """The paper's heatmap."""
    order = list(comparison.scores)
    fractions = np.array([[comparison.fraction(a, b) for b in order] for a in order])
    texts = [[wording.NOTHING if np.isnan(f) else f"{f:.2f}" for f in row] for row in fractions]
    return Heatmap(wording.comparison_title(comparison), order, order, fractions, texts, _DOMINANCE)


def fastest(erts: Iterable[float]) -> list[bool]:
    """Which ERTs tie for the smallest, in the three digits that are shown."""
    shown = [float(f"{ert:.3g}") for ert in erts]
    least = min(filter(math.isfinite, shown), default=None)
    return [ert == least for ert in shown]


def ert_shading(erts: list[float]) -> Shading:
    scale = Decades.around(erts)
    powers = range(scale.low, scale.high + 1)
    return Shading("YlGnBu", {10.0**p: wording.short(10.0**p) for p in powers}, log=True)


def ert(samples: list[Sample], n: int, shading: Shading) -> Heatmap | None:
    """The heatmap of ERTs, on the problems that have a target."""
    problems, strategies, cells = by_problem_and_strategy([s for s in samples if s.has_target])
    values = np.array([[cell.ert if cell else np.nan for cell in row] for row in cells])
    texts = [list(map(wording.ert_text, row)) for row in cells]
    title = f"{wording.ERT_TITLE}, {wording.dimension_text(n)}"
    return Heatmap(title, problems, strategies, values, texts, shading) if cells else None
