"""A strategy that has changed still repeats its released runs, and says which it is."""

import hashlib

import numpy as np
import pytest

import intes
from intes.strategies.registry import BuiltinStrategy

NEWEST = {"lattice": 4, "ines": 3, "cma-ih": 4, "cma-margin": 2}


def leading_ones(x):
    return -np.cumprod(x, axis=1).sum(axis=1)


def valley(x):
    along, across = x[:, 0] + x[:, 1] + x[:, 2] - 0.4, 3 * x[:, 0] - 5 * x[:, 1] + 0.3
    return along**2 + 100 * across**2 + (x[:, 2] - 7) ** 2


def digest_of_points(name, f, n, generations, **settings):
    strategy, digest = intes.create_strategy(name, n, seed=1, **settings), hashlib.sha256()
    for _ in range(generations):
        points = strategy.ask()
        digest.update(points.astype("<i8").tobytes())
        strategy.tell(f(points))
    return digest.hexdigest()[:12]


# Recorded with intes 0.1.0. The longer runs converge and restart.
RELEASED = [
    ("lattice", valley, 3, 600, {}, "2269c8b07846"),
    ("lattice", leading_ones, 12, 400, {"bounds": (0, 1)}, "dca622e84861"),
    ("ines", valley, 3, 400, {}, "c704db4b1a4a"),
    ("ines", leading_ones, 12, 400, {"bounds": (0, 1)}, "64261a66293f"),
    ("cma-ih", valley, 3, 20, {}, "8a761f5e89e6"),
]


@pytest.mark.parametrize(("name", "f", "n", "generations", "settings", "released"), RELEASED)
def test_revision_1_asks_for_the_released_points(name, f, n, generations, settings, released):
    if name == "cma-ih" and pytest.importorskip("cma").__version__ != "4.6.0":
        pytest.skip("recorded with cma 4.6.0")
    assert digest_of_points(name, f, n, generations, revision=1, **settings) == released


def rough(x):
    return np.abs(x - 7).max(axis=1) + (x % 3).sum(axis=1)


@pytest.mark.parametrize(
    ("f", "n", "generations", "bounds", "released"),
    [
        (valley, 3, 30, None, "21773617f925"),
        (rough, 4, 600, (-20, 20), "b2f6a1a89a1e"),
        (leading_ones, 12, 50, (0, 1), "fb2963e37814"),
    ],
)
def test_lattice_2_asks_for_the_released_points(f, n, generations, bounds, released):
    assert digest_of_points("lattice", f, n, generations, bounds=bounds, revision=2) == released


@pytest.mark.parametrize(("f", "n", "bounds"), [(valley, 3, None), (rough, 4, (-20, 20))])
def test_later_revisions_repeat_lattice_2_on_integers_from_a_start_box(f, n, bounds):
    second, third, fourth = (
        digest_of_points("lattice", f, n, 600, bounds=bounds, revision=r) for r in (2, 3, 4)
    )
    assert second == third == fourth


@pytest.mark.parametrize("name", NEWEST)
def test_only_a_later_revision_shows_in_the_definition(name):
    first, newest = (BuiltinStrategy.parse(name, {"lambda": 8} | r) for r in ({"revision": 1}, {}))
    assert first.definition == {"name": name, "lambda": 8}
    assert newest.definition == {"name": name, "lambda": 8, "revision": NEWEST[name]}
    for strategy in (first, newest):
        dumped = strategy.options.model_dump(by_alias=True, exclude_none=True)
        assert dumped["revision"] == strategy.revision
        assert BuiltinStrategy.parse(name, dumped).definition == strategy.definition


@pytest.mark.parametrize(
    ("options", "stored", "revision"),
    [
        ({}, {"name": "lattice"}, 1),
        ({}, {"name": "lattice", "revision": 2}, 2),
        ({}, {"name": "lattice", "revision": 99}, 4),
        ({}, {"name": "ines"}, 4),
        ({}, {"class": "mine.py:Mine"}, 4),
        ({"revision": 2}, {"name": "lattice"}, 2),
        ({"revision": 1}, {"name": "lattice", "revision": 2}, 1),
    ],
)
def test_a_strategy_continues_at_the_stored_revision_unless_told(options, stored, revision):
    assert BuiltinStrategy.parse("lattice", options).continuing(stored).revision == revision


def test_a_strategy_that_never_changed_continues_as_it_is():
    strategy = BuiltinStrategy.parse("correlatedDG", {})
    assert strategy.continuing(strategy.definition) is strategy
    assert strategy.definition == {"name": "correlatedDG"}


def test_an_unknown_revision_is_refused():
    with pytest.raises(intes.InputError, match=r"revision.*4"):
        intes.create_strategy("lattice", 3, revision=5)
