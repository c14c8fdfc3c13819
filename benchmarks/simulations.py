"""Compare `lattice` and `nomad` with Optuna's TPE, for docs/results/simulations.md.

    python -m benchmarks.simulations [OPTIMISER ...]

It needs `pip install optuna ".[nomad]"`. Each finished run is added to the published table at once,
and only missing runs are made. To measure an optimiser again, delete its rows.
"""

import sys
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import mannwhitneyu
from threadpoolctl import threadpool_limits

import intes
from benchmarks.markdown import table
from configs.examples import pipe_network, pipes

RESULTS = Path(__file__).parent.parent / "results/published/simulations.csv"
RUNS, BUDGETS = 15, (100, 300)
OPTIMISERS = ["lattice", "nomad", "tpe", "random-search"]


def pipe_costs(x):
    """The example, without starting a process for each evaluation."""
    material, head, *diameters = x.values()
    cost, *heads = pipe_network.solve(material, head, diameters)
    return cost, [25 - head for head in heads]


# Young's modulus and the allowed stress in MPa, and the price of a litre. They are in no order.
METALS = {
    "aluminium": (70e3, 150, 9.0),
    "brass": (100e3, 120, 55.0),
    "steel": (210e3, 200, 12.0),
    "magnesium": (45e3, 90, 8.0),
    "titanium": (110e3, 500, 90.0),
}
BEAM = {
    "metal": {"values": list(METALS)},
    **{f"width{k}": {"values": [10, 12, 16, 20, 25, 32, 40, 50]} for k in range(3)},
    **{f"height{k}": {"real": [20, 400], "log": True} for k in range(3)},
}


def beam(x):
    """A cantilever of three steps of 1 m, with 10 kN at its tip, which may sink by 25 mm."""
    modulus, strength, price = METALS[x["metal"]]
    b, h = (np.array([x[f"{name}{k}"] for k in range(3)]) for name in ("width", "height"))
    arms = np.array([3000.0, 2000.0, 1000.0])
    stress = 6 * 1e4 * arms / (b * h**2)
    sag = (4 * 1e4 * (arms**3 - (arms - 1000) ** 3) / (modulus * b * h**3)).sum()
    return price * (b * h).sum() / 1000, [*(stress / strength - 1), *(h / b / 12 - 1), sag / 25 - 1]


ACTIVATIONS = {"relu": lambda z: z.clip(0), "cos": np.cos, "step": np.sign, "tanh": np.tanh}
REGRESSION = {
    "activation": {"values": list(ACTIVATIONS)},
    "features": {"integer": [4, 200], "log": True},
    "inputs": {"integer": [1, 10]},
    "scale": {"real": [0.01, 100], "log": True},
    "offset": {"real": [0, 5]},
    "ridge": {"real": [1e-8, 100], "log": True},
}


@cache
def regression_data():
    rng = np.random.default_rng(0)
    u = rng.uniform(-1, 1, (500, 10))
    y = np.sin(3 * u[:, 0] * u[:, 1]) + 2 * u[:, 2] ** 2 + u[:, 3] + 0.5 * u[:, 4]
    return u, y + rng.normal(0, 0.1, 500), rng.normal(size=(10, 200)), rng.uniform(-1, 1, 200)


def regression(x):
    """The validation error of ridge regression on random features, fitted to 200 of 500 points."""
    u, y, weights, offsets = regression_data()
    n, k = x["inputs"], x["features"]
    z = x["scale"] * u[:, :n] @ weights[:n, :k] + x["offset"] * offsets[:k]
    features = ACTIVATIONS[x["activation"]](z)
    train = features[:200]
    fit = np.linalg.solve(train.T @ train + x["ridge"] * np.eye(k), train.T @ y[:200])
    return float(np.sqrt(np.mean((features[200:] @ fit - y[200:]) ** 2))), []


PROBLEMS = {
    "pipes": (pipe_costs, pipes.VARIABLES),
    "beam": (beam, BEAM),
    "regression": (regression, REGRESSION),
}


def suggest(trial, name, kind):
    """TPE searches a list of numbers by its index, and so can use its order."""
    log = kind.get("log", False)
    if "integer" in kind:
        return trial.suggest_int(name, *kind["integer"], log=log)
    if "real" in kind:
        return trial.suggest_float(name, *kind["real"], log=log)
    values = kind["values"]
    if not isinstance(values[0], str):
        return values[trial.suggest_int(name, 0, len(values) - 1)]
    return trial.suggest_categorical(name, values)


def run_tpe(f, variables, seed):
    import optuna

    def objective(trial):
        value, limits = f({name: suggest(trial, name, k) for name, k in variables.items()})
        for place, limit in enumerate(limits):
            trial.set_constraint(f"g{place}", limit)
        return value

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed, multivariate=True))
    study.optimize(objective, n_trials=max(BUDGETS))


def best_values(optimiser, problem, seed):
    """The best feasible value within each budget, noted in the same way for every optimiser."""
    (f, variables), seen = PROBLEMS[problem], []

    def noted(x):
        value, limits = f(x)
        seen.append(value if max(limits, default=0) <= 1e-9 else np.inf)
        return value, limits

    if optimiser == "tpe":
        run_tpe(noted, variables, seed)
    else:
        settings = {"variables": variables, "budget": max(BUDGETS), "cache": True, "seed": seed}
        intes.minimize(noted, strategy=optimiser, **settings)
    return [min(seen[:budget]) for budget in BUDGETS]


def run_missing(optimisers):
    if not RESULTS.exists():
        RESULTS.write_text(f"optimiser,problem,seed,{','.join(f'best_{b}' for b in BUDGETS)}\n")
    done = set(pd.read_csv(RESULTS).iloc[:, :3].itertuples(index=False, name=None))
    planned = ((o, p, seed) for seed in range(1, RUNS + 1) for p in PROBLEMS for o in optimisers)
    for run in (run for run in planned if run not in done):
        row = ",".join(map(str, [*run, *best_values(*run)]))
        with RESULTS.open("a") as file:
            print(row, file=file)


def summary():
    """Medians. The best is bold, with those that a rank-sum test does not tell from it."""
    runs, rows = pd.read_csv(RESULTS), []
    for problem, budget in ((problem, budget) for budget in BUDGETS for problem in PROBLEMS):
        own = runs[runs.problem == problem].groupby("optimiser")[f"best_{budget}"]
        samples = {name: own.get_group(name) for name in OPTIMISERS if name in own.groups}
        best = min(samples.values(), key=np.median)
        cells = []
        for values in samples.values():
            text = f"{np.median(values):.4g}" if np.isfinite(np.median(values)) else "none"
            text = f"**{text}**" if mannwhitneyu(values, best).pvalue >= 0.05 else text
            cells.append(text + (f" ({n})" if (n := np.isinf(values).sum()) else ""))
        rows.append([problem, budget, *cells])
    return table(["problem", "evaluations", *samples], rows)


def main():
    with threadpool_limits(1):
        run_missing(sys.argv[1:] or OPTIMISERS)
    print(summary())


if __name__ == "__main__":
    main()
