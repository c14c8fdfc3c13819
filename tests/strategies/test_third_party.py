import re
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from conftest import ROOT
from scipy import stats

import intes
from intes.errors import InputError
from intes.strategies.registry import STRATEGIES

PACKAGES = {"cma-ih": "cma", "cma-margin": "cmaes"}


@pytest.fixture(params=["ines", *PACKAGES])
def optimiser(request):
    if request.param in PACKAGES:
        pytest.importorskip(PACKAGES[request.param])
    return request.param


def test_each_solves_a_separable_problem_to_the_edge_of_its_bounds(optimiser):
    f = intes.quadratic("H-1", dimension=6, condition=100)
    bounds = ([-50, -7, 7, -50, -50, -50], [7, 50, 7, 50, 50, 50])
    result = intes.minimize(
        f, [0, 0, 7, 0, 0, 0], strategy=optimiser, bounds=bounds, target=0, seed=1
    )
    assert result.x.tolist() == [7, -7] * 3
    assert result.nfev < 10_000


def test_a_stall_restarts_with_twice_the_population(optimiser):
    strategy = intes.create_strategy(optimiser, dimension=3, seed=1)
    sizes = [len(strategy.ask())]
    for _ in range(400):
        points = strategy.ask()
        strategy.tell(np.full(len(points), np.inf))
        if len(points) != sizes[-1]:
            sizes.append(len(points))
        if len(sizes) == 3:
            break
    assert sizes == [sizes[0], 2 * sizes[0], 4 * sizes[0]]


def test_the_global_generator_is_neither_used_nor_disturbed(optimiser):
    f = intes.quadratic("sphere", dimension=4)

    def last_points(global_seed):
        np.random.seed(global_seed)  # noqa: NPY002
        strategy = intes.create_strategy(optimiser, dimension=4, bounds=(-7, 7), seed=1)
        for _ in range(40):
            strategy.tell(f(strategy.ask()))
        assert np.random.rand() == np.random.RandomState(global_seed).rand()  # noqa: NPY002
        return strategy.ask()

    np.testing.assert_array_equal(last_points(1), last_points(2))


@pytest.mark.parametrize(
    ("name", "package", "extra"),
    [("cma-ih", "cma", "peers"), ("cma-margin", "cmaes", "peers"), ("nomad", "PyNomad", "nomad")],
)
def test_a_missing_package_is_named_with_the_way_to_get_it(name, package, extra, monkeypatch):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(InputError, match=rf"'{package}.*pip install \"\.\[{extra}\]\""):
        intes.create_strategy(name, dimension=3)


def test_a_package_that_is_too_old_is_refused(monkeypatch):
    monkeypatch.setattr("importlib.metadata.version", lambda package: "0.9.1")
    with pytest.raises(InputError, match=r"'cmaes', 0\.13\.1 or newer"):
        intes.create_strategy("cma-margin", dimension=3)


def test_cma_margin_proposes_what_the_package_does_by_itself():
    cmaes = pytest.importorskip("cmaes")
    f = intes.quadratic("H-3", dimension=4, condition=100)
    ours = intes.create_strategy("cma-margin", dimension=4, bounds=(-100, 100), seed=1)
    rng = np.random.default_rng(1)
    start = rng.integers(-100, 100, size=4, endpoint=True).astype(float)
    bounds = np.tile([-100.0, 100.0], (4, 1))
    theirs = cmaes.CMAwM(start, 50.0, bounds, np.ones(4), seed=int(rng.integers(2**32)))
    for _ in range(30):
        points, raw = zip(*(theirs.ask() for _ in range(theirs.population_size)), strict=True)
        np.testing.assert_array_equal(ours.ask(), points)
        ours.tell(f(points))
        theirs.tell(list(zip(raw, f(points), strict=True)))


def test_ines_follows_its_published_update():
    n, sigma = 6, 60 / 6
    strategy = intes.create_strategy("ines", dimension=n, start=(-30, 30), seed=1)
    parent, path = strategy.parent.copy(), np.zeros(n)
    delta = np.full(n, sigma**2 / np.sqrt(2 * sigma**2 + 1))
    c, eta, lengths = 1 - 1.5 / n, (2 / n) ** (1 / 3), []
    for _ in range(60):
        points = strategy.ask()
        values = np.abs(points - 500).sum(axis=1)
        strategy.tell(values)
        lengths.append(np.abs(points - parent) / delta)
        step, parent = points[values.argmin()] - parent, points[values.argmin()]
        gradient = (np.abs(step) - delta) / np.maximum(delta * np.sqrt(1 + delta**2), 1)
        path = (1 - c) * path + np.sqrt(c * (2 - c)) * gradient
        delta = delta * np.exp(eta * path)
        assert len(points) == 10
        assert strategy.step_size == pytest.approx(delta.sum())
    assert np.mean(lengths) == pytest.approx(1, abs=0.06)  # δ is the mean absolute step


def test_ines_flips_a_binary_variable_on_every_odd_step():
    n, count = 4, 4000
    strategy = intes.create_strategy(
        "ines", n, bounds=(3, 4), seed=1, lambda_=count, initial_step=8
    )
    law = stats.dlaplace(np.arcsinh(n / 8))
    assert law.expect(abs) == pytest.approx(8 / n)
    odd = 2 * law.pmf(np.arange(1, 200, 2)).sum()  # clipping would move fewer: 0.38 against 0.47
    assert (strategy.ask() != strategy.parent).mean() == pytest.approx(odd, abs=0.015)


def test_ines_saves_the_evaluations_of_zero_steps_and_searches_alike():
    f = intes.quadratic("H-1", dimension=4, condition=100)
    full, saving = (
        intes.create_strategy("ines", 4, start=(-20, 20), seed=1, revision=revision)
        for revision in (1, 2)
    )
    saved = 0
    for _ in range(60):
        saved += len(full.ask()) - len(saving.ask())
        for strategy in (full, saving):
            strategy.tell(f(strategy.ask()))
        np.testing.assert_array_equal(full.parent, saving.parent)
        np.testing.assert_array_equal(full.delta, saving.delta)
    assert saved > 50


def test_diagonal_decoding_speeds_cma_ih_up_on_a_separable_problem():
    pytest.importorskip("cma")
    f = intes.quadratic("H-1", dimension=16, condition=1e6)
    default, without = (
        intes.minimize(f, [900] * 16, "cma-ih", target=0, seed=1, **options).nfev
        for options in ({}, {"diagonal_decoding": False})
    )
    assert default < 0.7 * without


@pytest.mark.parametrize("seed", range(10))
def test_cma_ih_runs_on_one_bounded_variable(seed):
    pytest.importorskip("cma")
    settings = {"bounds": (0, 100), "budget": 150, "seed": seed, "revision": 1 + seed % 2}
    assert intes.minimize(lambda x: (x[0] - 37) ** 2, [5], "cma-ih", **settings).fun == 0


@pytest.mark.parametrize("name", [*PACKAGES, "de"])
@pytest.mark.parametrize("scale", [1e-15, 1e12])
def test_reals_of_any_scale_are_searched_beside_integers(name, scale):
    pytest.importorskip(PACKAGES.get(name, "scipy"))

    def f(x):
        return np.square(x / [1, scale, 1] - [3, 0.3, 0.6]).sum()

    keywords = {"bounds": [(0, 9), (0, scale), (0, 1)], "integrality": [1, 0, 0], "seed": 1}
    assert intes.minimize(f, [0, scale, 0], name, target=1e-10, budget=3000, **keywords).success


@pytest.mark.parametrize("undefined", [False, True])
def test_cma_ih_learns_the_multipliers_of_constraints_and_writes_nothing(undefined, project):
    pytest.importorskip("cma")
    strategy = intes.create_strategy("cma-ih", 3, bounds=(-5, 5), integrality=[1, 0, 0], seed=1)
    for _ in range(100):
        x = strategy.ask()
        hole = np.where(undefined & (x[:, 1:2] > 3), np.nan, 0)
        strategy.tell((x + hole) @ [1, 2, 3], 1 - x[:, 1:] + hole)
    assert np.median(x, axis=0) == pytest.approx([-5, 1, 1], abs=0.01)
    assert strategy._search.augmented_lagrangian.lam == pytest.approx([2, 3], rel=0.01)
    assert not list(project.path.iterdir())


def test_cma_ih_ranks_infeasible_points_last_at_revision_2():
    pytest.importorskip("cma")
    told, ranked = (intes.create_strategy("cma-ih", 3, seed=1, revision=2) for _ in range(2))
    for _ in range(10):
        x = told.ask()
        np.testing.assert_array_equal(x, ranked.ask())
        told.tell(x.sum(axis=1), -x[:, :1])
        ranked.tell(np.where(x[:, 0] < 0, 1e200 * (1 - x[:, 0]), x.sum(axis=1)))


def test_the_manual_says_what_each_strategy_takes():
    row = r"^\| \[?`([^`]+)`.* \| (yes|no) \| (yes|no) \| (yes|no) \|$"
    rows = re.findall(row, (ROOT / "docs/strategies.md").read_text(encoding="utf-8"), re.MULTILINE)
    assert {STRATEGIES[name][0] for name, *_ in rows} == {kind for kind, _ in STRATEGIES.values()}
    for name, *answers in rows:
        strategy = intes.create_strategy(name, 2)
        takes = [strategy.takes_reals, strategy.keeps_rows, strategy.takes_constraints]
        assert takes == [answer == "yes" for answer in answers], name


def test_threads_with_cma_ih_leave_the_filters_and_the_global_generator_alone():
    pytest.importorskip("cma")

    def search(seed):
        f = intes.quadratic("sphere", dimension=4)
        result = intes.minimize(f, [0] * 4, "cma-ih", bounds=(-7, 7), budget=300, seed=seed)
        return result.trace.best_values.tolist()

    alone = list(map(search, range(4)))
    np.random.seed(5)  # noqa: NPY002
    filters, interval = list(warnings.filters), sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as pool:
            assert list(pool.map(search, range(4))) == alone
    finally:
        sys.setswitchinterval(interval)
    assert warnings.filters == filters
    assert np.random.rand() == np.random.RandomState(5).rand()  # noqa: NPY002


def test_a_cma_without_the_private_switch_for_its_loggers_still_searches(project, monkeypatch):
    cma = pytest.importorskip("cma")
    usual, changed = (intes.create_strategy("cma-ih", 3, seed=1) for _ in range(2))
    x = usual.ask()
    usual.tell(x.sum(axis=1), -x[:, :1])
    monkeypatch.delattr(cma.logger, "LoggerDummy")
    changed.ask()
    with pytest.warns(RuntimeWarning, match="cannot switch off the loggers of cma 4"):
        changed.tell(x.sum(axis=1), -x[:, :1])
    np.testing.assert_array_equal(usual.ask(), changed.ask())
