"""The phases of lattice, each alone and then within the whole."""

import itertools
import pickle

import numpy as np
import pytest
from scipy import stats
from test_baselines import frustrated
from test_lattice import best_value

import intes
from intes.space import Space
from intes.strategies.lattice.interfaces import Allowance, Best
from intes.strategies.lattice.local_search import (
    Archive,
    BoundSearch,
    CoordinateSearch,
    Descent,
    Extrapolation,
)
from intes.strategies.lattice.rank_fit import fit_to_ranks
from intes.strategies.lattice.surrogate import SurrogateSample, SurrogateStep, sample_size
from intes.strategies.lattice.variables import FreeVariables
from intes.strategies.lattice.walks import RankAnnealing


def variables_of(n, bounds=None):
    return FreeVariables(Space.create(n, None, bounds), np.random.default_rng(1))


def complete(phase, f):
    """Run a phase to its end. Return its lowest value and its evaluations."""
    seen = []
    while True:
        seen.append(f(phase.propose()).astype(float))
        if phase.update(seen[-1]):
            return min(map(np.min, seen)), sum(map(len, seen))


def at(f, point):
    return Best(np.array(point), float(f(np.array([point]))[0]))


def rastrigin(x):
    y = (x - 7) / 10
    return (y**2 + 10 * (1 - np.cos(2 * np.pi * y))).sum(axis=1)


def test_one_scan_of_the_axes_solves_a_separable_problem_with_many_basins():
    phase = CoordinateSearch(variables_of(5, (-50, 50)), at(rastrigin, [37, -43, 7, 17, -50]))
    assert complete(phase, rastrigin) == (0, 5 * 100)


def test_the_bound_search_solves_a_slope_in_two_evaluations_per_coordinate():
    slopes = np.array([3, -1, 0.5, -20])
    phase = BoundSearch(variables_of(4, (-50, 50)), Best(np.zeros(4, np.int64)))
    assert complete(phase, lambda x: x @ slopes) == (-50 * np.abs(slopes).sum(), 8)


def test_bounds_that_only_stand_for_none_are_not_tried():
    strategy = intes.create_strategy("lattice", 3, seed=1, start=(0, 9), bounds=(0, 1e15))
    assert strategy.ask().max() < 100


def test_a_descent_follows_a_valley_that_needs_two_moves_at_once():
    def valley(x):
        return 100 * (x[:, 0] - x[:, 1]) ** 2 + np.abs(x[:, 0] - 500)

    lowest, evaluations = complete(
        Descent(variables_of(2), at(valley, [0, 0]), np.eye(2, dtype=int)), valley
    )
    assert lowest == 0
    assert evaluations < 250  # it lengthens its steps


def test_extrapolation_leads_to_the_tip_of_a_cone_from_points_inside_it():
    rng, tip, archive = np.random.default_rng(1), np.array([9, -4, 30, 0, 2]), Archive(5)
    for _ in range(40):
        inside = rng.integers(1, 7, size=(100, 5))
        archive.note(tip + inside, (inside**2).sum(axis=1).astype(float))
    ranked = archive.ranked()
    assert len(np.unique(ranked, axis=0)) == len(ranked) == 1500
    assert (np.diff(((ranked - tip) ** 2).sum(axis=1)) >= 0).all()
    assert tip.tolist() in Extrapolation(variables_of(5), ranked).propose().tolist()


def test_a_quadratic_is_recovered_from_ranks_up_to_its_scale():
    rng = np.random.default_rng(2)
    root, centre, points = rng.normal(size=(8, 8)), rng.normal(size=8), rng.normal(size=(400, 8))
    values = (((points - centre) @ root) ** 2).sum(axis=1)
    fit = fit_to_ranks(points, stats.rankdata(values).astype(int) - 1)
    hessian, true = fit.whitening @ fit.curvature @ fit.whitening.T, root @ root.T
    assert fit.stress < 1e-8
    np.testing.assert_allclose(hessian / hessian.trace(), true / true.trace(), atol=1e-3)


def surrogate_of(f, n, bounds, reach):
    variables, origin = variables_of(n, bounds), np.zeros(n, np.int64)
    values = variables.rng.integers(*reach, size=(sample_size(n), n), endpoint=True)
    return SurrogateStep(
        variables, Best(origin), SurrogateSample.along_axes(variables, origin, np.arange(n), values)
    )


@pytest.mark.parametrize("f", [rastrigin, lambda x: np.abs(x).max(axis=1) // 2])
def test_a_surrogate_takes_neither_ripples_nor_ties_for_a_quadratic(f):
    surrogate = surrogate_of(f, 6, None, (-9, 9))
    complete(surrogate, f)
    assert not surrogate.exact


def test_a_surrogate_solves_a_binary_quadratic():
    f, _, values = frustrated(16, seed=4)
    assert complete(surrogate_of(f, 16, (0, 1), (0, 1)), f)[0] == values.min()


def test_a_surrogate_finds_a_minimum_that_presses_on_the_bounds():
    f = intes.quadratic("random-ellipse", 4, 10, optimum=[14.5, 3.2, -6.1, 4.7], seed=3)
    lowest = f(np.array(list(itertools.product(range(10), repeat=4)))).min()
    assert complete(surrogate_of(f, 4, (0, 9), (0, 9)), f)[0] == lowest


def test_a_walk_leaves_a_local_minimum_that_a_descent_stays_in():
    f, points, values = frustrated(16, seed=2)
    neighbours = values[np.arange(2**16)[:, None] ^ (1 << np.arange(16))].min(axis=1)
    traps = np.flatnonzero(values < neighbours)
    trap, variables = traps[values[traps].argmax()], variables_of(16, (0, 1))
    assert complete(RankAnnealing(variables, points[trap], length=1), f)[0] >= values[trap] - 1e-9
    assert complete(RankAnnealing(variables, points[trap], length=3000), f)[0] == values.min()


def test_an_allowance_waits_ever_longer():
    allowance = Allowance(ratio=2, growth=3)
    assert [spent for spent in range(1000) if allowance.grant(spent, 10)] == [20, 90, 280, 830]


def hessian_of(f, n):
    unit = np.eye(n, dtype=np.int64)
    pairs = f((unit[:, None] + unit).reshape(-1, n)).reshape(n, n)
    return (pairs - f(unit) - f(unit)[:, None]) / 2


@pytest.mark.parametrize(("hessian", "condition"), [("H-4", 1e6), ("random-ellipse", 1e4)])
def test_a_fractional_centre_is_solved_to_the_proven_optimum(hessian, condition):
    centre = np.random.default_rng(7).uniform(-1000, 1000, 32)
    f, centred = (intes.quadratic(hessian, 32, condition, optimum=x) for x in (centre, [0] * 32))
    solution = intes.solve(hessian_of(centred, 32), centre)
    assert solution.proven
    assert best_value(f, 32, 60_000, target=f(solution.x)) == f(solution.x)


def test_a_rotated_valley_is_solved_in_a_tight_box():
    optimum = np.random.default_rng(7).integers(0, 21, 32)
    f = intes.quadratic("random-ellipse", 32, 1e4, optimum=optimum, seed=7)
    assert best_value(f, 32, 40_000, bounds=(0, 20)) == 0


def test_the_parts_of_one_long_valley_are_not_taken_for_basins():
    # As in GNSS: three directions are 1000 times as uncertain as the others. Small restarts land
    # elsewhere in the valley and are given up; with them, none of these runs is solved.
    rng = np.random.default_rng(1)
    along, centre = rng.normal(size=(12, 3)), rng.uniform(-1000, 1000, 12)
    hessian = np.linalg.inv(0.01 * np.eye(12) + 1e4 * along @ along.T)

    def valley(x):
        return (((x - centre) @ hessian) * (x - centre)).sum(axis=1)

    target = valley(intes.solve((hessian + hessian.T) / 2, centre).x[None])[0] * (1 + 1e-6)
    assert sum(best_value(valley, 12, 15_000, target, seed) <= target for seed in range(8)) >= 4


def test_small_restarts_find_the_deepest_of_many_smooth_basins():
    centres = np.random.default_rng(7).integers(-45, 45, size=(12, 6))

    def basins(x):
        return (((x[:, None] - centres) ** 2).sum(axis=2) + 30 * np.arange(12)).min(axis=1)

    assert best_value(basins, 6, 20_000, bounds=(-50, 50)) == 0


@pytest.mark.parametrize("seed", range(3))
def test_a_plateau_is_searched_until_the_basin_beside_it_is_solved(seed):
    def capped(x):
        return np.minimum(((x - 300) ** 2).sum(axis=1), 10_000)

    assert best_value(capped, 3, 8000, seed=seed, start=(0, 0)) == 0


def terraces(x):
    return np.minimum(np.rint(rastrigin(x - 60) * 100), 15_000)


def bowl(x):
    return np.square(x * [1, 3, 9, 27, 81, 243] - 13).sum(axis=1) + x[:, 0] * x[:, 1]


COUPLED = frustrated(10, seed=1)[0]
RUNS = {
    "rugged": (
        terraces,
        4,
        {"start": (-90, -90), "bounds": (-99, 99)},
        "BoundSearch PlateauSearch Extrapolation CoordinateSearch",
    ),
    "smooth": (bowl, 6, {}, "CmaWithFloor SurrogateSearch Descent CmaUntilBasin"),
    "binary": (
        lambda x: np.rint(100 * COUPLED(x)),
        10,
        {"bounds": (0, 1), "revision": 3},
        "RankAnnealing SurrogateStep",
    ),
}


@pytest.mark.parametrize(("f", "n", "settings", "phases"), RUNS.values(), ids=RUNS)
def test_every_phase_sees_only_ranks_and_survives_pickling(f, n, settings, phases):
    plain, bent = (intes.create_strategy("lattice", n, seed=1, **settings) for _ in range(2))
    met = set()
    for _ in range(500):
        name = type(getattr(bent.schedule, "local", bent.schedule).phase).__name__
        points = plain.ask()
        np.testing.assert_array_equal(points, bent.ask())
        if name not in met:
            met.add(name)
            bent = pickle.loads(pickle.dumps(bent))
        plain.tell(values := f(points))
        bent.tell(np.cbrt(values) - 50)
    assert met >= set(phases.split())


def test_the_binary_sweeps_and_their_surrogates_see_only_ranks_and_survive_pickling():
    plain, bent = (intes.create_strategy("lattice", 10, seed=1, bounds=(0, 1)) for _ in range(2))
    met = set()
    for _ in range(500):
        np.testing.assert_array_equal(points := plain.ask(), bent.ask())
        if (fitting := bent.schedule.local.surrogate is not None) not in met:
            met.add(fitting)
            bent = pickle.loads(pickle.dumps(bent))
        plain.tell(values := np.rint(100 * COUPLED(points)))
        bent.tell(np.cbrt(values) - 50)
    assert met == {False, True}
