"""The enumeration that proves the integer minimum of a convex quadratic.

Floats choose which points to visit, and integer arithmetic compares their values.

z·(z − 1) and z·(z + 1) are never negative at an integer. Subtracting such *penalties* from a
quadratic therefore keeps it a lower bound on the lattice, and can raise its real minimum a long way
(the dual of the semidefinite relaxation). The enumeration adds each back as it fixes that variable.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve, solve_triangular

from intes.arrays import Floats, Ints
from intes.exact.basis import Basis, Unreduced
from intes.exact.integers import Whole, to_floats
from intes.exact.paraboloid import Paraboloid
from intes.exact.tree import Nodes, Tree, nearest_plane
from intes.kernels.enumeration import BATCH

_EASY_NODES = 200_000  # a tree this small is cheaper to enumerate than to shrink
_BLOCKS, _TOURS = (10, 20, 30, 40), 8  # of BKZ
_HOPELESS = 20  # a tree that seems this many times too large is not begun
_MAX_POINTS = 5000  # of one enumeration: only a mass of near ties gives more
_MAX_SLACK = 1e-3
_LONGEST_STEP = 2.0**32  # in one level; with that slack, all coordinates are then exact as floats

# Of the Newton iteration that chooses the penalties.
_ITERATIONS = 30
_GAP_WEIGHT = 2.0  # per dimension
_BACK_OFF = 0.998  # a matrix at the edge of convexity would swell the bound on rounding errors
_INSIDE = 0.02  # the weight of the barrier that keeps the penalties positive


@dataclass(frozen=True)
class _Ellipsoid:
    """An ellipsoid around all better points.

    In it, the cost of a `Tree` is below `radius`, up to the relative rounding error `slack`.
    """

    triangle: Floats
    target: Floats
    penalties: Floats

    @property
    def radius(self) -> float:
        return float(self.target @ self.target)

    @property
    def slack(self) -> float:
        """A bound on all rounding in the cost of a better point, relative to the radius.

        The factorisation, the target and the enumeration each err by at most (n + 2)·ε·reach²,
        where reach bounds ‖target‖ + Σ |zᵢ|·lengthᵢ, and lengthᵢ is that of basis vector i.
        """
        n = len(self.target)
        lengths = np.sqrt(np.square(self.triangle).sum(axis=0) + np.abs(self.penalties))
        least = np.linalg.svd(self.triangle / lengths, compute_uv=False)[-1]
        slack = 4 * (n + 2) * math.ulp(1.0) * (1 + 2 * math.sqrt(n) / least) ** 2
        if not slack < _MAX_SLACK:
            raise Unreduced
        return float(slack)


class LatticeSearch:
    """Minimises a paraboloid over the integers. `x` is always the best point so far."""

    def __init__(self, value: Paraboloid, nodes: Nodes) -> None:
        self._value, self._denominator, self._nodes = value, value.denominator, nodes
        self.x: Whole = np.zeros(len(value.gram), object)

    def prove(self, basis: Basis) -> bool:
        """Improve `x`. Return whether it is the minimum."""
        n = len(basis.gram)
        if not n:
            return True
        self._round_by_babai(basis)
        if self._enumerate(basis, _EASY_NODES, penalised=False):
            return True
        for stage, block in enumerate(_BLOCKS):
            if self._nodes.left < BATCH:
                return False
            basis = basis.strengthened(block, _TOURS, self._nodes)
            effort = _EASY_NODES * 2 ** (stage + 2)
            self._enumerate(basis, effort, floor=0.1)
            if self._enumerate(basis, effort):
                return True
        # The nearer x is to the minimum, the smaller the whole tree.
        for floor in (0.1, 0.2, 0.4, 0.8):
            self._enumerate(basis, self._nodes.left // 100, floor=floor)
        return self._enumerate(basis, self._nodes.left, hopeless=_HOPELESS * self._nodes.left)

    def _slopes(self, basis: Basis) -> Whole:
        """Half the gradient at x along each vector of the basis, times the denominator."""
        along_axes = self._denominator * (self._value.gram @ self.x) + self._value.slopes
        return np.asarray(basis.vectors @ along_axes)

    def _ellipsoid(self, basis: Basis, slopes: Whole, penalised: bool) -> _Ellipsoid:
        n = len(slopes)
        gram, linear = basis.floats[:n, :n], to_floats(slopes, basis.divisor * self._denominator)
        penalties = choose_penalties(gram, linear) if penalised else np.zeros(n)
        try:
            lower = np.linalg.cholesky(gram - np.diag(np.abs(penalties)))
        except np.linalg.LinAlgError:
            raise Unreduced from None
        target = -solve_triangular(lower, linear + penalties / 2, lower=True)
        return _Ellipsoid(lower.T, target, penalties)

    def _round_by_babai(self, basis: Basis) -> None:
        """Babai's point. A second pass mends the rounding errors of a long first step."""
        for _ in range(2):
            ellipsoid = self._ellipsoid(basis, self._slopes(basis), penalised=False)
            step = nearest_plane(
                ellipsoid.triangle, ellipsoid.target, np.ones(len(basis.gram), bool)
            )
            x = self.x + np.array([int(z) for z in step], object) @ basis.vectors
            self.x = min(self.x, x, key=self._value)

    def _open_levels(self, basis: Basis, slopes: Whole) -> int:
        """How many levels are left when the last ones that no better point changes are dropped.

        Their cost would swell the radius, and the slack with it, beyond the finer levels' spacing.
        """
        ellipsoid = self._ellipsoid(basis, slopes, penalised=False)
        radii = np.cumsum(ellipsoid.target**2) * (1 + ellipsoid.slack)
        next_best = np.maximum(ellipsoid.triangle.diagonal() - np.abs(ellipsoid.target), 0) ** 2
        return int(np.flatnonzero(next_best <= radii).max(initial=-1)) + 1

    def _enumerate(
        self,
        basis: Basis,
        limit: int,
        penalised: bool = True,
        floor: float = 1.0,
        hopeless: float | None = None,
    ) -> bool:
        """Visit the points that could beat x. Return whether none is left.

        With a `floor` below 1 the tree is pruned: the bound rises from that share of the radius
        at the root to all of it. That finds good points early, and proves nothing.
        """
        slopes = self._slopes(basis)
        if not (n := self._open_levels(basis, slopes)):
            return True
        slopes, gram, origin = slopes[:n], basis.gram[:n, :n], self.x
        ellipsoid = self._ellipsoid(basis, slopes, penalised)
        tree = Tree(ellipsoid.triangle, ellipsoid.target, ellipsoid.penalties)
        shares = np.minimum(np.linspace(1 + floor, floor, n), 1)
        radius = ellipsoid.radius * (1 + ellipsoid.slack)
        if radius > _LONGEST_STEP**2 * ellipsoid.triangle.diagonal().min() ** 2:
            raise Unreduced
        divisor = self._denominator * basis.divisor
        # All values differ by multiples of this spacing, so ties need no visit if it is large.
        spacing = math.gcd(self._denominator * math.gcd(*gram.flat), *(2 * slopes))

        def change(z: Ints) -> int:
            step = z[moved := np.flatnonzero(z)].astype(object)
            curvature = step @ gram[np.ix_(moved, moved)] @ step
            return int(self._denominator * curvature + 2 * slopes[moved] @ step)

        best = 0
        tree.bound(shares * (radius - spacing / divisor))
        if hopeless is not None and tree.estimate_size() > hopeless:
            return False
        for count, (z, _) in enumerate(tree.points(self._nodes, limit)):
            if (found := change(z)) < best:
                best, self.x = found, origin + z.astype(object) @ basis.vectors[:n]
                tree.bound(shares * (radius + (best - spacing) / divisor))
            if count == _MAX_POINTS:
                break
        return tree.exhausted and floor == 1


def choose_penalties(gram: Floats, linear: Floats) -> Floats:
    """Signed p for zᵀ·gram·z + 2·linear·z − Σ |pᵢ|·zᵢ·(zᵢ − sign pᵢ), which stays convex.

    Any such p is valid. This one makes the ellipsoid of negative values small: damped Newton
    steps lower the logarithm of its depth, less that of its matrix's determinant.
    """
    n, lengths = len(gram), np.sqrt(gram.diagonal())
    cosines, slopes = gram / np.outer(lengths, lengths), linear / lengths
    sides = np.where(np.linalg.solve(cosines, slopes) < 0, 1.0, -1.0)
    halves = sides * lengths / 2
    shares = kept = np.full(n, np.linalg.eigvalsh(cosines)[0] / 10)
    for _ in range(_ITERATIONS):
        try:
            inverse = cho_solve(cho_factor(cosines - np.diag(shares)), np.eye(n))
        except np.linalg.LinAlgError:
            shares = (shares + kept) / 2
            continue
        kept, pulled = shares, slopes + shares * halves
        away = inverse @ pulled
        weight = _GAP_WEIGHT * n / (pulled @ away + 1e-3 * lengths.min() ** 2)
        gradient = weight * away * (away + 2 * halves) + inverse.diagonal() - _INSIDE / shares
        hessian = (2 * weight * np.outer(away + halves, away + halves) + inverse) * inverse
        step = -np.linalg.solve(hessian + np.diag(_INSIDE / shares**2), gradient)
        if (decrement := -gradient @ step) < 0.01:
            break
        shares = np.maximum(shares + step / (1 + np.sqrt(decrement / n)), shares / 4)
    return np.asarray(_BACK_OFF * sides * kept * lengths**2)
