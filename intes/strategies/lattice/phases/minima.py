"""Low integer points of a fitted quadratic, within a box. They take time, but no evaluation."""

import numpy as np
from scipy.optimize import lsq_linear

from intes.arrays import Floats, Ints, Points
from intes.exact.tree import Nodes, Tree
from intes.kernels.lattice.nearest_plane import round_by_planes
from intes.kernels.lattice.reduction import reduce_basis
from intes.kernels.walks.model_annealing import BEST, anneal_model
from intes.strategies.lattice.phases.ordinal import Fit

CANDIDATES = 8
PRUNING = 0.35  # the share of the best cost by which a branch may be ahead of the usual spending
HOT, COLD = 0.5, 0.02  # temperatures, as shares of the mean cost of a step


class Bowl:
    """‖factor·y − target‖² in a reduced basis of the integer y.

    A coordinate that is on a bound at the real minimum stays there. `triangle` leaves those out,
    and they come last in `basis`. The first `reals` coordinates are real: they follow each basis
    vector so that it costs least.
    """

    def __init__(
        self, factor: Floats, target: Floats, low: Floats, high: Floats, reals: int = 0
    ) -> None:
        relaxed = lsq_linear(factor, target, (low, high), "bvls")
        self.origin, held = np.rint(relaxed.x), relaxed.active_mask != 0
        units: Points = np.eye(len(low), dtype=np.int64)[reals:]
        if reals:
            units, following = units.astype(np.float64), np.flatnonzero(~held[:reals])
            units[:, following] = -(np.linalg.pinv(factor[:, following]) @ factor[:, reals:]).T
            self.origin[:reals] = (relaxed.x + (self.origin - relaxed.x)[reals:] @ units)[:reals]

        identity, held = np.eye(len(units), dtype=np.int64), held[reals:]
        free = identity[~held]
        triangle = np.linalg.qr(factor @ (free @ units).T).R
        columns = np.ascontiguousarray(triangle.T * np.sign(triangle.diagonal()))
        reduce_basis(columns, free, np.empty((0, len(free))), 10 * len(free))
        self._free = free @ units
        frame, self.triangle = np.linalg.qr(factor @ self._free.T)
        self._target = (target - factor @ self.origin) @ frame
        self.basis = np.vstack([self._free, units[held]])

    @property
    def lengths(self) -> Floats:
        """Of the basis's Gram-Schmidt vectors."""
        return np.asarray(np.abs(self.triangle.diagonal()))

    def draw(self, count: int, vectors: int, spread: float, rng: np.random.Generator) -> Ints:
        """Gaussian steps in the first basis vectors, with this spread along the longest of them."""
        lengths = self.lengths[:vectors]
        factor = np.ascontiguousarray(np.tril(np.linalg.inv(self.triangle[:vectors, :vectors]).T))
        steps = spread * lengths.max() / lengths * rng.standard_normal((count, vectors))
        return round_by_planes(steps, factor, np.zeros(vectors), 0).astype(np.int64)

    def closest(self, node_limit: int, slack: float = 0.0) -> list[Floats]:
        """The best points of a pruned enumeration, which looks up to `slack` above the best."""
        found, costs, n = [self.origin], [np.inf], len(self._free)
        if n and self.triangle.diagonal().all():
            tree = Tree(self.triangle, self._target)
            usual = np.cumsum(self.lengths[::-1] ** 2)[::-1]
            shares = np.minimum(1, PRUNING + 4 / n + usual / usual[0])
            tree.bound(least := np.inf)
            for point, cost in tree.points(Nodes(node_limit), node_limit):
                found.append(self.origin + point.astype(np.float64) @ self._free)
                costs.append(cost)
                tree.bound(np.nextafter(least := min(least, cost), -1) * (1 + slack) * shares)
        return [found[k] for k in np.argsort(costs, kind="stable")[:CANDIDATES]]


def anneal(
    fit: Fit, low: Floats, high: Floats, sweeps: int, rng: np.random.Generator
) -> list[Floats]:
    """The ends of some annealing runs from y = 0, which together take this many sweeps."""
    curvature = fit.whitening @ fit.curvature @ fit.whitening.T
    gradient = fit.whitening @ fit.slope - 2 * curvature @ fit.mean
    n, inward = len(low), np.where(high > 0, 1, -1)
    # A binary coordinate's own curvature is arbitrary, and would bias the moves that are tried.
    own = np.where(high - low == 1, curvature.diagonal(), 0)
    curvature, gradient = curvature - np.diag(own), gradient + own * inward
    scale = np.abs(inward * gradient + curvature.diagonal()).mean()
    cooling = np.append(scale * np.geomspace(HOT, COLD, sweeps // CANDIDATES), np.zeros(10))
    found = []
    for _ in range(CANDIDATES):
        state = np.array([np.zeros(n), gradient, low, high, np.zeros(n)])
        noise, starts = rng.laplace(size=200 * n), rng.integers(198 * n, size=len(cooling))
        anneal_model(curvature, state, cooling, noise, starts)
        found.append(state[BEST])
    return found
