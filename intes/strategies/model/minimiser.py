"""Minimises a fitted quadratic within bounds. This takes time, but no evaluation."""

from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
from scipy.optimize import lsq_linear

from intes.arrays import Floats, Mask, Points
from intes.exact.convex import MAX_COUPLED, closest
from intes.exact.polish import polished
from intes.exact.polynomial import Polynomial
from intes.exact.programs import Minimization
from intes.kernels.walks.quadratic_annealing import DESCENT_SWEEPS, anneal_quadratic
from intes.space import LIMIT, Box
from intes.strategies.model.probes import Interpolant

if TYPE_CHECKING:
    from collections.abc import Callable

NODES = 300_000_000  # for the exact solver where no bound binds,
BOUNDED_NODES = 2_000_000  # and for each of its calls where one does
BOUNDED_CALLS = 12
STIFFNESS = 100  # of the term that holds a coordinate to two values, over the other terms

FIRST_SWEEPS, REPEATS = 16, 8  # of an annealing run; after this many runs their length doubles,
SWEEPS_PER_COORDINATE, MOST_MOVES = 100, 3_000_000  # up to these limits
HOT, COLD = 0.3, 0.02  # temperatures, as shares of the mean cost of a move out of a local minimum
_MOST_DRAWS = 2**15


class ModelMinimiser:
    """Gives ever better points of the quadratic, by methods that take ever longer.

    A separable one is solved axis by axis. Any other goes to the exact solver if it is convex, and
    then to annealing runs. Its methods work on y = x − base.
    """

    def __init__(
        self, fit: Interpolant, bounds: Box, integer: Mask, rng: np.random.Generator
    ) -> None:
        self._fit, self._bounds, self._integer, self._rng = fit, bounds, integer, rng
        self._low, self._high = ((side - fit.probes.base).astype(np.float64) for side in bounds)
        self._best = np.zeros(len(fit.slope))
        self._methods: list[Callable[[], Floats]] = [self._separately]
        if not fit.separable:
            n = len(self._best)
            doublings = np.log2(min(SWEEPS_PER_COORDINATE * n, MOST_MOVES / n) / FIRST_SWEEPS)
            lengths = np.repeat(FIRST_SWEEPS << np.arange(int(doublings) + 1), REPEATS)
            self._methods = [self._as_convex, *(partial(self._anneal, k) for k in lengths)]

    def improve(self) -> Points | None:
        """A point that the model puts below the base and all earlier ones, or None at the end."""
        while self._methods:
            y = self._methods.pop(0)().clip(self._low, self._high)
            if self._gain(y) > 0:
                self._best = y
                base = self._fit.probes.base
                return np.asarray(base + y.astype(base.dtype)).clip(*self._bounds)
        return None

    def _gain(self, y: Floats) -> float:
        """How far y lies below the best point, without the cancellation of two large values."""
        fit = self._fit
        return float((self._best - y) @ (fit.slope + fit.curvature @ (self._best + y)))

    def _separately(self) -> Floats:
        """The best value of each variable alone: the vertex of its parabola, or a bound."""
        fit = self._fit
        diagonal, resolution = fit.curvature.diagonal(), fit.resolution**2 + np.finfo(float).tiny
        diagonal = np.where(np.abs(diagonal) > resolution, diagonal, resolution)
        with np.errstate(over="ignore"):
            vertex = self._rounded(-fit.slope / diagonal / 2).clip(self._low, self._high)
        choices = np.array([self._best, vertex, self._low, self._high])
        best = (choices * (fit.slope + diagonal * choices)).argmin(axis=0)
        return np.asarray(np.choose(best, choices))

    def _as_convex(self) -> Floats:
        """The exact solver's point, if the model is convex apart from its binary coordinates."""
        binary = (self._high - self._low == 1) & self._integer
        held = np.where(binary, self._low, np.nan)
        if binary.all() or (convex := self._convex_form(held)) is None:
            return self._best
        factor, center = convex
        if ((self._low - 1 <= center) & (center <= self._high + 1)).all():
            y = _closest(factor, center, self._integer, NODES)
            if ((self._low <= y) & (y <= self._high)).all():
                self._methods.clear()
                return y
        if len(center) > MAX_COUPLED:
            return self._rounded(center)
        relaxed = lsq_linear(factor, factor @ center, (self._low, self._high), "bvls")
        held[relaxed.active_mask < 0] = self._low[relaxed.active_mask < 0]
        held[relaxed.active_mask > 0] = (self._high - self._integer)[relaxed.active_mask > 0]
        return self._with_bounds(held, self._polished(self._rounded(relaxed.x)))

    def _with_bounds(self, held: Floats, best: Floats) -> Floats:
        """Hold the integers that press on a bound to two values each, and let those slide.

        A real that presses on a bound is held there.
        """
        tried: set[bytes] = set()
        while len(tried) < BOUNDED_CALLS and held.tobytes() not in tried:
            tried.add(held.tobytes())
            moving = self._integer | np.isnan(held)
            if not moving.any() or (convex := self._convex_form(held)) is None:
                break
            y = held.copy()
            y[moving] = _closest(*convex, self._integer[moving], BOUNDED_NODES)
            within = (self._low <= y) & (y <= self._high)
            best = max(best, inside := self._polished(y), key=self._gain)
            if within.all():
                held = np.where(y > held, held + 1, held - 1)
            else:
                held = np.where(within, held, y)
            pressing = np.where((inside == self._low) | (inside == self._high), inside, np.nan)
            held = np.where(self._integer, held.clip(self._low, self._high - 1), pressing)
        return best

    def _convex_form(self, held: Floats) -> tuple[Floats, Floats] | None:
        """The model as ‖factor·(y − center)‖², or None if it is not convex.

        Where `held` is not NaN, an integer gets a stiff term that is zero at held and held + 1,
        and a real is fixed and left out.
        """
        fit, at, moving = self._fit, np.nan_to_num(held), self._integer | np.isnan(held)
        reach = np.maximum(np.abs(at), fit.probes.gaps)
        pressure = np.abs(fit.slope) + 2 * np.abs(fit.curvature) @ reach
        stiffness = np.where(np.isnan(held), 0, STIFFNESS * pressure)
        slope = (self._gradient(at * ~moving) - stiffness * (2 * at + 1)) / fit.resolution
        scaled = (fit.curvature + np.diag(stiffness)) / np.outer(fit.resolution, fit.resolution)
        values, axes = np.linalg.eigh(scaled[np.ix_(moving, moving)])
        if values[0] < -len(values):
            return None
        values = np.maximum(values, 1)  # a flat direction gets the curvature that rounding hides
        center = -(axes @ (slope[moving] @ axes / values)) / fit.resolution[moving] / 2
        return np.sqrt(values)[:, None] * axes.T * fit.resolution[moving], center.clip(
            -LIMIT, LIMIT
        )

    def _rounded(self, y: Floats) -> Floats:
        return np.where(self._integer, np.rint(y), y)

    def _polished(self, y: Floats) -> Floats:
        """Within the bounds, and with the reals at a minimum for these integers."""
        inside = y.clip(self._low, self._high)
        found = None if self._integer.all() else polished(self._program, inside)
        return inside if found is None else max(inside, found, key=self._gain)

    @cached_property
    def _program(self) -> Minimization:
        objective = Polynomial.of(self._fit.curvature, self._fit.slope)
        return Minimization(objective, self._low, self._high, self._integer, None)

    def _anneal(self, sweeps: int) -> Floats:
        """Anneal from the best point, at temperatures taken from the cost of leaving it."""
        start = self._sweep(self._best, np.empty(0))
        diagonal = self._fit.curvature.diagonal()
        across = self._low + self._high - 2 * start
        costs = np.where(
            diagonal > 0, diagonal, across * (self._gradient(start) + across * diagonal)
        )
        if not len(costs := costs[costs > 0]):
            costs = np.abs(self._fit.curvature).max(axis=0)
        cold = min(COLD * costs.mean(), HOT * np.quantile(costs, 0.1))
        cooling = (
            HOT * costs.mean() * (cold / (HOT * costs.mean() or 1)) ** np.linspace(0, 1, sweeps)
        )
        end = self._sweep(start, cooling)
        return self._polished(max(start, end, key=self._gain))

    def _gradient(self, y: Floats) -> Floats:
        return self._fit.slope + 2 * self._fit.curvature @ y

    def _sweep(self, y: Floats, temperatures: Floats) -> Floats:
        curvature, gradient, bounds = (
            self._fit.curvature,
            self._gradient(y),
            (self._low, self._high),
        )
        draws = min(_MOST_DRAWS, len(y) * (len(temperatures) + DESCENT_SWEEPS))
        return anneal_quadratic(
            curvature, y, gradient, bounds, self._integer, temperatures, self._rng, draws
        )


def _closest(factor: Floats, center: Floats, integer: Mask, nodes: int) -> Floats:
    x = closest(factor, center, nodes, integrality=integer).x
    assert x is not None
    return x.astype(np.float64)
