"""Run the specs in configs/real, and print the tables of docs/results/real-problems.md.

It needs the public files in instances/, continues where it stopped, and writes under results/.
Only with --publish does it touch results/published. With --published it runs nothing, and prints
the tables from there.
"""

import sys

import numpy as np
import pandas as pd

from benchmarks.experiments import publish, run_all
from benchmarks.markdown import table
from benchmarks.republish import PUBLISHED, samples_in
from intes.analysis.prose.wording import number, percent, rank_text, short
from intes.analysis.statistics.ranking import ALL_DIMENSIONS, comparisons_of, distinct

STRATEGIES = ["lattice", "correlatedDG", "correlatedTN", "uncorrelatedDG", "uncorrelatedTN"]
FILES = {"gnss": "GNSS", "binary": "binary", "rows": "constrained"}


def ranking_row(title, comparison):
    solved = comparison.table.set_index("strategy")["success_rate"]
    cells = (f"{rank_text(comparison, name)} ({percent(solved[name])})" for name in STRATEGIES)
    return [title, len(comparison.problems), *cells]


def rankings(samples):
    rows = [
        ranking_row(f"fractional, {comparison.subset}, n = {comparison.dimension}", comparison)
        for comparison in distinct(comparisons_of(samples["fractional"], "final"))
        if comparison.subset != "all" and comparison.dimension != ALL_DIMENSIONS
    ]
    for name, title in FILES.items():
        compared = [sample for sample in samples[name] if sample.strategy in STRATEGIES]
        (overall,) = (c for c in comparisons_of(compared, "final") if c.dimension == ALL_DIMENSIONS)
        rows.append(ranking_row(title, overall))
    return table(["problems", "count", *STRATEGIES], rows)


def median(sample):
    """The better of the two middle runs, since the other may be infinite."""
    return sample.problem.sign * np.quantile(sample.final_costs, 0.5, method="inverted_cdf")


def successes(sample):
    """The ERT, with the solved runs if some failed; empty if all did."""
    runs = len(sample.runs)
    solved = round(sample.success_rate * runs)
    return short(sample.ert) + f" ({solved}/{runs})" * (solved < runs) if solved else ""


def with_value(sample):
    value = median(sample)
    return successes(sample) or (f"f = {number(value, 7)}" if np.isfinite(value) else "infeasible")


def with_gap(sample):
    """The median gap follows if at least half of the runs failed."""
    if sample.success_rate > 0.5:
        return successes(sample)
    gap = abs(np.median(sample.final_costs) * sample.problem.sign / sample.target - 1)
    text = f"gap {number(float(f'{100 * gap:.2g}'), 7)}%" if np.isfinite(gap) else "infeasible"
    return ", ".join(filter(None, [successes(sample), text]))


def by_problem(samples, strategies, entry):
    cells = {(sample.problem.name, sample.strategy): sample for sample in samples}
    rows = [
        [problem, sample.problem.dimension, number(sample.problem.sign * sample.targets[0], 7)]
        + [entry(cells[problem, name]) for name in strategies]
        for problem, sample in {sample.problem.name: sample for sample in samples}.items()
    ]
    return table(["problem", "n", "target", *strategies], rows)


def main(arguments):
    if "--published" in arguments:
        folders = sorted((PUBLISHED / "real").iterdir())
    else:
        folders = run_all("real", reported=[])
    samples = {folder.name.removeprefix("real-"): samples_in(folder) for folder in folders}

    def of(*names):
        return [sample for name in names for sample in samples[name]]

    print(rankings(samples))
    print(by_problem(of("gnss", "binary"), STRATEGIES, with_value))
    print(by_problem(of("equalities"), STRATEGIES[1:], with_value))
    print(by_problem(of("rows", "mixed"), ["lattice", "anneal", "correlatedDG"], with_gap))
    for folder in folders:
        runs = pd.read_csv(folder / "runs.csv")
        lost = runs[~runs["feasible"]].groupby(["strategy", "problem"]).size().to_dict()
        beaten = runs[runs["beats_target"]].groupby("problem")["best_f"].min().to_dict()
        print(f"{folder.name}: infeasible runs {lost}; lowest of those beyond a target {beaten}")
    if "--publish" in arguments:
        publish("real", folders, figures={})


if __name__ == "__main__":
    main(sys.argv[1:])
