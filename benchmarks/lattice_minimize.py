"""Run `lattice` as users call it, and print the tables on `minimize` in docs/results/lattice.md.

`minimize` begins at the centre or at the lowest corner of the bounds. Beside it runs `lattice` as
in a campaign, from random starts within the bounds. All get the same problems, seeds and budgets.

Usage: python -m benchmarks.lattice_minimize [mixint] [design] [fixed-charge]
"""

import runpy
import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np
import yaml
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, milp

import intes
from benchmarks.markdown import table
from intes.feasibility import ranked_last, tolerated
from intes.problems.kinds.mixint import MixintProblem
from intes.space import Space

FOLDER = Path(__file__).parent.parent / "configs" / "lattice"
# Each column's start and revision.
COLUMNS = {
    "random starts": ("random", 4),
    "centre": ("centre", 4),
    "corner": ("corner", 4),
    "random starts, revision 3": ("random", 3),
    "corner, revision 3": ("corner", 3),
}
INSTANCES, DESIGN_RUNS, FIXED_CHARGE_RUNS = 3, 10, 10
FIRST_SEED = 1001


@dataclass
class Case:
    """One run's problem. f and the constraints g ≤ 0 take a row for each point."""

    f: Callable
    g: Callable | None
    bounds: Bounds
    integrality: np.ndarray
    target: float
    budget: int
    seed: int

    def run(self, start: str, revision: int) -> tuple[bool, int]:
        """Whether the run reached the target, and its evaluations."""
        keywords = {"bounds": self.bounds, "integrality": self.integrality, "seed": self.seed}
        if start == "random":
            n = len(self.integrality)
            return self._drive(intes.create_strategy("lattice", n, revision=revision, **keywords))
        middle = (self.bounds.lb + self.bounds.ub) / 2
        centre = np.where(self.integrality, np.floor(middle), middle)
        result = intes.minimize(
            self.f,
            centre if start == "centre" else self.bounds.lb,
            constraints=NonlinearConstraint(self.g, -np.inf, 0) if self.g else None,
            budget=self.budget,
            target=self.target,
            vectorized=True,
            revision=revision,
            **keywords,
        )
        return result.success, result.nfev

    def _drive(self, strategy) -> tuple[bool, int]:
        spent = 0
        while spent < self.budget:
            points = strategy.ask()
            values, limits = self.f(points), self.g(points) if self.g else None
            strategy.tell(values, limits)
            ranked = values if limits is None else ranked_last(values, tolerated(limits))
            if (hits := ranked[: self.budget - spent] <= self.target).any():
                return True, spent + int(hits.argmax()) + 1
            spent += len(points)
        return False, self.budget


def entry(runs: list[tuple[bool, int]]) -> str:
    """The solved runs, and their ERT: all evaluations, divided by the successes."""
    solved, evaluations = np.sum(runs, axis=0)
    return f"{solved}/{len(runs)}" + (f", {evaluations / solved:,.0f}" if solved else "")


def comparison(groups: dict[str, list[Case]]) -> str:
    runs = {
        name: [[case.run(*column) for case in cases] for column in COLUMNS.values()]
        for name, cases in groups.items()
    }
    runs["all"] = [list(chain(*column)) for column in zip(*runs.values(), strict=True)]
    return table(["problems", *COLUMNS], [[name, *map(entry, row)] for name, row in runs.items()])


def mixint() -> str:
    def case(function: int, instance: int, n: int = 10) -> Case:
        problem = MixintProblem(function)
        bounds, integrality = Bounds(*problem.own_bounds(n)), problem.own_integrality(n)
        objective = problem.objective(Space.create(n, None, bounds, integrality), instance)
        return Case(
            objective.function, None, bounds, integrality, 1e-8, 20_000, FIRST_SEED + instance
        )

    groups = [(1, 5), (6, 9), (10, 14), (15, 19), (20, 24)]  # those of BBOB
    return comparison(
        {
            f"f{first} to f{last}": [
                case(function, instance + 1)
                for function in range(first, last + 1)
                for instance in range(INSTANCES)
            ]
            for first, last in groups
        }
    )


def design() -> str:
    functions, groups = runpy.run_path(str(FOLDER / "design.py")), {}
    for problem in yaml.safe_load((FOLDER / "design.yaml").read_text(encoding="utf-8"))["problem"]:
        name, box = problem["callable"].partition(":")[2], problem["bounds"]
        parts = functions[name], functions[f"{name}_limits"], Bounds(box["low"], box["high"])
        groups[name] = [
            Case(*parts, np.array(problem["integrality"]), problem["target"], 10_000, seed)
            for seed in range(FIRST_SEED, FIRST_SEED + DESIGN_RUNS)
        ]
    return comparison(groups)


def plants(count: int, demand: bool, linear: bool, seed: int, **keywords) -> tuple[bool, int]:
    """One run from x0 = 0 on a random model with flow ≤ 1e6·open, and a flow of at most 8.

    An open plant has a fixed cost. Its flow earns money or, if there is a demand to meet, costs it.
    """
    rng = np.random.default_rng(seed)
    rates = rng.uniform(1, 3, count)
    costs = np.append(rates if demand else -rates, 8 * rates * rng.uniform(0.3, 1.1, count))
    integrality = np.repeat([0, 1], count)
    bounds = Bounds(0, np.where(integrality, 1, 8))
    limits = np.append(np.zeros(count), -3.5 * count * demand)

    def matrix(m: float) -> np.ndarray:
        return np.vstack([np.hstack([np.eye(count), -m * np.eye(count)]), integrality - 1])

    # The solver gets the least M, where its tolerances do no harm.
    exact = LinearConstraint(matrix(8), ub=limits)
    best, terms = (
        milp(costs, integrality=integrality, bounds=bounds, constraints=exact).fun,
        matrix(1e6),
    )
    result = intes.minimize(
        lambda x: costs @ x,
        np.zeros(2 * count),
        bounds=bounds,
        integrality=integrality,
        constraints=LinearConstraint(terms, ub=limits)
        if linear
        else NonlinearConstraint(lambda x: terms @ x, -np.inf, limits),
        target=best + 1e-3,
        budget=1000 * count,
        seed=seed,
        **keywords,
    )
    return result.success, result.nfev


def fixed_charge() -> str:
    columns = {"lattice": {}, "revision 3": {"revision": 3}, "de": {"strategy": "de"}}
    seeds, rows = range(FIRST_SEED, FIRST_SEED + FIXED_CHARGE_RUNS), []
    for linear in (True, False):
        for count, demand in [(4, False), (10, False), (4, True)]:
            runs = [
                [plants(count, demand, linear, k, **c) for k in seeds] for c in columns.values()
            ]
            model = f"{count} plants" + " and a demand" * demand
            rows.append([model, "linear" if linear else "black box", *map(entry, runs)])
    return table(["model", "constraints", *columns], rows)


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "the best point misses a constraint")  # by 1e-9 at most
    parts = {"mixint": mixint, "design": design, "fixed-charge": fixed_charge}
    for part in sys.argv[1:] or parts:
        print(parts[part](), flush=True)
