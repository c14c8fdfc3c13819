"""The paper's pairwise comparison, and how far the data support the ranking that follows."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from intes.analysis.statistics.criteria import CRITERIA
from intes.analysis.statistics.rank_sums import Stratum, holm, stratified_tests
from intes.analysis.statistics.samples import RESAMPLES, Sample, interval
from intes.arrays import Floats

SUBSETS = {"all": (True, False, None), "separable": (True,), "non-separable": (False,)}
ALPHA = 0.05
ALL_DIMENSIONS = 0  # the dimension of a ranking over a collection of problems, each with its own
_RANKING = (
    "subset dimension rank strategy score score_low score_high tier p_next success_rate "
    "best_rank worst_rank ert feasible_rate by"
)
_PAIRWISE = "subset dimension strategy opponent fraction p_corrected supported"


@dataclass(frozen=True)
class Lead:
    """How far one strategy is ahead of another."""

    margin: float
    low: float  # of the margin's 95% bootstrap interval
    high: float
    p_value: float  # of the rank-sum test over the problems that both have
    p_corrected: float  # for the number of pairs and of rankings
    direction: int  # in which that test points

    @property
    def verdict(self) -> int:
        """+1 if the data support the lead, -1 if they support the opposite, else 0.

        The test bounds the errors. But it sees ranks, and a lead is one in means: both must agree.
        """
        sign = 1 if self.low > 0 else -1 if self.high < 0 else 0
        return sign if self.p_corrected < ALPHA and self.direction == sign else 0


@dataclass(frozen=True, eq=False)
class Contest:
    """Some strategies on some problems. Each pair meets only on the problems that both have."""

    subset: str
    dimension: int
    samples: dict[str, dict[str, Sample]]  # by strategy and problem
    by: str = "final"
    rankings: int = 1  # that are read together, and so share one chance of a false difference

    @classmethod
    def among(
        cls, subset: str, dimension: int, samples: Iterable[Sample], by: str = "final"
    ) -> "Contest":
        table: dict[str, dict[str, Sample]] = {}
        for sample in samples:
            table.setdefault(sample.strategy, {})[sample.problem.name] = sample
        return cls(subset, dimension, table, by)

    @cached_property
    def problems(self) -> set[str]:
        return {problem for samples in self.samples.values() for problem in samples}

    @cached_property
    def shared_problems(self) -> list[str]:
        """Those that every strategy has."""
        return sorted(self.problems.intersection(*self.samples.values()))

    def meetings(self, strategy: str, opponent: str) -> list[tuple[Sample, Sample]]:
        theirs = self.samples[opponent]
        return [(ours, theirs[p]) for p, ours in self.samples[strategy].items() if p in theirs]

    @cached_property
    def fractions(self) -> dict[tuple[str, str], Floats]:
        """The share of problems with the better mean, ties counting half: first as observed,
        then in each resample. NaN for a pair that never met."""
        count = len(self.samples)
        net_wins, met = np.zeros((count, count, 1 + RESAMPLES), np.int32), np.zeros((count, count))
        for problem, keys in self._keys.items():
            present = [place for place, rows in enumerate(keys) if rows.size]
            samples = [own[problem] for own in self.samples.values() if problem in own]
            net_wins[np.ix_(present, present)] += _net_wins(samples, [keys[i] for i in present])
            met[np.ix_(present, present)] += 1
        with np.errstate(invalid="ignore"):
            shares = (net_wins + met[..., None]) / (2 * met[..., None])
        return {
            (a, b): shares[i, j] for a, i in self._places.items() for b, j in self._places.items()
        }

    @cached_property
    def scores(self) -> dict[str, Floats]:
        """Each strategy's mean fraction against the others, best first."""
        scores = {}
        for strategy in self.samples:
            rows = [self.fractions[strategy, other] for other in self.samples if other != strategy]
            met = [row for row in rows if not np.isnan(row[0])] or [self.fractions[(strategy,) * 2]]
            scores[strategy] = np.mean(met, axis=0).round(14)
        return dict(sorted(scores.items(), key=lambda entry: -entry[1][0]))

    def lead(self, strategy: str, opponent: str) -> Lead:
        """In score."""
        return self._lead(strategy, opponent, self.scores[strategy] - self.scores[opponent])

    def head_to_head(self, strategy: str, opponent: str) -> Lead:
        """In the pair's own fraction, above one half."""
        return self._lead(strategy, opponent, self.fractions[strategy, opponent] - 0.5)

    @cached_property
    def beaten(self) -> dict[str, set[str]]:
        """Whom each strategy is supported to be ahead of, directly or through a third one."""
        if not (self._tests[1] < ALPHA).any():  # which spares the bootstrap
            return {strategy: set() for strategy in self.samples}
        beaten: dict[str, set[str]] = {}
        for strategy in reversed(self.scores):
            direct = [other for other in beaten if self.lead(strategy, other).verdict > 0]
            beaten[strategy] = set(direct).union(*(beaten[other] for other in direct))
        return beaten

    def places(self, strategy: str) -> tuple[int, int]:
        """The best and the worst rank that the supported differences leave it."""
        ahead = sum(strategy in behind for behind in self.beaten.values())
        return 1 + ahead, len(self.samples) - len(self.beaten[strategy])

    @cached_property
    def tiers(self) -> dict[str, int]:
        """Down the order, a tier ends before the first strategy that one of its members beats."""
        tiers: dict[str, int] = {}
        tier = 1
        for place, strategy in enumerate(self.scores, 1):
            if any(strategy in self.beaten[other] for other in tiers if tiers[other] == tier):
                tier = place
            tiers[strategy] = tier
        return tiers

    def ert(self, strategy: str, problems: Iterable[str]) -> float:
        """The geometric mean over those of the problems that have a target."""
        samples = (self.samples[strategy][problem] for problem in problems)
        erts = [sample.ert for sample in samples if sample.has_target]
        return float(np.exp(np.log(erts).mean())) if len(erts) > 1 else next(iter(erts), np.nan)

    @cached_property
    def table(self) -> pd.DataFrame:
        rows, order = [], list(self.scores)
        for (strategy, score), following in itertools.zip_longest(self.scores.items(), order[1:]):
            rank = 1 + sum(other[0] > score[0] for other in self.scores.values())
            own = self.samples[strategy].values()
            solved = [s.success_rate for s in own if s.has_target]
            feasible = [1 - s.infeasible / len(s.runs) for s in own if s.problem.constrained]
            rows.append(
                (
                    *(self.subset, self.dimension, rank, strategy, score[0], *_around(score)),
                    self.tiers[strategy],
                    self.lead(strategy, following).p_value if following else np.nan,
                    np.mean(solved or np.nan),
                    *self.places(strategy),
                    self.ert(strategy, self.shared_problems),
                    np.mean(feasible or np.nan),
                    self.by,
                )
            )
        return pd.DataFrame(rows, columns=_RANKING.split())

    @cached_property
    def _places(self) -> dict[str, int]:
        return {strategy: place for place, strategy in enumerate(self.samples)}

    @cached_property
    def _keys(self) -> dict[str, list[Floats]]:
        """By problem, each strategy's rows under the criterion: empty if it did not run there."""
        table = {}
        for problem in sorted(self.problems):
            own = {
                s: CRITERIA[self.by].keys(t[problem])
                for s, t in self.samples.items()
                if problem in t
            }
            nothing = next(iter(own.values()))[:, :0]
            table[problem] = [own.get(strategy, nothing) for strategy in self.samples]
        return table

    @cached_property
    def _tests(self) -> tuple[Floats, Floats, Floats]:
        """The p-values, the corrected ones and the directions, as matrices."""
        strata = [Stratum.of(keys) for keys in self._keys.values()]
        p_values, directions = stratified_tests(strata)
        # A pair whose runs all tie, or that never met, has no test that could err.
        tested = np.triu(sum(stratum.variance for stratum in strata), 1) > 0
        corrected = np.ones_like(p_values)
        corrected[tested] = (holm(p_values[tested]) * self.rankings).clip(max=1.0)
        return p_values, np.minimum(corrected, corrected.T), directions

    def _lead(self, strategy: str, opponent: str, margins: Floats) -> Lead:
        pair = self._places[strategy], self._places[opponent]
        p_value, corrected, direction = (float(matrix[pair]) for matrix in self._tests)
        return Lead(float(margins[0]), *interval(margins), p_value, corrected, int(direction))


def contests_of(samples: list[Sample], by: str = "final") -> list[Contest]:
    """One contest per dimension and subset that has problems, and last one over a collection."""
    contests = []
    for dimension in sorted({sample.problem.dimension for sample in samples}):
        here = [sample for sample in samples if sample.problem.dimension == dimension]
        for subset, kinds in SUBSETS.items():
            if chosen := [sample for sample in here if sample.problem.separable in kinds]:
                contests.append(Contest.among(subset, dimension, chosen, by))
    rankings = sum(len(contest.samples) > 1 for contest in distinct(contests))
    if not is_collection(samples):
        return [replace(contest, rankings=max(rankings, 1)) for contest in contests]
    # The overall ranking is the one that matters, so it gets half the chance of an error.
    overall = replace(Contest.among("all", ALL_DIMENSIONS, samples, by), rankings=2)
    return [*(replace(contest, rankings=2 * max(rankings, 1)) for contest in contests), overall]


def is_collection(samples: list[Sample]) -> bool:
    """Whether there are several dimensions, but no problem has more than one."""
    problems = {(sample.problem.name, sample.problem.dimension) for sample in samples}
    return len(dict(problems)) == len(problems) and len(set(dict(problems).values())) > 1


def distinct(contests: list[Contest]) -> list[Contest]:
    """In the order to show them, without the subset "all" where it only repeats another."""
    contests = sorted(contests, key=lambda contest: contest.dimension)
    repeated = [(c.dimension, c.problems) for c in contests if c.subset != "all"]
    return [c for c in contests if c.subset != "all" or (c.dimension, c.problems) not in repeated]


def pairwise_table(contests: list[Contest]) -> pd.DataFrame:
    rows = [
        (
            *(contest.subset, contest.dimension, a, b, contest.fractions[a, b][0]),
            np.nan if a == b else contest.lead(a, b).p_corrected,
            (b in contest.beaten[a]) - (a in contest.beaten[b]),
        )
        for contest in contests
        for a, b in itertools.product(contest.scores, contest.scores)
    ]
    return pd.DataFrame(rows, columns=_PAIRWISE.split())


def ranking_table(contests: list[Contest]) -> pd.DataFrame:
    tables = [contest.table for contest in contests] or [pd.DataFrame(columns=_RANKING.split())]
    return pd.concat(tables, ignore_index=True)


def _net_wins(samples: list[Sample], keys: list[Floats]) -> NDArray[np.int8]:
    """[strategy, opponent, resample]: +1 for the better means on one problem, -1 for the worse."""
    varying = np.ptp(np.hstack(keys) / 2, axis=1) > 0
    means = np.array([_means(s, rows[varying]) for s, rows in zip(samples, keys, strict=True)])
    wins = np.zeros((len(samples), len(samples), 1 + RESAMPLES), np.int8)
    for row in means.transpose(1, 0, 2):
        better = (row[:, None] < row).view(np.int8)
        wins += (wins == 0) * (better - better.transpose(1, 0, 2))
    return wins


def _means(sample: Sample, rows: Floats) -> Floats:
    means = rows[:, :1].repeat(1 + RESAMPLES, axis=1)
    for place in np.flatnonzero((rows != rows[:, :1]).any(axis=1)):
        means[place] = sample.resampled_mean(rows[place])
    return means


def _around(score: Floats) -> tuple[float, float]:
    """A 95% interval. Resampling adds noise, which pulls scores toward one half, so percentiles
    of the resampled scores would lie to one side. Their distance from the score is used instead."""
    reach = np.quantile(abs(score[1:] - score[0]), 0.95, method="inverted_cdf")
    return max(0.0, score[0] - reach), min(1.0, score[0] + reach)
