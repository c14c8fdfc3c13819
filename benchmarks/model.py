"""Run the specs in configs/model, and print the tables of docs/results/model.md.

It continues where it stopped, and writes under results/. The public files are left out unless the
folder `instances` holds them.
"""

from pathlib import Path

import pandas as pd

import intes
from benchmarks.experiments import RESULTS
from benchmarks.markdown import table
from intes.cli.progress import new_progress
from intes.engine.evaluation import evaluator
from intes.engine.recorder import Recorder
from intes.engine.search import advance
from intes.experiment.spec.resolve import load_experiment
from intes.strategies.model.strategy import Model, ModelOptions

SPECS = Path("configs/model")


def runs_of(*names):
    for name in names:
        intes.run(SPECS / f"{name}.yaml", report=False, progress=new_progress())
    return pd.concat([intes.load(RESULTS / f"model-{name}").runs for name in names])


def solved(runs, by_family):
    """A run ends when it is solved, so its evaluations are its runtime."""
    problems = runs.problem.str.split("_c").str[0] if by_family else runs.problem
    rows = []
    for (problem, n), cell in runs.groupby([problems, "dimension"], sort=False):
        count, most = (n + 1) * (n + 2) // 2, cell.evaluations[cell.solved].max()
        rows.append([problem, n, f"{cell.solved.sum()}/{len(cell)}", f"{most:,}", f"{count:,}"])
    return table(["problem", "n", "solved", "slowest solved run", "N"], rows)


def evaluations_before_lattice(setting, seed):
    """Afterwards the run is that of lattice with the same seed, so this is all that it loses."""
    space = setting.space
    model, objective = Model(space, seed, ModelOptions()), setting.problem.objective(space, seed)
    recorder = Recorder(space.dimension, 10**6, None, objective.maximize)
    evaluate = evaluator(objective, recorder)
    while not model.handed_over:
        advance(model, evaluate, recorder)
    return recorder.evaluations


def handovers():
    experiment, rows = load_experiment(SPECS / "others.yaml"), []
    seeds = range(experiment.seed, experiment.seed + experiment.runs)
    for setting in experiment.settings:
        counts = [evaluations_before_lattice(setting, seed) for seed in seeds]
        mean = f"{sum(counts) / len(counts):.0f}"
        rows.append([setting.info.name, setting.info.dimension, mean, max(counts)])
    return table(["problem", "n", "mean evaluations before lattice", "most"], rows)


def main():
    print(solved(runs_of("paper"), by_family=True))
    print(solved(runs_of("fractional", "hadamard"), by_family=True))
    print(solved(runs_of("mixed"), by_family=True))
    if Path("instances").exists():
        print(solved(runs_of("files"), by_family=False))
    print(handovers())


if __name__ == "__main__":
    main()
