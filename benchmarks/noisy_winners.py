"""How often a campaign on a noisy problem names a winner among strategies that are equally good.

The runs and their replications are real ones. Only the workers and the store are left out.
"""

import functools
import sys
from dataclasses import replace

import numpy as np

from benchmarks.markdown import table
from intes.analysis.statistics.ranking import comparisons_of, main_of
from intes.analysis.statistics.samples import Sample, grouped
from intes.experiment.spec.resolve import load_experiment
from intes.experiment.workers.execute import run_task

BUDGET, CAMPAIGNS, RUNS = 200, 400, (5, 10)


@functools.cache
def _own(seed):
    """intes does not seed a generator in a cache, so the strategies do not share its numbers."""
    return np.random.default_rng(seed)


# The noise at a batch of points x. Its mean is the same at -1 and 1.
NOISES = {
    "normal, common": lambda x: np.random.normal(size=len(x)),  # noqa: NPY002
    "normal": lambda x: _own(0).normal(size=len(x)),
    "log-normal": lambda x: _own(1).lognormal(size=len(x)),
    "0 or -1": lambda x: -1.0 * (_own(0).random(len(x)) < 0.05),
    "three times as wide at one point": lambda x: (2 + np.sign(x)) * _own(0).normal(size=len(x)),
    "common, with opposite signs": lambda x: np.sign(x) * np.random.normal(size=len(x)),  # noqa: NPY002
}


def repeats(problem):
    """Spends its whole budget on one of the two minima."""
    problem(np.ones((problem.budget, 1)))


def explores(problem):
    """Spends it on poor points, each of them once, and recommends the other minimum."""
    problem.recommend([-1])
    problem(-1 - np.arange(problem.budget)[:, None])


def winner_rates(noise, runs, campaigns, lead=0.0):
    """The share of campaigns with a winner, for each number of `runs`: by the fresh means, and
    then by the observed values.

    With a `lead`, the point of `explores` is that much better, and only that winner counts.
    """

    def f(x):
        return abs(abs(x[:, 0]) - 1) - lead * (x[:, 0] < 0) + NOISES[noise](x[:, 0])

    spec = {
        "problem": {"callable": f, "vectorized": True, "noisy": True},
        "strategy": [
            {"algorithm": solve, "label": solve.__name__} for solve in (repeats, explores)
        ],
        "dimension": 1,
        "runs": max(runs),
        "budget": BUDGET,
    }
    experiment, named = load_experiment(spec), np.zeros(2 * len(runs))
    for seed in range(campaigns):
        records = list(map(run_task, replace(experiment, seed=seed).tasks()))
        as_exact = replace(records[0].problem, replications=0)
        observed = [replace(record, problem=as_exact, estimate=None) for record in records]
        winners = [_winner(own, count) for own in (records, observed) for count in runs]
        named += [winner == "explores" if lead else winner is not None for winner in winners]
    return named / campaigns


def _winner(records, runs):
    cells = grouped(records, lambda record: record.strategy).values()
    return main_of(comparisons_of([Sample.of(cell[:runs]) for cell in cells])).winner


def main(arguments):
    """The argument is the number of campaigns."""
    (campaigns,) = map(int, arguments or [CAMPAIGNS])
    rows = []
    for noise, lead in [*((noise, 0.0) for noise in NOISES), ("normal", 0.2)]:
        rates = winner_rates(noise, RUNS, campaigns, lead)
        rows.append([noise, lead, *(f"{rate:.1%}" for rate in rates)])
        print(*rows[-1], file=sys.stderr)
    columns = [f"{by}, {runs} runs" for by in ("fresh means", "observed") for runs in RUNS]
    print(table(["noise", "lead", *columns], rows))


if __name__ == "__main__":
    main(sys.argv[1:])
