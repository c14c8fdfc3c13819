"""The variables that `lattice` searches, and how it keeps the real ones within their bounds."""

import numpy as np

from intes.arrays import Floats, Points
from intes.kernels.lattice.nearest_plane import transform_reals
from intes.space import Space
from intes.strategies.lattice import tuning

STEPS_PER_WIDTH = 4  # the usual choice for a CMA-ES: two deviations reach either side of the box


class FreeVariables:
    """The n variables of a space that are not fixed, and the generator to search them with.

    The real ones come first. Without any, points are int64. `for_restarts` holds the same
    variables with the start box and the widths of `restart_space`, for later starts.
    """

    def __init__(
        self, space: Space, rng: np.random.Generator, restart_space: Space | None = None
    ) -> None:
        low, high = space.bounds
        self._space, self.rng = space, rng
        self._any_free = bool((high > low).any())
        # Fixed variables stay out of the search, unless there is nothing else.
        free = np.flatnonzero(high > low) if self._any_free else np.arange(1)
        real = ~space.integer[free] & (high > low)[free]
        self.indices = np.append(free[real], free[~real])  # in the space
        self._places = self.indices.argsort()
        self.n, self.reals, self.integers = len(free), int(real.sum()), int((~real).sum())
        self.none_fixed = self._any_free and self.n == space.dimension
        self.dtype = np.float64 if self.reals else np.int64
        self.low: Points = low[self.indices].astype(self.dtype)
        self.high: Points = high[self.indices].astype(self.dtype)
        self.widths = space.widths[self.indices]
        self.transformation = BoundaryTransformation(
            *(x[: self.reals] for x in (self.low, self.high, self.widths))
        )
        # The deviations of the CMA-ES's first steps.
        self.deviations = self.wide_enough(self.widths / STEPS_PER_WIDTH)
        ranges = self.high - self.low
        self.bounded = (ranges > 0) & (ranges <= tuning.NEAR_BOUNDS * self.widths)  # a mask
        self.binary_or_ternary = not self.reals and bool(0 < ranges.max() <= 2)
        self.has_given_steps = space.given_widths is not None
        self.for_restarts = self if restart_space is None else FreeVariables(restart_space, rng)

    def without_wide_restarts(self) -> "FreeVariables":
        """The same variables, whose restarts are like their first start."""
        return FreeVariables(self._space, self.rng)

    def start(self) -> Points:
        """A random point of the start box."""
        return np.asarray(self._space.sample_start(self.rng, 1)[0, self.indices], self.dtype)

    def wide_enough(self, deviations: Floats) -> Floats:
        """The deviations, with no integer's too small to move it."""
        return np.append(deviations[: self.reals], np.maximum(deviations[self.reals :], 0.5))

    def in_space(self, points: Points) -> Points:
        """The points as the space has them: in its order, and with their fixed variables."""
        if self.none_fixed:
            return points.take(self._places, axis=1) if self.reals else points
        full = self._space.bounds[0][None].repeat(len(points), axis=0)
        if self._any_free:
            full[:, self.indices] = points
        return full


class BoundaryTransformation:
    """Maps the whole real line onto [low, high], so that the CMA-ES need not know the bounds.

    The map is the identity inside, a parabola within a margin of each bound, and mirrored beyond.
    A slope that ends at a bound thus becomes a smooth minimum, which a CMA-ES finds as fast as any
    other. The `cma` package treats its bounds in this way.
    """

    def __init__(self, low: Floats, high: Floats, widths: Floats) -> None:
        self._limits = np.array([low, high, tuning.BOUNDARY_MARGIN * widths], np.float64)

    def __len__(self) -> int:
        return len(self._limits[0])

    def __call__(self, coordinates: Floats) -> Floats:
        """The real variables that the first coordinates of each row stand for."""
        return transform_reals(coordinates, self._limits)

    def inverse(self, x: Floats) -> Floats:
        """The coordinates that give these variables without being mirrored."""
        low, high, margin = self._limits
        above = low - margin + 2 * np.sqrt(margin * (x - low))
        below = high + margin - 2 * np.sqrt(margin * (high - x))
        return np.where(x - low < margin, above, np.where(high - x < margin, below, x))

    def directions(self, coordinates: Floats) -> Floats:
        """1 where a variable rises with its coordinate, and -1 where it is mirrored."""
        low, high, margin = self._limits
        return np.where((coordinates - low + margin) // (high - low + 2 * margin) % 2, -1.0, 1.0)


def round_integers(points: Floats, reals: int) -> Floats:
    """The points with all but their first `reals` coordinates rounded."""
    return np.concatenate([points[:, :reals], np.rint(points[:, reals:])], axis=1)
