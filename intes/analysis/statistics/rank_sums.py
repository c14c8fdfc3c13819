"""Rank-sum tests between all pairs of strategies: per problem, and over a set of problems."""

import functools
import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import erfc

from intes.analysis.statistics.criteria import CRITERIA
from intes.analysis.statistics.samples import Sample
from intes.arrays import Floats

_COLUMNS = "problem function_id dimension strategy opponent a12 p_value p_holm"
_EXACT_RUNS = 80  # of a pair, on the problems where not all of them tie


@dataclass(frozen=True)
class Stratum:
    """The runs of some strategies on one problem. Matrices are [strategy, opponent]."""

    counts: Floats  # [strategy, outcome]: how many runs had each outcome, from best to worst
    totals: Floats  # the runs of both
    excess: Floats  # the pairs of runs that the strategy wins, above half; a tie counts half
    variance: Floats  # of that excess, if the strategies are equal

    @classmethod
    def of(cls, keys: Sequence[Floats]) -> Self:
        """From each strategy's rows under a criterion. One that did not run has no columns."""
        pooled = np.hstack(keys)
        order = np.lexsort(pooled[::-1])
        differs = (pooled[:, order[1:]] != pooled[:, order[:-1]]).any(axis=0)
        owners = np.repeat(np.arange(len(keys)), [key.shape[1] for key in keys])
        counts = np.zeros((len(keys), 1 + differs.sum()))
        np.add.at(counts, (owners[order], np.append(0, differs.cumsum())), 1)

        runs, cubes, mixed = counts.sum(axis=1), (counts**3).sum(axis=1), counts**2 @ counts.T
        totals, products = np.add.outer(runs, runs), np.outer(runs, runs)
        untied = totals**3 - np.add.outer(cubes, cubes) - 3 * (mixed + mixed.T)
        variance = products * untied / (12 * totals * (totals - 1)).clip(1)
        wins = (counts.cumsum(axis=1) - counts / 2) @ counts.T
        return cls(counts, totals, wins - products / 2, variance)

    def law(self, first: int, second: int) -> Floats:
        """The exact law of twice the pair's wins, if the strategies are equal."""
        ties = self.counts[first] + self.counts[second]
        return _law(int(self.counts[first].sum()), tuple(ties[ties > 0].astype(int).tolist()))


def stratified_tests(strata: Sequence[Stratum]) -> tuple[Floats, Floats]:
    """Van Elteren's test, exact for few runs.

    Returns the two-sided p-values, and +1 where the strategy tends to win, else -1 or 0.
    """
    p_values, directions = _normal_tests(strata)
    telling = np.array([stratum.variance > 0 for stratum in strata])
    totals = telling * np.array([stratum.totals for stratum in strata])
    equal_weights = ((totals == totals.max(axis=0)) | ~telling).all(axis=0)
    exact = telling.any(axis=0) & equal_weights & (totals.sum(axis=0) <= _EXACT_RUNS)
    for a, b in np.argwhere(np.triu(exact, 1)):
        chosen = list(itertools.compress(strata, telling[:, a, b]))
        p_values[a, b] = p_values[b, a] = _exact_p(chosen, a, b)
    return p_values, directions


def stratified_p(pairs: Iterable[tuple[Floats, Floats]]) -> tuple[float, int]:
    """`stratified_tests` for two strategies, from their costs on each problem."""
    p_values, directions = stratified_tests([Stratum.of([a[None], b[None]]) for a, b in pairs])
    return float(p_values[0, 1]), int(directions[0, 1])


def holm(p_values: Floats) -> Floats:
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return adjusted.clip(max=1.0)


def rank_tests_table(samples: list[Sample], by: str = "final") -> pd.DataFrame:
    """Every pair on every problem. Holm's correction is over the pairs on one problem."""
    rows: list[tuple[object, ...]] = []
    by_problem = sorted(samples, key=lambda sample: (sample.problem.order, sample.problem.name))
    for problem, grouped in itertools.groupby(by_problem, lambda sample: sample.problem):
        group = list(grouped)
        stratum = Stratum.of([CRITERIA[by].keys(sample) for sample in group])
        p_values, runs = _normal_tests([stratum])[0], stratum.counts.sum(axis=1)
        pairs = list(itertools.combinations(range(len(group)), 2))
        for a, b in pairs:
            if min(runs[a], runs[b]) <= 8 and (stratum.counts[a] + stratum.counts[b]).max() == 1:
                p_values[a, b] = _exact_p([stratum], a, b)
        adjusted = holm(np.array([p_values[pair] for pair in pairs]))
        where = problem.name, problem.function_id, problem.dimension
        for (a, b), p_holm in zip(pairs, adjusted, strict=True):
            a12 = (stratum.excess[a, b] + runs[a] * runs[b] / 2) / runs[a] / runs[b]
            rows.append((*where, group[a].strategy, group[b].strategy, a12, p_values[a, b], p_holm))
    return pd.DataFrame(rows, columns=_COLUMNS.split())


def _normal_tests(strata: Sequence[Stratum]) -> tuple[Floats, Floats]:
    weights = 1 / (1 + np.array([stratum.totals for stratum in strata]))
    lead = (weights * [stratum.excess for stratum in strata]).sum(axis=0).round(12)
    variance = (weights**2 * [stratum.variance for stratum in strata]).sum(axis=0)
    corrected = (abs(lead) - weights.min(axis=0) / 2).clip(0)  # for continuity
    return erfc(corrected / np.sqrt(2 * variance).clip(1e-300)), np.sign(lead)


def _exact_p(strata: Sequence[Stratum], first: int, second: int) -> float:
    """For strata with equally many runs, which have equal weights."""
    law = functools.reduce(np.convolve, (stratum.law(first, second) for stratum in strata))
    excess = sum(stratum.excess[first, second] for stratum in strata)
    distances = abs(np.arange(len(law)) - len(law) // 2)
    return min(1.0, float(law[distances >= abs(2 * excess)].sum()))


@functools.lru_cache(maxsize=4096)
def _law(chosen: int, ties: tuple[int, ...]) -> Floats:
    """Twice the wins of `chosen` runs, drawn at random from groups of tied runs."""
    total = sum(ties)
    if 2 * chosen > total:
        return _law(total - chosen, ties)[::-1]
    least, width = chosen * (chosen - 1), 2 * chosen * (total - chosen) + 1
    ways = np.zeros((chosen + 1, least + width))  # by the number drawn and their doubled ranks' sum
    ways[0, 0], behind = 1, 0
    for size in reversed(ties):
        rank = 2 * behind + size - 1
        for _ in range(size):
            ways[1:, rank:] += ways[:-1, : ways.shape[1] - rank].copy()
        behind += size
    return np.asarray(ways[-1, least:] / ways[-1].sum())
