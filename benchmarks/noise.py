"""Search noisy problems, and print the tables of docs/results/noise.md.

Each entry is the mean true excess over the optimum of the points that a method recommends, with
its standard error. The true values are known in closed form, and no method sees them.

Usage: python -m benchmarks.noise [METHOD ...]    (the names in `METHODS`; by default all)
"""

import functools
import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import stats
from threadpoolctl import threadpool_limits

import intes
from benchmarks.markdown import table

RUNS, FIRST_SEED = 30, 1  # tuning used seeds from 1000 on
DAYS, DEMAND, LEAD_TIME = 60, 10, 2
ORDER_COST, HOLDING_COST, BACKLOG_COST = 64, 1, 19


@dataclass
class Case:
    """One run's problem. Both functions take a row for each point."""

    observe: Callable
    excess: Callable
    low: np.ndarray
    high: np.ndarray
    budget: int
    integer: bool = True

    @property
    def keywords(self) -> dict:
        return {"bounds": {"low": self.low, "high": self.high}, "integrality": self.integer}

    def rounded(self, x) -> np.ndarray:
        x = np.clip(x, self.low, self.high)
        return np.rint(x).astype(int) if self.integer else x


def stock_cost(stock):
    return np.maximum(HOLDING_COST * stock, -BACKLOG_COST * stock)


@functools.cache
def expected_inventory_costs() -> np.ndarray:
    """The mean daily cost of every policy [s, S − s], from the Markov chain of the position."""
    amounts, levels = np.arange(151), np.arange(251)
    # The expected cost of the stock that is left of each level after 1, 2 and 3 days of demand.
    *first_days, later = (
        stock_cost(levels[:, None] - amounts) @ stats.poisson.pmf(amounts, days * DEMAND)
        for days in range(1, LEAD_TIME + 2)
    )
    costs = np.full((101, 151), np.inf)
    for gap in range(1, 151):
        tops, below = np.arange(101) + gap, np.arange(gap)
        moves = stats.poisson.pmf(below - below[:, None], DEMAND)
        chances, total = np.eye(gap)[0], sum(cost[tops] for cost in first_days)
        for day in range(DAYS):
            if day:
                chances = chances @ moves
                ordering = 1 - chances.sum()
                chances[0] += ordering
                total = total + ORDER_COST * ordering
            if day + LEAD_TIME < DAYS:
                total = total + later[tops[:, None] - below] @ chances
        costs[:, gap] = total / DAYS
    return costs


def inventory(rng) -> Case:
    """An (s, S) policy: order up to S when stock plus open orders are at most s. x is s, S − s."""

    def observe(x):
        reorder, top = x[:, 0], x.sum(axis=1)
        demands = rng.poisson(DEMAND, (DAYS, len(x)))
        orders, position = np.zeros_like(demands), top
        for day in range(DAYS):
            orders[day] = (top - position) * (position <= reorder)
            position = position + orders[day] - demands[day]
        arrivals = np.vstack([np.zeros((LEAD_TIME, len(x))), orders[:-LEAD_TIME]])
        stock = top + (arrivals - demands).cumsum(axis=0)
        return (stock_cost(stock) + ORDER_COST * (orders > 0)).mean(axis=0)

    costs = expected_inventory_costs()
    excess = costs - costs.min()
    return Case(observe, lambda x: excess[*x.T], np.array([0, 1]), np.array([100, 150]), 1000)


def with_normal_noise(excess, deviation, reach, n, budget, rng, integer=True) -> Case:
    def observe(x):
        return excess(x) + deviation * rng.standard_normal(len(x))

    return Case(observe, excess, np.full(n, -reach), np.full(n, reach), budget, integer)


def ellipse(n, condition, budget, rng) -> Case:
    centre, axes = rng.integers(-25, 26, n), stats.ortho_group.rvs(n, random_state=rng)

    def excess(x):
        return np.square((x - centre) @ axes) @ np.geomspace(1, condition, n)

    return with_normal_noise(excess, 100, 50, n, budget, rng)


def newsvendor(rng) -> Case:
    """Six products are stocked for one Poisson demand each. A shortage costs 4, a leftover 1."""
    means, amounts = rng.uniform(10, 60, 6), np.arange(201)

    def cost(left):
        return np.maximum(left, -4 * left)

    expected = cost(amounts[:101, None] - amounts) @ stats.poisson.pmf(amounts[:, None], means)
    excess = expected - expected.min(axis=0)
    return Case(
        lambda x: cost(x - rng.poisson(means, x.shape)).sum(axis=1),
        lambda x: excess[x, np.arange(6)].sum(axis=1),
        np.zeros(6, int),
        np.full(6, 100),
        2000,
    )


def error_rate(rng) -> Case:
    """The percentage of 50 trials that fail. The chance is 10% at best, and 90% far from there."""
    centre = rng.uniform(-2, 2, 4)

    def excess(x):
        return 80 * (1 - np.exp(-np.square(x - centre) @ [0.02, 0.05, 0.1, 0.2]))

    def observe(x):
        return 2.0 * rng.binomial(50, (10 + excess(x)) / 100)

    return Case(observe, excess, np.full(4, -5.0), np.full(4, 5.0), 2000, integer=False)


def rosenbrock(rng) -> Case:
    def excess(x):
        return (100 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (1 - x[:, :-1]) ** 2).sum(axis=1)

    return with_normal_noise(excess, 1, 3.0, 4, 2000, rng, integer=False)


PROBLEMS = {
    "inventory": inventory,
    "ellipse, n = 5": functools.partial(ellipse, 5, 10, 5000),
    "ellipse, n = 10": functools.partial(ellipse, 10, 100, 10_000),
    "newsvendor": newsvendor,
    "error rate": error_rate,
    "Rosenbrock": rosenbrock,
}


def by_ask_and_tell(name, case, seed, **options):
    strategy = intes.create_strategy(name, len(case.low), seed=seed, **case.keywords, **options)
    left, best, lowest = case.budget, None, np.inf
    while len(points := strategy.ask()) <= left:
        strategy.tell(values := case.observe(points))
        left -= len(points)
        if values.min() < lowest:
            best, lowest = points[values.argmin()], values.min()
    return best if (recommended := strategy.recommend()) is None else recommended


def by_minimize(case, seed):
    """It starts at the centre, and pays for its final replications out of the same budget."""
    x0 = case.rounded((case.low + case.high) / 2)
    settings = {"budget": case.budget, "seed": seed, "vectorized": True, "noisy": True}
    return intes.minimize(case.observe, x0, **case.keywords, **settings).x


def by_pycma(case, seed):
    """The loop of the documentation of `cma.NoiseHandler`, with up to 30 evaluations a point."""
    import cma

    n, widths, spent = len(case.low), case.high - case.low, 0
    options = {
        "bounds": [case.low - 0.5 * case.integer, case.high + 0.5 * case.integer],
        "integer_variables": list(range(n)) if case.integer else [],
        "CMA_stds": widths,
        "seed": seed,
        "verbose": -9,
    }
    start = np.random.default_rng(seed).uniform(case.low, case.high)
    search = cma.CMAEvolutionStrategy(start, 0.25, options)
    handler = cma.NoiseHandler(n, maxevals=[1, 1, 30])

    def f(x):
        nonlocal spent
        spent += 1
        return float(case.observe(case.rounded(x)[None])[0])

    while spent < case.budget:  # so its last generation may pass the budget
        points, values = search.ask_and_eval(f, evaluations=handler.evaluations)
        search.tell(points, values)
        search.sigma *= handler(points, values, f, search.ask)
    return case.rounded(search.result.xfavorite)


def by_tbpsa(case, seed):
    """Nevergrad's optimiser for noise, with the same start and first steps as pycma."""
    import nevergrad as ng

    start = np.random.default_rng(seed).uniform(case.low, case.high)
    variables = ng.p.Array(init=start).set_mutation(sigma=(case.high - case.low) / 4)
    variables.set_bounds(case.low, case.high).random_state.seed(seed)
    search = ng.optimizers.TBPSA(variables, budget=case.budget)
    for _ in range(case.budget):
        candidate = search.ask()
        search.tell(candidate, float(case.observe(case.rounded(candidate.value)[None])[0]))
    return case.rounded(search.recommend().value)


METHODS = {
    "lattice": functools.partial(by_ask_and_tell, "lattice", noisy=True),
    "minimize": by_minimize,
    "not-noisy": functools.partial(by_ask_and_tell, "lattice", noisy=False),
    "cma-ih": functools.partial(by_ask_and_tell, "cma-ih"),
    "pycma": by_pycma,
    "tbpsa": by_tbpsa,
}


def entry(method, problem) -> str:
    excesses = []
    for seed in range(FIRST_SEED, FIRST_SEED + RUNS):
        case = problem(np.random.default_rng([seed, 0]))
        excesses.append(case.excess(method(case, seed)[None])[0])
    return f"{np.mean(excesses):.3g} ± {stats.sem(excesses):.2g}"


def main(names) -> None:
    print(table(["method", *PROBLEMS], []), end="")
    for name in names or METHODS:
        entries = [entry(METHODS[name], problem) for problem in PROBLEMS.values()]
        print("| " + " | ".join([name, *entries]) + " |", flush=True)


if __name__ == "__main__":
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        main(sys.argv[1:])
