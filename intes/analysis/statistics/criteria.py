"""What makes one run better than another.

A criterion gives rows of numbers with a column for each run. Less is better, and a row counts
only where those above it tie. Runs are ordered by their columns, and strategies by the rows' means.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from intes.analysis.statistics.samples import Sample
from intes.arrays import Floats
from intes.inputs.values import match_name


@dataclass(frozen=True)
class Criterion:
    title: str
    meaning: str
    keys: Callable[[Sample], Floats]


def _by_cost(costs: Floats) -> list[Floats]:
    """Infinite costs are counted apart: in a mean, one of them would weigh as much as all."""
    return [1.0 * (costs == np.inf), -1.0 * (costs == -np.inf), np.where(np.isinf(costs), 0, costs)]


def _final(sample: Sample) -> Floats:
    return np.array(_by_cost(sample.final_costs))


def _runtime(sample: Sample) -> Floats:
    """A run stops at its target, so how far it overshoots is luck, and does not count."""
    costs = np.fmax(sample.final_costs, sample.targets)
    times = np.minimum(sample.hitting_times, [run.best_at for run in sample.runs])
    return np.array([*_by_cost(costs), np.where(costs == np.inf, sample.budget, times)])


def _aocc(sample: Sample) -> Floats:
    return -np.nan_to_num([[run.aocc for run in sample.runs]])  # NaN if no run has a finite value


CRITERIA = {
    "final": Criterion("final value", "the mean of the best value that each run found", _final),
    "runtime": Criterion(
        "runtime",
        "the mean final value and, where that ties, the mean evaluations to reach it",
        _runtime,
    ),
    "aocc": Criterion(
        "AOCC", "the mean area over the convergence curve, which rewards early progress", _aocc
    ),
}


def parse_criterion(name: object) -> str:
    return match_name(name, {key: key for key in CRITERIA}, "criterion")
