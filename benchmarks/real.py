"""Run the specs in configs/real, and print the tables of docs/results/real-problems.md.

It needs the public files in instances/, continues where it stopped, and writes under results/.
Only with --publish does it touch results/published.
"""

import sys

import numpy as np

import intes
from benchmarks.experiments import publish, run_all
from benchmarks.markdown import table
from intes.analysis.prose.wording import number, percent, rank_text, short
from intes.analysis.statistics.ranking import ALL_DIMENSIONS, distinct

STRATEGIES = ["lattice", "correlatedDG", "correlatedTN", "uncorrelatedDG", "uncorrelatedTN"]
FILES = {"gnss": "GNSS", "binary": "binary", "rows": "with rows"}


def ranking_row(title, contest):
    solved = contest.table.set_index("strategy")["success_rate"]
    cells = (f"{rank_text(contest, name)} ({percent(solved[name])})" for name in STRATEGIES)
    return [title, len(contest.problems), *cells]


def rankings(results):
    rows = [
        ranking_row(f"fractional, {contest.subset}, n = {contest.dimension}", contest)
        for contest in distinct(results["fractional"].contests)
        if contest.subset != "all"
    ]
    for name, title in FILES.items():
        (overall,) = (c for c in results[name].contests if c.dimension == ALL_DIMENSIONS)
        rows.append(ranking_row(title, overall))
    return table(["problems", "count", *STRATEGIES], rows)


def outcome(sample):
    """The ERT, with the successes if some run failed; else the median final value."""
    runs = len(sample.runs)
    if solved := round(sample.success_rate * runs):
        return short(sample.ert) + f" ({solved}/{runs})" * (solved < runs)
    return f"f = {median(sample)}"


def median(sample):
    """The better of the two middle runs, since the other may be infinite."""
    cost = np.quantile(sample.final_costs, 0.5, method="inverted_cdf")
    return number(sample.problem.sign * cost, 7) if cost < np.inf else "infeasible"


def penalties(results):
    """The median final values without and with a penalty, and the solved runs if there are any."""
    rows = []
    for problem in results["equalities"].campaign.problems:
        for name, title in (("rows", "ranked last"), ("equalities", "penalty")):
            own = {s.strategy: s for s in results[name].samples if s.problem.name == problem}
            cells = [
                median(s)
                + f" ({round(s.success_rate * len(s.runs))} solved)" * (s.success_rate > 0)
                for s in map(own.get, STRATEGIES)
            ]
            rows.append([problem, number(own["lattice"].target, 7), title, *cells])
    return table(["problem", "target", "infeasible points", *STRATEGIES], rows)


def by_problem(folders):
    samples = [sample for results in folders for sample in results.samples]
    cells = {(sample.problem, sample.strategy): sample for sample in samples}
    rows = [
        [problem.name, problem.dimension, number(problem.target, 7)]
        + [outcome(cells[problem, name]) for name in STRATEGIES]
        for problem in dict.fromkeys(sample.problem for sample in samples)
    ]
    return table(["problem", "n", "target", *STRATEGIES], rows)


def main(arguments):
    folders = run_all("real", reported=[])
    results = {folder.name.removeprefix("real-"): intes.load(folder) for folder in folders}
    print(rankings(results))
    print(by_problem([results[name] for name in ("gnss", "binary", "large", "rows")]))
    print(penalties(results))
    for name, found in results.items():
        beaten = found.runs[found.runs["beats_target"]].groupby("problem")["best_f"]
        for problem, values in beaten:
            print(f"{name}: runs on {problem} beat the target, with {sorted(set(values))}")
    if "--publish" in arguments:
        publish("real", folders, figures={})


if __name__ == "__main__":
    main(sys.argv[1:])
