"""The strategies on one problem, compared by one criterion."""

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from intes.analysis.statistics.criteria import CRITERIA
from intes.analysis.statistics.rank_sums import Stratum, holm, single_tests
from intes.analysis.statistics.rounding import levelled, whole
from intes.analysis.statistics.samples import RESAMPLES, Sample, exact_mean, grouped
from intes.arrays import Floats
from intes.experiment.records import ProblemInfo

_COLUMNS = "problem function_id dimension strategy opponent a12 p_value p_holm"


@dataclass(frozen=True, eq=False)
class Match:
    samples: list[Sample]
    by: str

    @property
    def problem(self) -> ProblemInfo:
        return self.samples[0].problem

    @property
    def judged(self) -> bool:
        """If not, the values are lucky draws on a noisy problem, and all runs count as equal."""
        return all(sample.judged for sample in self.samples)

    @cached_property
    def keys(self) -> dict[str, Floats]:
        """Each strategy's rows under the criterion, without those in which all runs agree."""
        runs = [run for sample in self.samples for run in sample.runs]
        criterion = CRITERIA["final" if self.problem.noisy else self.by]
        rows = np.array(criterion.keys(runs)) if self.judged else np.zeros((1, len(runs)))
        telling = rows[(rows != rows[:, :1]).any(axis=1)]
        ends = np.cumsum([len(sample.runs) for sample in self.samples])
        parts = np.split(telling if len(telling) else rows[:1], ends[:-1], axis=1)
        return {sample.strategy: part for sample, part in zip(self.samples, parts, strict=True)}

    def stratum(self, strategies: Sequence[str]) -> Stratum:
        """What the tests need of these strategies, some of which may have no runs here."""
        absent = next(iter(self.keys.values()))[:, :0]
        stratum = Stratum.of([self.keys.get(name, absent) for name in strategies])
        if not (self.problem.noisy and self.judged):
            return stratum
        numbers = {sample.strategy: [run.number for run in sample.runs] for sample in self.samples}
        costs = np.full((len(strategies), 1 + max(map(max, numbers.values()))), np.nan)
        for sample in self.samples:
            costs[strategies.index(sample.strategy), numbers[sample.strategy]] = sample.final_costs
        return stratum.paired(costs)

    @cached_property
    def places(self) -> NDArray[np.int16]:
        """For each strategy, how many others have better means."""
        rows = zip(*self.keys.values(), strict=True)
        return _places(_means(row)[:, None] for row in rows)[:, 0]

    @cached_property
    def resampled_places(self) -> NDArray[np.int16]:
        """`places` in each bootstrap resample, indexed by [strategy, resample]."""
        return _places(
            np.array(list(map(_resampled_means, self.samples, row)))
            for row in zip(*self.keys.values(), strict=True)
        )

    @property
    def best(self) -> list[str]:
        """The strategies that tie for the best means."""
        return list(itertools.compress(self.keys, self.places == 0)) if self.judged else []


def matches_of(samples: Iterable[Sample], by: str) -> list[Match]:
    """Group the samples by problem, in the order of the problems."""
    groups = grouped(samples, lambda sample: (sample.problem.name, sample.problem.dimension))
    matches = (Match(group, by) for group in groups.values())
    return sorted(matches, key=lambda match: (match.problem.order, match.problem.name))


def rank_tests_table(matches: list[Match]) -> pd.DataFrame:
    """Every pair on every problem. Holm's correction is over the pairs on one problem."""
    rows: list[tuple[object, ...]] = []
    for match in matches:
        names, stratum = list(match.keys), match.stratum(list(match.keys))
        p_values, runs = single_tests(stratum), stratum.counts.sum(axis=1)
        pairs = list(itertools.combinations(range(len(names)), 2))
        adjusted = holm(np.array([p_values[pair] for pair in pairs]))
        where = match.problem.name, match.problem.function_id, match.problem.dimension
        for (a, b), p_holm in zip(pairs, adjusted, strict=True):
            a12 = (stratum.excess[a, b] + runs[a] * runs[b] / 2) / runs[a] / runs[b]
            rows.append((*where, names[a], names[b], a12, p_values[a, b], p_holm))
    return pd.DataFrame(rows, columns=_COLUMNS.split())


def _means(row: tuple[Floats, ...]) -> Floats:
    """Each strategy's mean. Means that differ only by rounding come out equal."""
    pooled = np.concatenate(row)
    if whole(pooled).all():  # their sums are exact
        return np.array([(own - pooled.min()).mean() for own in row])
    return levelled(np.array([exact_mean(own) for own in row]))


def _resampled_means(sample: Sample, values: Floats) -> Floats:
    if (values == values[0]).all():
        return np.full(RESAMPLES, values[0])
    return sample.resampled(lambda chosen: exact_mean(values[chosen]))[1:]


def _places(rows: Iterable[Floats]) -> NDArray[np.int16]:
    """From rows of means, each [strategy, case]. A row counts where those before it tie."""
    losses = np.zeros((), np.int8)
    for row in rows:
        worse = (row[:, None] > row).view(np.int8)
        losses = losses + (losses == 0) * (worse - worse.transpose(1, 0, 2))
    return np.asarray((losses > 0).sum(axis=1), np.int16)
