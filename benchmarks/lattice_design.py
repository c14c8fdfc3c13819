"""Find the best value of each design problem without lattice, and check the spec's targets.

A branch and bound over the integers solves each relaxation with SLSQP from several starts. That
is no proof where a problem is not convex. It also counts the runs that lattice solves without its
Lagrangian, when infeasible points are merely ranked last.

Usage: python -m benchmarks.lattice_design
"""

import heapq
import runpy
from pathlib import Path

import numpy as np
import yaml
from scipy.optimize import minimize

import intes
from intes.feasibility import ranked_last, tolerated

FOLDER = Path(__file__).parent.parent / "configs" / "lattice"
STARTS, SLACK, CLOSE = 6, 1e-8, 1e-4
RUNS, BUDGET = 10, 10_000


def relax(cost, limits, low, high, rng):
    """The lowest value and its point that SLSQP finds in this box, or None."""
    middle, found = (low + high) / 2, []
    size, sizes = abs(cost(middle)) or 1, np.maximum(np.abs(limits(middle)), 1)

    def point(shares):
        return low + (high - low) * shares.clip(0, 1)

    for start in rng.random((STARTS, len(low))):
        shares = minimize(
            lambda shares: cost(point(shares)) / size,
            start,
            method="SLSQP",
            bounds=[(0, 1)] * len(low),
            constraints={"type": "ineq", "fun": lambda s: SLACK / 100 - limits(point(s)) / sizes},
            options={"ftol": 1e-13, "maxiter": 200},
        ).x
        if (limits(x := point(shares)) / sizes <= SLACK).all():
            found.append((cost(x), x.tolist()))
    return min(found, default=None)


def branch_and_bound(cost, limits, low, high, integer):
    rng, nodes, boxes = np.random.default_rng(1), [], [(low, high)]
    while True:
        for box in boxes:
            if relaxed := relax(cost, limits, *np.array(box, float), rng):
                heapq.heappush(nodes, (*relaxed, *map(list, box)))
        value, x, low, high = heapq.heappop(nodes)
        fractions = np.abs(x - np.rint(x)) * integer
        if fractions.max() < 1e-7:
            return value, np.round(x, 6)
        i, below, above = fractions.argmax(), list(high), list(low)
        below[i], above[i] = np.floor(x[i]), np.ceil(x[i])
        boxes = [(low, below), (above, high)]


def solved_with_infeasible_last(cost, limits, problem, seed):
    space = {key: problem[key] for key in ("dimension", "bounds", "integrality")}
    strategy, left = intes.create_strategy("lattice", seed=seed, **space), BUDGET
    while left > 0:
        points = strategy.ask()
        strategy.tell(values := ranked_last(cost(points), tolerated(limits(points))))
        if values[:left].min() <= problem["target"]:
            return True
        left -= len(points)
    return False


def main():
    functions = runpy.run_path(str(FOLDER / "design.py"))
    for problem in yaml.safe_load((FOLDER / "design.yaml").read_text(encoding="utf-8"))["problem"]:
        name, bounds = problem["callable"].partition(":")[2], problem["bounds"]
        cost, limits = functions[name], functions[f"{name}_limits"]
        best, x = branch_and_bound(
            cost, limits, bounds["low"], bounds["high"], problem["integrality"]
        )
        print(f"{name}: {best:.10g} at {x.tolist()}", flush=True)
        if abs(problem["target"] / best - 1 - CLOSE) > CLOSE / 100:
            raise SystemExit(f"its target should be {best * (1 + CLOSE):.8g}")
        solved = sum(solved_with_infeasible_last(cost, limits, problem, k) for k in range(RUNS))
        print(f"  with infeasible points ranked last, {solved} of {RUNS} runs reach the target")


if __name__ == "__main__":
    main()
