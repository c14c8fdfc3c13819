import dataclasses
import gzip
import pickle

import numpy as np
import pytest
from conftest import ROOT, count_asked
from scipy import stats

import intes
from benchmarks import reference
from intes.engine.search import search
from intes.problems.objective import Objective

PAPER = ["(1+1)-DG", "(1+1)-TN", "uncorrelatedDG", "uncorrelatedTN", "correlatedDG", "correlatedTN"]


@pytest.mark.parametrize(
    ("name", "options", "plain_options"),
    [
        *((name, {}, {}) for name in PAPER),
        ("uncorrelatedDG", {"selection": "plus"}, {"plus": True}),
        ("correlatedDG", {"recombination": "intermediate"}, {"intermediate": True}),
    ],
)
def test_progress_matches_plain_numpy(name, options, plain_options):
    n, runs, budget = 8, 150, 600 if name.startswith("(1+1)") else 2015
    f, plain_f = intes.quadratic("H-4", n, 10), reference.hadamard_ellipse(n, 10)
    rng = np.random.default_rng(1)
    plain = [reference.run(name, plain_f, n, budget, rng, **plain_options) for _ in range(runs)]
    strategies = (intes.create_strategy(name, n, seed=seed, **options) for seed in range(runs))
    compiled = [search(strategy, f, n, budget).best_value for strategy in strategies]
    assert 1 < np.median(plain) < 1e4  # the comparison is made in mid-descent
    assert stats.mannwhitneyu(plain, compiled).pvalue > 1e-3


@pytest.mark.parametrize("name", [*PAPER, "(1+1)-DU", "uncorrelatedSB"])
@pytest.mark.parametrize("options", [{}, {"redraw_zero": True, "initial_step": 1e6}])
def test_the_compiled_loop_gives_the_trace_of_ask_and_tell(name, options):
    f = intes.quadratic("H-3", 20, 100)
    one, other = (intes.create_strategy(name, 20, seed=1, **options) for _ in range(2))
    through_ask = count_asked(one)
    compiled = search(one, f, 20, 3456, 0)
    stepwise = search(other, Objective(f, vectorized=True), 20, 3456, 0)
    assert not through_ask
    np.testing.assert_equal(dataclasses.asdict(compiled), dataclasses.asdict(stepwise))


@pytest.mark.parametrize(("successes", "factor"), [(9, 0.827), (10, 1), (11, 1 / 0.827)])
def test_the_one_fifth_rule(successes, factor):
    strategy = intes.create_strategy("(1+1)-DG", 5, seed=1, initial_step=100)
    for evaluation in range(51):  # later values tie with the best, which is no success
        assert strategy.step_size == 100
        strategy.ask()
        strategy.tell([-min(evaluation, successes)])
    assert strategy.step_size == pytest.approx(100 * factor)


def test_step_sizes_mutate_with_the_stated_rates():
    n, logs = 16, []
    for seed in range(40):
        strategy = intes.create_strategy("uncorrelatedDG", n, seed=seed, initial_step=n)
        strategy.tell(np.zeros(len(strategy.ask())))
        strategy.ask()
        logs.append(np.log(strategy.state.means[:100]))
    covariance = np.cov(np.vstack(logs).T)
    shared = covariance[np.triu_indices(n, 1)].mean()
    assert shared == pytest.approx(1 / (2 * n), rel=0.1)
    assert covariance.diagonal().mean() - shared == pytest.approx(1 / (2 * np.sqrt(n)), rel=0.03)


@pytest.mark.parametrize("name", ["(1+1)-DG", "(1+1)-TN", "(1+1)-DU", "(1+1)-SB", "correlatedTN"])
def test_redrawn_steps_are_never_zero(name):
    origin, sizes = ([0] * 30, [0] * 30), {"mu": 1, "selection": "plus"} if name[0] == "c" else {}
    strategy = intes.create_strategy(
        name, 30, seed=1, start=origin, initial_step=1e-3, redraw_zero=True, **sizes
    )
    strategy.tell(np.zeros(len(strategy.ask())))
    for _ in range(20):
        points = strategy.ask()
        assert points.any(axis=1).all()
        strategy.tell(np.ones(len(points)))


def test_a_floor_or_redrawing_ends_the_stall_on_the_sphere():
    def solved(**options):
        f = intes.quadratic("sphere", 80)
        strategies = (intes.create_strategy("(1+1)-DG", 80, seed=s, **options) for s in range(10))
        return sum(search(strategy, f, 80, 20_000, 0).best_value == 0 for strategy in strategies)

    assert solved() <= 2
    assert solved(step_floor=1) == solved(redraw_zero=True) == 10


@pytest.mark.parametrize(
    ("typed", "options", "name"),
    [
        ("CORRdg", {}, "correlatedDG"),
        ("uncorrTN", {}, "uncorrelatedTN"),
        ("(1+1)-du", {}, "(1+1)-DU"),
        ("uncorrelatedDG", {"Distribution": "sb"}, "uncorrelatedSB"),
    ],
)
def test_names(typed, options, name):
    from intes.strategies.registry import BuiltinStrategy

    assert BuiltinStrategy.parse(typed, options).definition == {"name": name}


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0", "0.3.0"])
def test_a_pickle_of_a_release_continues_as_it_did_there(release):
    """The file holds pickles from before and after an `ask`, and the points that followed."""
    stored = (ROOT / f"tests/stored/paper-strategies/{release}.pickle.gz").read_bytes()
    for pickled, later in pickle.loads(gzip.decompress(stored)):
        strategy, asked = pickle.loads(pickled), []
        assert getattr(strategy.options, "boundary", "clip") == "clip"
        while len(asked) < len(later):
            asked += strategy.ask().tolist()
            strategy.tell(np.square(strategy.ask() - 7.0).sum(axis=1))
        assert asked == later


@pytest.mark.parametrize("name", ["(1+1)-DG", "uncorrelatedTN", "correlatedDG"])
def test_a_subclass_with_its_own_tell_is_not_run_in_compiled_code(name):
    plain, told = intes.create_strategy(name, 4, seed=1), []

    class Listening(type(plain)):
        def tell(self, values):
            told.extend(values)
            super().tell(values)

    search(Listening(plain.space, 1, plain.options), intes.quadratic("sphere", 4), 4, 500)
    assert len(told) > 400
