"""The independent cascade model of influence in a graph."""

import numpy as np

from intes.arrays import Floats, Ints
from intes.kernels.compiling.jit import kernel


@kernel
def mean_spread(
    starts: Ints,
    heads: Ints,
    chances: Floats,
    weights: Floats,
    chosen: Ints,
    simulations: int,
    rng: np.random.Generator,
) -> float:
    """The mean weight of the vertices reached from `chosen`, where each arc passes by chance.

    The arcs of vertex i are those from starts[i] up to starts[i + 1].
    """
    reached_in = np.zeros(len(weights), np.int64)  # the last simulation that reached each vertex
    pending, total = np.empty(len(weights), np.int64), 0.0
    for simulation in range(1, simulations + 1):
        count = len(chosen)
        for place in range(count):
            pending[place], reached_in[chosen[place]] = chosen[place], simulation
        while count:
            count -= 1
            vertex = pending[count]
            total += weights[vertex]
            for arc in range(starts[vertex], starts[vertex + 1]):
                if reached_in[heads[arc]] != simulation and rng.random() < chances[arc]:
                    pending[count], reached_in[heads[arc]] = heads[arc], simulation
                    count += 1
    return total / simulations
