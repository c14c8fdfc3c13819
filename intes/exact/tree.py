"""Integer points near a target: Babai's rounding, and the tree of an enumeration.

The compiled enumeration runs in slices, so that Ctrl-C gets through.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from intes.arrays import Floats, Ints, Mask
from intes.kernels import enumeration as kernels
from intes.kernels.vectors.buffers import aligned, pad

_SLICE = 2_000_000  # nodes per compiled call
_SAMPLE = 2000


def nearest_plane(triangle: Floats, target: Floats, integer: Mask) -> Floats:
    """Babai's point: a z for which the upper triangular matrix times z is near the target.

    The coordinates are solved for from the last to the first, and the integer ones are rounded.
    """
    z = np.zeros(len(target))
    for k, row in reversed(list(enumerate(triangle))):
        best = (target[k] - row @ z) / row[k]
        z[k] = np.rint(best) if integer[k] else best
    return z


@dataclass
class Nodes:
    """The nodes that all the trees of one solution have visited, and their limit."""

    limit: int
    used: int = 0

    @property
    def left(self) -> int:
        return self.limit - self.used


class Tree:
    """The integer z with a low cost ‖Rz − target‖² + Σ |pᵢ|·zᵢ·(zᵢ − sign pᵢ).

    R is upper triangular, and p is `penalties`.
    """

    def __init__(self, triangle: Floats, target: Floats, penalties: Floats | None = None) -> None:
        n, diagonal = len(target), triangle.diagonal()
        signed = np.zeros(n) if penalties is None else penalties
        curvature = diagonal**2 + np.abs(signed)
        self._terms = terms = np.zeros((n, kernels.TERMS))
        terms[:, kernels.WEIGHT] = diagonal**2
        terms[:, kernels.PENALTY], terms[:, kernels.SIDE] = np.abs(signed), np.sign(signed)
        terms[:, kernels.PULL] = diagonal**2 / curvature
        terms[:, kernels.SHIFT] = signed / 2 / curvature
        self._slopes = pad(triangle.T / diagonal, np.float64)
        self._centres = aligned((n + 1, kernels.BATCH, self._slopes.shape[1]), np.float64)
        self._nodes = aligned((n + 1, kernels.FIELDS, kernels.BATCH), np.float64)
        self._links = np.zeros((n + 1, kernels.LINKS), np.int64)
        self._batch, self._links[n, kernels.SIZE] = n, 1
        self._centres[n, 0, :n] = target / diagonal
        self._nodes[n, kernels.CENTRE, 0] = target[-1] / diagonal[-1]

    @property
    def exhausted(self) -> bool:
        return self._batch > len(self._terms)

    def bound(self, costs: Floats | float) -> None:
        """Set the highest cost, or one for each k: that of the coordinates from k on."""
        self._terms[:, kernels.BOUND] = costs

    def points(self, nodes: Nodes, limit: int) -> Iterator[tuple[Ints, float]]:
        """The points within the bounds and their costs, for at most `limit` more nodes."""
        end, used = nodes.used + min(limit, nodes.left), 1
        state = self._terms, self._slopes, self._centres, self._nodes, self._links
        while used and not self.exhausted:
            self._batch, used = kernels.walk(*state, self._batch, min(end - nodes.used, _SLICE))
            nodes.used += used
            if self._batch == 0:
                self._batch = 1
                costs = self._nodes[0, kernels.COST, : self._links[0, kernels.SIZE]]
                for leaf in costs.argsort(kind="stable"):
                    if costs[leaf] <= self._terms[0, kernels.BOUND]:  # it may have fallen since
                        yield self._point(leaf), float(costs[leaf])

    def estimate_size(self) -> float:
        """About how many nodes lie within the bounds, from a random sample of each level."""
        rng, n = np.random.default_rng(0), len(self._terms)
        centres, costs, level, total = self._centres[n, :1, :n], np.zeros(1), 1.0, 0.0
        for k in reversed(range(n)):
            weight, penalty, side, pull, shift, bound = self._terms[k]
            z = pull * centres[:, k] + shift
            least = costs + weight * (z - centres[:, k]) ** 2 + penalty * z * (z - side)
            reach = np.sqrt(np.maximum(bound - least, 0) / (weight + penalty))
            counts = np.floor(z + reach) - (lowest := np.ceil(z - reach)) + 1
            if not counts.any():
                break
            level *= float(counts.mean())
            total += level
            drawn = rng.choice(len(counts), _SAMPLE, p=counts / counts.sum())
            z = lowest[drawn] + np.floor(counts[drawn] * rng.random(_SAMPLE))
            costs = costs[drawn] + weight * (z - centres[drawn, k]) ** 2 + penalty * z * (z - side)
            centres = centres[drawn, :k] - np.outer(z, self._slopes[k, :k])
        return total

    def _point(self, node: int) -> Ints:
        point = np.empty(len(self._terms), np.int64)
        for k in range(len(point)):
            point[k] = self._nodes[k, kernels.VALUE, node]
            node = self._links[k, node]
        return point
