"""Run the specs in configs/strategies, and print their tables in docs/results/strategies.md.

It continues where it stopped, and writes under results/. Only with --publish does it touch
results/published.
"""

import sys

import numpy as np
import pandas as pd

from benchmarks.experiments import RESULTS, publish, run_all
from benchmarks.lattice import groups, outcome, rounded, solved
from benchmarks.markdown import table
from intes.experiment.store.database import read_cells

BUDGETS = [100, 1000]
UNSEEN_MIXINT = [1, 2, 4, 5, 10, 11, 14, 15, 18, 19, 22, 24]
DESIGN_TARGET = 1.0001  # times the best value


def mixint(runs):
    runs = runs.assign(number=runs.problem.str.extract(r"f(\d+)", expand=False).astype(int))
    rows = []
    for label, own in groups(runs, "strategy").items():
        seen, successes = ~own.number.isin(UNSEEN_MIXINT), own.groupby("number").solved.sum()
        never = ", ".join(str(number) for number in successes.index[successes == 0])
        share = f"{solved(own)} ({own.solved.mean():.0%})"
        rows.append([f"`{label}`", share, solved(own[seen]), solved(own[~seen]), never])
    return table(["strategy", "solved", "tuning half", "other half", "never solved"], rows)


def ellipses(runs):
    rows = [
        [f"`{label}`", n, solved(own), *(outcome(cell) for _, cell in own.groupby("condition"))]
        for (label, n), own in runs.groupby(["strategy", "dimension"])
    ]
    conditions = [f"c = 1e{power:.0f}" for power in np.log10(np.unique(runs.condition))]
    return table(["strategy", "n", "solved", *conditions], rows)


def values_at_budgets(folders):
    """Each run's best value so far at each budget. No strategy knows its budget, so a longer run
    holds the shorter ones. A run that was cut short of a budget has a row only if it is solved."""
    rows = {}
    for record in (run for folder in folders for cell in read_cells(folder) for run in cell):
        for budget in BUDGETS:
            best = record.trace.best_values[record.trace.improved_at <= budget][-1]
            if (reached := best <= record.target) or budget <= record.budget:
                key = record.strategy, record.problem.name, record.run, budget
                rows[key] = (*key, best, record.target, reached)
    columns = ["strategy", "problem", "run", "budget", "best_f", "target", "solved"]
    return pd.DataFrame(rows.values(), columns=columns)


def budgets(values):
    def entry(runs):
        if len(runs) < values.run.max():
            return "not run"
        middle, target = runs.best_f.median(), runs.target.iloc[0]
        if middle <= target:
            return f"**{solved(runs)}**"
        if middle == np.inf:
            return "infeasible"
        if "mixint" in runs.problem.iloc[0]:
            return rounded(middle)
        return f"{rounded(100 * (middle * DESIGN_TARGET / target - 1))}%"

    labels = sorted(values.strategy.unique(), key=lambda label: label != "nomad")
    rows = [
        [f"{budget:,}", problem, *(entry(runs[runs.strategy == label]) for label in labels)]
        for (budget, problem), runs in values.groupby(["budget", "problem"])
    ]
    return table(["budget", "problem", *(f"`{label}`" for label in labels)], rows)


def main(arguments):
    folders = run_all("strategies", reported=[])
    results = {f.name.removeprefix("strategies-"): pd.read_csv(f / "runs.csv") for f in folders}
    values = values_at_budgets(folder for folder in folders if "budgets" in folder.name)
    values.to_csv(RESULTS / "budgets.csv", index=False)
    print(budgets(values), mixint(results["mixint"]), ellipses(results["ellipses"]), sep="\n")
    if "--publish" in arguments:
        publish("strategies", folders, figures={}, texts=["budgets.csv"])


if __name__ == "__main__":
    main(sys.argv[1:])
