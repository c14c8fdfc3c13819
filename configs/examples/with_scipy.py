"""scipy's differential evolution as an `algorithm`, for integers, reals and constraints."""

import functools

import ioh
import numpy as np
from scipy.optimize import Bounds, NonlinearConstraint, differential_evolution


def solve(problem, popsize=15):
    sign = -1 if problem.meta_data.optimization_type == ioh.OptimizationType.MAX else 1
    bounds = problem.bounds

    # scipy asks for the constraints and for the value in separate calls. The cache makes these one
    # evaluation. It is emptied after each generation, so that repeated points use up the budget.
    @functools.cache
    def evaluate(*x):
        return problem.evaluate(x)

    # One evaluation shows whether there are constraints. It counts, so it is of a random point.
    probe = np.random.default_rng([problem.seed, 1]).uniform(bounds.lb, bounds.ub)
    constraints = ()
    if len(evaluate(*np.where(problem.integrality, np.rint(probe), probe))[1]):
        constraints = NonlinearConstraint(lambda x: evaluate(*x)[1], -np.inf, 0)
    differential_evolution(
        lambda x: sign * evaluate(*x)[0],
        Bounds(bounds.lb, bounds.ub),
        integrality=problem.integrality,
        constraints=constraints,
        popsize=popsize,
        maxiter=problem.budget,  # intes stops it
        tol=1e-13,  # the default of 0.01 would end it as soon as its values share two digits
        polish=False,  # that is another method
        callback=lambda intermediate_result: evaluate.cache_clear(),
        seed=problem.seed,
    )
