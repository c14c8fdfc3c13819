"""random-search and anneal, and the warning about a strategy that cannot move."""

import itertools
import warnings

import numpy as np
import pytest
from scipy import stats

import intes
from intes.errors import InputWarning

BOXES = {
    "start": ({"start": (-2, 3), "bounds": (-9, 9)}, (-2, 3)),
    "bounds": ({"start": (0, 0), "bounds": (-4, 90)}, (-4, 90)),
    "open": ({"start": (5, 5), "bounds": (0, None)}, (0, 65)),
}


@pytest.mark.parametrize(("settings", "box"), BOXES.values(), ids=BOXES)
def test_random_search_is_uniform_in_its_box(settings, box):
    strategy, asked = intes.create_strategy("random-search", 4, seed=1, **settings), []
    for _ in range(40):
        asked.append(strategy.ask())
        strategy.tell(asked[-1].sum(axis=1))
    points = np.vstack(asked)
    values, counts = np.unique(points, return_counts=True)
    assert values.tolist() == list(range(box[0], box[1] + 1))
    assert stats.chisquare(counts).pvalue > 1e-3
    distance = np.abs(np.diff(points, axis=0)).sum(axis=1).mean()
    assert strategy.step_size == pytest.approx(distance, rel=0.03)


def frustrated(n, seed):
    """A binary quadratic with many local minima, all of its points, and their values."""
    couplings = np.random.default_rng(seed).normal(size=(n, n))

    def f(x):
        spins = 2 * x - 1
        return ((spins @ couplings) * spins).sum(axis=1).round(6)

    points = np.array(list(itertools.product([0, 1], repeat=n)))
    return f, points, f(points)


def lowest(f, n, target, budget=5000, **settings):
    settings |= {"target": target, "budget": budget, "vectorized": True, "seed": 1}
    return intes.minimize(f, [1] * n, "anneal", **settings).fun


@pytest.mark.parametrize("scale", [1e-30, 1, 1e30])
def test_anneal_finds_what_enumeration_finds_at_any_scale(scale):
    f, _, values = frustrated(16, seed=2)
    best = scale * values.min()
    assert lowest(lambda x: scale * f(x), 16, best, bounds=(0, 1)) == best


def test_anneal_follows_metropolis():
    strategy = intes.create_strategy("anneal", 4000, bounds=(0, 1), seed=1)
    current, expected, accepted, rising = strategy.ask()[0], 0.0, 0, False
    strategy.tell([current.sum()])
    for move in range(20_000):
        trial, i = strategy.ask()[0], move % 4000
        if move and trial[i - 1] != current[i - 1]:  # the last move stands
            accepted += rising
            current[i - 1] = trial[i - 1]
        assert np.flatnonzero(trial != current).tolist() == [i]
        strategy.tell([trial.sum()])
        rising = trial[i] > current[i]
        expected += rising * np.exp(-1 / strategy.temperature)
    assert strategy.temperature == pytest.approx(0.5 * 0.06 ** (1 / 4))  # a quarter of the way
    assert accepted == pytest.approx(expected, abs=3 * np.sqrt(expected))


def test_anneal_takes_its_temperature_from_feasible_points():
    f, points, values = frustrated(16, seed=3)

    def fenced(x):
        violation = np.maximum(x.sum(axis=1) - 5, 0)
        return np.where(violation, 1e200 * (1 + violation), f(x))

    best = values[points.sum(axis=1) <= 5].min()
    assert lowest(fenced, 16, best, bounds=(0, 1)) == best


def test_anneal_reaches_the_exact_optimum_far_from_its_start():
    optimum, weights = np.array([10**9, -(10**6), 3, 0]), np.array([1, 1e6, 1e3, 1])
    assert lowest(lambda x: (x - optimum).astype(float) ** 2 @ weights, 4, 0) == 0


@pytest.mark.filterwarnings("ignore:f is flat")
@pytest.mark.parametrize("name", ["lattice", "model", "ines", "anneal", "random-search"])
def test_a_plateau_does_not_make_an_int64_square_wrap(name):
    def capped(x):
        return min(((x - 300) ** 2).sum(), 10_000)

    assert intes.minimize(capped, [0, 0, 0], name, budget=5000, seed=1).fun >= 0


@pytest.mark.parametrize("steps", ["TN", "DG", "DU", "SB"])
def test_the_stall_in_a_binary_box_is_announced_with_the_option_that_cures_it(steps):
    def zeros(**options):
        settings = {"bounds": (0, 1), "budget": 4000, "target": 0, "seed": 1}
        return intes.minimize(np.sum, [1] * 100, f"(1+1)-{steps}", **settings, **options).fun

    with pytest.warns(InputWarning, match="cannot move.*redraw_zero") as caught:
        assert zeros() > 0
    with warnings.catch_warnings(action="error"):
        other_law = {"distribution": "DG"} if "to DG" in str(caught[0].message) else {}
        assert zeros(redraw_zero=True, **other_law) == 0


def test_a_strategy_that_can_move_gets_no_warning():
    with warnings.catch_warnings(action="error"):
        intes.create_strategy("(1+1)-TN", 8, bounds=(-50, 50))
        intes.create_strategy("(1+1)-DG", 8, bounds=(0, 1), step_floor=1)
        intes.create_strategy("uncorrelatedTN", 8, bounds=(0, 1))
