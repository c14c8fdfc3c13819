"""What makes one run better than another.

A criterion gives rows of numbers, with a column for each run of all the samples on one problem.
Less is better, and a row counts only where those above it tie. Runs are ordered by their columns,
and strategies by the rows' means.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from intes.analysis.statistics.rounding import levelled, without_residues
from intes.analysis.statistics.runs import Run
from intes.arrays import Floats
from intes.inputs.values import match_name

_LARGEST_VIOLATION = 1e300


@dataclass(frozen=True)
class Criterion:
    title: str
    meaning: str
    keys: Callable[[Sequence[Run]], list[Floats]]


def _final(runs: Sequence[Run]) -> list[Floats]:
    """A run stops at its target, so how far it overshoots is luck, and does not count.

    Infinite costs are counted apart: in a mean, one of them would weigh as much as all.
    """
    seen = np.concatenate([run.costs for run in runs])
    costs = np.fmax([run.costs[-1] for run in runs], [run.target for run in runs])
    finite = np.where(np.isinf(costs), 0, without_residues(costs, seen))
    return [1.0 * (costs == np.inf), -1.0 * (costs == -np.inf), levelled(finite), _violations(runs)]


def _runtime(runs: Sequence[Run]) -> list[Floats]:
    return [*_final(runs), np.array([run.settled_at for run in runs], float)]


def _aocc(runs: Sequence[Run]) -> list[Floats]:
    areas = np.nan_to_num([run.aocc_to_target for run in runs])  # NaN if no value is finite
    lost = np.array([run.costs[-1] == np.inf for run in runs], float)
    return [levelled(-areas), lost, _violations(runs)]


def _violations(runs: Sequence[Run]) -> Floats:
    """The runs' constraint violations, which count only if every one is known."""
    violations = np.minimum([run.violation for run in runs], _LARGEST_VIOLATION)
    return np.zeros(len(runs)) if np.isnan(violations).any() else levelled(violations)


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
