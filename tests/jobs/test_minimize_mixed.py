"""`minimize` with real variables, constraints and a time limit, and what it warns of."""

import itertools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, milp

import intes
from intes import InputError, InputWarning

CENTER = np.array([7, 5, 6])


def distance(x):
    return np.square(x - CENTER).sum(axis=-1)


def total(x):
    return x.sum(axis=-1)


def brute_force(feasible):
    points = np.array(list(itertools.product(range(10), repeat=3)))
    return distance(points[feasible(points)]).min()


def search(f=distance, x0=(9, 9, 9), strategy="uncorrelatedDG", **keywords):
    if strategy == "uncorrelatedDG":
        keywords["redraw_zero"] = True
    return intes.minimize(
        f, x0, strategy, **{"bounds": (0, 9), "budget": 1500, "seed": 1} | keywords
    )


AT_MOST_TEN = {
    "linear": LinearConstraint([1, 1, 1], ub=10),
    "sparse": LinearConstraint(sparse.csr_array([[-1, -1, -1], [1, 0, 0]]), [-10, 0]),
    "nonlinear": NonlinearConstraint(total, -np.inf, 10),
    "two values": NonlinearConstraint(lambda x: [total(x), x[..., 0]], [-np.inf, 0], [10, 9]),
    "dictionary": {"type": "ineq", "fun": lambda x, most: most - total(x), "args": (10,)},
    "list": [Bounds(0, 9), {"type": "INEQ", "fun": lambda x: 10 - total(x)}],
}


@pytest.mark.parametrize("constraints", AT_MOST_TEN.values(), ids=AT_MOST_TEN)
def test_every_form_of_constraint_and_of_evaluation_gives_the_feasible_minimum(constraints):
    with ThreadPoolExecutor(2) as pool:
        ways = [{}, {"vectorized": True}, {"workers": pool.map}, {"cache": True, "budget": 300}]
        results = [search(constraints=constraints, **way) for way in ways]
    for result in results:
        assert (result.success, result.maxcv) == (True, 0)
        assert result.fun == distance(result.x) == brute_force(lambda x: total(x) <= 10)
    assert len({tuple(result.trace.improved_at) for result in results[:3]}) == 1


def test_processes_evaluate_the_constraints_too():
    keywords = {"constraints": AT_MOST_TEN["dictionary"], "budget": 120}
    alone, shared = search(**keywords), search(workers=2, **keywords)
    assert alone.trace.best_values.tolist() == shared.trace.best_values.tolist()


def test_one_evaluation_calls_f_and_the_constraints_once_each():
    calls = {"f": [], "g": []}

    def spy(name, function):
        return lambda x: (calls[name].append(tuple(x)), function(x), x.fill(-1))[1]

    equality = {"type": "eq", "fun": spy("g", lambda x: x[0] * x[1] - 12)}
    result = search(spy("f", distance), constraints=equality)
    assert calls["f"] == calls["g"] and len(calls["f"]) == result.nfev == 1500
    assert result.fun == brute_force(lambda x: x[:, 0] * x[:, 1] == 12)


def test_without_a_feasible_point_the_least_violating_one_is_returned():
    result = search(constraints=NonlinearConstraint(total, -np.inf, -2.5), target=1000)
    assert (result.x.tolist(), result.maxcv, result.fun) == ([0, 0, 0], 2.5, distance(0))
    assert not result.success and "no point met the constraints" in result.message


def test_an_undefined_constraint_counts_as_violated():
    result = search(constraints={"type": "ineq", "fun": lambda x: np.nan if x[0] > 3 else 1})
    assert result.x.tolist() == [3, 5, 6]


@pytest.mark.parametrize(
    ("constraints", "message"),
    [
        (total, r"for g\(x\) ≤ 0 write NonlinearConstraint"),
        ([Bounds(0, 9), 3], "constraint 2 has no limits"),
        (LinearConstraint([1, 1]), "2 columns, but there are 3 variables"),
        (LinearConstraint([1, 1, np.nan]), "NaN or infinite"),
        (LinearConstraint([2, 2, 2], 5, 5), "no point within the bounds meets"),
        (NonlinearConstraint(total, 2, 1), "lower limit 2 to its upper limit 1"),
        (NonlinearConstraint(total, None, 1), "NaN or None"),
        (NonlinearConstraint(total, [0, 0], [1, 1]), "has 2 limits, but gave 1 values"),
        ({"type": "le", "fun": total}, "'ineq' for fun"),
        ({"type": "eq", "func": total}, "did you mean 'fun'"),
    ],
)
def test_bad_constraints_are_refused(constraints, message):
    with pytest.raises(InputError, match=message):
        search(constraints=constraints)


@pytest.mark.parametrize(
    ("late", "message"),
    [
        (lambda: [1, 2], "the same number of values"),
        (lambda: None, "returned None"),
        (lambda: "x", "must give real numbers"),
        (lambda: True, "not True or False"),
        (lambda: 1 / 0, "division"),
    ],
)
def test_a_constraint_that_goes_wrong_later_loses_nothing(late, message):
    calls = itertools.count()
    with pytest.raises((TypeError, ZeroDivisionError), match=message) as caught:
        search(constraints={"type": "ineq", "fun": lambda x: 1 if next(calls) < 40 else late()})
    assert caught.value.result.trace.evaluations == 40
    assert caught.value.result.fun < distance(9)


def test_tell_takes_the_constraints_values_and_refuses_another_number_of_them():
    told, ranked = (intes.create_strategy("uncorrelatedDG", 3, seed=1) for _ in range(2))
    for _ in range(5):
        x = told.ask()
        assert np.array_equal(x, ranked.ask())
        told.tell(distance(x), total(x) - 10)
        ranked.tell(np.where(total(x) > 10, 1e12 * total(x), distance(x)))
    x = told.ask()
    with pytest.raises(InputError, match="the same number of values"):
        told.tell(distance(x), x)
    with pytest.raises(InputError, match="does not use linear constraints"):
        intes.create_strategy("uncorrelatedDG", 3, constraints=AT_MOST_TEN["linear"])


def test_max_time_ends_the_search_within_a_generation(monkeypatch):
    calls = []
    monkeypatch.setattr("time.monotonic", lambda: len(calls))
    result = search(lambda x: calls.append(x) or distance(x), max_time=6.5)
    assert (result.nfev, result.success, result.message) == (7, True, "reached max_time")
    assert result.fun == distance(np.array(calls)).min()


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"maxfev": 9}, "maxfev: .* write budget="),
        ({"method": "Powell"}, "write strategy="),
        ({"options": {}}, "as keywords"),
        ({"rng": 1}, "write seed="),
        ({"tol": 1e-6}, "leave it out"),
        ({"max_time": 0}, "max_time: expected a positive"),
        ({"x0": [1, 2.5, 3]}, "coordinate 2 is 2.5; .*integrality"),
        ({"x0": [1, 2.5, 3], "integrality": [0, 1, 0]}, "where `integrality` says so"),
        ({"bounds": (0.2, 0.8)}, "no integer lies .*integrality"),
        ({"integrality": [0, 2]}, "integrality: has 2 entries"),
        ({"integrality": [0, 1, 2]}, "integrality: expected 1 .* got 2"),
        ({"integrality": 0, "strategy": "ines"}, "ines searches only integers"),
    ],
)
def test_a_refusal_says_what_to_write(keywords, message):
    with pytest.raises(InputError, match=message):
        search(**keywords)


def test_a_generator_is_a_seed():
    def improvements(seed):
        return search(seed=seed, budget=200).trace.improved_at.tolist()

    shared = np.random.default_rng(5)
    assert improvements(np.random.default_rng(5)) == improvements(shared) != improvements(shared)


def test_the_callback_of_differential_evolution():
    result = search(callback=lambda xk, convergence: len(xk) == 3 and convergence > 0.5)
    assert result.status == 99 and 750 < result.nfev < 1000


def test_a_forgotten_return_is_named():
    with pytest.raises(TypeError, match="returned None"):
        search(lambda x: None)


def test_bounds_that_round_to_one_value_warn():
    with pytest.warns(InputWarning, match="coordinate 1 to 1, coordinate 2 to 1; .*integrality"):
        search(x0=[1, 1, 5], bounds=[(0.25, 1.3), (0.05, 1.5), (2, 15)])


@pytest.mark.parametrize("constant", [10**18, np.int64(10**18), -1e18])
def test_lost_digits_warn(constant):
    with pytest.warns(InputWarning, match="digits that tell them apart"):
        assert "digits" in search(lambda x: constant + int(distance(x))).message
    assert search(lambda x: 1e18 * (1 + distance(x))).x.tolist() == CENTER.tolist()


def test_noise_warns_once_and_rounding_does_not():
    rng = np.random.default_rng(1)
    with pytest.warns(InputWarning, match="f is noisy") as caught:
        search(lambda x: distance(x) + rng.normal())
    assert len(caught) == 1
    assert search(lambda x: distance(x) + 1e-15 * rng.normal()).success


@pytest.mark.parametrize("integrality", [[1, 0, 1], False])
@pytest.mark.parametrize("keywords", [{}, {"cache": True}, {"vectorized": True}])
def test_reals_reach_a_fractional_minimum(integrality, keywords):
    def f(x):
        assert x.dtype == np.float64
        return distance(x - 0.25)

    best = CENTER + np.where(integrality, 0, 0.25)
    keywords = keywords | {"integrality": integrality, "target": f(best) + 1e-12, "budget": 5000}
    result = search(f, [0, 0.5, 0], "lattice", **keywords)
    assert result.success and np.allclose(result.x, best, rtol=0, atol=1e-5)


def test_a_search_that_runs_off_to_the_limit_says_so():
    keywords = {"integrality": [1, 0], "budget": 3000, "seed": 1}
    endless = intes.minimize(lambda x: x[1], [0, 0], **keywords)
    assert endless.fun == -(2**52) and "f seems unbounded" in endless.message
    assert (endless.success, endless.status) == (False, 1)
    rising = intes.minimize(lambda x: -np.log1p(abs(x[0])), [0, 0], budget=3000, seed=1)
    assert not rising.success and "coordinate 1" in rising.message
    bounded = intes.minimize(lambda x: x[1], [0, 0], bounds=Bounds(-5, 5), **keywords)
    assert bounded.fun == -5 and bounded.message == "used the whole budget"


def test_the_search_for_a_feasible_start_keeps_within_max_time(monkeypatch):
    limits = []

    def solve(*arguments, options, **keywords):
        limits.append(options["time_limit"])
        return milp(*arguments, options=options, **keywords)

    monkeypatch.setattr("intes.strategies.linear_constraints.start.milp", solve)
    keywords = {"constraints": LinearConstraint([1, 1, 1], 4, 4), "budget": 5, "seed": 1}
    intes.minimize(distance, [0, 0, 0], "random-search", max_time=8, **keywords)
    intes.minimize(distance, [0, 0, 0], "random-search", **keywords)
    assert limits[0] <= 2 and limits[-1] == 30


@pytest.mark.parametrize("undefined_f", [False, True])
def test_a_constraint_that_is_nan_at_first_is_searched_like_an_infinite_one(undefined_f):
    """A single NaN does not show how many constraints there are, but infinity does."""

    def f(x):
        return np.nan if undefined_f and x[0] <= 0 else float(((x - 3) ** 2).sum())

    def trace(undefined):
        g = NonlinearConstraint(lambda x: undefined if x[0] <= 0 else x[1], -np.inf, -8)
        settings = {"bounds": [-50, 50], "constraints": g, "budget": 300, "seed": 1}
        return intes.minimize(f, [0] * 4, "de", **settings).trace.best_values.tolist()

    assert trace(np.nan) == trace(np.inf)


def test_de_does_not_restart_when_constraints_show_up_after_failed_evaluations():
    def points(fail):
        calls = []

        def f(x):
            calls.append(x.tolist())
            return fail() if len(calls) <= 3 else (float(x @ x), [x[1] + 8])

        intes.minimize(f, [0] * 4, "de", bounds=[-50, 50], budget=90, seed=1, on_error="skip")
        return calls

    assert points(lambda: 1 / 0) == points(lambda: (np.nan, [np.inf]))


@pytest.mark.parametrize("strategy", ["lattice", "de", "random-search"])
@pytest.mark.parametrize("cache", [False, True])
def test_a_first_nan_may_stand_for_several_constraints_with_two_limits_each(strategy, cache):
    g = NonlinearConstraint(lambda x: np.nan if x[0] < 1 else list(x), 2, 4)
    settings = {"bounds": [-4, 4], "constraints": g, "budget": 400, "seed": 1, "cache": cache}
    result = intes.minimize(lambda x: np.nan if x[0] < 1 else x @ x, [0, 0], strategy, **settings)
    assert (result.x.tolist(), result.maxcv) == ([2, 2], 0)
