"""Time lattice per evaluation on a random ellipse, with half of the variables real and with none.

Usage: python -m benchmarks.lattice_speed
"""

import time

import numpy as np
from threadpoolctl import threadpool_limits

import intes
from benchmarks.markdown import table

DIMENSIONS, RUNS, BUDGET_PER_DIMENSION = (10, 20, 40), 5, 1000


def microseconds(n, integrality, seed):
    """Of processor time, in a run without a target."""
    f = intes.quadratic(
        "random-ellipse", n, 1e4, optimum="fractional", seed=seed, integrality=integrality
    )
    strategy = intes.create_strategy("lattice", n, seed=seed, integrality=integrality)
    evaluations, began = 0, time.process_time()
    while evaluations < BUDGET_PER_DIMENSION * n:
        strategy.tell(f.evaluate(points := strategy.ask()))  # unchecked, as in a campaign
        evaluations += len(points)
    return 1e6 * (time.process_time() - began) / evaluations


def main():
    rows = []
    for n in DIMENSIONS:
        kinds = None, np.arange(n) < n / 2
        times = [[microseconds(n, kind, seed) for kind in kinds] for seed in range(RUNS + 1)]
        integer, mixed = np.median(times[1:], axis=0)  # the first run loads the kernels
        rows.append([n, f"{integer:.1f}", f"{mixed:.1f}", f"{mixed / integer:.2f}"])
    print(table(["n", "integers, µs", "half real, µs", "ratio"], rows))


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
