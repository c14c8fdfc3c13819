"""How often a report separates strategies that are in truth equal, in simulated campaigns."""

import sys

import numpy as np

from benchmarks.markdown import table
from intes.analysis.statistics.criteria import CRITERIA
from intes.analysis.statistics.ranking import contests_of
from intes.analysis.statistics.samples import Sample
from intes.engine.trace import Trace
from intes.experiment.records import ProblemInfo, RunRecord

BUDGET, CAMPAIGNS = 1000, 400
# Strategies, runs, problems and dimensions.
DESIGNS = [(2, 1, 24, 1), (2, 5, 1, 1), (2, 30, 1, 1), (4, 10, 4, 1), (4, 5, 4, 3), (10, 10, 4, 1)]


def random_trace(rng, solved_share):
    """One improvement, at a random time: to the optimum, or to a heavy-tailed value."""
    at = int(rng.integers(2, BUDGET))
    value = 0.0 if rng.random() < solved_share else np.ceil(rng.lognormal(2, 2))
    times, values, none = np.array([1, at]), np.array([1e7, value]), np.empty(0)
    return Trace(times, values, BUDGET if value else at, value, np.zeros(1, int), none, none)


def equal_strategies(rng, strategies, runs, problems, dimensions):
    """Half the problems are separable, and each has its own share of solved runs."""
    samples = []
    for n, number in np.ndindex(dimensions, problems):
        kind = "H-1", 10.0, bool(number % 2)
        problem = ProblemInfo(f"p{number}", number, n + 1, *kind, False, 0.0, 0.0, False)
        solved_share = rng.choice([0, 0.3, 0.8])
        for label in map(str, range(strategies)):
            seeds = enumerate(rng.integers(2**50, size=runs).tolist(), 1)
            records = [
                RunRecord(label, problem, run, seed, BUDGET, 0.0, random_trace(rng, solved_share))
                for run, seed in seeds
            ]
            samples.append(Sample.of(records))
    return samples


def false_lead_rates(design, campaigns):
    """By criterion, the share of campaigns with a supported difference in any ranking."""
    rng, counts = np.random.default_rng(design), dict.fromkeys(CRITERIA, 0)
    for _ in range(campaigns):
        samples = equal_strategies(rng, *design)
        for by in CRITERIA:
            counts[by] += any(any(c.beaten.values()) for c in contests_of(samples, by))
    return {by: count / campaigns for by, count in counts.items()}


def main(arguments):
    """The arguments are the number of campaigns, and then perhaps one design."""
    campaigns, *chosen = map(int, arguments or [CAMPAIGNS])
    rows = [
        [*design, *(f"{rate:.1%}" for rate in false_lead_rates(design, campaigns).values())]
        for design in ([chosen] if chosen else DESIGNS)
    ]
    print(table(["strategies", "runs", "problems", "dimensions", *CRITERIA], rows))


if __name__ == "__main__":
    main(sys.argv[1:])
