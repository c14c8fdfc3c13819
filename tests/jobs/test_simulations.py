"""`minimize` on a simulation: named variables, constraints in its result, and failures."""

import itertools
import math
import os
import runpy
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from scipy.optimize import LinearConstraint, NonlinearConstraint

import intes
from intes import InputError

VARIABLES = {
    "pumps": {"integer": [1, 8]},
    "rate": {"real": [1e-6, 0.1], "log": True},
    "size": {"values": [15, 20, 25.5]},
    "material": {"values": ["steel", "copper", None]},
    "site": {"values": ["north"]},
}
X0 = {"pumps": 8, "rate": 0.1 / 3, "size": 15, "material": None, "site": "north"}


def plant(x, pumps=3):
    misfit = (x["pumps"] - pumps) ** 2 + (np.log10(x["rate"]) + 4) ** 2
    return misfit + abs(x["size"] - 20) + (x["material"] != "copper")


def test_the_function_and_the_caller_see_names_and_plain_values():
    got, watched = [], []
    result = intes.minimize(
        lambda x, pumps: got.append(x) or plant(x, pumps),
        X0,
        variables=VARIABLES,
        args=(5,),
        callback=lambda xk: watched.append(xk),
        budget=600,
        seed=1,
    )
    assert got[0] == X0 and watched[-1] == result.x
    assert {type(v) for x in got for v in x.values()} == {int, float, str, type(None)}
    assert result.x == X0 | {
        "pumps": 5,
        "size": 20,
        "material": "copper",
        "rate": pytest.approx(1e-4, rel=0.01),
    }


def test_a_vectorized_function_gets_an_array_for_each_name():
    settings = {"variables": VARIABLES, "budget": 200, "seed": 1}
    batches = intes.minimize(plant, vectorized=True, **settings)
    assert batches.x == intes.minimize(plant, **settings).x


def test_the_cache_knows_points_by_their_values():
    got, variables = [], {"n": {"integer": [1, 30], "log": True}, "b": {"values": [False, True]}}
    result = intes.minimize(
        lambda x: got.append((x["n"], x["b"])) or -x["n"] - x["b"],
        variables=variables,
        cache=True,
        seed=1,
    )
    assert sorted(got[:-1]) == list(itertools.product(range(1, 31), [False, True]))
    assert result.x == {"n": 30, "b": True} and "every point" in result.message


def test_constraint_functions_get_the_dict_and_linear_ones_act_on_plain_ranges():
    constraints = [
        NonlinearConstraint(lambda x: x["size"], 25, np.inf),
        {"type": "ineq", "fun": lambda x, least: x["rate"] - least, "args": (1e-3,)},
        LinearConstraint([1, 0, 0, 0, 0], lb=6),
    ]
    x = intes.minimize(plant, variables=VARIABLES, constraints=constraints, budget=1000, seed=1).x
    assert (x["pumps"], x["size"], x["rate"]) == (6, 25.5, pytest.approx(1e-3, rel=0.02))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"bounds": [0, 1]}, "leave out `bounds`"),
        ({"integrality": 1}, "leave out `integrality`"),
        ({"x0": [1, 0.1, 0, 0, 0]}, "x0: expected a dict"),
        ({"x0": X0 | {"pumps": 9}}, "x0: pumps: 9 lies outside"),
        ({"x0": X0 | {"material": "wood"}}, "x0: material: 'wood' is none of"),
        ({"x0": X0 | {"pump": 1}}, "did you mean 'pumps'"),
        ({"x0": {"pumps": 1}}, "needs a value for 'rate'"),
        ({"constraints": LinearConstraint([0, 0, 1, 0, 0], ub=1)}, "cannot involve 'size'"),
        ({"on_error": "ignore"}, "on_error: unknown value"),
        ({"variables": None}, "needs x0"),
    ],
)
def test_bad_calls_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        intes.minimize(plant, **{"variables": VARIABLES} | settings)


def cost(x):
    return ((x - 7) ** 2).sum(axis=-1)


def limits(x):
    return (x - [3, 5]).tolist()


BOX = {"x0": [0, 0], "bounds": [-10, 10], "budget": 300, "seed": 1}


@pytest.mark.parametrize("vectorized", [False, True])
def test_returned_constraints_give_the_search_that_separate_ones_give(vectorized):
    separate = NonlinearConstraint(limits, -np.inf, 0)
    expected = intes.minimize(cost, constraints=separate, **BOX)
    result = intes.minimize(lambda x: (cost(x), limits(x)), vectorized=vectorized, **BOX)
    assert result.x.tolist() == [3, 5] and result.nfev == 300
    assert result.trace.improved_at.tolist() == expected.trace.improved_at.tolist()


@pytest.mark.parametrize("strategy", ["lattice", "de"])
@pytest.mark.parametrize("failed", [math.nan, (math.nan, math.nan), (None, None), (0, [math.nan])])
@pytest.mark.parametrize("linear", [None, LinearConstraint([1, 1], ub=8)])
def test_one_nan_stands_for_all_constraints_even_at_the_first_points(strategy, failed, linear):
    calls = itertools.count()

    def simulate(x):
        return failed if next(calls) < 3 or x[0] == 1 else (cost(x), limits(x))

    result = intes.minimize(simulate, strategy=strategy, constraints=linear, cache=True, **BOX)
    assert result.x.tolist() == [3, 5]


@pytest.mark.parametrize("undefined", [math.nan, None])
@pytest.mark.parametrize("vectorized", [False, True])
def test_a_separate_constraint_may_return_one_nan_where_f_fails(undefined, vectorized):
    def each(function):
        return (lambda batch: list(map(function, batch))) if vectorized else function

    f = each(lambda x: math.nan if x[0] < 1 else cost(x))
    g = NonlinearConstraint(each(lambda x: undefined if x[0] < 1 else limits(x)), -np.inf, 0)
    assert intes.minimize(f, constraints=g, vectorized=vectorized, **BOX).x.tolist() == [3, 5]


def test_an_undefined_first_point_does_not_hide_the_least_violating_one():
    result = intes.minimize(lambda x: (0, 11 - x[0]) if x.any() else math.nan, **BOX)
    assert (result.x[0], result.maxcv, result.success) == (10, 1, False)


def test_a_function_may_not_change_whether_it_returns_constraints():
    with pytest.raises(TypeError, match="same number of constraints"):
        intes.minimize(lambda x: (0, [1]) if x.any() else 0, **BOX)


def undefined_at_ones(x):
    return np.where((x == 1).any(axis=-1), np.nan, cost(x))


def raising_at_ones(x):
    if (x == 1).any():
        raise ArithmeticError("no convergence")
    return cost(x)


def assert_skipped_just_the_ones(result):
    points = []
    expected = intes.minimize(
        lambda x: points.append(x) or undefined_at_ones(x), **BOX | {"budget": result.nfev}
    )
    assert result.trace.best_values.tolist() == expected.trace.best_values.tolist()
    assert result.failures == sum((x == 1).any() for x in points) > 0
    assert f"{result.failures} of {result.nfev} evaluations failed" in result.message


@pytest.mark.parametrize("how", ["alone", "vectorized", "threads"])
def test_an_exception_makes_one_undefined_point(how):
    with ThreadPoolExecutor(2) as pool:
        settings = {
            "vectorized": how == "vectorized",
            "workers": pool.map if how == "threads" else 1,
        }
        result = intes.minimize(raising_at_ones, on_error="skip", **settings, **BOX)
    assert_skipped_just_the_ones(result)
    assert "in raising_at_ones" in result.traceback
    assert result.message.endswith("ArithmeticError: no convergence")


def test_a_dead_worker_fails_its_own_point_and_no_other(tmp_path):
    def crashing(x):
        if (x == 1).any() and not (tmp_path / "crashed").exists():  # once, since a start is slow
            (tmp_path / "crashed").touch()
            os._exit(1)
        return math.nan if (x == 1).any() and sys.exit("gave up") else ((x - 7) ** 2).sum()

    assert_skipped_just_the_ones(intes.minimize(crashing, on_error="skip", workers=2, **BOX))
    assert (tmp_path / "crashed").exists()


@pytest.mark.parametrize(("budget", "calls"), [(300, 20), (5, 5)])
def test_a_function_that_only_fails_stops_the_search(budget, calls):
    with pytest.raises(KeyError, match="typo") as caught:
        intes.minimize(lambda x: x["typo"], variables=VARIABLES, on_error="skip", budget=budget)
    assert f"first {calls} evaluations all failed" in str(caught.value.__cause__)
    assert caught.value.result.failures == calls


def test_ctrl_c_is_never_skipped():
    def interrupted(x):
        if x.any():
            raise KeyboardInterrupt
        return 1

    with pytest.raises(KeyboardInterrupt) as caught:
        intes.minimize(interrupted, on_error="skip", **BOX)
    assert (caught.value.result.nfev, caught.value.result.failures) == (1, 0)


def test_the_example_calls_its_program_once_for_each_row(project):
    example = runpy.run_path(str(ROOT / "configs/examples/pipes.py"))
    solve = runpy.run_path(str(ROOT / "configs/examples/pipe_network.py"))["solve"]
    settings = {"variables": example["VARIABLES"], "history": "h.csv", "budget": 3, "seed": 1}
    intes.minimize(example["simulate"], **settings)
    rows = pd.read_csv("h.csv").to_numpy().tolist()
    assert len(rows) == 3
    for material, head, *rest in rows:
        price, *heads = solve(material, head, rest[:6])
        assert rest[6:13] == pytest.approx([price, *(25 - np.array(heads))])
