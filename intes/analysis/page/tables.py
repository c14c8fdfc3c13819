"""The tables of the page, as cells with a text to show and a value to sort by."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from intes.analysis.prose import wording
from intes.analysis.statistics.ranking import ALPHA, Contest
from intes.analysis.statistics.samples import Sample
from intes.analysis.tables.frames import best_samples, by_problem_and_strategy

if TYPE_CHECKING:  # a notebook shows its ranking without importing matplotlib
    from intes.analysis.tables.shaded import Heatmap

_COORDINATES_SHOWN = 256


@dataclass(frozen=True)
class Cell:
    text: str
    value: float | None = None  # to sort by; None for words
    bold: bool = False
    colours: tuple[str, str] | None = None  # of the cell and of its text
    strategy: bool = False  # the text is a label

    @property
    def key(self) -> str:
        """As JavaScript reads numbers."""
        return repr(float(f"{self.value:.15g}")).replace("inf", "Infinity").removesuffix(".0")


@dataclass(frozen=True)
class Table:
    header: list[str]
    rows: list[list[Cell]]
    scopes: list[dict[str, object]] = field(default_factory=list)  # per row: when it is shown


def ranking(contest: Contest) -> Table:
    table, columns = contest.table, wording.standings(contest)
    means = [s.mean_cost for name in contest.scores for s in contest.samples[name].values()]
    values: dict[str, Iterable[float]] = {
        "rank": range(len(table)),
        "score": table["score"],
        "95% interval": table["score_low"],
        "solved": table["success_rate"],
        "ERT": table["ert"],
        "feasible": table["feasible_rate"],
        "mean f": np.multiply(means, _sign(contest)),
    }
    cells = [
        list(map(Cell, texts, values[heading])) if heading in values else list(map(_label, texts))
        for heading, texts in columns.items()
    ]
    return Table(list(columns), [list(row) for row in zip(*cells, strict=True)])


def shaded(heatmap: "Heatmap", corner: str = "", best: bool = False) -> Table:
    """With `best`, each row's smallest value is bold."""
    rows = []
    for row, name in enumerate(heatmap.rows):
        values = heatmap.values[row]
        bold = best & np.isfinite(values) & (values == np.fmin.reduce(values))
        rows.append([Cell(name), *map(Cell, heatmap.texts[row], values, bold, heatmap.fills[row])])
    return Table([corner, *heatmap.columns], rows)


def supported(heatmap: "Heatmap", contest: Contest, most: int) -> Table:
    """The pairwise heatmap of the `most` best, with a star where the row's lead is supported."""
    table, order = shaded(heatmap), heatmap.rows[:most]
    rows = [
        [
            _label(strategy),
            *(
                Cell(c.text + "*" * (other in contest.beaten[strategy]), c.value, colours=c.colours)
                for c, other in zip(row[1:], order, strict=False)
            ),
        ]
        for strategy, row in zip(order, table.rows, strict=False)
    ]
    return Table(["strategy", *order], rows)


def significant_wins(tests: pd.DataFrame) -> Counter[tuple[str, str, int]]:
    """By strategy, problem and dimension: how many others it is ahead of."""
    won = tests[tests["p_holm"] < ALPHA]
    winners = won["strategy"].where(won["a12"] > 0.5, won["opponent"])
    return Counter(zip(winners, won["problem"], won["dimension"], strict=True))


def on_one_problem(summary: pd.DataFrame, wins: Counter[tuple[str, str, int]]) -> Table:
    """From that problem's rows of summary.csv. Columns that would say nothing are left out."""
    rows = []
    for row in summary.to_dict("records"):
        bounds = "–".join(map(wording.short, (row["ert_low"], row["ert_high"])))
        aocc = np.fmax(row["aocc"], row["aocc_best_found"])
        ahead = wins[row["strategy"], row["problem"], row["dimension"]]
        cells = {
            "strategy": _label(row["strategy"]),
            "runs": Cell(str(row["runs"]), row["runs"]),
            "feasible": Cell(str(row["feasible_runs"]), row["feasible_runs"]),
            "mean f": _number(row["mean_f"], 7),
            "median f": _number(row["median_f"], 7),
            f"mean gap to the {row['gap_to']}": _number(row["mean_gap"], 4),
            "solved": Cell(wording.percent(row["success_rate"]), row["success_rate"]),
            "ERT": Cell(wording.evaluations(row["ert"]), row["ert"]),
            "95% interval": Cell(
                bounds if row["ert"] < math.inf else wording.NOTHING, row["ert_low"]
            ),
            "AOCC": _number(aocc, 3),
            "ahead of": Cell(str(ahead), ahead),
        }
        rows.append(list(cells.values()))
    shown = [
        (heading, column)
        for heading, column in zip(cells, zip(*rows, strict=True), strict=True)
        if any(cell.text != wording.NOTHING for cell in column)
        and not (heading == "feasible" and summary["feasible_runs"].equals(summary["runs"]))
        and not ("gap" in heading and summary["mean_gap"].equals(summary["mean_f"]))
    ]
    header, columns = zip(*shown, strict=True)
    return Table(list(header), [list(row) for row in zip(*columns, strict=True)])


def final_values(samples: list[Sample]) -> Table:
    """The best mean on each problem is bold."""
    problems, strategies, cells = by_problem_and_strategy(samples)
    rows = []
    for name, row in zip(problems, cells, strict=True):
        best = np.fmin.reduce([sample.mean_cost for sample in row if sample])
        rows.append([Cell(name), *(_mean_value(sample, best) for sample in row)])
    return Table(["problem", *strategies], rows, [{"member": name} for name in problems])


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
        found = [
            _number(row["best_f"], 15),
            _label(sample.strategy),
            Cell(str(row["run"]), row["run"]),
        ]
        if sample.best_run.costs[-1] == math.inf:
            lack = "no feasible point" if sample.problem.constrained else "no finite value"
            found = [Cell(lack, math.nan), Cell(wording.NOTHING), Cell(wording.NOTHING, math.nan)]
        rows.append([Cell(name), *found, Cell(point or wording.NOTHING)])
        scopes.append({"dimension": row["dimension"], "member": name})
    return Table(["problem", "best f", "strategy", "run", "x"], rows, scopes)


def strategies(table: pd.DataFrame) -> Table:
    def cell(value: object) -> Cell:
        if isinstance(value, int | float) and not isinstance(value, bool):
            return _number(value, 12)
        return Cell("" if value is None else str(value))

    rows = [list(row.values()) for row in table.to_dict("records")]
    return Table(list(table.columns), [[_label(row[0]), *map(cell, row[1:])] for row in rows])


def _label(strategy: str) -> Cell:
    return Cell(strategy, strategy=True)


def _number(value: float, digits: int) -> Cell:
    return Cell(wording.number(value, digits), value)


def _mean_value(sample: Sample | None, best: float) -> Cell:
    if sample is None:
        return Cell("not run", math.nan)
    value, runs = sample.problem.sign * sample.mean_cost, len(sample.runs)
    if sample.infeasible:
        return Cell(f"{runs - sample.infeasible} of {runs} feasible", value)
    return Cell(wording.number(value, 6), value, bold=sample.mean_cost == best < math.inf)


def _sign(contest: Contest) -> float:
    return next(s.problem.sign for own in contest.samples.values() for s in own.values())
