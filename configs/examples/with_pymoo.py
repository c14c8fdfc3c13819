"""pymoo's genetic algorithm for mixed variables as an `algorithm`.

It takes integers, reals and constraints, and needs `pip install "pymoo>=0.6.2"`.
"""

import ioh
import numpy as np


def solve(problem, pop_size=10):
    """The population is that of the example in pymoo's manual. The class's default is 50."""
    from pymoo.core.mixed import MixedVariableGA
    from pymoo.core.problem import Problem
    from pymoo.core.termination import NoTermination

    sign = -1 if problem.meta_data.optimization_type == ioh.OptimizationType.MAX else 1
    kinds = zip(problem.integrality, problem.bounds.lb, problem.bounds.ub, strict=True)
    variables = {f"x{place}": variable(*kind) for place, kind in enumerate(kinds)}
    search = MixedVariableGA(pop_size=pop_size)
    search.setup(Problem(vars=variables), termination=NoTermination(), seed=problem.seed)
    # It asks for nothing once it can breed no new point. intes then starts it with a new seed.
    while (offspring := search.ask()) is not None:
        for child in offspring:
            value, constraints = problem.evaluate([float(child.X[name]) for name in variables])
            # Without this constraint, pymoo would prefer an undefined point to an infeasible one.
            defined = np.inf if sign * value == np.inf else 0
            child.F, child.G = np.array([sign * value]), np.append(constraints, defined)
        search.tell(infills=offspring)


def variable(is_integer, low, high):
    """pymoo chooses crossover and mutation by the type of the variable."""
    from pymoo.core.variable import Binary, Integer, Real

    if not is_integer:
        return Real(bounds=(low, high))
    return Binary() if (low, high) == (0, 1) else Integer(bounds=(int(low), int(high)))
