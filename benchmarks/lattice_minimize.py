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
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

import intes
from benchmarks.markdown import table
from intes.feasibility import ranked_last, tolerated
from intes.problems.kinds.mixint import MixintProblem
from intes.space import Space

FOLDER = Path(__file__).parent.parent / "configs" / "lattice"
STARTS = ["random starts", "centre", "corner"]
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

    def run(self, start: str) -> tuple[bool, int]:
        """Whether the run reached the target, and its evaluations."""
        keywords = {"bounds": self.bounds, "integrality": self.integrality, "seed": self.seed}
        if start == "random starts":
            n = len(self.integrality)
            return self._drive(intes.create_strategy("lattice", n, **keywords))
        middle = (self.bounds.lb + self.bounds.ub) / 2
        centre = np.where(self.integrality, np.floor(middle), middle)
        result = intes.minimize(
            self.f,
            centre if start == "centre" else self.bounds.lb,
            constraints=NonlinearConstraint(self.g, -np.inf, 0) if self.g else None,
            budget=self.budget,
            target=self.target,
            vectorized=True,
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
        name: [[case.run(start) for case in cases] for start in STARTS]
        for name, cases in groups.items()
    }
    runs["all"] = [list(chain(*column)) for column in zip(*runs.values(), strict=True)]
    return table(["problems", *STARTS], [[name, *map(entry, row)] for name, row in runs.items()])


def mixint() -> str:
    def case(function: int, instance: int, n: int = 5) -> Case:
        problem = MixintProblem(function)
        bounds, integrality = Bounds(*problem.own_bounds(n)), problem.own_integrality(n)
        objective = problem.objective(Space.create(n, None, bounds, integrality), instance)
        return Case(
            objective.function, None, bounds, integrality, 1e-8, 5000, FIRST_SEED + instance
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


def fixed_charge() -> str:
    """Models with flows of 0 to 8 and flow ≤ 1e4·open. The flows come first, then the plants."""
    m = 1e4
    plants = np.hstack([np.eye(4), -m * np.eye(4)])
    demand = np.vstack([plants, [-1] * 4 + [0] * 4])
    # Each has its costs, the matrix and upper limits of its constraints, its flows and its optimum.
    models = {
        "one plant": ([-2, 5], [[1, -m]], 0, 1, -11),
        "one plant, two products": ([-1, -1, 12], [[1, 1, -m]], 0, 2, -4),
        "four plants": ([-2, -1, -3, -1.5, 5, 9, 22, 13], plants, 0, 4, -13),
        "four plants and a demand": ([2, 1, 3, 1.5, 5, 9, 2, 13], demand, [0] * 4 + [-13], 4, 32),
    }
    ways = {
        "lattice, linear": ("lattice", True),
        "anneal, linear": ("anneal", True),
        "lattice, black box": ("lattice", False),
    }
    rows = [
        [name, *(entry(_fixed_charge_runs(*model, *way)) for way in ways.values())]
        for name, model in models.items()
    ]
    return table(["model", *ways], rows)


def _fixed_charge_runs(
    costs, matrix, limits, flows: int, optimum: float, strategy: str, linear: bool
) -> list[tuple[bool, int]]:
    integrality = np.arange(len(costs)) >= flows
    black_box = NonlinearConstraint(lambda x: x @ np.transpose(matrix), -np.inf, limits)
    results = [
        intes.minimize(
            lambda x: x @ costs,
            np.zeros(len(costs)),
            strategy,
            bounds=Bounds(0, np.where(integrality, 1, 8)),
            integrality=integrality,
            constraints=LinearConstraint(matrix, ub=limits) if linear else black_box,
            target=optimum + 1e-3,
            budget=3000,
            vectorized=True,
            seed=seed,
        )
        for seed in range(FIRST_SEED, FIRST_SEED + FIXED_CHARGE_RUNS)
    ]
    return [(result.success, result.nfev) for result in results]


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "the best point misses a constraint")  # by 1e-9 at most
    parts = {"mixint": mixint, "design": design, "fixed-charge": fixed_charge}
    for part in sys.argv[1:] or parts:
        print(parts[part](), flush=True)
