"""Time per evaluation of `anneal` and `lattice` on a binary file, beside that of (1+1)-DG.

Run `python -m benchmarks.binary_speed`. The files are random, with n = 100, like Biq Mac's. Every
time is the best of several rounds of whole runs, which alternate between the strategies.
"""

import time
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from threadpoolctl import threadpool_limits

import intes
from benchmarks.markdown import table
from intes.engine.search import search
from intes.experiment.spec.resolve import load_experiment

N, BUDGET, ROUNDS = 100, 100_000, 5
STRATEGIES = ["(1+1)-DG", "anneal", "lattice"]


def binary_file(density):
    rng = np.random.default_rng(1)
    pairs = np.argwhere(np.triu(rng.random((N, N)) < density)) + 1
    lines = [f"{N} {len(pairs)}", *(f"{i} {j} {rng.integers(-100, 101)}" for i, j in pairs)]
    with TemporaryDirectory() as folder:
        (path := Path(folder, "random.sparse")).write_text("\n".join(lines))
        problem = {"file": path, "format": "biqmac", "target": -1e9}
        (task,) = load_experiment({"problem": problem, "strategy": "anneal", "runs": 1}).tasks()
        return task.objective()


def microseconds(name, f, seed):
    with warnings.catch_warnings(action="ignore"):  # that (1+1)-DG stalls in this box
        strategy = intes.create_strategy(name, N, bounds=(0, 1), seed=seed)
    started = time.process_time()
    search(strategy, f, N, BUDGET)
    return (time.process_time() - started) / BUDGET * 1e6


def row(density):
    f = binary_file(density)
    rounds = [[microseconds(name, f, seed) for name in STRATEGIES] for seed in range(ROUNDS)]
    base, *others = np.min(rounds, axis=0)
    return [f"{density:.0%}", f"{base:.2f}", *(f"{t:.2f} ({t / base:.1f}×)" for t in others)]


def main():
    with threadpool_limits(1):
        print(f"µs per evaluation on a binary file with n = {N}, in runs of {BUDGET:,}\n")
        print(table(["nonzero entries", *STRATEGIES], map(row, (0.1, 1))))


if __name__ == "__main__":
    main()
