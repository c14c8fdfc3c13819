"""The tables of the page, as cells with a text to show and a value to sort by."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pandas as pd

from intes.analysis.prose import wording
from intes.analysis.statistics.ranking import Comparison
from intes.analysis.statistics.samples import Sample
from intes.analysis.tables.finals import Final, Finals
from intes.analysis.tables.frames import best_samples
from intes.inputs.variables import described

if TYPE_CHECKING:  # a notebook shows its ranking without importing matplotlib
    from intes.analysis.tables.shaded import Heatmap

_COORDINATES_SHOWN, _RUNS_FOR_AN_INTERVAL = 256, 5


@dataclass(frozen=True)
class TableCell:
    text: str
    value: float | None = None  # to sort by; None for words
    bold: bool = False
    colours: tuple[str, str] | None = None  # of the cell and of its text
    strategy: bool = False  # the text is a label

    @property
    def key(self) -> str:
        """The value to sort by, written as a JavaScript number."""
        return repr(float(f"{self.value:.15g}")).replace("inf", "Infinity").removesuffix(".0")


@dataclass(frozen=True)
class Table:
    header: list[str]
    rows: list[list[TableCell]]
    scopes: list[dict[str, object]] = field(default_factory=list)  # per row: when it is shown
    footer: list[str] = field(default_factory=list)


def ranking(comparison: Comparison) -> Table:
    columns = wording.standings(comparison)
    rows = [
        [TableCell(text, value, best, strategy=value is None) for text, value, best in row]
        for row in zip(*columns.values(), strict=True)
    ]
    return Table(list(columns), rows)


def shaded(heatmap: "Heatmap", corner: str = "", bold: Sequence[Sequence[bool]] = ()) -> Table:
    rows = []
    for row, name in enumerate(heatmap.rows):
        best = bold[row] if bold else itertools.repeat(False)
        cells = map(TableCell, heatmap.texts[row], heatmap.values[row], best, heatmap.fills[row])
        rows.append([TableCell(name), *cells])
    return Table([corner, *heatmap.columns], rows)


def supported(heatmap: "Heatmap", comparison: Comparison, most: int) -> Table:
    """The pairwise heatmap of the `most` best, with a star where the row's lead is supported."""
    table, order = shaded(heatmap), heatmap.rows[:most]
    rows = [
        [
            _label(strategy),
            *(
                TableCell(
                    c.text + "*" * (other in comparison.beaten[strategy]),
                    c.value,
                    colours=c.colours,
                )
                for c, other in zip(row[1:], order, strict=False)
            ),
        ]
        for strategy, row in zip(order, table.rows, strict=False)
    ]
    return Table(["strategy", *order], rows)


def on_one_problem(comparison: Comparison) -> Table:
    """The table of the strategies on one problem, without the columns that say nothing."""
    samples = [sample for name in comparison.scores for sample in comparison.samples[name].values()]
    rows = [_on_one_problem(sample, comparison) for sample in samples]
    shown = {
        heading: column
        for heading, column in zip(rows[0], zip(*map(dict.values, rows), strict=True), strict=True)
        if any(cell.text != wording.NOTHING for cell in column)
        and (heading not in ("feasible", "violation") or any(s.infeasible for s in samples))
        and (heading != "mean gap" or any(s.mean_gap != s.mean_value for s in samples))
    }
    header = [f"{h} to the {samples[0].gap_to}" if h == "mean gap" else h for h in shown]
    return Table(header, [list(row) for row in zip(*shown.values(), strict=True)])


def _on_one_problem(sample: Sample, comparison: Comparison) -> dict[str, TableCell]:
    runs, (best, worst) = len(sample.runs), comparison.places(sample.strategy)
    low, high = map(wording.short, sample.ert_interval)
    spread = f"{low}–{high}" if low != high and runs >= _RUNS_FOR_AN_INTERVAL else wording.NOTHING
    return {
        "strategy": _label(sample.strategy),
        "rank": TableCell(wording.rank_text(comparison, sample.strategy), best + worst, best == 1),
        "runs": TableCell(str(runs), runs),
        "feasible": TableCell(str(runs - sample.infeasible), runs - sample.infeasible),
        "violation": _number(sample.violation, 3),
        "mean f" if comparison.matches[0].judged else "mean observed f": TableCell(
            wording.mean_text(sample), sample.mean_value
        ),
        "median f": _number(sample.median_value, 7),
        "mean gap": _number(sample.mean_gap, 4),
        "solved": TableCell(wording.percent(sample.success_rate), sample.success_rate),
        "ERT": TableCell(wording.evaluations(sample.ert), sample.ert),
        "95% interval": TableCell(spread, sample.ert_interval[0]),
        "AOCC": _number(sum(run.aocc_to_target for run in sample.runs) / runs, 3),
    }


def final_values(finals: Finals) -> Table:
    def cell(final: Final | None) -> TableCell:
        if final is None:
            return TableCell("not run", math.nan)
        return TableCell(
            final.text + f" ({final.sign})" * bool(final.sign), final.sample.mean_value, final.best
        )

    rows = [[TableCell(finals.heading(name)), *map(cell, row)] for name, row in finals.rows.items()]
    footer = ["win/tie/loss", *finals.tallies] if len(finals.strategies) > 1 else []
    scopes: list[dict[str, object]] = [{"member": name} for name in finals.rows]
    return Table(["problem", *finals.strategies], rows, scopes, footer)


def best_points(samples: list[Sample], best: pd.DataFrame) -> Table:
    """`best` holds the rows of best.csv."""
    rows, scopes = [], []
    for sample, row in zip(
        best_samples(samples), best.fillna({"x": ""}).to_dict("records"), strict=True
    ):
        name, x = row["problem"], row["x"].split()
        point = " ".join(x[:_COORDINATES_SHOWN]) + " … (see best.csv)" * (
            len(x) > _COORDINATES_SHOWN
        )
        point = described(sample.best_values) or point
        found = [
            TableCell(wording.best_text(sample, 15), row["best_f"]),
            _label(sample.strategy),
            TableCell(str(sample.best_run.number), sample.best_run.number),
        ]
        if sample.problem.sign * row["best_f"] == math.inf:
            lack = "no feasible point" if sample.problem.constrained else "no finite value"
            if row["violation"] > 0:
                found[0] = TableCell(f"{lack}; x is off by {row['violation']:.3g}", math.nan)
            else:
                found = [
                    TableCell(lack, math.nan),
                    TableCell(wording.NOTHING),
                    TableCell(wording.NOTHING, math.nan),
                ]
        rows.append([TableCell(name), *found, TableCell(point or wording.NOTHING)])
        scopes.append({"dimension": row["dimension"], "member": name})
    return Table(["problem", "best f", "strategy", "run", "x"], rows, scopes)


def strategies(table: pd.DataFrame) -> Table:
    def cell(value: object) -> TableCell:
        if isinstance(value, int | float) and not isinstance(value, bool):
            return _number(value, 12)
        return TableCell("" if value is None else str(value))

    rows = [list(row.values()) for row in table.to_dict("records")]
    return Table(list(table.columns), [[_label(row[0]), *map(cell, row[1:])] for row in rows])


def _label(strategy: str) -> TableCell:
    return TableCell(strategy, strategy=True)


def _number(value: float, digits: int) -> TableCell:
    return TableCell(wording.number(value, digits), value)
