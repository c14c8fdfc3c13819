"""The runs of one strategy on one problem, and their statistics."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self, TypeVar

import numpy as np

from intes.analysis.statistics.runs import COCO_ECDF_GAPS, COCO_GAPS, NO_SEED, Run
from intes.arrays import Floats, Ints, Points
from intes.errors import InputError
from intes.experiment.records import ProblemInfo, RunRecord
from intes.inputs.variables import Value

RESAMPLES = 1000
_BOOTSTRAP_CELLS = 2_000_000  # indices drawn at once

Item = TypeVar("Item")
Key = TypeVar("Key")
Instance = tuple[str, int, int]  # a problem, its dimension, and which instance if they vary


@dataclass(frozen=True, eq=False)
class Sample:
    strategy: str
    problem: ProblemInfo
    runs: list[Run]
    budget: int
    target: float | None  # None also where the runs' targets differ
    best_point: Points  # of the best run; empty if it is not known
    gaps: Sequence[float] = COCO_GAPS  # at which the runs were timed

    @classmethod
    def of(
        cls,
        records: list[RunRecord],
        budget: int | None = None,
        target: float | None = None,
        best_found: Mapping[Instance, float] | None = None,
        gaps: Sequence[float] = COCO_GAPS,
    ) -> Self:
        """One cell's runs, by default at their own budget and target.

        Raises if the traces cannot answer for the ones given.
        """
        problem, own_budget = records[0].problem, records[0].budget
        budget, found = budget or own_budget, best_found or {}
        if budget > own_budget:
            raise InputError(f"the budget {budget} is above the {own_budget} that the runs had")
        runs = [
            Run.of(
                r, budget, target, found.get(_instance(problem, r.instance or r.run), np.nan), gaps
            )
            for r in records
        ]
        for record, run in zip(records, runs, strict=True):
            if run.evaluations < budget < run.hitting_time and _could_have_improved(record):
                raise InputError(
                    f"the runs on {problem.name} stopped at the target {record.target:g}, so they "
                    f"cannot tell when {target:g} is reached"
                )
        best = _best_place(runs)
        trace = records[best].trace
        found = runs[best].costs[-1] < np.inf
        known = trace.best_at <= budget if found else runs[best].violation > 0
        targets = {record.target if target is None else target for record in records}
        shared = targets.pop() if len(targets) == 1 else None
        estimate = runs[best].estimate
        point = estimate.point if estimate else trace.best_point[: None if known else 0]
        return cls(records[0].strategy, problem, runs, budget, shared, point, gaps)

    @property
    def best_run(self) -> Run:
        return self.runs[_best_place(self.runs)]

    @property
    def best_result(self) -> tuple[float, float, float]:
        """The best run's value, the standard error of that, and its violation.

        The best of many means is a lucky one, so these come from its second replication. That may
        miss a constraint which the first one met, and then keeps its mean.
        """
        run, sign = self.best_run, self.problem.sign
        if again := run.confirmation:
            if not (again.violation and run.violation):
                return again.value, again.standard_error, again.violation
            return sign * np.inf, np.nan, again.violation
        lucky = run.estimate and run.costs[-1] < np.inf
        return np.nan if lucky else sign * float(run.costs[-1]) + 0.0, np.nan, run.violation

    @cached_property
    def judged(self) -> bool:
        """Whether its final values can be trusted, which under noise takes replications."""
        return not self.problem.noisy or all(run.estimate for run in self.runs)

    @property
    def value_kind(self) -> str:
        """What its final values are: exact ones, means of replications, or lucky draws."""
        if not self.problem.noisy:
            return "exact"
        return "replicated" if self.judged else "observed"

    @cached_property
    def standard_error(self) -> float:
        """Of `mean_value`, if that comes from replications. It covers the spread between runs."""
        if not (first := self.runs[0].estimate) or not np.isfinite(self.mean_value):
            return np.nan
        count = len(self.runs)
        return self.spread / count**0.5 if count > 1 else first.standard_error

    @property
    def best_values(self) -> dict[str, Value]:
        """The best point by the names of its variables. Empty if it has none, or is not known."""
        variables = self.problem.variables
        return variables.decode(self.best_point) if variables and len(self.best_point) else {}

    @cached_property
    def final_costs(self) -> Floats:
        return np.array([run.costs[-1] for run in self.runs])

    @cached_property
    def hitting_times(self) -> Floats:
        return np.array([run.hitting_time for run in self.runs])

    @cached_property
    def targets(self) -> Floats:
        """Each run's target as a cost, or NaN if it has none."""
        return np.array([run.target for run in self.runs])

    @cached_property
    def has_target(self) -> bool:
        """Whether its runs are timed to a target, which on a noisy problem they never are."""
        return not np.isnan(self.targets).all()

    @property
    def has_coco_targets(self) -> bool:
        """Whether the ECDF counts COCO's targets, which it cannot if runs stop before the first."""
        return self.problem.from_coco and not self.runs[0].target > COCO_ECDF_GAPS[0]

    @cached_property
    def gap_to(self) -> str:
        return " or ".join(sorted({run.gap_to for run in self.runs}))

    @cached_property
    def has_floor(self) -> bool:
        return not np.isnan([run.floor for run in self.runs]).any()

    @property
    def infeasible(self) -> int:
        """The runs that found no feasible point."""
        return int((self.final_costs == np.inf).sum()) if self.problem.constrained else 0

    @cached_property
    def feasible_part(self) -> Self | None:
        if not self.infeasible:
            return self
        runs = [run for run in self.runs if run.costs[-1] < np.inf]
        return replace(self, runs=runs) if runs else None

    @property
    def violation(self) -> float:
        """The median constraint violation of the infeasible runs."""
        own = [run.violation for run in self.runs if run.costs[-1] == np.inf]
        return float(np.median(own)) if self.infeasible else 0.0

    @cached_property
    def success_rate(self) -> float:
        """The share of solved runs among those that have a target."""
        if self.runs[0].mean_reaches_target is not None:
            return float(np.mean([run.solved for run in self.runs]))
        times = self.hitting_times[~np.isnan(self.targets)]
        return float(np.isfinite(times).mean()) if len(times) else np.nan

    @cached_property
    def mean_value(self) -> float:
        return self.problem.sign * float(exact_mean(self.final_costs)) + 0.0

    @cached_property
    def median_value(self) -> float:
        with np.errstate(invalid="ignore"):  # halved, since the sum of two values could overflow
            return self.problem.sign * 2 * float(np.median(self.final_costs / 2)) + 0.0

    @cached_property
    def mean_gap(self) -> float:
        return float(exact_mean(np.array([run.gap for run in self.runs])))

    @cached_property
    def spread(self) -> float:
        """The standard deviation of the final values."""
        with np.errstate(invalid="ignore", over="ignore"):
            offsets = self.final_costs - self.final_costs[0]  # so that equal values give 0
            return float(offsets.std(ddof=1)) if len(offsets) > 1 else np.nan

    @cached_property
    def ert(self) -> float:
        return float(self._ert(np.arange(len(self.runs))))

    @cached_property
    def ert_bound(self) -> float:
        """The ERT or, if no run was solved, what it would be had one more evaluation done so."""
        return min(self.ert, self.budget * float((~np.isnan(self.targets)).sum()))

    @cached_property
    def at_gaps(self) -> dict[float, tuple[int, float]]:
        """The successes and the ERT at each gap that is measured in all runs."""
        times = np.array([run.gap_times for run in self.runs])
        successes, spent = np.isfinite(times).sum(0), np.minimum(times, self.budget).sum(0)
        return {
            gap: (count, total / count if count else np.inf)
            for gap, count, total in zip(self.gaps, successes.tolist(), spent.tolist(), strict=True)
            if not np.isnan(total)
        }

    @cached_property
    def gaps_from(self) -> str:
        return " or ".join(sorted({run.gaps_from for run in self.runs}))

    @cached_property
    def ert_interval(self) -> tuple[float, float]:
        if not (self.has_target and self.success_rate > 0):
            return self.ert, self.ert
        return interval(self.resampled(self._ert))

    def resampled(self, statistic: Callable[[Ints], Floats]) -> Floats:
        """A statistic of rows of run indices: as observed, then for each of `RESAMPLES` resamples.

        The resamples are the same at every call.
        """
        count = len(self.runs)
        rng = np.random.default_rng([abs(self.runs[0].seed), *self._bootstrap_key])
        batch, values = max(1, _BOOTSTRAP_CELLS // count), [statistic(np.arange(count)[None])]
        for first in range(0, RESAMPLES, batch):
            values.append(
                statistic(rng.integers(count, size=(min(batch, RESAMPLES - first), count)))
            )
        return np.concatenate(values, axis=-1)

    @property
    def _bootstrap_key(self) -> bytes:
        """Part of the bootstrap's seed. For logs, which have no seeds, it names the problem too."""
        return (self.strategy + self.problem.name * (self.runs[0].seed == NO_SEED)).encode()

    def _ert(self, chosen: Ints) -> Floats:
        if not self.has_target:
            return np.full(chosen.shape[:-1], np.nan)
        lengths = np.minimum(self.hitting_times, self.budget)
        spent = np.where(np.isnan(self.targets), 0, lengths)[chosen].sum(-1)
        successes = np.isfinite(self.hitting_times)[chosen].sum(-1)
        return np.where(successes, spent / successes.clip(1), np.inf)


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """The items that share each key, all in the order in which they come."""
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def best_found(samples: Iterable[Sample]) -> dict[Instance, float]:
    """The smallest finite cost that any run reached on each instance."""
    best: dict[Instance, float] = {}
    for sample in samples:
        for run, cost in zip(sample.runs, sample.final_costs, strict=True):
            if np.isfinite(cost):
                instance = _instance(sample.problem, run.instance or run.number)
                best[instance] = min(cost, best.get(instance, np.inf))
    return best


def interval(values: Floats) -> tuple[float, float]:
    """The central 95% of the resampled values, which follow the observed one, and that one too.

    It does not interpolate, so infinities stay what they are.
    """
    low, high = np.sort(values[1:])[[RESAMPLES // 40 - 1, -RESAMPLES // 40 - 1]]
    return float(np.minimum(low, values[0])), float(np.maximum(high, values[0]))


def exact_mean(values: Floats) -> Floats:
    """Taken from the smallest value, so that equal values give exactly that mean, and tie."""
    ascending = np.sort(values)
    base = np.where(np.isfinite(ascending[..., :1]), ascending[..., :1], 0.0)
    with np.errstate(invalid="ignore", over="ignore"):
        return np.asarray(base[..., 0] + (ascending - base).mean(-1))


def _instance(problem: ProblemInfo, number: int) -> Instance:
    return problem.name, problem.dimension, number * problem.varies_by_run


def _best_place(runs: list[Run]) -> int:
    return min(range(len(runs)), key=lambda place: runs[place].merit)


def _could_have_improved(record: RunRecord) -> bool:
    """Whether it stopped at a target that is not known to be the optimum."""
    if record.problem.noisy:  # no time is measured there
        return False
    if record.target is None or record.problem.sign * (record.trace.best_value - record.target) > 0:
        return False
    return not record.proven
