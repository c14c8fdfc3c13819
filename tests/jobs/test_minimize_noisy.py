"""`minimize` on noisy functions: declared with noisy=True, and not."""

import copy
import time

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.optimize import LinearConstraint, NonlinearConstraint

import intes
from intes.engine.noise import NoiseWatch
from intes.errors import InputError, InputWarning
from intes.strategies.baselines.random_search import RandomSearch


def truth(x):
    return ((x - 3.0) ** 2).sum(axis=-1)


class Noisy:
    """Keeps its calls, and can be interrupted."""

    def __init__(self, seed=0, calls=np.inf):
        self.rng, self.most, self.points, self.values = np.random.default_rng(seed), calls, [], []

    def __call__(self, x):
        if len(self.values) == self.most:
            raise KeyboardInterrupt
        self.points.append(x.tolist())
        self.values.append(truth(x) + 5 * self.rng.normal())
        return self.values[-1]


def search(f, strategy="uncorrDG", x0=(8, 8), **keywords):
    keywords = {"bounds": [0, 9], "budget": 200, "seed": 1, "noisy": True} | keywords
    return intes.minimize(f, x0, strategy, **keywords)


@pytest.mark.parametrize(("budget", "count"), [(3, 2), (200, 20), (1500, 100)])
def test_fun_is_the_mean_of_the_last_evaluations(budget, count):
    result = search(f := Noisy(), budget=budget, target=-3)
    assert result.nfev == len(f.values) == budget  # no lucky draw has ended it
    assert f.points[-count:] == [result.x.tolist()] * count
    assert result.fun == pytest.approx(np.mean(f.values[-count:]))
    assert result.fun_se == pytest.approx(stats.sem(f.values[-count:]))
    assert result.success == (result.fun <= -3)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"budget": 2}, "must be above 2"),
        ({"replications": 200}, "must be above 200"),
        ({"replications": 1}, "replications: expected 2"),
        ({"replications": 5, "noisy": False}, "only with noisy=True"),
        ({"cache": True}, "cannot go with noisy"),
        ({"noisy": 0.3}, "noisy: "),
    ],
)
def test_bad_arguments_are_refused(keywords, message):
    with pytest.raises(InputError, match=message):
        search(Noisy(calls=0), **keywords)


def test_the_recommended_point_is_the_answer_if_linear_constraints_allow_it(monkeypatch):
    monkeypatch.setattr(RandomSearch, "recommend", lambda self: np.array([9, 9]))
    assert search(Noisy(), "random-search").x.tolist() == [9, 9]
    linear = LinearConstraint([1, 1], ub=16)
    assert search(Noisy(), "random-search", constraints=linear).x.sum() <= 16


@pytest.mark.parametrize("shift", [-0.5, 0.5])
def test_feasibility_goes_by_the_mean(shift):
    rng = np.random.default_rng(0)
    limit = NonlinearConstraint(lambda x: shift + rng.normal(), -np.inf, 0)
    result = search(truth, constraints=limit, replications=150)
    assert (result.success, result.fun, result.fun_se) == (shift < 0, truth(result.x), 0)
    assert result.maxcv == pytest.approx(max(shift, 0), abs=0.25)


@pytest.mark.parametrize(("share", "finite"), [(0.2, True), (0.8, False)])
def test_failed_replications_are_left_out_unless_they_are_the_majority(share, finite):
    f = Noisy()
    result = search(lambda x: f(x) if f.rng.random() > share else 1 / 0, on_error="skip")
    assert result.success == np.isfinite(result.fun) == finite
    assert "of the replications" in result.message and result.failures == 200 - len(f.values)


def test_batches_and_named_variables():
    rng, sizes = np.random.default_rng(0), []

    def f(x):
        sizes.append(len(x["n"]))
        return (x["n"] - 30) ** 2 + rng.normal(size=sizes[-1])

    variables = {"n": {"integer": [1, 99], "log": True}}
    result = search(f, x0=None, bounds=None, variables=variables, vectorized=True)
    assert (sum(sizes), sizes[-1]) == (200, 20)
    assert abs(result.fun - (result.x["n"] - 30) ** 2) < 4 * result.fun_se


def test_workers_draw_different_numbers_from_a_generator_that_f_holds(tmp_path):
    rng, path = np.random.default_rng(0), tmp_path / "h.csv"
    search(lambda x: rng.normal(), workers=2, budget=60, history=path)
    assert pd.read_csv(path).f.nunique() == 60


@pytest.mark.parametrize("chunk", [1, 3])
def test_a_map_that_copies_the_generator_is_pointed_out(chunk):
    def in_chunks(f, points):
        for first in range(0, len(points), chunk):
            yield from map(copy.deepcopy(f), points[first : first + chunk])

    with pytest.warns(InputWarning, match="draw the same numbers"):
        search(Noisy(), workers=in_chunks)


@pytest.mark.parametrize("values", [2, 10, 100])
def test_discrete_noise_is_not_taken_for_a_copied_generator(values):
    rng = np.random.default_rng(0)
    assert search(lambda x: rng.integers(values), workers=map, replications=100).fun_se > 0


def test_replications_end_at_max_time(monkeypatch):
    f = Noisy()
    monkeypatch.setattr(time, "monotonic", lambda: 1.0 + len(f.values))
    result = search(f, budget=10_000, max_time=100)
    assert result.nfev == 100 and result.fun == pytest.approx(np.mean(f.values[90:]))


@pytest.mark.parametrize("strategy", ["(1+1)-DG", "lattice"])
def test_an_interrupted_history_resumes_as_if_nothing_had_happened(tmp_path, strategy):
    whole = search(Noisy(), strategy, history=tmp_path / "whole.csv")
    f, path = Noisy(), tmp_path / "parts.csv"
    for f.most in (57, 180, 181, 190):
        with pytest.raises(KeyboardInterrupt):
            search(f, strategy, history=path)
    f.most = 200
    for _ in range(2):
        result = search(f, strategy, history=path)
        assert (result.fun, result.fun_se, result.nfev) == (whole.fun, whole.fun_se, 200)
    assert path.read_text() == (tmp_path / "whole.csv").read_text()
    assert pd.read_csv(path)[["x1", "x2"]].to_numpy().tolist() == f.points


@pytest.mark.parametrize("seed", [1, None])
def test_a_history_takes_a_larger_budget_and_refuses_a_smaller(tmp_path, seed):
    f, keywords = Noisy(), {"history": tmp_path / "h.csv", "seed": seed}
    keywords["history"].write_text("x1,x2,f\n4,4,1.5\n4,4,3.5\n8,8,52\n")
    search(f, **keywords)
    first, again = (search(f, budget=400, **keywords) for _ in range(2))
    assert first.nfev == again.nfev == len(pd.read_csv(keywords["history"])) == len(f.values) + 3
    assert first.nfev == 400 and first.fun == again.fun == pytest.approx(np.mean(f.values[-40:]))
    with pytest.raises(InputError, match="no room for 30 replications"):
        search(f, budget=300, **keywords)


@pytest.mark.parametrize("in_constraint", [False, True])
def test_a_cache_does_not_hide_undeclared_noise(in_constraint):
    f = Noisy()
    with pytest.warns(InputWarning, match="f is noisy.*noisy=True"):
        search((lambda x: (0.0, f(x) - 999)) if in_constraint else f, noisy=None, cache=True)


@pytest.mark.parametrize(
    ("keywords", "repeats"),
    [({}, 1), ({"target": 20}, 1), ({"noisy": False}, 0), ({"budget": 5}, 0), ({"budget": 100}, 0)],
)
def test_the_check_behind_a_cache_is_counted_and_within_the_budget(keywords, repeats):
    seen, keywords = [], {"noisy": None, "cache": True, "budget": 30} | keywords
    result = search(lambda x: seen.append(tuple(x)) or truth(x), "random-search", **keywords)
    assert result.nfev == len(seen) == len(set(seen)) + repeats
    assert result.nfev == keywords["budget"] or result.message == "reached the target"


def test_an_error_in_that_check_is_a_warning():
    unseen = [[a, b] for a in range(10) for b in range(10)]
    with pytest.warns(InputWarning, match="ValueError.*noisy=False"):
        assert search(
            lambda x: unseen.remove(x.tolist()) or truth(x), noisy=None, cache=True
        ).success


def test_a_function_that_is_declared_deterministic_is_not_checked():
    assert search(Noisy(), noisy=False).nfev == 200  # a warning would be an error


@pytest.mark.parametrize("unit", [1e-20, 1, 1e20])
@pytest.mark.parametrize("column", [0, 1])
@pytest.mark.parametrize(
    ("others", "difference", "is_noise"),
    [
        (1e4 * np.arange(1, 20), 0.004, False),  # sums in single precision, which cancel
        ([*[1e30] * 20, 1, 2, 3], 1, True),  # beside a penalty
        (np.geomspace(1e10, 10, 200), 1, True),  # after a long descent
    ],
)
def test_one_rule_serves_f_and_constraints_in_any_unit(unit, column, others, difference, is_noise):
    watch = NoiseWatch()
    for x, value in [*enumerate(others, 1), (0, -10), (0, difference - 10)]:
        watch.note(np.array([x]), *[0.0] * column, unit * value)
    assert bool(watch.evidence) == is_noise


@pytest.mark.parametrize(("difference", "is_noise"), [(1, True), (1e-4, False)])
def test_graded_penalties_at_most_points_hide_no_noise(difference, is_noise):
    watch = NoiseWatch()
    others = [*1e7 * np.arange(1, 20), 18, 1e-5]
    for x, value in [*enumerate(others, 1), (0, 0), (0, difference)]:
        watch.note(np.array([x]), value)
    assert bool(watch.evidence) == is_noise


@pytest.mark.parametrize(
    ("first", "second", "is_noise"),
    [
        (5.0, 6.0, True),
        (1e9, 1e9 + 1, True),  # on a large constant
        (5e-20, 6e-20, True),  # in small units
        (0.1 + 0.2, 0.3, False),
        (np.float32(100.1), np.nextafter(np.float32(100.1), 101), False),
        (5.0, np.inf, False),
        (np.nan, 5.0, False),
    ],
)
def test_rounding_and_failures_are_no_noise(first, second, is_noise):
    watch = NoiseWatch()
    for step in range(20):
        watch.note_typical(first + min(first, 100) * step)
    for value in (first, second):
        watch.note(np.zeros(2), float(value))
    assert bool(watch.evidence) == is_noise
