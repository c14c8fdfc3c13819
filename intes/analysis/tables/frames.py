"""The CSV files, as pandas frames."""

import itertools
import json
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from intes.analysis.statistics.ranking import COLUMNS, Comparison, main_of
from intes.analysis.statistics.runs import NO_SEED
from intes.analysis.statistics.samples import Sample
from intes.inputs.variables import Value, as_cell

_RUNS = (
    "strategy problem function_id hessian condition dimension run seed "
    "evaluations best_f best_at solved seconds feasible gap gap_to beats_target violation reals "
    "failed_evaluations instance best_f_se value_kind"
)
_SUMMARY = (
    "strategy problem function_id dimension runs "
    "mean_f median_f std_f success_rate ert aocc ert_low ert_high "
    "feasible_runs mean_gap gap_to aocc_best_found budget violation mean_f_se value_kind"
)
_BEST = "problem dimension best_f strategy run x violation best_f_se value_kind"
_TARGETS = "strategy problem dimension gap success_rate ert successes runs gap_to"
_PAIRWISE = "subset dimension strategy opponent fraction p_corrected supported p_value"


def runs_table(samples: list[Sample]) -> pd.DataFrame:
    rows = [row for sample in samples for row in _run_rows(sample)]
    table = pd.DataFrame(rows, columns=_RUNS.split())
    table = table.astype({"condition": float, "reals": float, "instance": "Int64"})
    if (unknown := table["seed"] == NO_SEED).any():
        table["seed"] = table["seed"].astype("Int64").mask(unknown)
    return table


def summary_table(samples: list[Sample]) -> pd.DataFrame:
    return pd.DataFrame(map(_summary_row, samples), columns=_SUMMARY.split())


def targets_table(samples: list[Sample]) -> pd.DataFrame:
    rows = [
        (
            *(s.strategy, s.problem.name, s.problem.dimension, gap),
            *(successes / len(s.runs), ert, successes, len(s.runs), s.gaps_from),
        )
        for s in samples
        for gap, (successes, ert) in s.at_gaps.items()
    ]
    return pd.DataFrame(rows, columns=_TARGETS.split())


def best_samples(samples: list[Sample]) -> list[Sample]:
    """For each problem, the sample whose run reached the best value, and did so soonest."""
    best: dict[tuple[str, int], Sample] = {}
    for sample in sorted(samples, key=lambda sample: sample.best_run.merit):
        best.setdefault((sample.problem.name, sample.problem.dimension), sample)
    return sorted(best.values(), key=lambda sample: (sample.problem.order, sample.problem.name))


def by_problem_and_strategy(
    samples: list[Sample],
) -> tuple[list[str], list[str], list[list[Sample | None]]]:
    """The rows, the columns and the cells of a table, for problems whose names are distinct."""
    cells = {(sample.problem.name, sample.strategy): sample for sample in samples}
    ordered = sorted(samples, key=lambda sample: sample.problem.order)
    problems = list(dict.fromkeys(sample.problem.name for sample in ordered))
    strategies = list(dict.fromkeys(sample.strategy for sample in samples))
    return problems, strategies, [[cells.get((p, s)) for s in strategies] for p in problems]


def best_table(samples: list[Sample]) -> pd.DataFrame:
    rows, best = [], best_samples(samples)
    for sample in best:
        problem, run = sample.problem, sample.best_run
        x = " ".join(map(_coordinate, sample.best_point.tolist()))
        if sample.best_values:
            x = json.dumps(sample.best_values, ensure_ascii=False)
        finder = (sample.strategy, run.number) if x or run.costs[-1] < np.inf else (None, None)
        value, error, violation = sample.best_result
        if not sample.judged and np.isfinite(value):  # the luckiest of all draws
            value = np.nan
        rest = x or None, violation, error, sample.value_kind
        rows.append((problem.name, problem.dimension, value, *finder, *rest))
    table = pd.DataFrame(rows, columns=_BEST.split()).astype({"run": "Int64"})
    return pd.concat([table, _variable_columns([sample.best_values for sample in best])], axis=1)


def _variable_columns(points: list[dict[str, Value]]) -> pd.DataFrame:
    """A column for each named variable. One with the name of another column gets a prefix."""
    columns: dict[str, Any] = {}
    for name in dict.fromkeys(name for point in points for name in point):
        values = [point.get(name) for point in points]
        cells = [as_cell(value) if isinstance(value, str) else value for value in values]
        title = as_cell(name)
        while title in columns or title in _BEST.split():
            title = f"variable {title}"
        columns[title] = pd.Series(cells, dtype=object)
    return pd.DataFrame(columns)


def strategies_table(options: Mapping[str, Mapping[str, object]]) -> pd.DataFrame:
    """`options` holds each label's name and options."""
    names = dict.fromkeys(["name", *(name for own in options.values() for name in own)])
    columns = {"strategy": pd.Series(list(options), dtype=object)}
    for name in names:
        values = [_cell(own.get(name)) for own in options.values()]
        columns[f"option {name}" if name == "strategy" else name] = pd.Series(values, dtype=object)
    return pd.DataFrame(columns).convert_dtypes()


def pairwise_table(comparisons: list[Comparison]) -> pd.DataFrame:
    rows = [
        (
            *(comparison.subset, comparison.dimension, a, b, lead.fraction),
            np.nan if a == b else lead.p_corrected,
            (b in comparison.beaten[a]) - (a in comparison.beaten[b]),
            np.nan if a == b else lead.p_value,
        )
        for comparison in comparisons
        for a, b in itertools.product(comparison.scores, comparison.scores)
        for lead in [comparison.lead(a, b)]
    ]
    return pd.DataFrame(rows, columns=_PAIRWISE.split())


def ranking_table(comparisons: list[Comparison]) -> pd.DataFrame:
    tables = [
        comparison.table.assign(main=comparison is main_of(comparisons))
        for comparison in comparisons
    ]
    nothing = pd.DataFrame(columns=[*COLUMNS.split(), "main"])
    return pd.concat(tables or [nothing], ignore_index=True)


def _coordinate(value: float) -> str:
    """An integer without a point, and a real so that it reads back exactly."""
    return str(int(value)) if abs(value) < 2**63 and value == int(value) else repr(value)


def _cell(value: object) -> object:
    if isinstance(value, str) and value.startswith(tuple("=+-@")):
        return f"'{value}"  # a spreadsheet would run it
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value


def _run_rows(sample: Sample) -> Iterator[tuple[object, ...]]:
    problem = sample.problem
    for run, cost in zip(sample.runs, sample.final_costs.tolist(), strict=True):
        yield (
            *(sample.strategy, problem.name, problem.function_id, problem.hessian),
            *(problem.condition, problem.dimension, run.number, run.seed, run.evaluations),
            problem.sign * cost,
            run.best_at,
            run.solved,
            run.seconds,
            not (problem.constrained and cost == np.inf),
            *(run.gap, run.gap_to, run.beats_target, run.violation, problem.reals),
            run.failed_evaluations,
            run.instance,
            run.estimate.standard_error if run.estimate and cost < np.inf else np.nan,
            sample.value_kind,
        )


def _summary_row(sample: Sample) -> tuple[object, ...]:
    problem, runs = sample.problem, len(sample.runs)
    aocc = np.mean([run.aocc for run in sample.runs])
    return (
        *(sample.strategy, problem.name, problem.function_id, problem.dimension, runs),
        sample.mean_value,
        sample.median_value,
        sample.spread,
        sample.success_rate,
        sample.ert,
        aocc if sample.has_floor else np.nan,
        *sample.ert_interval,
        runs - sample.infeasible,
        sample.mean_gap,
        sample.gap_to,
        np.nan if sample.has_floor else aocc,
        sample.budget,
        sample.violation,
        sample.standard_error,
        sample.value_kind,
    )
