"""Simulated annealing on a known quadratic, where a move is judged without an evaluation.

`model` and the surrogate of `lattice` minimise their fitted quadratics with it.
"""

import math

import numpy as np

from intes.arrays import Floats, Ints, Mask
from intes.kernels.compiling.jit import vector_kernel

# The rows of `state`. GRADIENT belongs to POINT, and BEST is the lowest point at a sweep's end.
POINT, GRADIENT, LOW, HIGH, BEST, INTEGER = range(6)
DESCENT_SWEEPS = 10


def anneal_quadratic(
    curvature: Floats,
    start: Floats,
    gradient: Floats,
    bounds: tuple[Floats, Floats],
    integer: Mask,
    temperatures: Floats,
    rng: np.random.Generator,
    draws: int,
) -> Floats:
    """The lowest point found for y·curvature·y + slope·y, which has this gradient at the start.

    It sweeps over the variables once at each temperature, and ends with a descent. To save time,
    the sweeps share their random numbers: each begins at one of `draws` places in a common pool.
    """
    temperatures = np.append(temperatures, np.zeros(DESCENT_SWEEPS))
    state = np.array([start, gradient, *bounds, start, integer])
    noise = rng.laplace(size=draws + 2 * len(start))
    sweep_quadratic(
        curvature, state, temperatures, noise, rng.integers(draws, size=len(temperatures))
    )
    return np.asarray(state[BEST])


@vector_kernel
def sweep_quadratic(
    curvature: Floats, state: Floats, temperatures: Floats, noise: Floats, starts: Ints
) -> None:
    """Each sweep takes 2n Laplace-distributed numbers of `noise`, from its entry of `starts` on."""
    n, value, lowest = len(curvature), 0.0, math.inf
    for sweep in range(len(temperatures)):
        temperature, drawn = temperatures[sweep], noise[starts[sweep] :]
        for i in range(n):
            y, slope, curving = state[POINT, i], state[GRADIENT, i], curvature[i, i]
            low, high = state[LOW, i] - y, state[HIGH, i] - y
            if curving > 0:
                step = drawn[n + i] * math.sqrt(temperature / curving) / 2 - slope / curving / 2
                if state[INTEGER, i]:
                    step = np.rint(step) or math.copysign(1.0, drawn[n + i])
                step = min(max(step, low), high)
            elif low == 0 or high == 0:  # without upward curvature, an end is best
                step = low + high
            else:
                step = low if slope > 0 else high
            change = step * (slope + step * curving)
            # A move that keeps the value is made half of the time, or sweeps would repeat.
            if step and change < temperature * abs(drawn[i]) and (change or drawn[i] > 0):
                value += change
                state[POINT, i] += step
                for j in range(n):
                    state[GRADIENT, j] += 2 * step * curvature[i, j]
        if value < lowest:
            lowest = value
            for i in range(n):
                state[BEST, i] = state[POINT, i]
