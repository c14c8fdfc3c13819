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
from intes.exact.programs import Minimization, Unbounded
from intes.exact.reach import Bowl, falls_for_ever, ray_problems
from intes.exact.scip import margins
from intes.exact.scip.margins import NEAR, coefficients
from intes.exact.scip.model import Run, weights_by_row
from intes.exact.solution import Solution

GAP = Fraction(1, 10**6)  # with reals, a proof leaves this share of the value open
_FAR = 1e9  # a bound this far away usually stands for none
_SCOUTING_RADII, _SCOUTING_NODES = (1e2, 1e4, 1e6), 1000
_TRIED_POINTS, _RUNS = 5, 5

_REASONS = {
    "timelimit": "SCIP reached its time limit",
    "totalnodelimit": "SCIP reached the node limit",
    "nodelimit": "too many points lie within SCIP's tolerances of the best value or of a row",
    "memlimit": "SCIP ran out of memory",
    "unbounded": "the optimum, if there is one, lies too far out for SCIP",
}
_COARSE = "SCIP's tolerances leave a gap of {:.2g}"
_TROUBLE = "SCIP's answer does not bear an exact check"


class Solver:
    def __init__(
        self, problem: Minimization, center: Floats, seconds: float | None, node_limit: int | None
    ) -> None:
        self._problem, self._nodes = problem, 0
        self._best: Floats | None = None
        self._least = Fraction(0)  # the value of the best point
        self._deadline = math.inf if seconds is None else time.monotonic() + seconds
        self._node_limit = 2**62 if node_limit is None else min(node_limit, 2**62)
        self._wide = bool((problem.high - problem.low > NEAR).any())
        self._bowl = Bowl.find(problem.objective) if self._wide else None
        guess = self._bowl.center() if self._bowl else center
        self._origin = np.rint(guess).clip(problem.low, problem.high)
        self._scale = _scale(problem, self._origin)
        self._rows = list(weights_by_row(problem.rows)) if problem.rows else []
        self._offer([self._origin])

    def solve(self) -> Solution:
        if self._wide:
            self._scout()
            self._refuse_unbounded()
        status, run, far = self._search()
        gap = Fraction(0)
        if status not in ("optimal", "infeasible"):
            reason = _REASONS.get(status, _TROUBLE)
        elif self._problem.integer.all():
            reason = self._prove_in_integers(status, run, far)
        else:
            reason, gap = self._prove_with_reals(status, run, far)
        if reason:
            self._refuse_unbounded()
            reason += self._spans()
        return self._problem.solution(self._best, self._nodes, reason, nearest_float(gap))

    def _scout(self) -> None:
        """Between wide bounds, look for a good point in growing boxes."""
        for radius in _SCOUTING_RADII:
            middle = self._origin
            self._optimize(self._run(_FAR, (middle - radius, middle + radius)), _SCOUTING_NODES)
            if self._best is not None and np.abs(self._best - middle).max() < radius / 2:
                return

    def _refuse_unbounded(self) -> None:
        if self._best is None or self._bowl:
            return
        for rays in ray_problems(self._problem, self._best):
            origin = np.zeros(len(self._best))
            run = Run(rays, origin, _scale(rays, origin), _FAR, loose=False)
            run.optimize(self._deadline - time.monotonic(), _SCOUTING_NODES)
            if any(falls_for_ever(self._problem, self._best, ray) for ray in run.points()):
                raise Unbounded("the problem is unbounded: it has no optimum")

    def _search(self) -> tuple[str, Run, float]:
        """Run SCIP until it ends near where it began, since its numbers are small only there."""
        far = _FAR
        for _ in range(_RUNS):
            middle, run = self._origin, self._run(far)
            status = self._optimize(run).replace("inforunbd", "unbounded")
            x = next(run.points(), middle)
            beyond = ((x < self._problem.low) | (x > self._problem.high)).any()
            if status == "unbounded" or beyond:
                if far > _FAR or not self._wide:
                    break
                far = math.inf  # a far bound may bind after all
            elif status != "optimal" or np.abs(self._origin - middle).max() <= NEAR:
                return status, run, far
        return "unbounded", run, far

    def _prove_in_integers(self, status: str, run: Run, far: float) -> str:
        """Why there is no proof, or nothing if there is one."""
        objective = self._problem.objective
        step = margins.step_of(coefficients(objective), objective.unit)
        if run.plain:
            if status == "infeasible" and self._best is None:
                return ""
            found = status == "optimal" and self._best is not None
            if found and (not step or abs(self._least - run.bound) + 2 * run.margin < step):
                return ""

        def visit(x: Floats) -> Fraction | None:
            self._offer([x])
            return None if self._best is None else self._least - step

        # SCIP cannot tell the best point from others, so it lists them all for an exact check.
        run = self._run(far, loose=True)
        run.list_points(visit(self._origin), visit)
        status = self._optimize(run)
        return "" if status == "infeasible" else _REASONS.get(status, _TROUBLE)

    def _prove_with_reals(self, status: str, run: Run, far: float) -> tuple[str, Fraction]:
        """Why there is no proof, or nothing, and how much better a point may still be."""
        if max(map(margins.span, self._rows), default=1) > margins.WIDEST_SPAN:
            return "SCIP's tolerances are too coarse for a row", Fraction(0)
        if self._best is None:
            return "" if status == "infeasible" else _TROUBLE, Fraction(0)
        if status != "optimal" or self._gap(run) > self._allowed_gap():
            # Once more from the best point, in a unit that makes the tolerances small enough.
            local = self._problem.objective.about(self._best)
            largest = max(abs(coefficients(local))) * local.unit or 1
            wanted = min(100 * GAP / self._allowed_gap(), margins.LARGEST / Fraction(largest))
            self._scale = margins.power_below(wanted)
            if (run := self._run(far)).margin > self._allowed_gap():
                return _COARSE.format(nearest_float(run.margin)), Fraction(0)
            status = self._optimize(run, gap=(self._allowed_gap() - run.margin) / 2)
        if status != "optimal":
            return _REASONS.get(status, _TROUBLE), Fraction(0)
        if (gap := self._gap(run)) > self._allowed_gap():
            return _COARSE.format(nearest_float(gap)), Fraction(0)
        return "", gap

    def _gap(self, run: Run) -> Fraction:
        return abs(self._least - run.bound) + run.margin

    def _allowed_gap(self) -> Fraction:
        """Neither a large constant nor a value of zero may set the scale."""
        objective = self._problem.objective
        sizes = abs(coefficients(objective))
        floor: Fraction = min([Fraction(1), *(size * objective.unit for size in sizes if size)])
        return GAP * max(min(abs(self._least), abs(self._least - objective.constant)), floor)

    def _spans(self) -> str:
        """A remark on coefficients that differ too much in size, if there are any."""
        objective = self._problem.objective
        costs = np.array([nearest_float(c * objective.unit) for c in set(coefficients(objective))])
        rows = (("a row", row, margins.WIDEST_SPAN) for row in self._rows)
        for what, weights, widest in [("the objective", costs, margins.LARGEST), *rows]:
            if margins.span(weights) > widest:
                sizes = np.abs(weights[weights != 0])
                return (
                    f"; the coefficients of {what} range from {sizes.min():.3g} to "
                    f"{sizes.max():.3g}, beyond what SCIP tells apart"
                )
        return ""

    def _run(
        self, far: float, box: tuple[Floats, Floats] | None = None, loose: bool = False
    ) -> Run:
        problem = self._problem
        if box is None and self._bowl and self._best is not None:
            box = self._bowl.box(self._best)
        if box is not None:
            low = np.maximum(np.floor(box[0]), problem.low)
            problem = replace(problem, low=low, high=np.minimum(np.ceil(box[1]), problem.high))
        scale = min(self._scale, _largest_scale(problem, self._origin))
        return Run(problem, self._origin, scale, far, loose)

    def _optimize(self, run: Run, nodes: int = 2**62, gap: Fraction | None = None) -> str:
        nodes = min(nodes, self._node_limit - self._nodes)
        status = run.optimize(self._deadline - time.monotonic(), nodes, gap)
        self._nodes += run.nodes
        self._offer(itertools.islice(run.points(), _TRIED_POINTS))
        return status

    def _offer(self, points: Iterable[Floats]) -> None:
        """Keep the first that is feasible, if it is the best so far."""
        for point in points:
            if (x := polished(self._problem, point)) is not None:
                if (value := self._problem.objective(x)) < self._least or self._best is None:
                    self._best, self._origin, self._least = x, x, value
                return


def _scale(problem: Minimization, origin: Floats) -> Fraction:
    local = problem.objective.about(origin)
    return margins.scale_of(coefficients(local), local.unit)


def _largest_scale(problem: Minimization, origin: Floats) -> Fraction:
    """Slopes grow with the distance from the first origin."""
    local = problem.objective.about(origin)
    return margins.power_below(
        2 * margins.LARGEST / (local.unit * max(1, *abs(coefficients(local))))
    )
