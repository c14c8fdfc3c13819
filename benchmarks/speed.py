"""Time per evaluation on one core: the engine, beside NumPy, the peers and the random numbers.

Run `python -m benchmarks.speed [PART...] [DIMENSION...]`. The parts are paper, mixed, peers, python
and matrix; without one, all are run. The first three use H-4 at c = 1e4. Every time is the best of
several rounds that alternate between the contenders, so a busy moment hits none alone.
"""

import importlib.util
import sys
import time
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numba
import numpy as np
from llvmlite.binding import get_host_cpu_name
from threadpoolctl import threadpool_limits

import intes
from benchmarks import reference
from benchmarks.markdown import table
from intes.engine.search import search
from intes.experiment.spec.resolve import load_experiment
from intes.kernels.vectors.buffers import aligned
from intes.kernels.vectors.simd import LANES, store
from intes.kernels.vectors.streams import fill_normal, new_streams, random_bits, uniform

CONDITION = 1e4
PAPER = ["correlatedDG", "correlatedTN", "uncorrelatedDG", "uncorrelatedTN", "(1+1)-DG", "(1+1)-TN"]
PEERS = {"cma-ih": "cma", "cma-margin": "cmaes"}
ROUNDS, SECONDS_PER_ROUND = 5, 0.2
LATTICE_BUDGET = 30_000  # long enough to hold its basis reductions
LARGEST_COMPARED = 128  # above it, NumPy and the peers take too long
_BUFFER = 4096


@numba.njit(error_model="numpy", _nrt=False)
def _draw(stream, reals, words, normals, uniforms, coin_words):
    for _ in range(normals // _BUFFER + 1 if normals else 0):
        fill_normal(stream, reals, _BUFFER)
    for at in range(0, uniforms, LANES):
        store(reals, at % _BUFFER, uniform(stream, reals))
    for at in range(0, coin_words, LANES):
        store(words, at % _BUFFER, random_bits(stream))


def draw_only(name, n, budget):
    """Draw the normals, uniforms and coins that `budget` evaluations need, and nothing else."""
    angles = n * (n - 1) // 2 if name.startswith("correlated") else 0
    normals, coins = (0, 0) if name.startswith("(1+1)") else (1 + n + angles, (2 * n + angles) // 2)
    normals, uniforms = (normals + n, 0) if name.endswith("TN") else (normals, 2 * n)
    buffers = aligned((_BUFFER,), np.float32), aligned((_BUFFER,), np.uint32)
    stream = new_streams(np.random.default_rng(1))
    _draw(stream, *buffers, normals * budget, uniforms * budget, coins * budget // 32)


def engine(name, n, budget, kinds=None):
    f = intes.quadratic("H-4", n, CONDITION, integrality=kinds)
    search(intes.create_strategy(name, n, seed=1, integrality=kinds), f, n, budget)


def plain_numpy(name, n, budget, **options):
    f = reference.hadamard_ellipse(n, CONDITION)
    reference.run(name, f, n, budget, np.random.default_rng(1), **options)


def seconds(contender, budget):
    started = time.process_time()
    contender(budget)
    return time.process_time() - started


def fitting_budget(contender):
    """A budget of whole generations that takes about one round's time."""
    contender(315)  # compiles
    generations = 1
    while seconds(contender, 15 + 100 * generations) < SECONDS_PER_ROUND:
        generations *= 2
    return 15 + 100 * generations


def microseconds_per_evaluation(contenders, budgets):
    rounds = [
        [seconds(*entry) / entry[1] * 1e6 for entry in zip(contenders, budgets, strict=True)]
        for _ in range(ROUNDS)
    ]
    return np.min(rounds, axis=0)


def paper_row(name, n):
    correlated = name.startswith("correlated")
    contenders = [partial(contender, name, n) for contender in (engine, draw_only)]
    if n <= LARGEST_COMPARED:
        contenders.append(partial(plain_numpy, name, n))
        if correlated:
            contenders.append(partial(plain_numpy, name, n, in_rounds=True))
    budgets = list(map(fitting_budget, contenders))
    ours, floor, *baselines = microseconds_per_evaluation(contenders, budgets)
    per_angle = f"{ours * 2e3 / (n * (n - 1)):.2f}" if correlated else ""
    ratios = [f"{time:.1f} ({time / ours:.0f}×)" for time in baselines]
    return [name, n, f"{ours:.3f}", per_angle, f"{floor:.3f}", *ratios, *[""] * (2 - len(ratios))]


def lattice_row(names, n):
    contenders = [partial(engine, name, n) for name in names]
    for contender in contenders:
        contender(300)
    times = microseconds_per_evaluation(
        contenders, [LATTICE_BUDGET] * 2 + [3000] * (len(names) - 2)
    )
    return [n, *(f"{t:.1f}" for t in times), *(f"{t / times[0]:.0f}" for t in times[2:])]


def paper_table(dimensions):
    header = ["strategy", "n", "intes", "ns per angle", "floor", "NumPy", "NumPy in rounds"]
    return table(header, (paper_row(name, n) for name in PAPER for n in dimensions))


def mixed_row(name, n):
    places = np.arange(n)
    kinds = [None, places < n / 2, places % 2 == 0, places < 0]
    contenders = [partial(engine, name, n, kinds=integer) for integer in kinds]
    budget = LATTICE_BUDGET if name == "lattice" else fitting_budget(contenders[0])
    integers, *others = microseconds_per_evaluation(contenders, [budget] * len(kinds))
    return [name, n, f"{integers:.3f}", *(f"{time / integers:.2f}×" for time in others)]


def mixed_table(dimensions):
    """At the middle one of the dimensions."""
    header = ["strategy", "n", "integers", "last half real", "every other real", "all real"]
    n = dimensions[len(dimensions) // 2]
    return table(header, (mixed_row(name, n) for name in [*PAPER, "mies", "lattice"]))


def peers_table(dimensions):
    peers = [name for name, package in PEERS.items() if importlib.util.find_spec(package)]
    names = ["lattice", "ines", *peers]
    rows = [lattice_row(names, n) for n in dimensions if n <= LARGEST_COMPARED]
    return table(["n", *names, *(f"{name} / lattice" for name in peers)], rows) if rows else ""


def python_objective(x):
    return float(np.square(x - 7).sum())


def objective_alone(n, budget):
    x = np.arange(n)
    for _ in range(budget):
        python_objective(x)


def ask_and_tell(n, budget):
    strategy = intes.create_strategy("(1+1)-DG", n, seed=1)
    for _ in range(budget):
        strategy.tell(python_objective(strategy.ask()[0]))


def through_minimize(n, budget):
    intes.minimize(python_objective, np.full(n, 500), "(1+1)-DG", budget=budget, seed=1)


def python_row(n):
    contenders = [partial(run, n) for run in (objective_alone, ask_and_tell, through_minimize)]
    alone, *wholes = microseconds_per_evaluation(contenders, list(map(fitting_budget, contenders)))
    return ["(1+1)-DG", n, f"{alone:.1f}", *(f"{whole - alone:.1f}" for whole in wholes)]


def python_table(dimensions):
    header = ["strategy", "n", "Python objective", "added by ask and tell", "added by minimize"]
    return table(header, map(python_row, dimensions))


def matrix_table(dimensions, n=64):
    """A dense Hessian from a user's file, beside the built-in one with the same spectrum."""
    rotation = np.linalg.qr(np.random.default_rng(1).standard_normal((n, n))).Q
    hessian = rotation * np.geomspace(1 / CONDITION, 1, n) @ rotation.T
    with TemporaryDirectory() as folder:
        np.save(path := Path(folder, "hessian.npy"), (hessian + hessian.T) / 2)
        spec = {"problem": {"matrix": path, "target": -1}, "strategy": "(1+1)-DG", "runs": 1}
        (task,) = load_experiment(spec).tasks()

    def run(f, budget):
        search(intes.create_strategy("(1+1)-DG", n, seed=1), f, n, budget)

    objectives = task.objective(), intes.quadratic("random-ellipse", n, CONDITION)
    contenders = [partial(run, f) for f in objectives]
    users, built_in = microseconds_per_evaluation(contenders, [fitting_budget(contenders[0])] * 2)
    row = ["(1+1)-DG", n, f"{users:.3f}", f"{built_in:.3f}", f"{users / built_in:.2f}"]
    return table(["strategy", "n", "a user's dense matrix", "random-ellipse", "ratio"], [row])


PARTS = {
    "paper": paper_table,
    "mixed": mixed_table,
    "peers": peers_table,
    "python": python_table,
    "matrix": matrix_table,
}


def main(dimensions, parts=tuple(PARTS)):
    print("All parts together take a few minutes.", file=sys.stderr)
    print(f"µs per evaluation on one core ({get_host_cpu_name()})\n")
    for part in parts:
        print(PARTS[part](dimensions), flush=True)


if __name__ == "__main__":
    numbers = [int(word) for word in sys.argv[1:] if word.isdecimal()]
    words = [word for word in sys.argv[1:] if not word.isdecimal()]
    if unknown := set(words) - set(PARTS):
        sys.exit(f"unknown part {min(unknown)!r}; choose from {', '.join(PARTS)}")
    with threadpool_limits(1):
        main(numbers or [32, 64, 128], words or PARTS)
