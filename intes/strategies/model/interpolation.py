"""The stages of `model`: test whether f is a quadratic, measure it, solve it and verify the answer.

It then measures again around that answer, where the values and their rounding errors are smaller.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from intes.arrays import Floats, Mask, Points
from intes.space import Box
from intes.strategies.model.minimiser import ModelMinimiser
from intes.strategies.model.probes import Interpolant, Probes, could_be_quadratic

LARGEST_VALUE = 1e150  # beyond this a value marks a failed or an infeasible point
VISIBLE_CURVATURE = 1e-4  # steps are lengthened until curvature makes up this share of the values,
STRETCH, STRETCHES = 1000, 4  # by at most this factor, this many times
ROUNDS = 4  # of measuring and solving
SHRINK = 1e-6  # a real's step keeps at least this share from one round to the next

# With binary or ternary variables, values often agree by chance, so it takes more evidence.
LINES, MOST_CUBES = 2, 24  # third differences, before the pairs are measured
CHECKS, BINARY_CHECKS = 3, 34  # random points, before f is taken to be separable


class QuadraticInterpolation:
    """Asks for `points` and is told their values, until `points` is None.

    Each stage takes the values of the last points, and names the next points and the stage that
    takes theirs. A stage that names none is the last. (A generator could not be pickled.)
    """

    def __init__(
        self, base: Points, lengths: Floats, bounds: Box, integer: Mask, rng: np.random.Generator
    ) -> None:
        self._bounds, self._integer, self._rng, self._rounds = bounds, integer, rng, 0
        self._unit = 0.0  # a power of two near the first values, so that no scale of f underflows
        self._fit: Interpolant
        self.probes = Probes.around(base, lengths, bounds, integer)
        self.points: Points | None = None
        self._ask(self.probes.third_difference(rng), partial(self._first_test, STRETCHES))

    def tell(self, values: Floats) -> None:
        self.points = None
        if (largest := float(np.abs(values).max())) < LARGEST_VALUE:
            self._unit = self._unit or math.ldexp(1.0, math.frexp(largest)[1])
            if largest < LARGEST_VALUE * self._unit:
                self._stage(values / self._unit)

    def _ask(self, points: Points, stage: Callable[[Floats], None]) -> None:
        self.points, self._stage = points, stage

    def _first_test(self, stretches: int, values: Floats) -> None:
        """Stop unless f may be a quadratic. Lengthen the steps if rounding hides its curvature."""
        # A plateau gives no scale for longer steps.
        plateau = self.probes.fit_on_line and not np.ptp(values)
        if plateau or not could_be_quadratic(values):
            return
        probes, size = self.probes, np.abs(values).max()
        curving = abs(values[0] - values[1] - values[2] + values[3])
        if stretches and curving < VISIBLE_CURVATURE * size:
            factor = 10 * math.sqrt(VISIBLE_CURVATURE / max(curving / size, STRETCH**-4))
            lengths = min(factor, STRETCH) * np.abs(probes.first).astype(np.float64)
            self.probes = Probes.around(probes.base, lengths, self._bounds, self._integer)
        if (self.probes.gaps > 4 * probes.gaps).any():
            stage = partial(self._first_test, stretches - 1)
            self._ask(self.probes.third_difference(self._rng), stage)
        else:
            self._ask(self.probes.base[None], self._measure_axes)

    def _measure_axes(self, at_base: Floats) -> None:
        probes = self.probes
        points = np.vstack([probes.along_axes(probes.first), probes.along_axes(probes.second)])
        self._ask(points, partial(self._fit_axes, float(at_base[0])))

    def _fit_axes(self, at_base: float, values: Floats) -> None:
        probes = self.probes
        fit = Interpolant.from_axes(probes, at_base, *np.split(values, [len(probes.base)]))
        if self._rounds and not self._fit.separable:
            fit.keep_curvature(self._fit)
        self._fit = fit
        count = CHECKS if probes.fit_on_line else min(len(probes.base) + 10, BINARY_CHECKS)
        corner = (probes.base + probes.first)[None]
        self._check(corner, partial(self._check_further, count), self._not_separable)

    def _check(
        self, points: Points, passed: Callable[[], None], failed: Callable[[], None] | None = None
    ) -> None:
        """Evaluate these points, and go on with `passed` if the fit predicted their values."""
        self._ask(points, partial(self._compare, points, passed, failed))

    def _compare(
        self,
        points: Points,
        passed: Callable[[], None],
        failed: Callable[[], None] | None,
        values: Floats,
    ) -> None:
        if self._fit.explains(points, values):
            passed()
        elif failed:
            failed()

    def _check_further(self, count: int) -> None:
        passed = partial(self._check_further, count - 1) if count > 1 else self._solve
        self._check(self.probes.scattered(self._rng), passed, self._not_separable)

    def _not_separable(self) -> None:
        """f is not separable. The pairs are costly, so test again whether it is a quadratic."""
        n = len(self.probes.base)
        if self._fit.separable and n > 1:
            # Cubes take at most 2n evaluations, and a seventh of what the pairs will take.
            self._test(LINES if self.probes.fit_on_line else min(n // 4, n * n // 120, MOST_CUBES))

    def _test(self, count: int, values: Floats | None = None) -> None:
        if values is not None and not could_be_quadratic(values):
            return
        if count:
            self._ask(self.probes.third_difference(self._rng), partial(self._test, count - 1))
        else:
            self._measure_pairs(1)

    def _measure_pairs(self, j: int) -> None:
        if j < len(self.probes.base):
            self._ask(self.probes.pairs(j), partial(self._fit_pairs, j))
        else:
            self._solve()

    def _fit_pairs(self, j: int, values: Floats) -> None:
        self._fit.add_pairs(j, values)
        known = j + 1
        if known > 2 and (known.bit_count() == 1 or not self.probes.fit_on_line):
            point = self.probes.scattered(self._rng, moved=known)
            self._check(point, partial(self._measure_pairs, known))
        else:
            self._measure_pairs(known)

    def _solve(self) -> None:
        self._search = ModelMinimiser(self._fit, self._bounds, self._integer, self._rng)
        self._best, self._lowest = self.probes.base, self._fit.value
        self._try_minimum()

    def _try_minimum(self) -> None:
        """Ask for the fit's next better point or, if it has none, begin the next round."""
        if (point := self._search.improve()) is not None:
            self._ask(point[None], partial(self._verify, point))
            return
        self._rounds += 1
        probes, diagonal = self.probes, np.abs(self._fit.curvature.diagonal())
        if self._rounds < ROUNDS and self._lowest < self._fit.value and probes.second.any():
            # The values here are smaller, and so are their errors, unless long steps swell them.
            with np.errstate(all="ignore"):
                lengths = np.fmin(np.sqrt(abs(self._lowest) / diagonal), np.abs(probes.first))
            lengths = np.where(self._integer, lengths, np.maximum(lengths, SHRINK * probes.gaps))
            self.probes = Probes.around(self._best, lengths, self._bounds, self._integer)
            if (self.probes.base == self._best).all():
                self._measure_axes(np.array([self._lowest]))
            else:  # its reals were rounded to their units, so the base is a new point
                self._ask(self.probes.base[None], self._measure_axes)

    def _verify(self, point: Points, values: Floats) -> None:
        if values[0] < self._lowest:
            self._best, self._lowest = point, float(values[0])
        if self._fit.explains(point[None], values):
            self._try_minimum()
