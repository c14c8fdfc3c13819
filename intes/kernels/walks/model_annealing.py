"""Simulated annealing on a known quadratic, where a move is judged without an evaluation."""

import math

import numpy as np

from intes.arrays import Floats, Ints
from intes.kernels.compiling.jit import vector_kernel

# The rows of `state`. GRADIENT belongs to POINT, and BEST is the lowest point at a sweep's end.
# REAL is 1 for a real variable; without that row, all are integers.
POINT, GRADIENT, LOW, HIGH, BEST, REAL = range(6)


@vector_kernel
def anneal_model(
    curvature: Floats, state: Floats, temperatures: Floats, noise: Floats, starts: Ints
) -> None:
    """Sweep over the coordinates once for each temperature.

    A sweep takes 2n numbers of `noise`, which has Laplace's law, from its entry of `starts` on.
    """
    n, value, lowest = len(curvature), 0.0, math.inf
    for sweep in range(len(temperatures)):
        temperature, drawn = temperatures[sweep], noise[starts[sweep] :]
        for i in range(n):
            y, slope, bend = state[POINT, i], state[GRADIENT, i], curvature[i, i]
            low, high = state[LOW, i] - y, state[HIGH, i] - y
            if bend > 0:
                step = drawn[n + i] * math.sqrt(temperature / bend) / 2 - slope / bend / 2
                if len(state) == REAL or not state[REAL, i]:
                    step = np.rint(step) or math.copysign(1.0, drawn[n + i])
                step = min(max(step, low), high)
            elif low == 0 or high == 0:  # without upward curvature, the best value is an end
                step = low + high
            else:
                step = low if slope > 0 else high
            change = step * (slope + step * bend)
            # Level moves are made only half of the time, or a sweep would repeat itself.
            if step and change < temperature * abs(drawn[i]) and (change or drawn[i] > 0):
                value += change
                state[POINT, i] += step
                for j in range(n):
                    state[GRADIENT, j] += 2 * step * curvature[i, j]
        if value < lowest:
            lowest = value
            for i in range(n):
                state[BEST, i] = state[POINT, i]
