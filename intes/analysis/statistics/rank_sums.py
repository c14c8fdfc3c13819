"""Rank-sum tests between all pairs of strategies: per problem, and over a set of problems."""

import functools
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import erfc, ndtri, stdtr

from intes.arrays import Floats

_EXACT_RUNS = 80  # of a pair, on the problems where not all of them tie
_MOST_INFLATION = 3  # of a variance; opposite responses to the same random numbers double it


@dataclass(frozen=True)
class Stratum:
    """The runs of some strategies on one problem. Matrices are [strategy, opponent]."""

    counts: Floats  # [strategy, outcome]: how many runs had each outcome, from best to worst
    totals: Floats  # the runs of both
    excess: Floats  # the pairs of runs that the strategy wins, above half; a tie counts half
    variance: Floats  # of that excess, if the strategies are equal
    inflation: Floats | float = 1.0  # of that variance: see `paired`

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

    def paired(self, costs: Floats) -> Self:
        """Allow for runs that share their random numbers. `costs` is [strategy, run], or NaN.

        The rank-sum test takes runs to be independent and equally spread. It overstates a lead if
        two points respond to the same numbers in opposite ways, or with noise of different sizes.
        A paired t-test does not, so the variance is raised until the lead is no surer than by that
        test. The rise is limited, since a single outlier can blind a t-test.
        """
        inflation = np.ones_like(self.variance)
        for a, b in np.argwhere(np.triu(self.excess != 0, 1)):
            both = costs[[a, b]][:, ~np.isnan(costs[[a, b]]).any(axis=0)]
            if both.shape[1] > 1 and np.isfinite(both).all():
                z = _paired_z(np.sign(self.excess[a, b]) * (both[1] / 2 - both[0] / 2))
                needed = (self.excess[a, b] / max(z, 1e-9)) ** 2 / self.variance[a, b]
                inflation[a, b] = inflation[b, a] = np.clip(needed, 1, _MOST_INFLATION)
        return replace(self, inflation=inflation)

    def distribution(self, first: int, second: int) -> Floats:
        """The exact distribution of twice the pair's wins, if the strategies are equal."""
        ties = self.counts[first] + self.counts[second]
        return _distribution(
            int(self.counts[first].sum()), tuple(ties[ties > 0].astype(int).tolist())
        )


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
    return _with_inflation(p_values, strata), directions


def single_tests(stratum: Stratum) -> Floats:
    """The p-values on one problem, as scipy's `mannwhitneyu` gives them."""
    p_values, runs = _normal_tests([stratum])[0], stratum.counts.sum(axis=1)
    for a, b in itertools.combinations(range(len(runs)), 2):
        if min(runs[a], runs[b]) <= 8 and (stratum.counts[a] + stratum.counts[b]).max() == 1:
            p_values[a, b] = p_values[b, a] = _exact_p([stratum], a, b)
    return _with_inflation(p_values, [stratum])


@functools.cache
def least_p_value(runs: int, other_runs: int) -> float:
    """The p-value of `stratified_tests` if every run of one strategy beats all of the other's."""
    apart = np.hsplit(np.arange(float(runs + other_runs))[None], [runs])
    return float(stratified_tests([Stratum.of(apart)])[0][0, 1])


def holm(p_values: Floats) -> Floats:
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return adjusted.clip(max=1.0)


def _paired_z(differences: Floats) -> float:
    """The normal deviate with the one-sided p-value of a t-test that their mean is positive."""
    scaled, count = differences / (abs(differences).max() or 1), len(differences)
    t = scaled.mean() * math.sqrt(count) / max(scaled.std(ddof=1), 1e-12)
    return float(-ndtri(stdtr(count - 1, -t)))


def _with_inflation(p_values: Floats, strata: Sequence[Stratum]) -> Floats:
    """The p-values, raised for the pairs whose variance is inflated on any problem."""
    affected = functools.reduce(np.logical_or, (stratum.inflation > 1 for stratum in strata))
    if not np.any(affected):
        return p_values
    inflated = [replace(own, variance=own.variance * own.inflation) for own in strata]
    return np.maximum(p_values, affected * _normal_tests(inflated)[0])


def _normal_tests(strata: Sequence[Stratum]) -> tuple[Floats, Floats]:
    weights = 1 / (1 + np.array([stratum.totals for stratum in strata]))
    lead = (weights * [stratum.excess for stratum in strata]).sum(axis=0).round(12)
    variance = (weights**2 * [stratum.variance for stratum in strata]).sum(axis=0)
    corrected = (abs(lead) - weights.min(axis=0) / 2).clip(0)  # for continuity
    return erfc(corrected / np.sqrt(2 * variance).clip(1e-300)), np.sign(lead)


def _exact_p(strata: Sequence[Stratum], first: int, second: int) -> float:
    """The exact p-value of a pair, if the strata have equally many runs and so equal weights."""
    distribution = functools.reduce(
        np.convolve, (stratum.distribution(first, second) for stratum in strata)
    )
    excess = sum(stratum.excess[first, second] for stratum in strata)
    distances = abs(np.arange(len(distribution)) - len(distribution) // 2)
    return min(1.0, float(distribution[distances >= abs(2 * excess)].sum()))


@functools.lru_cache(maxsize=4096)
def _distribution(chosen: int, ties: tuple[int, ...]) -> Floats:
    """The distribution of twice the wins of `chosen` runs, drawn from groups of tied runs."""
    total = sum(ties)
    if 2 * chosen > total:
        return _distribution(total - chosen, ties)[::-1]
    # Ranks are doubled, so that those of ties are whole.
    ranks = np.repeat(2 * np.cumsum(ties[::-1]) - ties[::-1] - 1, ties[::-1]).tolist()
    sums = [0, *itertools.accumulate(ranks)]
    least, width = chosen * (chosen - 1), 2 * chosen * (total - chosen) + 1
    ways = np.zeros((chosen + 1, least + width))  # by the number drawn and the sum of their ranks
    ways[0, 0] = 1
    for seen, rank in enumerate(ranks):
        # Only these can have been drawn so far, and can still reach `chosen`.
        fewest, most = max(0, chosen - (total - seen)), min(seen, chosen - 1)
        low, high = sums[fewest], sums[seen] - sums[seen - most] + 1
        ways[fewest + 1 : most + 2, low + rank : high + rank] += ways[fewest : most + 1, low:high]
    return np.asarray(ways[-1, least:] / ways[-1].sum())
