"""The paper's pairwise comparison, and how far the data support the ranking that follows."""

import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from intes.analysis.statistics.matches import Match, matches_of
from intes.analysis.statistics.rank_sums import holm, stratified_tests
from intes.analysis.statistics.samples import Sample
from intes.arrays import Floats

SUBSETS = {"all": (True, False, None), "separable": (True,), "non-separable": (False,)}
ALPHA = 0.05
ALL_DIMENSIONS = 0  # the dimension of a ranking over several
COLUMNS = (
    "subset dimension rank strategy score score_low score_high tier p_next success_rate "
    "best_rank worst_rank ert feasible_rate by winner never_solved"
)


@dataclass(frozen=True)
class Lead:
    """One strategy against another, on the problems that both have."""

    fraction: float  # of those on which its means are better; NaN if there are none
    p_value: float  # of the rank-sum test
    p_corrected: float  # for the number of pairs
    direction: int  # +1 if that test favours the strategy, -1 if the opponent
    tested: bool  # False if they never met, or all their runs tie

    @property
    def favourable(self) -> bool:
        """Whether the rank-sum test favours the strategy, and the means do not contradict it."""
        return self.direction > 0 and self.fraction >= 0.5


@dataclass(frozen=True)
class Standing:
    """One strategy's results over the problems of a ranking. A figure that none has is NaN."""

    success_rate: float
    feasible_rate: float
    ert: float  # the geometric mean of `Sample.ert_bound`; infinite if no run at all was solved
    never_solved: int  # the problems that make it a lower bound

    @classmethod
    def of(cls, samples: Mapping[str, Sample], timed: Iterable[str]) -> Self:
        """`timed` names the problems that the ERT is taken over."""
        solved = [s.success_rate for s in samples.values() if not np.isnan(s.success_rate)]
        constrained = [s for s in samples.values() if s.problem.constrained]
        feasible = [1 - sample.infeasible / len(sample.runs) for sample in constrained]
        aimed = [samples[problem] for problem in timed if samples[problem].has_target]
        erts = [sample.ert_bound for sample in aimed]
        ert = np.exp(np.log(erts).mean()) if len(erts) > 1 else next(iter(erts), np.nan)
        never = sum(sample.ert == np.inf for sample in aimed)
        rates = float(np.mean(solved or np.nan)), float(np.mean(feasible or np.nan))
        return cls(*rates, np.inf if 0 < never == len(aimed) else float(ert), never)


@dataclass(frozen=True, eq=False)
class Comparison:
    """Ranks strategies on a set of problems. A pair is compared on the problems that both have."""

    subset: str
    dimension: int
    matches: list[Match]

    @classmethod
    def among(
        cls, subset: str, dimension: int, samples: Iterable[Sample], by: str = "final"
    ) -> "Comparison":
        return cls(subset, dimension, matches_of(samples, by))

    @classmethod
    def on(cls, match: Match) -> "Comparison":
        """The comparison on one problem alone."""
        return cls("all", match.problem.dimension, [match])

    @property
    def by(self) -> str:
        return self.matches[0].by

    @cached_property
    def samples(self) -> dict[str, dict[str, Sample]]:
        """By strategy and problem. A problem that has several dimensions is named with its own."""
        uses = Counter(match.problem.name for match in self.matches)
        table: dict[str, dict[str, Sample]] = {}
        for match in self.matches:
            name = match.problem.name
            name += f" (n = {match.problem.dimension})" * (uses[name] > 1)
            for sample in match.samples:
                table.setdefault(sample.strategy, {})[name] = sample
        return table

    @cached_property
    def problems(self) -> set[str]:
        return {problem for samples in self.samples.values() for problem in samples}

    @cached_property
    def shared_problems(self) -> list[str]:
        """The problems on which every strategy has runs."""
        return sorted(self.problems.intersection(*self.samples.values()))

    def meetings(self, strategy: str, opponent: str) -> list[tuple[Sample, Sample]]:
        theirs = self.samples[opponent]
        return [(ours, theirs[p]) for p, ours in self.samples[strategy].items() if p in theirs]

    def fraction(self, strategy: str, opponent: str) -> float:
        """The share of problems with the better means, ties counting half."""
        return float(self._fractions[self._index[strategy], self._index[opponent], 0])

    @cached_property
    def scores(self) -> dict[str, float]:
        """Each strategy's mean fraction against the others, best first."""
        scores = zip(self.samples, _scores(self._fractions)[:, 0].tolist(), strict=True)
        return dict(sorted(scores, key=lambda entry: -entry[1]))

    def resampled_scores(self) -> dict[str, Floats]:
        fractions = self._shares(lambda match: match.resampled_places)
        return dict(zip(self.samples, _scores(fractions), strict=True))

    def lead(self, strategy: str, opponent: str) -> Lead:
        pair = self._index[strategy], self._index[opponent]
        p_value, corrected, direction, tested = (float(matrix[pair]) for matrix in self._tests)
        fraction = self.fraction(strategy, opponent)
        return Lead(fraction, p_value, corrected, int(direction), bool(tested))

    @property
    def leader(self) -> str:
        """The strategy with the best score."""
        return next(iter(self.scores))

    @cached_property
    def rivals(self) -> list[str]:
        """The strategies that the leader does not beat in an uncorrected test."""
        others = list(self.scores)[1:]
        return [other for other in others if not self._beats(self.leader, other, corrected=False)]

    @property
    def winner(self) -> str | None:
        """The leader, if it beats every other strategy in an uncorrected test.

        This is an intersection-union test. A wrong winner needs an error in the one test against
        the truly best strategy, so no correction for the number of pairs is needed.
        """
        return self.leader if len(self.samples) > 1 and not self.rivals else None

    @cached_property
    def beaten(self) -> dict[str, set[str]]:
        """Whom each strategy is supported to be ahead of, directly or through a third one."""
        beaten: dict[str, set[str]] = {}
        for strategy in reversed(self.scores):
            direct = [other for other in beaten if self._beats(strategy, other, corrected=True)]
            beaten[strategy] = set(direct).union(*(beaten[other] for other in direct))
        everyone = set(self.samples) - {self.leader}
        if self.winner or beaten[self.leader] == everyone:  # only a winner has first place alone
            beaten[self.leader] = everyone - set(self.rivals)
        return beaten

    def places(self, strategy: str) -> tuple[int, int]:
        """The best and the worst rank that the supported differences leave it."""
        ahead = sum(strategy in behind for behind in self.beaten.values())
        return 1 + ahead, len(self.samples) - len(self.beaten[strategy])

    @cached_property
    def contenders(self) -> list[str]:
        """The strategies that may be first."""
        return [strategy for strategy in self.scores if self.places(strategy)[0] == 1]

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

    @cached_property
    def standings(self) -> dict[str, Standing]:
        """Each strategy's success rate and ERT, best score first."""
        return {name: Standing.of(self.samples[name], self.shared_problems) for name in self.scores}

    @cached_property
    def table(self) -> pd.DataFrame:
        """Its rows of ranking.csv."""
        rows, resampled, order = [], self.resampled_scores(), list(self.scores)
        for (strategy, score), following in itertools.zip_longest(self.scores.items(), order[1:]):
            own, rank = self.standings[strategy], 1 + sum(s > score for s in self.scores.values())
            rows.append(
                (
                    *(self.subset, self.dimension, rank, strategy, score),
                    *(*_around(score, resampled[strategy]), self.tiers[strategy]),
                    self.lead(strategy, following).p_value if following else np.nan,
                    *(own.success_rate, *self.places(strategy), own.ert, own.feasible_rate),
                    *(self.by, strategy == self.winner, own.never_solved),
                )
            )
        return pd.DataFrame(rows, columns=COLUMNS.split())

    @cached_property
    def _index(self) -> dict[str, int]:
        return {strategy: place for place, strategy in enumerate(self.samples)}

    @cached_property
    def _fractions(self) -> Floats:
        return self._shares(lambda match: match.places[:, None])

    def _shares(self, places_in: Callable[[Match], NDArray[np.int16]]) -> Floats:
        """The share of problems won, by [strategy, opponent, case]. NaN if they share none."""
        count, cases = len(self.samples), places_in(self.matches[0]).shape[1]
        net_wins, met = np.zeros((count, count, cases), np.int32), np.zeros((count, count, 1))
        for match in self.matches:
            present, places = [self._index[strategy] for strategy in match.keys], places_in(match)
            net_wins[np.ix_(present, present)] += np.sign(places - places[:, None])
            met[np.ix_(present, present)] += 1
        with np.errstate(invalid="ignore"):
            return (net_wins + met) / (2 * met)

    @cached_property
    def _tests(self) -> tuple[Floats, Floats, Floats, Floats]:
        """The fields of `Lead` after the first, as matrices."""
        strata = [match.stratum(list(self.samples)) for match in self.matches]
        p_values, directions = stratified_tests(strata)
        variances = np.sum([stratum.variance for stratum in strata], axis=0)
        tested = np.triu(variances, 1) > 0  # only these could err
        corrected = np.ones_like(p_values)
        corrected[tested] = holm(p_values[tested])
        return p_values, np.minimum(corrected, corrected.T), directions, variances

    def _beats(self, strategy: str, opponent: str, corrected: bool) -> bool:
        pair = self._index[strategy], self._index[opponent]
        significant = self._tests[corrected][pair] < ALPHA
        ahead = self.scores[strategy] > self.scores[opponent]
        return bool(significant and ahead and self.lead(strategy, opponent).favourable)


Contest = Comparison  # the name in pickles of intes 0.3.0


def comparisons_of(samples: list[Sample], by: str = "final") -> list[Comparison]:
    """A comparison for each dimension and subset with problems, then one over all dimensions."""
    comparisons, matches = [], matches_of(samples, by)
    dimensions = sorted({match.problem.dimension for match in matches})
    for n, (subset, kinds) in itertools.product(dimensions, SUBSETS.items()):
        here = (match for match in matches if match.problem.dimension == n)
        if chosen := [match for match in here if match.problem.separable in kinds]:
            comparisons.append(Comparison(subset, n, chosen))
    return comparisons + [Comparison("all", ALL_DIMENSIONS, matches)] * (len(dimensions) > 1)


def main_of(comparisons: list[Comparison]) -> Comparison | None:
    """The comparison over all problems and dimensions."""
    return min(comparisons, key=lambda comparison: comparison.dimension, default=None)


def is_collection(samples: list[Sample]) -> bool:
    """Whether there are several dimensions, but no problem has more than one."""
    problems = {(sample.problem.name, sample.problem.dimension) for sample in samples}
    return len(dict(problems)) == len(problems) and len(set(dict(problems).values())) > 1


def distinct(comparisons: list[Comparison]) -> list[Comparison]:
    """The comparisons, the main one first, without any subset that only repeats "all"."""
    sizes = {c.dimension: len(c.matches) for c in comparisons if c.subset == "all"}
    kept = (c for c in comparisons if c.subset == "all" or len(c.matches) < sizes[c.dimension])
    return sorted(kept, key=lambda comparison: comparison.dimension)


def _scores(fractions: Floats) -> Floats:
    """The scores, by [strategy, case]. A strategy that shares no problem with any gets 0.5."""
    met = ~np.isnan(fractions[..., :1]) & ~np.eye(len(fractions), dtype=bool)[..., None]
    means = np.where(met, fractions, 0).sum(axis=1) / met.sum(axis=1).clip(1)
    return np.where(met.any(axis=1), means, 0.5).round(14)


def _around(score: float, resampled: Floats) -> tuple[float, float]:
    """A 95% interval. Resampling adds noise, which pulls scores toward one half, so percentiles
    of the resampled scores would lie to one side. Their distance from the score is used instead."""
    reach = np.quantile(abs(resampled - score), 0.95, method="inverted_cdf")
    return max(0.0, score - reach), min(1.0, score + reach)
