"""The phase that fits a quadratic to the ranks of a sample, and tries that quadratic's minima.

This finds optima that no chain of small gains leads to, such as the lattice point closest to a
fractional centre.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from intes.arrays import Floats, Ints, Points
from intes.strategies.lattice.phases.common import Best, Ground
from intes.strategies.lattice.phases.minima import Bowl, anneal
from intes.strategies.lattice.phases.ordinal import Fit, coefficients, fit_to_ranks

POINTS_PER_COEFFICIENT, EXTRA_POINTS = 1.6, 150
EXACT_STRESS = 1e-5  # below this, f is taken for an increasing function of the quadratic
ROUGH_STRESS, ROUGH_EFFORT = 1e-2, 0.1  # above this, the quadratic is worth little search
NODES_PER_POINT, SWEEPS_PER_POINT = 300, 3  # of the searches on the quadratic
NEAR_TIE = 0.1  # with reals, a runner-up costs far less to try than a polish of the wrong point

FLATTEST = 1e-6  # the least curvature that a fit is given, over its largest
UNRESOLVED = 0.02  # below this, a curvature is mostly the fit's error
WIDENING, MOST_WIDENINGS = 30, 4  # of a sample along such directions, and how often in a row
WIDE_SPREAD, BOX_SHARE, MOST_DRAWS = 0.6, 0.15, 40
SHORT = 0.3  # a basis vector's Gram-Schmidt length, over the longest
CLOSE_SPREAD = 0.8  # of a sample along the short vectors, in lattice steps


def sample_size(n: int) -> int:
    return int(POINTS_PER_COEFFICIENT * coefficients(n)) + EXTRA_POINTS


@dataclass(frozen=True)
class Sample:
    """The points origin + coordinates·directions, and the box that the coordinates must keep to."""

    origin: Points
    directions: Points
    coordinates: Points
    box: tuple[Floats, Floats]
    reals: int = 0  # how many of the first coordinates are real

    @classmethod
    def along_axes(cls, ground: Ground, origin: Points, axes: Ints, values: Points) -> Self:
        """The points that have these values on these axes, and are the origin elsewhere."""
        box = (ground.low - origin)[axes] * 1.0, (ground.high - origin)[axes] * 1.0
        directions = np.eye(ground.n, dtype=ground.dtype)[axes]
        return cls(origin, directions, values - origin[axes], box, ground.reals)

    def points(self, coordinates: Points) -> Points:
        steps = coordinates @ self.directions.astype(np.float64)
        return np.asarray(self.origin + steps.astype(self.origin.dtype))


class Survey:
    """Evaluates the sample, and then the best points of the fit."""

    def __init__(self, ground: Ground, best: Best, sample: Sample, widenings: int = 0) -> None:
        self._ground, self._best, self._sample = ground, best, sample
        self.widenings = widenings
        self._points = sample.points(sample.coordinates).clip(ground.low, ground.high)
        self._fit: Fit | None = None
        self._bowl: Bowl | None = None
        self.exact = False

    @property
    def basis(self) -> Points:
        """The sample's directions, reduced for the fit if that is a bowl."""
        directions = self._sample.directions
        return (
            directions[self._sample.reals :]
            if self._bowl is None
            else self._bowl.basis @ directions
        )

    def propose(self) -> Points:
        return self._points

    def update(self, values: Floats) -> bool:
        self._best.note(self._points, values)
        sample, ground = self._sample, self._ground
        ranks = np.unique(values, return_inverse=True)[1]
        kept = ranks < ranks.max()  # the worst value may be a cap, or stand for "undefined"
        if (
            self._fit is not None
            or ranks.max() < 2
            or kept.sum() <= coefficients(len(sample.directions))
        ):
            return True
        fit = fit_to_ranks(sample.coordinates[kept].astype(np.float64), ranks[kept])
        self._fit, self.exact = fit, fit.stress < EXACT_STRESS
        if not (minima := self._minima(fit)):
            return True
        points = sample.points(np.clip(minima, *sample.box)).clip(ground.low, ground.high)
        self._points = np.unique(points, axis=0)
        return False

    def sequel(self) -> Self | None:
        """A survey of what an exact fit could not resolve, if there is any such thing."""
        if not self.exact or self._fit is None or self._bowl is None:
            return None
        flattest = self._fit.bends[0] / self._fit.bends[-1]
        if (
            abs(flattest) < UNRESOLVED
            and self.widenings < MOST_WIDENINGS
            and not self._ground.reals
        ):
            sample, widenings = self._wider(self._fit), self.widenings + 1
            if sample is not None:
                return type(self)(self._ground, self._best, sample, widenings)
        if (sample := self._closer(self._bowl)) is None:
            return None
        return type(self)(self._ground, self._best, sample, MOST_WIDENINGS)

    def _wider(self, fit: Fit) -> Sample | None:
        """A sample that reaches along the fit's flat directions, as far as the box allows."""
        ground, (low, high), n = self._ground, self._sample.box, self._ground.n
        factor, target = fit.as_squares(flattest=WIDENING**-2)
        # Times a Gaussian that keeps it inside the box, or else near the start's scale.
        middle = np.where(ground.boxed, (low + high) / 2, 0)
        pulls = 1 / np.where(ground.boxed, (high - low) * BOX_SHARE, ground.widths)
        endless, unit = np.full(n, np.inf), WIDE_SPREAD * np.linalg.norm(factor, axis=0).min()
        for _ in range(3):  # the Gaussian's scale and its basis depend on each other
            rows = np.vstack([factor, unit * np.diag(pulls)])
            bowl = Bowl(rows, np.append(target, unit * pulls * middle), -endless, endless)
            unit = WIDE_SPREAD * bowl.lengths.max()
        kept = np.empty((0, n))
        for _ in range(MOST_DRAWS):
            steps = bowl.draw(sample_size(n), n, WIDE_SPREAD, ground.rng)
            drawn = bowl.origin + steps.astype(np.float64) @ bowl.basis
            kept = np.vstack([kept, drawn[((low <= drawn) & (drawn <= high)).all(axis=1)]])
            if len(kept) >= sample_size(n):
                return replace(self._sample, coordinates=kept[: sample_size(n)].astype(np.int64))
        return None

    def _closer(self, bowl: Bowl) -> Sample | None:
        """A sample along the short basis vectors alone, whose part of f the others drown."""
        ground, lengths = self._ground, bowl.lengths
        if not len(lengths) or (count := int((lengths > SHORT * lengths.max()).argmax())) < 2:
            return None
        coordinates = bowl.draw(sample_size(count), count, CLOSE_SPREAD, ground.rng)
        endless = np.full(count, np.inf)
        sample = Sample(self._best.point, self.basis[:count], coordinates, (-endless, endless))
        points = sample.points(coordinates)
        return sample if ((ground.low <= points) & (points <= ground.high)).all() else None

    def _minima(self, fit: Fit) -> list[Floats]:
        ground, box, found = self._ground, self._sample.box, []
        effort = len(self._points) * (1 if fit.stress < ROUGH_STRESS else ROUGH_EFFORT)
        if fit.bends[-1] > 0 and not ground.narrow:
            self._bowl = Bowl(*fit.as_squares(FLATTEST), *box, self._sample.reals)
            found += self._bowl.closest(
                int(NODES_PER_POINT * effort), NEAR_TIE if ground.reals else 0
            )
        saddle = fit.bends[0] < -UNRESOLVED * fit.bends[-1]
        annealable = not ground.reals and ground.boxed.all() and np.isfinite(box).all()
        if (saddle or ground.narrow) and annealable:
            found += anneal(fit, *box, int(SWEEPS_PER_POINT * effort), ground.rng)
        return found


class Surveys:
    """A survey and, while their fits are exact, its sequels."""

    def __init__(self, ground: Ground, best: Best, sample: Sample) -> None:
        self._integers = ground.n - ground.reals
        self._first = self._survey = Survey(ground, best, sample)
        self._long_valley = False
        self.solved_basis: Points | None = None  # reduced for the basin, if that is a quadratic

    @property
    def smooth(self) -> bool:
        """Whether the basin is a quadratic, but no long valley whose parts pass for basins."""
        return self._first.exact and not self._long_valley

    def propose(self) -> Points:
        return self._survey.propose()

    def update(self, values: Floats) -> bool:
        survey = self._survey
        if not survey.update(values):
            return False
        if self._first.exact and len(survey.basis) == self._integers:
            self.solved_basis = survey.basis
            self._long_valley |= survey.widenings > 1
        self._survey = survey.sequel() or survey
        return self._survey is survey
