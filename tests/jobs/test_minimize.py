import array
import multiprocessing
import os
import warnings
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import Bounds

import intes
from intes.errors import InputWarning
from intes.space import LIMIT, Space

pytestmark = pytest.mark.filterwarnings("error::intes.errors.InputWarning")


def distance(x, center=3, scale=1):
    return scale * float(np.square(x - center).sum())


class Watched:
    """`distance`, which keeps its calls and can raise at one of them."""

    def __init__(self, error=None, at=None):
        self.points, self.error, self.at = [], error, at

    def __call__(self, x):
        if len(self.points) == self.at:
            raise self.error
        self.points.append(tuple(x))
        return distance(x)

    @property
    def best(self):
        return min(distance(np.array(point)) for point in self.points)


def sides(box):
    return [side.tolist() for side in box]


LOW, HIGH = [0, 1, 2], [5, 6, 7]
BOXES = {
    "sides": lambda: [LOW, HIGH],
    "pairs": lambda: [(0, 5), (1, 6), (2, 7)],
    "zip": lambda: zip(LOW, HIGH, strict=True),
    "array of pairs": lambda: np.array([LOW, HIGH]).T,
    "table": lambda: pd.DataFrame({"low": LOW, "high": HIGH}),
    "series": lambda: (pd.Series(LOW, index=list("abc")), pd.Series(HIGH, dtype="Int64")),
    "columns": lambda: (np.array([LOW]).T, pd.DataFrame(HIGH)),
    "range": lambda: (range(3), array.array("i", HIGH)),
    "scipy": lambda: Bounds(LOW, HIGH),
    "mapping": lambda: {"Low": LOW, "high": np.array(HIGH)},
}


@pytest.mark.parametrize("box", BOXES.values(), ids=BOXES)
def test_every_spelling_of_a_box(box):
    assert sides(Space.create(3, bounds=box()).bounds) == [LOW, HIGH]
    assert sides(Space.create(3, start=box()).start) == [LOW, HIGH]
    result = intes.minimize(distance, pd.Series(LOW), args=9, bounds=box(), budget=500, seed=1)
    assert result.x.tolist() == HIGH


@pytest.mark.parametrize(
    ("given", "start", "meant"),
    [
        ([[-10, 10], [-10, 10]], None, [[-10, -10], [10, 10]]),  # sides would fix both
        ([(0, None), (0, None)], None, [[0, 0], [LIMIT, LIMIT]]),
        ([(0, 9), (2, 5)], None, [[0, 2], [9, 5]]),  # sides would be empty
        ([(0, 10), (0, 20)], (5, 5), [[0, 0], [10, 20]]),  # sides would exclude the start
        ([(1, 5), (10, 100)], (7, 7), [[1, 5], [10, 100]]),  # pairs would
        ([[1, 1], [9, 9]], None, [[1, 1], [9, 9]]),  # pairs would fix both
        ([[3, 1], [9, 20]], None, [[3, 1], [9, 20]]),  # pairs would be empty
        ([[0, 5], [5, 9]], None, [[0, 5], [5, 9]]),  # both agree
        ([(1, 4)], None, [[1, 1], [4, 4]]),
    ],
)
def test_with_two_coordinates_the_only_sensible_reading_is_taken(given, start, meant):
    assert sides(Space.create(2, start, given).bounds) == meant


def test_two_sensible_readings_keep_low_high_and_name_both():
    both = r"'low': \[1, 5\], 'high': \[10, 100\].*'low': \[1, 10\], 'high': \[5, 100\]"
    with pytest.warns(InputWarning, match=both) as caught:
        result = intes.minimize(distance, [1, 50], args=9, bounds=[(1, 5), (10, 100)], budget=900)
    assert result.x.tolist() == [9, 9]
    assert len(caught) == 1
    with pytest.warns(InputWarning, match="start can be read"):
        assert sides(Space.create(2, [[3, 5], [3, 5]]).start) == [[3, 5], [3, 5]]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"bounds": [(0, 5)] * 4}, "4 .low, high. pairs, but the dimension is 3"),
        ({"bounds": [(0, 5), (0, 5), (2, 5)]}, "x0 lies outside the bounds in coordinate 3"),
        ({"bounds": {"lower": 0}}, "expected .low, high."),
        ({"workers": 0}, "workers: expected at least 1"),
        ({"workers": 2, "vectorized": True}, "cannot have workers"),
        ({"callback": 3}, "callback must be a function"),
    ],
)
def test_refusals(keywords, message):
    with pytest.raises(intes.InputError, match=message):
        intes.minimize(distance, [0, 0, 0], **keywords)


UNDEFINED = [np.ma.masked, pd.NA, pd.NaT, np.datetime64("NaT", "s"), np.float32("nan")]
UNDEFINED += [Decimal("NaN"), np.ma.array([-5.0], mask=True), pd.array([None], "Float64"), 10**400]


@pytest.mark.parametrize("undefined", UNDEFINED, ids=lambda value: type(value).__name__)
def test_undefined_ranks_worst(undefined):
    def asked(fill, name):
        strategy, points = intes.create_strategy(name, 2, seed=1), []
        for _ in range(8):
            points += strategy.ask().tolist()
            strategy.tell([fill if x[0] % 2 else distance(x) for x in strategy.ask()])
        return points

    for name in ("uncorrDG", "(1+1)-DG"):
        assert asked(undefined, name) == asked(np.inf, name)
    result = intes.minimize(lambda x: undefined if x[0] < 9 else distance(x), [20], budget=300)
    assert (result.x.tolist(), result.fun) == ([9], 36)


@pytest.mark.parametrize(
    "hide", [np.ma.masked_where, lambda hidden, y: pd.Series(y, dtype="Float64").mask(hidden)]
)
def test_undefined_in_a_batch_ranks_worst(hide):
    result = intes.minimize(
        lambda x: hide(x[:, 0] < 9, x[:, 0] ** 2.0), [20], budget=300, vectorized=True, seed=1
    )
    assert result.fun == 81


@pytest.mark.parametrize("target", [None, 0])
def test_minus_infinity_is_no_success(target):
    result = intes.minimize(lambda x: -np.inf if x[0] else 1, [0], target=target, seed=1)
    assert not result.success
    assert "-inf" in result.message
    assert result.nfev < 100


@pytest.mark.parametrize("target", [None, 0])
def test_squares_that_wrap_around_are_no_success(target):
    far, keywords = [4 * 10**9] * 2, {"target": target, "budget": 3000, "seed": 1}
    wrapped = intes.minimize(lambda x: (x * x).sum(), far, **keywords)
    assert wrapped.fun < 0 and not wrapped.success and "overflow" in wrapped.message
    assert intes.minimize(lambda x: abs(x - far - 9).sum(), far, **keywords).success


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_flat_function_is_reported(vectorized):
    keywords = {"budget": 50, "vectorized": vectorized, "seed": 1}
    with pytest.warns(InputWarning, match="all 50 values tie at 7"):
        assert "tie" in intes.minimize(lambda x: 0 * x[..., 0] + 7, [1, 2], **keywords).message
    assert "tie" not in intes.minimize(lambda x: abs(x[..., 0]), [0, 2], **keywords).message


def test_a_callback_follows_and_stops_the_search():
    f, seen = Watched(), []

    def watch(*, intermediate_result):
        seen.append(intermediate_result)
        assert (intermediate_result.fun, intermediate_result.nfev) == (f.best, len(f.points))
        assert distance(intermediate_result.x) == f.best
        if len(seen) == 5:
            raise StopIteration

    result = intes.minimize(f, [90, 90], callback=watch, seed=1)
    assert (result.success, result.status, result.nfev) == (False, 99, seen[-1].nfev)
    assert len(seen) == 5
    assert intes.minimize(distance, [90], callback=lambda xk: xk[0] < 20, seed=1).status == 99


def test_a_callback_changes_nothing_on_a_compiled_problem():
    f, seen = intes.quadratic("H-3", 4, 100), []
    quiet, watched = (
        intes.minimize(f, [50] * 4, "uncorrDG", budget=900, seed=1, callback=callback)
        for callback in (None, seen.append)
    )
    assert quiet.trace.improved_at.tolist() == watched.trace.improved_at.tolist()
    assert seen[-1].nfev == 900


@pytest.mark.parametrize("kind", [KeyboardInterrupt, ZeroDivisionError, StopIteration])
def test_an_exception_carries_the_best_point_even_from_half_a_generation(kind):
    f = Watched(kind(), at=60)
    with pytest.raises(kind) as caught:
        intes.minimize(f, [900, 900], "uncorrDG", seed=1)
    result = caught.value.result
    assert (result.fun, result.nfev, result.success) == (f.best, 60, False)
    assert distance(result.x) == f.best < distance(np.array([900, 900]))
    assert str(result.x.tolist()) in caught.value.__notes__[0]


def test_a_cache_ends_in_a_small_box_or_when_nothing_is_new():
    f = Watched()
    result = intes.minimize(f, [0, 0], bounds=[0, 5], cache=True, seed=1)
    assert result.nfev == len(f.points) == len(set(f.points)) + 1 == 37  # one checks for noise
    assert result.success and "every point" in result.message
    f = Watched()
    result = intes.minimize(f, [0, 0], "(1+1)-DG", cache=True, noisy=False, seed=1)
    assert result.nfev == len(f.points) == len(set(f.points)) < 10_000
    assert result.fun == 0 and "no new point" in result.message


def test_a_cache_finishes_a_box_that_the_strategy_has_mostly_seen():
    def needle(x):  # at the corner that the slope leads away from
        return -1 if (x == 2).all() else x.sum()

    for seed in range(3):
        result = intes.minimize(needle, [0, 0, 0], bounds=[0, 2], cache=True, seed=seed)
        assert (result.fun, result.nfev) == (-1, 28)


def test_a_cache_leaves_the_search_as_it_is():
    plain, cached = Watched(), Watched()
    intes.minimize(plain, [9, 9], "uncorrDG", budget=3000, seed=1)
    new = list(dict.fromkeys(plain.points))
    result = intes.minimize(
        cached, [9, 9], "uncorrDG", budget=len(new), seed=1, cache=True, noisy=False
    )
    assert cached.points == new
    assert result.nfev == len(new) < 3000


def test_workers_give_the_same_result():
    parent = os.getpid()

    def elsewhere(x, center):
        assert os.getpid() != parent
        return distance(x, center)

    def outcome(f, workers):
        keywords = {"args": (5,), "target": 0, "seed": 1, "cache": True}
        result = intes.minimize(f, [40, -40], workers=workers, **keywords)
        return result.x.tolist(), result.nfev, result.trace.improved_at.tolist()

    alone = outcome(distance, 1)
    with ThreadPoolExecutor(3) as threads:
        assert outcome(distance, threads.map) == alone
    before = multiprocessing.active_children()
    assert outcome(elsewhere, 2) == alone
    assert multiprocessing.active_children() == before


def test_the_bar_goes_to_stderr(capsys):
    with warnings.catch_warnings(action="error"):
        intes.minimize(distance, [9], budget=200, progress=True, seed=1)
    out, err = capsys.readouterr()
    assert not out and "200/200" in err and "best 0" in err
