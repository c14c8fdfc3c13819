"""Lets a search that knows no linear constraints keep to them, by repairing its points."""

import numpy as np

from intes.arrays import Floats, Ints, Points
from intes.feasibility import tolerated
from intes.space import LIMIT, Space
from intes.strategies.linear_constraints.region import Region


class RepairedSearch:
    """Stands between the objective and a search that has no linear constraints.

    Each point of the search is repaired and then evaluated, and the search is told that value. A
    point that cannot be repaired is not evaluated, and counts as infeasible.

    Far outside the constraints, many points have the same repair, so a search would drift there. If
    it is `guided`, it is therefore also told how far outside its own points are, as if that were a
    black-box constraint. It then searches in null-space coordinates, which keep the equalities by
    themselves. Neither suits binary variables.
    """

    def __init__(self, region: Region, guided: bool) -> None:
        self._region, self._guided = region, guided
        basis = region.null_space if guided else region.null_space[:0]
        self._coordinates = NullSpaceCoordinates(region.space, basis, region.anchor)
        self.was_needed = True  # whether any of the last points missed the constraints

    def searched(self, space: Space) -> Space:
        """The space to give the search, for the region's space with any start box."""
        return self._coordinates.space(space)

    def feasible_points(self, proposed: Points) -> Points:
        """The points to evaluate for these of the search. Even if none, `feedback` must follow."""
        self._unrepaired = self._coordinates.points(proposed)
        points, self._repaired = self._region.repair(self._unrepaired)
        self.was_needed = not (self._repaired.all() and np.array_equal(points, self._unrepaired))
        return points[self._repaired]

    def feedback(self, values: Floats, constraints: Floats | None) -> tuple[Floats, Floats | None]:
        """The values and constraints to tell the search, from those of the evaluated points."""
        repaired, points = self._repaired, self._unrepaired
        linear = self._region.constraints.overshoots(points)
        overshoots = np.hstack([linear, self._coordinates.overshoots(points)])
        if not self._guided:
            overshoots[repaired] = 0
        given = values[:, None] if constraints is None else np.column_stack([values, constraints])
        told = np.full((len(repaired), given.shape[1]), np.inf)
        told[repaired] = given
        table = tolerated(np.hstack([overshoots, told[:, 1:]]))
        return told[:, 0].copy(), table if table.size else None


class NullSpaceCoordinates:
    """Gives a space without linear constraints, whose points meet the equalities among integers.

    Such a point is `anchor` plus whole multiples of the null space's basis `vectors`. The multiples
    take the first places of the integers that the vectors move, and the other places are fixed.
    """

    def __init__(self, space: Space, vectors: Ints, anchor: Points) -> None:
        tied = self._tied = np.flatnonzero(vectors.any(axis=0))
        self._vectors, self._anchor = vectors[:, tied].astype(np.float64), anchor[tied]
        self._bounds = np.array(space.bounds)[:, tied]

    def space(self, space: Space) -> Space:
        """The space in these coordinates. Its start box is about as wide as the original one."""
        tied, inverse = self._tied, np.linalg.pinv(self._vectors)
        start, bounds = np.array(space.start), np.array(space.bounds)
        middle = np.rint((start[:, tied].mean(axis=0) - self._anchor) @ inverse)
        half = np.ceil(np.linalg.norm(space.widths[tied] / 2 * inverse.T, axis=1))
        counted = tied[: len(self._vectors)]
        start[:, tied] = bounds[:, tied] = 0
        start[:, counted] = np.clip([middle - half, middle + half], -LIMIT, LIMIT)
        bounds[:, counted] = [[-LIMIT], [LIMIT]]
        if (widths := space.given_widths) is not None:
            widths = widths.copy()
            widths[counted] = 2 * half
        return Space(tuple(start), tuple(bounds), space.integrality, given_widths=widths)

    def points(self, coordinates: Points) -> Floats:
        """The points of the original space. They may lie beyond its bounds."""
        points, multiples = (
            coordinates.astype(np.float64),
            coordinates[:, self._tied[: len(self._vectors)]],
        )
        points[:, self._tied] = self._anchor + multiples @ self._vectors
        return points

    def overshoots(self, points: Floats) -> Floats:
        """How far such points lie beyond each bound that they may miss."""
        (low, high), tied = self._bounds, points[:, self._tied]
        return np.hstack([(low - tied)[:, low > -LIMIT], (tied - high)[:, high < LIMIT]])
