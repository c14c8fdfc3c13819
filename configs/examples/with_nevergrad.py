"""An optimiser of nevergrad as an `algorithm`, for integers, reals and constraints.

It needs `pip install nevergrad`.
"""

import ioh
import numpy as np

WORST = 1e20  # nevergrad takes no infinite numbers


def solve(problem, optimizer="TwoPointsDE"):
    """`optimizer` is a name in nevergrad's registry. For noise its manual names `TBPSA`."""
    import nevergrad as ng

    sign = -1 if problem.meta_data.optimization_type == ioh.OptimizationType.MAX else 1
    # Integers reach half a step beyond the bounds, so that the ends are drawn as often as the rest.
    margin = np.where(problem.integrality, 0.499, 0)
    low, high = problem.bounds.lb - margin, problem.bounds.ub + margin
    space = ng.p.Array(init=(low + high) / 2, lower=low, upper=high)
    space.random_state.seed(problem.seed)
    search = ng.optimizers.registry[optimizer](space, budget=problem.budget)
    for left in range(problem.budget, 0, -1):
        if left == 1:  # intes stops the loop inside its last evaluation
            problem.recommend(search.recommend().value)
        candidate = search.ask()
        x = np.where(problem.integrality, np.rint(candidate.value), candidate.value)
        value, constraints = problem.evaluate(x)
        violations = np.clip(constraints, 0, WORST).tolist()
        search.tell(candidate, min(sign * value, WORST), constraint_violation=violations or None)
