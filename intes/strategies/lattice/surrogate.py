"""The phase of `lattice` that fits a quadratic to the ranks of a sample, and evaluates its minima.

This surrogate finds optima that no chain of small gains leads to, such as the lattice point
closest to a fractional centre. rank_fit.py does the fitting and the minimising.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from intes.arrays import Floats, Ints, Points
from intes.strategies.lattice import tuning
from intes.strategies.lattice.interfaces import Allowance, Best
from intes.strategies.lattice.rank_fit import RankFit, ReducedQuadratic, coefficients, fit_to_ranks
from intes.strategies.lattice.variables import FreeVariables


def sample_size(n: int) -> int:
    return int(tuning.POINTS_PER_COEFFICIENT * coefficients(n)) + tuning.EXTRA_POINTS


@dataclass(frozen=True)
class SurrogateSample:
    """The points origin + coordinates·directions. The quadratic is fitted in these coordinates."""

    origin: Points
    directions: Points
    coordinates: Points
    box: tuple[Floats, Floats]  # the bounds of the coordinates
    reals: int = 0  # how many of the first coordinates are real

    @classmethod
    def along_axes(
        cls, variables: FreeVariables, origin: Points, axes: Ints, values: Points
    ) -> Self:
        """The points that have these values on these axes, and are the origin elsewhere."""
        box = (variables.low - origin)[axes] * 1.0, (variables.high - origin)[axes] * 1.0
        directions = np.eye(variables.n, dtype=variables.dtype)[axes]
        return cls(origin, directions, values - origin[axes], box, variables.reals)

    def points(self, coordinates: Points) -> Points:
        steps = coordinates @ self.directions.astype(np.float64)
        return np.asarray(self.origin + steps.astype(self.origin.dtype))


class SurrogateSearch:
    """Fits a surrogate and, while the fits are exact, further ones for what is still unresolved."""

    def __init__(self, variables: FreeVariables, best: Best, sample: SurrogateSample) -> None:
        self._integers = variables.integers
        self._first = self._step = SurrogateStep(variables, best, sample)
        self._long_valley = False
        self.solved_basis: Points | None = None  # reduced for the basin, if that is a quadratic

    @property
    def quadratic(self) -> bool:
        """Whether the basin is a quadratic, and no long valley whose parts look like basins."""
        return self._first.exact and not self._long_valley

    def propose(self) -> Points:
        return self._step.propose()

    def update(self, values: Floats) -> bool:
        step = self._step
        if not step.update(values):
            return False
        if self._first.exact and len(step.basis) == self._integers:
            self.solved_basis = step.basis
            self._long_valley |= step.widenings > 1
        self._step = step.refinement() or step
        return self._step is step


class BinarySurrogates:
    """Decides when a local search on binary or ternary variables pauses for a surrogate.

    Each is fitted to the variables in which the search's points differ most from the best one.
    """

    def __init__(self, variables: FreeVariables, best: Best) -> None:
        self._variables, self._best = variables, best
        self._visited, self._visits = np.zeros(variables.n), 0.0  # the sum and count of points
        self._allowance = Allowance(
            tuning.BINARY_SURROGATE_WAIT, tuning.BINARY_SURROGATE_WAIT_GROWTH
        )
        self._fitted = min(variables.n, tuning.FIRST_FITTED)  # the variables of the next one
        self.later_fitted = tuning.LATER_FITTED

    def note(self, total: Points, count: float) -> None:
        """Take the sum of this many points that a walk came to when it was nearly cold."""
        self._visited += total
        self._visits += count

    def next_if_due(self, evaluations: int) -> "SurrogateStep | None":
        """The next surrogate, if the search has made enough evaluations since the last."""
        variables, best, count = self._variables, self._best.point, self._fitted
        if not self._allowance.grant(evaluations, sample_size(count)):
            return None
        self._fitted = min(count, self.later_fitted)
        axes = np.abs(self._visited / self._visits - best).argsort(kind="stable")[-count:]
        box = variables.low[axes].astype(np.int64), variables.high[axes].astype(np.int64) + 1
        values = variables.rng.integers(*box, size=(sample_size(count), count))
        sample = SurrogateSample.along_axes(variables, best, axes, values)
        return SurrogateStep(variables, self._best, sample)


class SurrogateStep:
    """Proposes two batches: the sample, and then the best points of the quadratic fitted to it."""

    def __init__(
        self, variables: FreeVariables, best: Best, sample: SurrogateSample, widenings: int = 0
    ) -> None:
        self._variables, self._best, self._sample = variables, best, sample
        self.widenings = widenings  # how often the steps before it have widened the sample
        self._points = sample.points(sample.coordinates).clip(variables.low, variables.high)
        self._fit: RankFit | None = None
        self._reduced: ReducedQuadratic | None = None
        self.exact = False  # whether f seems to be an increasing function of the quadratic

    @property
    def basis(self) -> Points:
        """The sample's integer directions, reduced for the quadratic if that curves upward."""
        if self._reduced is None:
            return self._sample.directions[self._sample.reals :]
        return np.asarray(self._reduced.basis @ self._sample.directions)

    def propose(self) -> Points:
        return self._points

    def update(self, values: Floats) -> bool:
        self._best.note(self._points, values)
        if self._fit is not None:
            return True
        sample, variables = self._sample, self._variables
        ranks = np.unique(values, return_inverse=True)[1]
        kept = ranks < ranks.max()  # the worst value may be a cap, or stand for "undefined"
        if ranks.max() < 2 or kept.sum() <= coefficients(len(sample.directions)):
            return True
        fit = fit_to_ranks(sample.coordinates[kept].astype(np.float64), ranks[kept])
        self._fit, self.exact = fit, fit.stress < tuning.EXACT_STRESS
        if not (minima := self._minima(fit)):
            return True
        points = sample.points(np.clip(minima, *sample.box)).clip(variables.low, variables.high)
        self._points = np.unique(points, axis=0)
        return False

    def _minima(self, fit: RankFit) -> list[Floats]:
        """Low points of the quadratic: by enumeration, and by annealing if it is not convex."""
        variables, box, found = self._variables, self._sample.box, []
        rough = not fit.stress < tuning.ROUGH_STRESS
        effort = len(self._points) * (tuning.ROUGH_EFFORT if rough else 1)
        if fit.eigenvalues[-1] > 0 and not variables.binary_or_ternary:
            squares = fit.as_squares(tuning.LEAST_EIGENVALUE)
            self._reduced = ReducedQuadratic(*squares, *box, self._sample.reals)
            slack = tuning.NEAR_TIE if variables.reals else 0
            found += self._reduced.closest(int(tuning.NODES_PER_POINT * effort), slack)
        saddle = fit.eigenvalues[0] < -tuning.UNRESOLVED_EIGENVALUE * fit.eigenvalues[-1]
        finite = not variables.reals and variables.bounded.all() and np.isfinite(box).all()
        if (saddle or variables.binary_or_ternary) and finite:
            found += fit.annealed_minima(*box, int(tuning.SWEEPS_PER_POINT * effort), variables.rng)
        return found

    def refinement(self) -> Self | None:
        """A further step for the directions that an exact fit could not resolve, if any."""
        if not self.exact or self._fit is None or self._reduced is None:
            return None
        eigenvalues = self._fit.eigenvalues
        flat = abs(eigenvalues[0] / eigenvalues[-1]) < tuning.UNRESOLVED_EIGENVALUE
        may_widen = self.widenings < tuning.MOST_WIDENINGS and not self._variables.reals
        if flat and may_widen and (sample := self._along_flat_directions(self._fit)):
            return type(self)(self._variables, self._best, sample, self.widenings + 1)
        if sample := self._along_short_vectors(self._reduced):
            return type(self)(self._variables, self._best, sample, tuning.MOST_WIDENINGS)
        return None

    def _along_flat_directions(self, fit: RankFit) -> SurrogateSample | None:
        """A sample that reaches along the fit's flat directions, as far as the bounds allow."""
        variables, (low, high), n = self._variables, self._sample.box, self._variables.n
        factor, target = fit.as_squares(tuning.FLAT_WIDENING**-2)
        # A second quadratic keeps the sample inside the bounds, or else near the start's scale.
        middle = np.where(variables.bounded, (low + high) / 2, 0)
        widest = (high - low) * tuning.WIDE_SAMPLE_SHARE
        pulls = 1 / np.where(variables.bounded, widest, variables.widths)
        spread, endless = tuning.WIDE_SAMPLE_SPREAD, np.full(n, np.inf)
        weight = spread * np.linalg.norm(factor, axis=0).min()
        for _ in range(3):  # that quadratic's weight and the reduced basis depend on each other
            factors = np.vstack([factor, weight * np.diag(pulls)])
            targets = np.append(target, weight * pulls * middle)
            reduced = ReducedQuadratic(factors, targets, -endless, endless)
            weight = spread * reduced.lengths.max()
        kept = np.empty((0, n))
        for _ in range(tuning.WIDE_SAMPLE_DRAWS):
            steps = reduced.draw(sample_size(n), n, spread, variables.rng)
            drawn = reduced.origin + steps.astype(np.float64) @ reduced.basis
            kept = np.vstack([kept, drawn[((low <= drawn) & (drawn <= high)).all(axis=1)]])
            if len(kept) >= sample_size(n):
                return replace(self._sample, coordinates=kept[: sample_size(n)].astype(np.int64))
        return None

    def _along_short_vectors(self, reduced: ReducedQuadratic) -> SurrogateSample | None:
        """A sample along the short basis vectors alone, whose effect on f the others hide."""
        variables, lengths = self._variables, reduced.lengths
        count = int((lengths > tuning.SHORT_VECTOR * lengths.max()).argmax()) if len(lengths) else 0
        if count < 2:
            return None
        steps = reduced.draw(sample_size(count), count, tuning.SHORT_SAMPLE_SPREAD, variables.rng)
        endless = np.full(count, np.inf)
        sample = SurrogateSample(self._best.point, self.basis[:count], steps, (-endless, endless))
        points = sample.points(steps)
        return sample if ((variables.low <= points) & (points <= variables.high)).all() else None
