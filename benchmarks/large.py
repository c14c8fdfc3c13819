"""`anneal` and `lattice` on large max-cut instances, beside D-Wave's simulated annealer.

Usage: python -m benchmarks.large {quality,speed,steps,small,accuracy} [GRAPH ...]

It needs the public files in instances/, and for `quality` and `speed` the package dwave-samplers.
That annealer runs at its defaults, with one read. Each of its sweeps attempts n flips.
"""

import sys
import time
import warnings
from fractions import Fraction
from pathlib import Path

import numpy as np
from scipy import sparse
from threadpoolctl import threadpool_limits

import intes
from benchmarks.markdown import table
from intes.engine.recorder import Recorder
from intes.engine.search import search
from intes.experiment.spec.resolve import load_experiment
from intes.problems.expansion import matrix_of
from intes.problems.stated import bilinear

BEST_KNOWN = {"G14": 3064, "G22": 13359, "G55": 10299}
SWEEPS, RUNS, ROUNDS = (100, 1000, 10_000), 10, 3
STRATEGIES = ["anneal", "lattice"]
SMALL_FILES = {
    "gka1b.sparse": {"format": "biqmac", "target": -133},
    "bqp50-1.sparse": {"format": "biqmac", "target": -2098},
    "g05_60.0": {"format": "maxcut", "target": 536},
    "be100.1.sparse": {"format": "biqmac", "target": -19412},
    "bqp100-1.sparse": {"format": "biqmac", "target": -7970},
    "t2g10_5555": {"format": "maxcut", "target": 6049461},
    "QPLIB_3852.qplib": {"target": 234},
    "bqp250-1.sparse": {"format": "biqmac", "target": -45607},
}
SMALL_RUNS, SMALL_BUDGET = 15, 100_000


def load(name, **keys):
    problem = {"file": Path("instances", name), **keys}
    (task,) = load_experiment({"problem": problem, "strategy": "anneal", "runs": 1}).tasks()
    return task.objective()


def graph(name):
    return load(f"{name}.txt", format="maxcut")


def binary_run(name, f, budget, seed, target=None, **options):
    strategy = intes.create_strategy(name, f.dimension, bounds=(0, 1), seed=seed, **options)
    return search(strategy, f, f.dimension, budget, target)


def dwave(f):
    """A function of the sweeps and the seed, which returns the cut that D-Wave's annealer finds."""
    import dimod
    from dwave.samplers import SimulatedAnnealingSampler

    matrix = matrix_of(f)
    pairs, linear = sparse.triu(matrix, 1, "coo"), f.form.shift[: f.dimension] + matrix.diagonal()
    terms = pairs.row, pairs.col, -pairs.data
    model = dimod.BQM.from_numpy_vectors(-linear, terms, 0, "BINARY").spin.copy()

    def cut(sweeps, seed):
        spins = SimulatedAnnealingSampler().sample(model, num_sweeps=sweeps, seed=seed).first.sample
        return f([int(spins[i] > 0) for i in range(f.dimension)])

    return cut


def quality(names):
    def shortfall(name, cuts):
        gaps = 100 * (1 - np.array(cuts) / BEST_KNOWN[name])
        return f"{gaps.mean():.2f} ± {gaps.std(ddof=1) / RUNS**0.5:.2f}"

    rows, seeds = [], range(1, RUNS + 1)
    for name in names:
        f = graph(name)
        n, rival = f.dimension, dwave(f)
        # A strategy is not told its budget, so a short run is the beginning of a long one.
        runs = [[binary_run(s, f, SWEEPS[-1] * n, seed) for seed in seeds] for s in STRATEGIES]
        for sweeps in SWEEPS:
            cuts = [[rival(sweeps, seed) for seed in seeds]]
            cuts += [[t.best_values[t.improved_at <= sweeps * n][-1] for t in ts] for ts in runs]
            rows.append([name, f"{sweeps:,}·n", *(shortfall(name, each) for each in cuts)])
    print(table(["graph", "evaluations", "D-Wave", *STRATEGIES], rows))


def nanoseconds(contenders, evaluations):
    """The best processor time per evaluation of each, in rounds that alternate between them."""

    def once(contender, seed):
        started = time.process_time()
        contender(seed)
        return (time.process_time() - started) / evaluations * 1e9

    return np.min([[once(each, seed) for each in contenders] for seed in range(ROUNDS)], axis=0)


def speed(names):
    def row(name):
        f, sweeps = graph(name), SWEEPS[-1]
        rival, budget = dwave(f), sweeps * f.dimension
        contenders = [lambda seed: rival(sweeps, seed)]
        contenders += [lambda seed, s=s: binary_run(s, f, budget, seed) for s in STRATEGIES]
        theirs, anneal, lattice = nanoseconds(contenders, budget)
        times = (f"{each:.0f}" for each in (theirs, anneal, lattice))
        return [name, f.dimension, *times, f"{anneal / theirs:.1f}", f"{lattice / anneal:.1f}"]

    header = ["graph", "n", "D-Wave", *STRATEGIES, "anneal / D-Wave", "lattice / anneal"]
    print(table(header, map(row, names)))


def steps(names):
    """(1+1)-DG late in a run, on each problem and on the sphere of its size.

    It starts at a good point, with a mean step of 2 that cannot shrink.
    """

    def row(name, f, box):
        n, budget = f.dimension, 30_000
        x = search(intes.create_strategy("anneal", n, bounds=box, seed=1), f, n, 50 * n).best_point
        options = {"start": [x, x], "bounds": box, "initial_step": 2, "step_floor": 2}

        def run(objective, seed):
            search(intes.create_strategy("(1+1)-DG", n, seed=seed, **options), objective, n, budget)

        sphere = intes.quadratic("sphere", n, optimum=x)
        own, base = nanoseconds([lambda s: run(f, s), lambda s: run(sphere, s)], budget)
        return [name, n, f"{own:,.0f}", f"{base:,.0f}", f"{own / base:.1f}"]

    rng, n = np.random.default_rng(1), 2000
    problems = [(name, graph(name), (0, 1)) for name in names]
    for name, matrix in [
        ("dense, whole", rng.integers(-9, 10, (n, n)) * 1.0),
        ("dense, fractional", rng.normal(size=(n, n))),
    ]:
        problems.append((name, bilinear(matrix, np.zeros(n), np.zeros(n), 0, False), (-9, 9)))
    print(
        table(["problem", "n", "(1+1)-DG", "on the sphere", "ratio"], [row(*p) for p in problems])
    )


def small(names):
    def runtime(name, f, target, **options):
        seeds = range(1, SMALL_RUNS + 1)
        traces = [binary_run(name, f, SMALL_BUDGET, seed, target, **options) for seed in seeds]
        solved = sum(trace.best_value == target for trace in traces)
        return sum(trace.evaluations for trace in traces) / max(solved, 1), solved

    found = {}
    for name, keys in SMALL_FILES.items():
        f, target = load(name, **keys), keys["target"]
        found[name] = [runtime(each, f, target) for each in STRATEGIES]
    rows = [[name, *(f"{e:,.0f} ({k})" for e, k in row)] for name, row in found.items()]
    means = np.exp(np.log(np.array(list(found.values()))[..., 0]).mean(axis=0))
    print(table(["file", *STRATEGIES], [*rows, ["geometric mean", *(f"{m:,.0f}" for m in means)]]))


def accuracy(names):
    """The largest errors along a walk of two million flips, against exact fractions."""

    def row(penalty):
        rng, n, batch, batches = np.random.default_rng(1), 256, 2000, 1000
        costs = sparse.random_array((n, n), density=0.02, rng=rng, data_sampler=rng.normal)
        # The penalty is on (x0 + x1 - 1)², which the last point of each batch does not pay.
        pair = sparse.csr_array(([1.0, 2.0, 1.0], ([0, 0, 1], [0, 1, 1])), shape=(n, n))
        matrix = sparse.triu(costs + penalty * pair, format="csr")
        linear = np.where(np.arange(n) < 2, -2.0 * penalty, 0.0)
        f = bilinear(matrix, np.zeros(n), linear, penalty, False)
        rows, columns, entries = sparse.find(matrix)
        recorder, point, errors = Recorder(n, batch * batches, None, False), np.zeros(n, int), []
        for _ in range(batches):
            flips = np.zeros((batch, n), int)
            flips[np.arange(batch), rng.integers(n, size=batch)] = 1
            points = np.bitwise_xor.accumulate(flips) ^ point
            point = points[-1]
            point[:2] = 0, 1
            terms = [*entries[point[rows] & point[columns] > 0], *linear[point > 0], penalty]
            exact = sum(map(Fraction, terms))
            values = recorder.score(f, points)[-1], f(point)
            errors.append([float(abs(Fraction(value) - exact)) for value in values])
        return [f"{penalty:g}", *(f"{error:.0e}" for error in np.max(errors, axis=0))]

    print(table(["penalty", "incremental", "in full"], map(row, (0.0, 1e12))))


def main(part, *names):
    parts = {each.__name__: each for each in (quality, speed, steps, small, accuracy)}
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        parts[part](names or BEST_KNOWN)


if __name__ == "__main__":
    main(*sys.argv[1:])
