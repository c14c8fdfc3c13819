"""Run the specs in configs/lattice, and print the tables of docs/results/lattice.md.

The first three tables are those of docs/results/strategies.md.

It continues where it stopped, and writes under results/. Only with --publish does it touch
results/published. The binary specs need the public files in instances/.
"""

import math
import sys

import numpy as np
import pandas as pd

from benchmarks.experiments import publish, run_all
from benchmarks.markdown import table

KINDS = ["separable", "rotated", "ill-conditioned", "boxed", "fractional", "binary", "bbob"]
THIRD_PARTY = {
    "cma-ih": ["cma-ih", "cma-ih-plain"],
    "cma-margin": ["cma-margin"],
    "ines": ["ines", "ines-short"],
}
UNSEEN_BBOB = [1, 2, 4, 8, 10, 11, 14, 15, 18, 19, 22, 24]


def rounded(number):
    return f"{float(f'{number:.3g}'):,g}"


def count(evaluations):
    return rounded(evaluations) if evaluations < 999.5 else f"{rounded(evaluations / 1000)}k"


def ert(runs):
    return runs.evaluations.sum() / runs.solved.sum() if runs.solved.any() else math.inf


def outcome(runs):
    """The ERT, with the successes if some run failed; without any, the median final value."""
    if not runs.solved.any():
        return f"f = {rounded(runs.best_f.median())}"
    successes = "" if runs.solved.all() else f" ({runs.solved.sum()}/{len(runs)})"
    return count(ert(runs)) + successes


def solved(runs):
    return f"{runs.solved.sum()}/{len(runs)}"


def groups(runs, key):
    return dict(iter(runs.groupby(key, sort=False)))


def at_its_best(runs):
    """The runs by strategy, each rival at its setting with most successes and lowest ERT."""
    labelled = groups(runs, "strategy")
    for rival, labels in THIRD_PARTY.items():
        if settings := [labelled.pop(label) for label in labels if label in labelled]:
            labelled[rival] = min(settings, key=lambda runs: (-runs.solved.sum(), ert(runs)))
    return labelled


def overview(results):
    columns = [at_its_best(results[kind]) for kind in KINDS]
    first = ["lattice", "model", *THIRD_PARTY, "anneal", "random-search"]

    def entry(runs):
        if runs.solved.all():
            return count(ert(runs))
        return f"{runs.solved.mean():.0%}" if runs.solved.any() else "–"

    rows = [
        [f"`{label}`", *(entry(column[label]) for column in columns)]
        for label in dict.fromkeys([*first, *columns[0]])
    ]
    return table(["strategy", *KINDS], rows)


def comparison(runs, strategies=None, ratio=False):
    strategies, rows = strategies or list(runs.strategy.unique()), []
    several = runs.groupby("problem").dimension.nunique().max() > 1
    for (problem, n), cells in groups(runs, ["problem", "dimension"]).items():
        cell, name = groups(cells, "strategy"), problem.replace("_c", ", c = ")
        rows.append([f"{name}, n = {n}" if several else name])
        rows[-1] += [outcome(cell[own]) if own in cell else "not run" for own in strategies]
        if ratio:
            best = min(ert(cell[own]) for own in cell if own in strategies and own != "lattice")
            rows[-1].append(f"{ert(cell['lattice']) / best:.2f}" if best < math.inf else "")
    return table(["problem", *strategies, *["lattice / best rival"] * ratio], rows)


def by_condition(runs):
    """lattice's results, with a row for each family and dimension."""
    runs, rows = runs[runs.strategy == "lattice"], []
    for (n, hessian), family in groups(runs, ["dimension", "hessian"]).items():
        cells = family.groupby("condition")
        rows.append([n, hessian, solved(family), *(outcome(cell) for _, cell in cells)])
    powers = np.log10(np.unique(runs.condition)).round().astype(int)
    conditions = [f"c = 1e{power}" if power > 1 else "c = 10" for power in powers]
    return table(["n", "problem", "solved", *conditions], rows)


def bbob(runs):
    number = runs.problem.str.extract(r"f(\d+)", expand=False).astype(int)
    rows = [
        [name, solved(half), ", ".join(f"f{k} {cell.solved.sum()}" for k, cell in cells)]
        for name, half in groups(runs, np.where(number.isin(UNSEEN_BBOB), "unseen", "seen")).items()
        for cells in [half.groupby(number)]
    ]
    return table(["functions", "solved", "successes"], rows)


def design(runs):
    rows = [
        [name, solved(cell), count(ert(cell))] for name, cell in groups(runs, "problem").items()
    ]
    return table(["problem", "solved", "ERT"], rows)


def tables(results):
    def joined(*names):
        return pd.concat([results[name] for name in names])

    rivals = [label for labels in THIRD_PARTY.values() for label in labels]
    yield overview(results)
    yield comparison(joined(*KINDS[:3]), ["lattice", *rivals], ratio=True)
    yield comparison(joined("ines-testbed", "pbo", "slope"), ["lattice", *THIRD_PARTY], ratio=True)
    yield by_condition(joined("n32", "n64", "n128"))
    yield by_condition(joined("fractional-32", "fractional-64"))
    yield by_condition(results["boxed-32"])
    yield bbob(results["bbob-10"])
    yield comparison(results["beyond"])
    yield comparison(results["ablation"])
    yield design(results["design"])


def main(arguments):
    folders = run_all("lattice", reported=[])
    results = {f.name.removeprefix("lattice-"): pd.read_csv(f / "runs.csv") for f in folders}
    print(*tables(results), sep="\n")
    if "--publish" in arguments:
        publish("lattice", folders, figures={})


if __name__ == "__main__":
    main(sys.argv[1:])
