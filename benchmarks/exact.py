"""Time the convex solver, per instance and per node, and print the tables of docs/results/exact.md.

It takes under a minute. --large adds random ellipses at n = 56, which take several more. --files
solves the public files in the folder `instances` instead.
"""

import statistics
import sys
import time
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import intes
from benchmarks.markdown import table
from intes.exact import scip
from intes.exact.convex import closest
from intes.exact.programs import Minimization
from intes.jobs.solving import solve_all
from intes.problems.expansion import affine_part, exact_cost
from intes.space import Space

CONDITIONS = [1e1, 1e2, 1e3, 1e4, 1e5, 1e6]
FIRST_SEED = 200
# The family, n, the conditions, and the instances of each.
CASES = [
    *((family, 64, CONDITIONS, 5) for family in ("H-1", "H-2", "H-3", "H-4")),
    *((family, 128, CONDITIONS, 2) for family in ("H-3", "H-4")),
    *(("random-ellipse", n, [1e4], 5) for n in (32, 40, 48)),
]
MIXED = [("random-ellipse", n, [1e4], 5, 0.5) for n in (40, 64)]  # and the share of reals
LARGE = [("random-ellipse", 56, [1e4], 4)]
SCIP_DIMENSION, SCIP_SECONDS = 12, 5
PUBLISHED = {
    "st_miqp1.lp": 281,
    "st_miqp2.lp": 2,
    "st_test4.lp": -7,
    "st_testgr3.lp": -20.59,
    "nvs15.lp": 1,
    "nvs17.lp": -1100.4,
    "gbd.lp": 2.2,
    "st_miqp4.lp": -4574,
    "du-opt5.lp": 8.07365758,
    "meanvarx.lp": 14.36923211,
    "slay04m.lp": 9859.659708,
    "ex1223a.lp": 4.579582402,
    "fuel.lp": 8566.118962,
    "gka1b.sparse": -133,
    "bqp50-1.sparse": -2098,
    "bqp100-1.sparse": -7970,
    "t2g10_5555": 6049461,
}
FORMATS = {".sparse": "biqmac", "": "maxcut"}


def instance(family, n, condition, seed, reals=0):
    center, integer = np.random.default_rng(seed).uniform(-1000, 1000, n), np.arange(n) >= reals * n
    return intes.quadratic(family, n, condition, optimum=center, seed=seed, integrality=integer)


def timed(solve, *arguments, **keywords):
    started = time.process_time()
    return solve(*arguments, **keywords), time.process_time() - started


def prove(f):
    return timed(closest, affine_part(f)[0], f.optimum, integrality=f.integer)


def row(family, n, conditions, count, reals=0):
    seeds = enumerate(conditions * count, FIRST_SEED)
    instances = (instance(family, n, c, seed, reals) for seed, c in seeds)
    results, seconds = zip(*map(prove, instances), strict=True)
    nodes = [result.nodes for result in results]
    # In a small tree the reduction takes most of the time.
    per_node = f"{1e9 * sum(seconds) / sum(nodes):.0f}" if statistics.mean(nodes) > 1e7 else ""
    return [
        family + ", half real" * bool(reals),
        n,
        f"{sum(result.proven for result in results)}/{len(results)}",
        *(f"{of(nodes):.2g}".replace("+0", "").replace("+", "") for of in (statistics.median, max)),
        *(f"{of(seconds):.3g}" for of in (statistics.median, max)),
        per_node,
    ]


def against_scip():
    f = instance("random-ellipse", SCIP_DIMENSION, 1e4, FIRST_SEED)
    low, high = np.array(Space.create(SCIP_DIMENSION).bounds, float)
    problem = Minimization(exact_cost(f), low, high, f.integer, None)
    ours, seconds = prove(f)
    theirs, their_seconds = timed(scip.minimum, problem, f.optimum, SCIP_SECONDS, None)
    point = "the same point" if np.array_equal(theirs.x, ours.x) else "another point"
    verdict = f"found {point}, {'proven' if theirs.proven else 'not proven'}"
    ratio = f"{their_seconds / seconds:.0f} times as long"
    return f"On a random ellipse at n = {SCIP_DIMENSION}, SCIP took {ratio} and {verdict}."


def file_row(name, published):
    path = Path("instances", name)
    keys = {"format": FORMATS[path.suffix]} if path.suffix in FORMATS else {}
    solved = next(solve_all(path, keys, None, 60, print))
    found = solved.solution
    verdict = f"within {found.gap:.1g}" if found.gap else "yes" if found.proven else "no"
    return [path.stem, solved.dimension, published, f"{found.fun:.12g}", verdict, found.method]


def main(arguments):
    if "--files" in arguments:
        rows = [file_row(*entry) for entry in PUBLISHED.items()]
        print(table(["file", "n", "published", "found", "proven", "method"], rows))
        return
    header = ["problem", "n", "proven", "median nodes", "most nodes"]
    header += ["median seconds", "most seconds", "ns per node"]
    with threadpool_limits(1):
        prove(instance("random-ellipse", 24, 1e4, 0))  # compiles the kernels
        cases = CASES + LARGE * ("--large" in arguments) + MIXED
        print(table(header, [row(*case) for case in cases]))
        if scip.available():
            print(against_scip())


if __name__ == "__main__":
    main(sys.argv[1:])
