"""With `keep_feasible`, f is called only where that constraint holds."""

import math

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

import intes
from intes import InputError


def total(x):
    return x.sum(axis=-1)


def search(constraints, strategy="de", x0=(0, 0), **keywords):
    """The result, and the points at which f was called."""
    seen = []

    def f(x):
        seen.extend(np.atleast_2d(x))
        return np.square(x - [7, 5]).sum(axis=-1)

    keywords = {"bounds": (0, 9), "budget": 400, "seed": 1, "constraints": constraints} | keywords
    return intes.minimize(f, x0, strategy, **keywords), np.array(seen)


AT_MOST_SIX = [
    NonlinearConstraint(total, -np.inf, 6, keep_feasible=True),
    NonlinearConstraint(lambda x: -total(x), -6, 50, keep_feasible=True),
    LinearConstraint([1, 1], ub=6, keep_feasible=True),
    LinearConstraint([0.1, 0.1], ub=0.6, keep_feasible=True),  # 0.4 + 0.2 rounds to more
    LinearConstraint([1, 1], 6, 6, keep_feasible=True),
]


@pytest.mark.parametrize("constraint", AT_MOST_SIX)
@pytest.mark.parametrize(("strategy", "vectorized"), [("de", False), ("lattice", True)])
def test_f_sees_no_point_that_breaks_it_not_even_x0(constraint, strategy, vectorized):
    result, seen = search(constraint, strategy, x0=(9, 9), vectorized=vectorized)
    assert total(seen).max() == 6
    assert (result.x.tolist(), result.nfev, result.success) == ([4, 2], 400, True)
    assert len(seen) < 400


@pytest.mark.parametrize(
    "constraint",
    [
        NonlinearConstraint(lambda x: x, -np.inf, 3, keep_feasible=[True, False]),
        LinearConstraint(np.eye(2), ub=3, keep_feasible=[True, False]),
        Bounds([0, 0], [3, 3], keep_feasible=[True, False]),
    ],
)
def test_only_the_marked_components_are_kept(constraint):
    result, seen = search(constraint)
    assert seen[:, 0].max() == 3 < seen[:, 1].max()
    assert result.x.tolist() == [3, 3]


@pytest.mark.parametrize("constraint", AT_MOST_SIX[:3:2])
def test_the_tolerance_does_not_let_reals_slip_past_the_limit(constraint):
    def f(x):
        return math.sqrt(6 - x.sum()) + (x[0] - 2) ** 2

    keywords = {"bounds": (0, 9), "integrality": [1, 0], "budget": 2000, "seed": 1}
    assert intes.minimize(f, [0, 0], constraints=constraint, **keywords).fun < 1e-5


def test_each_evaluation_calls_the_constraint_once():
    calls = []
    counted = NonlinearConstraint(lambda x: calls.append(x) or total(x), 0, 6, keep_feasible=True)
    assert search(counted, workers=map)[0].nfev == len(calls)


def test_without_a_feasible_point_f_is_never_called():
    result, seen = search(NonlinearConstraint(total, 20, 30, keep_feasible=True))
    assert (len(seen), result.success, result.x.tolist(), result.maxcv) == (0, False, [9, 9], 2)


def test_flags_that_do_not_fit_the_limits_are_refused():
    with pytest.raises(InputError, match="3 flags in keep_feasible, but 2 limits"):
        search(NonlinearConstraint(lambda x: x, [0, 0], 3, keep_feasible=[True] * 3))


def test_a_spec_honours_it(project):
    def f(x):
        assert total(x) <= 6
        return np.square(x - [7, 5]).sum()

    problem = {"callable": f, "constraints": AT_MOST_SIX[2], "dimension": 2, "bounds": [0, 9]}
    spec = {"problem": problem, "strategy": "de", "budget": 400, "runs": 1}
    assert intes.run(spec, "out", report=False).runs["best_f"].tolist() == [18]
