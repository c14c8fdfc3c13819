"""The tables of runs, of cells, of best points and of strategies."""

import json
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from intes.analysis.statistics.runs import NO_SEED
from intes.analysis.statistics.samples import Sample, exact_mean

_RUNS = (
    "strategy problem function_id hessian condition dimension run seed "
    "evaluations best_f best_at solved seconds feasible gap gap_to beats_target"
)
_SUMMARY = (
    "strategy problem function_id dimension runs "
    "mean_f median_f std_f success_rate ert aocc ert_low ert_high "
    "feasible_runs mean_gap gap_to aocc_best_found budget"
)
_BEST = "problem dimension best_f strategy run x"


def runs_table(samples: list[Sample]) -> pd.DataFrame:
    rows = [row for sample in samples for row in _run_rows(sample)]
    table = pd.DataFrame(rows, columns=_RUNS.split()).astype({"condition": float})
    if (unknown := table["seed"] == NO_SEED).any():
        table["seed"] = table["seed"].astype("Int64").mask(unknown)
    return table


def summary_table(samples: list[Sample]) -> pd.DataFrame:
    with np.errstate(invalid="ignore", over="ignore"):  # values may be infinite
        return pd.DataFrame(map(_summary_row, samples), columns=_SUMMARY.split())


def best_samples(samples: list[Sample]) -> list[Sample]:
    """For each problem, the sample whose run reached the best value, and did so soonest."""
    best: dict[tuple[str, int], Sample] = {}
    for sample in sorted(samples, key=lambda s: (s.best_run.costs[-1], s.best_run.best_at)):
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
    rows = []
    for sample in best_samples(samples):
        problem, run = sample.problem, sample.best_run
        x = " ".join(str(value).removesuffix(".0") for value in sample.best_point.tolist())
        finder = (sample.strategy, run.number) if run.costs[-1] < np.inf else (None, None)
        value = problem.sign * run.costs[-1] + 0.0
        rows.append((problem.name, problem.dimension, value, *finder, x or None))
    return pd.DataFrame(rows, columns=_BEST.split()).astype({"run": "Int64"})


def strategies_table(options: Mapping[str, Mapping[str, object]]) -> pd.DataFrame:
    """`options` holds each label's name and options."""
    names = dict.fromkeys(["name", *(name for own in options.values() for name in own)])
    columns = {"strategy": pd.Series(list(options), dtype=object)}
    for name in names:
        values = [_cell(own.get(name)) for own in options.values()]
        columns[f"option {name}" if name == "strategy" else name] = pd.Series(values, dtype=object)
    return pd.DataFrame(columns).convert_dtypes()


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
            np.isfinite(run.hitting_time),
            run.seconds,
            not (problem.constrained and cost == np.inf),
            *(run.gap, run.gap_to, run.beats_target),
        )


def _summary_row(sample: Sample) -> tuple[object, ...]:
    problem, values = sample.problem, sample.problem.sign * sample.final_costs
    aocc = np.mean([run.aocc for run in sample.runs])
    return (
        *(sample.strategy, problem.name, problem.function_id, problem.dimension, len(values)),
        sample.problem.sign * sample.mean_cost + 0.0,
        2 * np.median(values / 2),  # the sum of two values could overflow
        values.std(ddof=1) if len(values) > 1 else np.nan,
        sample.success_rate,
        sample.ert,
        aocc if sample.has_floor else np.nan,
        *sample.ert_interval,
        len(values) - sample.infeasible,
        float(exact_mean(np.array([run.gap for run in sample.runs]))),
        sample.gap_to,
        np.nan if sample.has_floor else aocc,
        sample.budget,
    )
