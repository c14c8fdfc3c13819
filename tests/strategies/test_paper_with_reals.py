"""The paper's strategies and `mies` with real variables, and at the bounds."""

import dataclasses

import numpy as np
import pytest
from conftest import count_asked
from scipy import stats

import intes
from intes.distributions import DoubleGeometric
from intes.engine.search import search
from intes.problems.objective import Objective


def at_origin(name, kinds, mean_step, **options):
    """A strategy whose parents are at the origin, and evaluated."""
    n = len(kinds)
    keys = {"start": {"low": 0, "high": 0}, "integrality": kinds, "initial_step": n * mean_step}
    strategy = intes.create_strategy(name, n, seed=1, **keys, **options)
    strategy.tell(np.zeros(len(strategy.ask())))
    return strategy


def children(name, kinds, count, mean_step, **options):
    """Steps of a (1+1) strategy that never learns their values."""
    strategy = at_origin(name, kinds, mean_step, **options)
    return np.vstack([strategy._propose().copy() for _ in range(count)])


@pytest.mark.parametrize("distribution", ["DG", "TN", "DU", "SB"])
@pytest.mark.parametrize("mean_step", [1e-12, 0.3, 1e6])
def test_reals_take_normal_steps_of_the_mean_length_under_every_distribution(
    distribution, mean_step
):
    kinds = np.arange(40) % 3 > 0
    kinds[16:32] = True  # a whole vector without a real
    steps = children(
        f"(1+1)-{distribution}", kinds, 500, mean_step, calibration="exact", step_floor=0
    )
    standard = steps[:, ~kinds] / (mean_step * np.sqrt(np.pi / 2))
    assert stats.kstest(standard.ravel(), "norm").pvalue > 1e-4
    assert (steps[:, kinds] % 1 == 0).all()


def test_integers_keep_their_law_and_their_floor_beside_reals():
    strategy = at_origin("(1+1)-DG", [1, 0] * 10, 1, step_floor=20)
    for _ in range(6000):  # every step fails
        strategy.tell(np.ones(len(strategy.ask())))
    steps = np.vstack([strategy._propose().copy() for _ in range(2000)])
    counts = [(steps[:, ::2] == k).sum() for k in range(-3, 4)]
    expected = DoubleGeometric(1).pmf(np.arange(-3, 4))
    assert stats.chisquare(counts, expected / expected.sum() * sum(counts)).pvalue > 1e-4
    assert 0 < abs(steps[:, 1::2]).max() < 1e-8


def rotated_steps(distribution, kinds, mean_steps, angles, count=20_000, **options):
    """Steps with these mean lengths and angles, neither of which mutates."""
    strategy = at_origin(
        f"correlated{distribution}", kinds, 1, mu=1, lambda_=count, beta=0, **options
    )
    state = strategy.state = strategy.state._replace(global_rate=0.0, local_rate=0.0)
    state.means[:, : len(kinds)] = mean_steps
    state.stepper.angles.values[:] = np.reshape(angles, (-1, 1)) / (2 * np.pi)
    return strategy.ask()


@pytest.mark.parametrize("distribution", ["DG", "TN"])
@pytest.mark.parametrize(
    ("planes", "rotated"), [("all", (1, 1, 1)), ("within", (0, 1, 0)), ("across", (1, 0, 1))]
)
def test_the_rotation_acts_in_the_chosen_planes(distribution, planes, rotated):
    means, angles, rotation = np.array([30.0, 10.0, 20.0]), np.array([0.5, -0.8, 1.1]), np.eye(3)
    for (i, j), angle in zip([(0, 1), (0, 2), (1, 2)], angles * rotated, strict=True):
        plane = np.eye(3)
        plane[[i, j], [i, j]] = np.cos(angle)
        plane[i, j], plane[j, i] = -np.sin(angle), np.sin(angle)
        rotation = rotation @ plane
    variances = means**2 * np.where(
        [distribution == "DG", False, distribution == "DG"], 2, np.pi / 2
    )
    steps = rotated_steps(distribution, [1, 0, 1], means, angles, planes=planes)
    assert np.cov(steps.T) == pytest.approx(rotation * variances @ rotation.T, abs=70)
    assert (steps[:, ::2] % 1 == 0).all()


def test_a_turned_step_has_no_drift():
    steps = rotated_steps("DG", [1, 0], [1.0, 0.5], [1.2])
    assert stats.ttest_1samp(steps, 0).pvalue.min() > 1e-4


def mirrored(x, low, high):
    """Bounce by bounce."""
    while low < high and not low <= x <= high:
        x = 2 * (low if x < low else high) - x
    return min(max(x, low), high)


@pytest.mark.parametrize("kinds", [[1] * 5, [1, 0, 0, 1, 0]])
def test_a_reflected_step_is_the_free_step_folded_into_the_bounds(kinds):
    low, high = [0, -2, 0, -1, -(2**52)], [1, 3, 0, 2**52, 1]
    folded = children("(1+1)-DG", kinds, 300, 9, bounds=[low, high], boundary="reflect")
    clipped = children("(1+1)-DG", kinds, 300, 9, bounds=[low, high])
    # The first step is the mean over the coordinates, each within its room: 1, 5, 0 or 1, 9, 9.
    free = children("(1+1)-DG", kinds, 300, (24 + kinds[2]) / 5)
    expected = [list(map(mirrored, step, low, high)) for step in free.tolist()]
    assert folded == pytest.approx(np.array(expected), abs=1e-12)
    assert (clipped == free.clip(low, high)).all()


@pytest.mark.parametrize("name", ["(1+1)-DG", "uncorrelatedTN", "correlatedDG"])
@pytest.mark.parametrize("share", [0.5, 1])
@pytest.mark.parametrize("options", [{}, {"bounds": (-3, 1e5), "boundary": "reflect"}])
def test_the_compiled_loop_gives_the_trace_of_ask_and_tell_with_reals(name, share, options):
    kinds = np.arange(20) >= 20 * share
    f = intes.quadratic("H-3", 20, 100, integrality=kinds)
    one, other = (
        intes.create_strategy(name, 20, seed=1, integrality=kinds, **options) for _ in range(2)
    )
    through_ask = count_asked(one)
    compiled = search(one, f, 20, 3456)
    stepwise = search(other, Objective(f, vectorized=True), 20, 3456)
    assert not through_ask
    np.testing.assert_equal(dataclasses.asdict(compiled), dataclasses.asdict(stepwise))


@pytest.mark.parametrize("name", ["(1+1)-DG", "uncorrelatedDG", "correlatedTN", "mies"])
def test_reals_are_found_to_many_digits(name):
    center = np.array([0.1, -31.4159, 700.007])
    found = intes.minimize(
        lambda x: np.square(x - center).sum(axis=1),
        np.zeros(3),
        name,
        integrality=False,
        vectorized=True,
        target=1e-20,
        budget=30_000,
        seed=1,
    )
    assert found.success


def mies_offspring(kinds, **options):
    strategy = intes.create_strategy(
        "mies", len(kinds), seed=1, integrality=kinds, mu=1, lambda_=20_000, **options
    )
    (parent,) = strategy.ask()
    strategy.tell([0])
    return strategy.ask() - parent, strategy._offspring[1], strategy.sizes[0]


def test_mies_mutates_each_kind_with_its_own_rates():
    _, sizes, first = mies_offspring([1] * 4 + [0] * 2)
    assert first == pytest.approx([660] * 4 + [200] * 2)
    expected = np.zeros((6, 6))
    for places, m in ((np.s_[:4], 4), (np.s_[4:], 2)):
        expected[places, places] = 1 / (2 * m) + np.eye(m) / (2 * np.sqrt(m))
    assert np.cov(np.log(sizes).T) == pytest.approx(expected, abs=0.02)


def test_mies_steps_with_the_new_sizes():
    steps, sizes, _ = mies_offspring([1] * 4 + [0] * 2, start=(-3, 3))
    assert sizes[:, :4].min() == 1
    assert np.mean(abs(steps[:, :4]) / (sizes[:, :4] / 4)) == pytest.approx(1, abs=0.03)
    assert stats.kstest((steps / sizes)[:, 4:].ravel(), "norm").pvalue > 1e-4


def test_mies_reflects_at_the_bounds():
    low, high = [0, 0, 0, -(2**52)], [40, 40, 0, 9]
    strategy = intes.create_strategy(
        "mies", 4, seed=1, integrality=[1, 0, 0, 0], start=(0, 9), bounds=[low, high], mu=1
    )
    (parent,) = strategy.ask()
    strategy.tell([0])
    steps = np.random.default_rng(1).normal(0, 99, (28, 4)).round(0) + np.array([0, 0.1, 0.1, 0.1])
    strategy._steps = lambda sizes: steps
    expected = [list(map(mirrored, point, low, high)) for point in (parent + steps).tolist()]
    assert strategy.ask() == pytest.approx(np.array(expected), abs=1e-12)


@pytest.mark.parametrize("selection", ["comma", "plus"])
def test_mies_selects_and_recombines(selection):
    strategy = intes.create_strategy("mies", 6, seed=1, mu=2, selection=selection)
    parents = strategy.ask()
    strategy.tell([0, 9])
    strategy._steps = np.zeros_like
    offspring = strategy.ask()
    assert (offspring[:, None] == parents).any(axis=1).all()
    assert 0.35 < (offspring == parents[0]).mean() < 0.65
    strategy.tell(np.arange(28, 0, -1))
    kept = [parents[0], offspring[-1]] if selection == "plus" else offspring[[-1, -2]]
    assert (strategy.parents == kept).all()
