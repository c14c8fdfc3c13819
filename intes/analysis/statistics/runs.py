"""A run reduced to what the analysis needs, at a chosen budget and target.

Whole traces of a large campaign take gigabytes, so each is read once and dropped.
"""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from intes.analysis.statistics.rounding import ROUNDING, alike, without_residues
from intes.arrays import Floats, Ints
from intes.engine.trace import Estimate
from intes.experiment.records import RunRecord
from intes.moved import fills_new_fields

# The ECDF's targets, as gaps to the problem's floor: COCO's 51 on its problems, and elsewhere a
# wider range, which the problem's own target joins.
COCO_ECDF_GAPS = np.array([10.0 ** (fifths / 5) for fifths in range(10, -41, -1)])
_ECDF_GAPS = 10.0 ** np.arange(8, -8.1, -0.5)
_AOCC_DECADES = 8  # gaps count from 1e-8 to 1e8
_GRID_POINTS = 150

COCO_GAPS = (10.0, 1.0, 0.1, 0.01, 1e-3, 1e-5, 1e-7, 0.0)  # those of its tables, and the optimum
NO_SEED = -1  # of a run from someone else's logs
# What a gap can be measured from.
OPTIMUM, BOUND, TARGET, BEST_FOUND = "optimum", "bound", "target", "best found"


@functools.cache
def grid(budget: int) -> Ints:
    """The evaluations at which curves are kept."""
    return np.unique(np.geomspace(1, budget, _GRID_POINTS).round()).astype(np.int64)


@fills_new_fields
@dataclass(frozen=True, slots=True, eq=False)
class Run:
    """Costs are values with the sign that makes smaller better. A time never reached is inf."""

    number: int
    seed: int
    seconds: float
    evaluations: int
    best_at: int
    settled_at: int  # when it reached its target, or else its final value but for rounding
    violation: float  # 0 if it found a feasible point; NaN if it is not known
    target: float  # as a cost; NaN without one
    floor: float  # the cost that curves and AOCC are measured from; NaN without one
    gap: float  # of its final cost
    gap_to: str
    beats_target: bool  # its own, whatever target it is seen at
    hitting_time: float
    aocc: float
    aocc_to_target: float  # the same, without credit for overshooting the target
    costs: Floats  # the best so far, on the grid; a finished run is carried forward
    step_sizes: Floats  # on the grid; NaN after the run's end, or if there are none
    ecdf_times: Floats  # one per target of the ECDF
    gap_times: Floats  # one per gap of targets.csv; NaN if the run stopped too soon to tell
    gaps_from: str
    failed_evaluations: int = 0  # in the whole run, whatever budget it is seen at
    instance: int | None = None
    # The rest is for noisy problems. With an `estimate`, `costs` is its cost throughout.
    observed: Floats | None = None  # the best observed cost so far, on the grid
    estimate: Estimate | None = None
    confirmation: Estimate | None = None
    mean_reaches_target: bool | None = None  # None without a target

    @property
    def solved(self) -> bool:
        return bool(self.mean_reaches_target) or math.isfinite(self.hitting_time)

    @property
    def merit(self) -> tuple[float, float, int, bool]:
        """A sort key that puts the best run first."""
        violation = np.inf if np.isnan(self.violation) else self.violation
        return self.costs[-1], violation, self.best_at, not self.confirmation

    @classmethod
    def of(
        cls,
        record: RunRecord,
        budget: int,
        target: float | None,
        best_found: float,
        gaps: Sequence[float],
    ) -> Self:
        """`best_found`, a cost, stands in for a target or a floor that the run lacks."""
        if record.problem.noisy:
            return cls._under_noise(record, budget, target, best_found, gaps)
        trace, sign, points = record.trace, record.problem.sign, grid(budget)
        at = trace.improved_at[: trace.improved_at.searchsorted(budget, "right")]
        costs = sign * trace.best_values[: len(at)]
        own_goal = np.nan if record.target is None else sign * record.target
        goal = own_goal if target is None else sign * target
        floor = goal if record.floor is None else sign * record.floor
        moments, gains = np.append(at, np.inf), -costs
        times = moments[gains.searchsorted(-_ecdf_costs(floor, goal, record.problem.from_coco))]
        hitting_time = np.inf if np.isnan(goal) else moments[gains.searchsorted(-goal)]
        settled_at = _settled_at(at, costs) if hitting_time == np.inf else hitting_time
        origin, gaps_from = _origin(record, own_goal, goal, best_found)
        aims = _gap_costs(origin, own_goal, record.proven, tuple(gaps))
        base = best_found if np.isnan(floor) else floor
        aocc = _aocc(at, costs, base, budget)
        step_sizes = np.full(len(points), np.nan)
        if len(trace.step_sizes):
            step_sizes = np.interp(points, trace.sampled_at, trace.step_sizes, right=np.nan)
        known = OPTIMUM if goal == own_goal and record.proven else TARGET
        reference = _optimum(record, goal) if known == OPTIMUM else goal
        reference, gap_to = (best_found, BEST_FOUND) if np.isnan(goal) else (reference, known)
        return cls(
            number=record.run,
            seed=record.seed,
            seconds=record.seconds,
            evaluations=min(trace.evaluations, budget),
            best_at=int(at[-1]),
            settled_at=int(settled_at) if costs[-1] < np.inf else budget,
            violation=_violation(record, costs[-1], budget),
            target=goal,
            floor=floor,
            gap=float(costs[-1]) - reference,
            gap_to=gap_to,
            beats_target=bool(costs[-1] < own_goal) and not record.problem.precision,
            hitting_time=hitting_time,
            aocc=aocc,
            aocc_to_target=_aocc(at, costs.clip(goal), base, budget) if costs[-1] < goal else aocc,
            costs=costs[at.searchsorted(points, "right") - 1],
            step_sizes=step_sizes,
            ecdf_times=times,
            gap_times=np.where(np.isnan(aims), np.nan, moments[gains.searchsorted(-aims)]),
            gaps_from=gaps_from,
            failed_evaluations=trace.failed_evaluations,
            instance=record.instance,
        )

    @classmethod
    def _under_noise(
        cls,
        record: RunRecord,
        budget: int,
        target: float | None,
        best_found: float,
        gaps: Sequence[float],
    ) -> Self:
        """Observed values are lucky draws, so they time no target. The estimate is the result."""
        sign, estimate = record.problem.sign, record.estimate
        plain = replace(
            record.problem, replications=0, undeclared_noise=None, target=None, floor=None
        )
        run = cls.of(replace(record, problem=plain), budget, None, best_found, gaps)
        untimed = np.full(len(gaps), np.nan)
        run = replace(
            run, observed=run.costs, aocc=np.nan, aocc_to_target=np.nan, gap_times=untimed
        )
        if estimate is None or record.problem.repeats_noise or budget < record.trace.evaluations:
            return run
        cost, goal = estimate.cost(sign), record.target if target is None else target
        return replace(
            run,
            costs=np.full(len(run.costs), cost),
            best_at=run.evaluations,
            settled_at=run.evaluations,
            violation=estimate.violation,
            gap=cost - (best_found if goal is None else sign * goal),
            gap_to=BEST_FOUND if goal is None else TARGET,
            estimate=estimate,
            confirmation=record.confirmation,
            mean_reaches_target=None if goal is None else cost <= sign * goal,
        )


def _optimum(record: RunRecord, target: float) -> float:
    """As a cost, from a proven target. Taking the precision off again could round."""
    problem = record.problem
    known = record.optimum.target if record.optimum else problem.floor
    if known is not None and problem.target_for(known) == record.target:
        return problem.sign * known
    return target - problem.precision


def _settled_at(at: Ints, costs: Floats) -> int:
    last = costs[-2:].tolist()
    if abs(last[-1]) > 1e-9 and not math.isclose(last[0], last[-1]):  # plainly no rounding
        return int(at[-1])
    cleared = without_residues(costs, costs)
    return int(at[alike(cleared, cleared[-1:]).argmax()])


def _violation(record: RunRecord, cost: float, budget: int) -> float:
    if cost < np.inf or not record.problem.constrained:
        return 0.0
    return record.trace.violation if record.trace.evaluations <= budget else np.nan


def _origin(record: RunRecord, stop: float, goal: float, best_found: float) -> tuple[float, str]:
    """The cost that targets.csv measures gaps from, and its name. The run ends at `stop`."""
    if record.proven:
        return _optimum(record, stop), OPTIMUM
    if record.floor is not None and (floor := record.problem.sign * record.floor) < stop:
        return floor, BOUND
    if not math.isnan(target := goal if math.isnan(stop) else stop):
        return target, TARGET
    return best_found + ROUNDING * abs(best_found) * (best_found % 1 > 0), BEST_FOUND


@functools.lru_cache(maxsize=256)
def _gap_costs(origin: float, stop: float, solved_at_0: bool, gaps: tuple[float, ...]) -> Floats:
    """The cost at each gap. It is NaN for a gap that lies beyond where the run stops."""
    costs = np.array([stop if solved_at_0 and not gap else origin + gap for gap in gaps])
    return np.where((costs < stop) & ~alike(costs, np.array([stop])), np.nan, costs)


@functools.lru_cache(maxsize=256)
def _ecdf_costs(floor: float, goal: float, from_coco: bool) -> Floats:
    """The ECDF's targets as costs, from easy to hard. None lies beyond the goal."""
    if from_coco and len(costs := COCO_ECDF_GAPS[~(goal > COCO_ECDF_GAPS)]):
        return costs
    costs = np.empty(0) if np.isnan(floor) else floor + _ECDF_GAPS
    return costs if np.isnan(goal) else np.append(costs[costs > goal], goal)


def _aocc(at: Ints, costs: Floats, floor: float, budget: int) -> float:
    """The area over the convergence curve, of the logarithmic gap."""
    with np.errstate(over="ignore", invalid="ignore"):  # the gaps are clipped anyway
        gaps = np.where(alike(costs, np.array([floor])), 0, costs - floor) if floor else costs
    decades = np.log10(gaps.clip(10.0**-_AOCC_DECADES, 10.0**_AOCC_DECADES))
    durations = np.diff(at[1:], prepend=0, append=budget)
    return float((durations * (0.5 - decades / _AOCC_DECADES / 2)).sum() / budget)
