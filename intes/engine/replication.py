"""Evaluates one point again and again, to learn its true value on a noisy problem.

The best value that a search observes is its luckiest draw. So a run's result is the point that it
recommends, with the mean of fresh evaluations there, which are called *replications*.
"""

import math
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from intes.arrays import Floats, Points
from intes.engine.evaluation import Mapper, in_order
from intes.engine.recorder import Recorder
from intes.engine.trace import Estimate
from intes.feasibility import Overshoots, tolerated
from intes.problems.objective import FEWEST_REPLICATIONS, Objective
from intes.space import Space

_BATCH = 1000  # points in one call of a vectorized function
_MANY_ORDERS = 1e4  # so many that independent draws hardly ever come in the same one
_MANY_RETURNS = 8  # of values, which independent draws hardly ever make in order


@dataclass(frozen=True, slots=True)
class Draws:
    """Evaluations of one point. Undefined numbers are NaN."""

    point: Points
    costs: Floats  # [draw]: the values, with the sign that makes smaller better
    overshoots: Overshoots  # [draw, column], of the constraints that have to be called

    def estimate(self, objective: Objective) -> Estimate:
        amounts, units = self.overshoots
        misses = [*(tolerated(np.array([_mean(column) for column in amounts.T])) * units), 0.0]
        if rows := objective.rows:
            misses += (rows.overshoots(self.point)[0] * rows.side_units).tolist()
        cost, defined = _mean(self.costs), self.costs[~np.isnan(self.costs)]
        return Estimate(
            point=self.point,
            value=(-cost if objective.maximize else cost) + 0.0,
            standard_error=_standard_error(defined) if math.isfinite(cost) else math.nan,
            violation=float(max(misses)),
            undefined=len(self.costs) - len(defined),
        )

    @property
    def outcomes(self) -> list[bytes]:
        """The numbers of each draw, in a form that can be compared."""
        return [row.tobytes() for row in np.column_stack([self.costs, self.overshoots.amounts])]

    @property
    def have_many_orders(self) -> bool:
        """Whether they vary so much that other draws would not equal them, in order, by chance."""
        counts = Counter(self.outcomes).values()
        orders = math.lgamma(sum(counts) + 1) - sum(math.lgamma(count + 1) for count in counts)
        return orders >= math.log(_MANY_ORDERS)

    @property
    def return_in_order(self) -> bool:
        """Whether values come back in the order in which they came, as from copies of a generator.

        Discrete noise repeats its values too, but in any order.
        """
        outcomes, latest, sources = self.outcomes, dict[bytes, int](), []
        for place, outcome in enumerate(outcomes):
            if outcome in latest:
                sources.append(latest[outcome])
            latest[outcome] = place
        of_commonest = max(Counter(outcomes).values()) - 1
        return len(sources) - of_commonest >= _MANY_RETURNS and sources == sorted(sources)


def result_of(recommended: Points | None, recorder: Recorder, space: Space) -> Points:
    """The recommended point, if any meets the linear constraints, or else the best observed."""
    if recommended is None or (space.rows and not space.rows.hold(recommended)):
        return recorder.log.best_point.copy()
    return recommended


def draw(
    objective: Objective,
    point: Points,
    count: int,
    mapper: Mapper | None = None,
    deadline: float | None = None,
) -> Draws:
    """Evaluate the point `count` times. After the `deadline`, two are enough."""
    costs: list[float] = []
    known: dict[int, Overshoots] = {}  # of each call, by its first draw
    for new, overshoots in _outcomes(objective, point, count, mapper):
        if overshoots:
            known[len(costs)] = overshoots
        costs += new.tolist()
        if deadline and len(costs) >= FEWEST_REPLICATIONS and time.monotonic() >= deadline:
            break
    # A call that failed early on may not have shown how many constraints there are.
    units = max((own.units for own in known.values()), key=len, default=np.empty(0))
    amounts = np.full((len(costs), len(units)), np.nan)
    for first, own in known.items():
        if len(own.units) == len(units):
            amounts[first : first + len(own.amounts)] = own.amounts
    return Draws(point, np.array(costs), Overshoots(amounts, units))


def _outcomes(
    objective: Objective, point: Points, count: int, mapper: Mapper | None
) -> Iterator[tuple[Floats, Overshoots | None]]:
    for done in range(0, count, _BATCH):
        points = np.tile(point, (min(_BATCH, count - done), 1))
        if objective.vectorized and not mapper:
            yield objective.outcome(objective.call(points), len(points))
        else:
            returns = in_order(mapper(list(points))) if mapper else map(objective.call, points)
            yield from (objective.outcome(returned, 1) for returned in returns)


def _mean(numbers: Floats) -> float:
    """The mean of the defined numbers, or infinity if most are undefined or any is infinity."""
    defined = numbers[~np.isnan(numbers)]
    if 2 * len(defined) < len(numbers) or (defined == np.inf).any():
        return math.inf
    if (defined == defined[0]).all():  # a sum would round
        return float(defined[0])
    return float((defined / len(defined)).sum())


def _standard_error(numbers: Floats) -> float:
    if len(numbers) < FEWEST_REPLICATIONS:
        return math.nan
    scale = float(abs(numbers).max()) or 1.0  # squares would overflow, or underflow
    return scale * float((numbers / scale).std(ddof=1)) / math.sqrt(len(numbers))
