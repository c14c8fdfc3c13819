"""Several runs of SCIP, which share the limits and the best point, and what they prove."""

import itertools
import math
import time
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from intes.arrays import Floats
from intes.exact.polish import polished
from intes.exact.polynomial import nearest_float
from intes.exact.presolve import closed_box, implied_box, real_minimum
from intes.exact.programs import Minimization, Unbounded
from intes.exact.rays import falls_for_ever, ray_problems
from intes.exact.scip.model import ScipModel
from intes.exact.scip.scaling import ScaledProgram, guessed_widths
from intes.exact.solution import SCIP, Solution

GAP = Fraction(1, 10**6)  # a proof may leave this share of the value open
_WIDEST_GAP = Fraction(1, 10**4)  # and this share of a value that is near 0, but is not 0
_ZERO = Fraction(1, 10**6)  # a value below this share of SCIP's uncertainty counts as 0
_SCOUTING_RADII, _SCOUTING_NODES = (1e2, 1e4, 1e6), 1000
_TRIED_POINTS, _RUNS = 5, 5

_LIMITS = {
    "timelimit": "SCIP reached its time limit",
    "totalnodelimit": "SCIP reached the node limit",
    "memlimit": "SCIP ran out of memory",
}
_COARSE = "SCIP's tolerances leave a gap of {:.2g}"
_TROUBLE = "SCIP's answer does not pass an exact check"


class Solver:
    """Each better point narrows the bounds, which makes SCIP's tolerances finer in its next run."""

    def __init__(
        self, problem: Minimization, center: Floats, seconds: float | None, node_limit: int | None
    ) -> None:
        self._problem, self._nodes = problem, 0
        self._deadline = math.inf if seconds is None else time.monotonic() + seconds
        self._node_limit = 2**62 if node_limit is None else min(node_limit, 2**62)
        self._best: Floats | None = None
        self._least = Fraction(0)  # the value of the best point
        self._box = implied_box(problem, np.zeros(len(center)))
        self._guesses = guessed_widths(replace(problem, low=self._box[0], high=self._box[1]))
        self._wide = (self._box[1] - self._box[0] > 2 * _SCOUTING_RADII[0] * self._guesses).any()
        # The values of the objective differ by multiples of this, if it is not 0.
        self._step = problem.objective.step(problem.integer)
        vertex = real_minimum(problem.objective) if self._wide else None
        guess = center if vertex is None else np.nan_to_num(vertex)
        self._origin = np.where(problem.integer, np.rint(guess), guess).clip(*self._box)
        self._offer([self._origin], self._guesses)

    def solve(self) -> Solution:
        if self._wide:
            self._scout()
            self._refuse_unbounded()
        for _ in range(_RUNS):
            before, scaled = (self._best is None, self._least), self._scaled(for_proof=True)
            status, model = self._optimize(scaled)
            reason, gap = self._verdict(status, model)
            if reason and scaled.is_relaxed and status not in _LIMITS:
                self._optimize(self._scaled(for_proof=False), _SCOUTING_NODES)
            # If the values have a step, a run from the better point may leave no gap at all.
            settled = not reason and not (gap and self._step)
            if settled or status in _LIMITS or before == (self._best is None, self._least):
                break
        if not reason:
            return self._problem.solution(self._best, self._nodes, "", gap, SCIP)
        self._refuse_unbounded()
        return self._problem.solution(self._best, self._nodes, reason)

    def _verdict(self, status: str, model: ScipModel) -> tuple[str, float]:
        """Why this run is no proof, or nothing; and how much better a point may still be."""
        if objection := model.scaled.objection(with_objective=self._best is not None):
            return objection, 0
        if self._best is None and status == "infeasible":
            return "", 0
        if self._best is None or status != "optimal":
            return _LIMITS.get(status, _TROUBLE), 0
        gap = abs(self._least - model.bound) + model.scaled.uncertainty
        if gap < self._step:
            return "", 0
        closed = gap <= self._allowed_gap(model.scaled)
        return "" if closed else _COARSE.format(nearest_float(gap)), nearest_float(gap)

    def _allowed_gap(self, scaled: ScaledProgram) -> Fraction:
        """A share of the value. Near 0, the least that any variable contributes stands in."""
        floor, value = min(scaled.least_cost, Fraction(1)), self._magnitude
        gap = GAP * max(value, floor)
        return gap if value <= _ZERO * scaled.uncertainty else min(gap, _WIDEST_GAP * value)

    @property
    def _magnitude(self) -> Fraction:
        """The size of the best value, without the objective's constant if that makes it smaller."""
        return min(abs(self._least), abs(self._least - self._problem.objective.constant))

    def _scaled(self, for_proof: bool) -> ScaledProgram:
        """The program around the best point, within bounds that keep all better points."""
        if self._best is None:
            box = closed_box(self._problem, np.zeros(len(self._origin)), None, self._guesses)
        else:
            # Some worse points stay in, so that no range shrinks to a rounding error.
            slack = max(self._magnitude / 100, self._step)
            low, high = closed_box(self._problem, self._best, self._least + slack, self._guesses)
            box = np.minimum(low, self._best), np.maximum(high, self._best)
        return ScaledProgram(self._problem, box, self._origin, self._guesses, for_proof)

    def _scout(self) -> None:
        """Between wide bounds, look for a good point in growing boxes."""
        for radius in _SCOUTING_RADII:
            middle, reach = self._origin, radius * self._guesses
            low, high = np.clip([middle - reach, middle + reach], *self._box)
            part = replace(self._problem, low=low, high=high)
            self._optimize(ScaledProgram(part, (low, high), middle, reach), _SCOUTING_NODES)
            if self._best is not None and (np.abs(self._best - middle) <= reach / 2).all():
                return

    def _refuse_unbounded(self) -> None:
        if self._best is None:
            return
        origin = np.zeros(len(self._best))
        for rays in ray_problems(self._problem, self._best):
            model = ScipModel(ScaledProgram(rays, (rays.low, rays.high), origin, origin))
            model.optimize(self._deadline - time.monotonic(), _SCOUTING_NODES)
            if any(falls_for_ever(self._problem, self._best, ray) for ray in model.points()):
                raise Unbounded("the problem is unbounded: it has no optimum")

    def _optimize(self, scaled: ScaledProgram, nodes: int = 2**62) -> tuple[str, ScipModel]:
        model, nodes = ScipModel(scaled), min(nodes, self._node_limit - self._nodes)
        # A gap within SCIP's own errors may never close.
        gap = max(scaled.uncertainty, self._step * 9 / 10 - scaled.uncertainty)
        if self._best is not None and not self._problem.integer.all():
            gap = max(gap, self._allowed_gap(scaled) / 100)
        status = model.optimize(self._deadline - time.monotonic(), nodes, gap)
        self._nodes += model.nodes
        self._offer(itertools.islice(model.points(), _TRIED_POINTS), scaled.widths)
        return status, model

    def _offer(self, points: Iterable[Floats], widths: Floats) -> None:
        """Keep the first that is feasible after polishing, if it is the best so far."""
        for point in points:
            if (x := polished(self._problem, point, widths)) is not None:
                if (value := self._problem.objective(x)) < self._least or self._best is None:
                    self._best, self._origin, self._least = x, x, value
                return
