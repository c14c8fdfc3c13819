"""The points that meet a space's linear constraints, and the way to one from any other point."""

from typing import Self

import numpy as np
from scipy.sparse import csr_array, eye_array, vstack

from intes.arrays import Floats, Mask, Points
from intes.feasibility import by_rows
from intes.kernels.compiling.calling import Caller
from intes.kernels.constraints import TOLERANCE
from intes.kernels.walks.projection import MULTIPLIERS, Projector
from intes.kernels.walks.repair import Repairer, repair_all
from intes.space import Space
from intes.strategies.base import check_memory
from intes.strategies.linear_constraints.box import (
    only_columns,
    open_bounds,
    tightened,
)
from intes.strategies.linear_constraints.equalities import null_space_basis
from intes.strategies.linear_constraints.start import solver_point

RANDOM_REPAIRS = 20  # tries to repair a start, before the solver is asked
SCALE_RANGE = 1e3  # a real's scale in a projection is within this factor of the median one


class Region:
    """The feasible region of the linear constraints, which is known to hold the point `anchor`.

    `space` has the tighter bounds that the constraints imply. `null_space` holds short integer
    steps that keep the equalities.
    """

    anchor: Points

    def __init__(self, space: Space, rng: np.random.Generator) -> None:
        assert space.rows is not None
        self.space, self.constraints, self._rng = tightened(space), space.rows, rng
        self.repairer, self._call = _repairer(self.space, rng), Caller()
        self.null_space = null_space_basis(self.space)

    @classmethod
    def of(cls, space: Space, rng: np.random.Generator) -> Self | None:
        """None if there are no linear constraints, or if no point is found that meets them."""
        if space.rows is None:
            return None
        region = cls(space, rng)
        if (anchor := region._find(region.space, varied=False)) is None:
            return None
        region.anchor = anchor
        return region

    def start(self, space: Space) -> Points:
        """A random point of this space's start box, repaired to meet the constraints."""
        return self.anchor if (found := self._find(space, varied=True)) is None else found

    def repair(self, points: Points, random: bool = False) -> tuple[Points, Mask]:
        """Nearby points that meet the constraints, and a mask of those for which one was found."""
        moved = np.array(points, np.float64, order="C").clip(*self.repairer.bounds)
        repaired = np.empty(len(points), bool)
        self._call(repair_all, self.repairer, moved, random, repaired)
        return moved.astype(self.space.dtype, copy=False), repaired

    def _find(self, space: Space, varied: bool) -> Points | None:
        """A feasible point, by repairing a random one or else from the solver."""
        drawn = space.sample_start(self._rng, 1)
        for _ in range(RANDOM_REPAIRS):
            points, repaired = self.repair(drawn, random=True)
            if repaired[0]:
                return points[0]  # type: ignore[no-any-return]
        slope = None
        if varied:  # the solver heads for a random corner, so that its points differ
            boxed = np.isfinite(open_bounds(self.space)).all(axis=0)
            slope = boxed * self._rng.standard_normal(self.space.dimension)
        if (found := solver_point(self.space, slope)) is None:
            return None
        points, repaired = self.repair(found[None], random=True)
        return points[0] if repaired[0] else None


def _repairer(space: Space, rng: np.random.Generator) -> Repairer:
    assert space.rows is not None
    scaled = space.rows.in_units
    matrix, limits = scaled.matrix, np.array([scaled.low, scaled.high])
    of_integers, of_reals = (only_columns(matrix, kind) for kind in (space.integer, ~space.integer))
    # The reals' part of each constraint's sum lies between these.
    rising, falling = of_reals.maximum(0), of_reals.minimum(0)
    low, high = np.array(space.bounds, np.float64)
    least, most = rising @ low + falling @ high, rising @ high + falling @ low
    widened = limits - [most + TOLERANCE, least - TOLERANCE]
    largest = abs(of_integers).max(axis=1).toarray().ravel()
    return Repairer(
        rng=rng,
        terms=space.rows.terms,
        by_row=by_rows(of_integers),
        by_column=by_rows(csr_array(of_integers.T)),
        limits=widened.copy(),
        widened=widened,
        weights=np.divide(1, largest, np.zeros(len(largest)), where=largest > 0),
        bounds=np.array([low, high]),
        own_limits=limits + np.array([[-TOLERANCE], [TOLERANCE]]),
        of_reals=by_rows(of_reals),
        sums=np.zeros(len(largest)),
        moved=np.zeros(space.dimension, bool),
        projector=_projector(space, matrix, limits, of_reals) if of_reals.nnz else None,
    )


def _projector(space: Space, matrix: csr_array, limits: Floats, of_reals: csr_array) -> Projector:
    reals, rows = np.unique(of_reals.indices).astype(np.int64), np.diff(of_reals.indptr) > 0
    k, places = len(reals), np.full(space.dimension, -1)
    check_memory(f"keeping {k} real variables within the linear constraints", 16 * k**2)
    places[reals] = np.arange(k)
    widths = space.widths[reals]
    usual = np.median(widths[widths > 0]) if widths.any() else 1.0
    limits = np.hstack([np.array(space.bounds)[:, reals], limits[:, rows]]).copy("C")
    return Projector(
        matrix=by_rows(
            vstack([eye_array(space.dimension, format="csr")[reals], matrix[rows]], "csr")
        ),
        limits=limits,
        reals=reals,
        places=places,
        scales=(widths / usual).clip(1 / SCALE_RANGE, SCALE_RANGE),
        aims=limits.copy(),
        active=np.zeros(k, np.int64),
        sides=np.zeros(limits.shape[1]),
        frame=np.zeros((k, k)),
        triangle=np.zeros((k, k)),
        work=np.zeros((MULTIPLIERS + 1, k)),
    )
