"""In simulated campaigns: how often a true leader is named, and how often equals are separated."""

import sys
from typing import NamedTuple

import numpy as np

from benchmarks.markdown import table
from intes.analysis.statistics.criteria import CRITERIA
from intes.analysis.statistics.ranking import comparisons_of, main_of
from intes.analysis.statistics.samples import Sample
from intes.engine.trace import Trace
from intes.experiment.records import ProblemInfo, RunRecord

BUDGET, CAMPAIGNS = 1000, 1000


class Design(NamedTuple):
    strategies: int
    runs: int
    problems: int = 1
    dimensions: int = 1


# With each, the leaders' lead in standard deviations.
LEADS = [(Design(10, 10), 2), (Design(4, 5, 4), 1), (Design(4, 30), 1)]
EQUALS = [Design(2, 1, 24), Design(2, 30), Design(4, 5, 2, 2), Design(10, 10)]


def trace(at, value):
    """With one improvement."""
    times, values, none = np.array([1, at]), np.array([1e7, value]), np.empty(0)
    return Trace(times, values, BUDGET if value else at, value, np.zeros(1, int), none, none)


def campaign(rng, design, draw):
    """`draw(strategy, problem)` gives a run's trace. Half the problems are separable."""
    samples = []
    for n, number, strategy in np.ndindex(design.dimensions, design.problems, design.strategies):
        kind = "H-1", 10.0, bool(number % 2)
        problem = ProblemInfo(f"p{number}", number, n + 1, *kind, False, 0.0, 0.0, False)
        seeds = enumerate(rng.integers(2**50, size=design.runs).tolist(), 1)
        records = [
            RunRecord(str(strategy), problem, run, seed, BUDGET, 0.0, draw(strategy, number))
            for run, seed in seeds
        ]
        samples.append(Sample.of(records))
    return samples


def winner_rate(design, leaders, campaigns, lead=2):
    """The share of campaigns that name a winner; with one leader, that name that one."""
    rng, named = np.random.default_rng([*design, leaders]), 0

    def draw(strategy, problem):
        return trace(2, rng.normal(100 - lead * (strategy < leaders)))

    for _ in range(campaigns):
        winner = main_of(comparisons_of(campaign(rng, design, draw))).winner
        named += winner == "0" if leaders == 1 else winner is not None
    return named / campaigns


def false_lead_rates(design, campaigns):
    """By criterion, the share of campaigns whose main ranking supports any difference."""
    rng, counts = np.random.default_rng(design), dict.fromkeys(CRITERIA, 0)

    def draw(strategy, problem):
        solved = rng.random() < solved_shares[problem]
        return trace(rng.integers(2, BUDGET), 0.0 if solved else np.ceil(rng.lognormal(2, 2)))

    for _ in range(campaigns):
        solved_shares = rng.choice([0, 0.3, 0.8], design.problems)
        samples = campaign(rng, design, draw)
        for by in CRITERIA:
            counts[by] += any(main_of(comparisons_of(samples, by)).beaten.values())
    return {by: count / campaigns for by, count in counts.items()}


def main(arguments):
    """The argument is the number of campaigns."""
    (campaigns,) = map(int, arguments or [CAMPAIGNS])
    rows = [
        [*design[:3], lead, *(f"{winner_rate(design, k, campaigns, lead):.1%}" for k in (1, 2, 0))]
        for design, lead in LEADS
    ]
    cases = ["one leader: named", "two leaders: a winner", "all equal: a winner"]
    print(table([*Design._fields[:3], "lead", *cases], rows))
    rows = [
        [*design, *(f"{rate:.1%}" for rate in false_lead_rates(design, campaigns).values())]
        for design in EQUALS
    ]
    print(table([*Design._fields, *CRITERIA], rows))


if __name__ == "__main__":
    main(sys.argv[1:])
