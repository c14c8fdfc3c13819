"""Optuna's tree-structured Parzen estimator (TPE) as an `algorithm`.

It takes integers, reals and constraints, and needs `pip install "optuna>=5"`. Each step takes
longer than the one before, so it suits budgets up to a few thousand evaluations.
"""

import ioh
import numpy as np


def solve(problem, **settings):
    """`settings` are arguments of `TPESampler`, such as `n_startup_trials`."""
    import optuna

    sign = -1 if problem.meta_data.optimization_type == ioh.OptimizationType.MAX else 1
    variables = list(zip(problem.integrality, problem.bounds.lb, problem.bounds.ub, strict=True))

    def objective(trial):
        x = [suggest(trial, f"x{place}", *variable) for place, variable in enumerate(variables)]
        value, constraints = problem.evaluate(x)
        for place, constraint in enumerate(constraints):
            trial.set_constraint(f"g{place}", constraint)
        if sign * value == np.inf:  # or TPE would prefer an undefined point to an infeasible one
            trial.set_constraint("defined", np.inf)
        return sign * value

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    # Optuna's manual reports that modelling the variables together beats modelling each alone.
    sampler = optuna.samplers.TPESampler(seed=problem.seed, **{"multivariate": True} | settings)
    optuna.create_study(sampler=sampler).optimize(objective, n_trials=problem.budget)


def suggest(trial, name, is_integer, low, high):
    if not is_integer:
        return trial.suggest_float(name, float(low), float(high))
    if high - low == 1:  # two values have no order to use, and TPE does better with a choice
        return trial.suggest_categorical(name, [int(low), int(high)])
    return trial.suggest_int(name, int(low), int(high))
