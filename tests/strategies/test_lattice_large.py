"""`lattice` and `anneal` on binary problems whose points are evaluated incrementally."""

import pickle
import tracemalloc

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import LinearConstraint

import intes
from intes.engine.search import search
from intes.problems import tracking
from intes.problems.stated import bilinear
from intes.strategies.lattice.binary import LARGE


def torus(side, weights):
    """The maximum cut of a grid that wraps around. With an even side, it can cut every edge."""
    nodes = np.arange(side**2).reshape(side, side)
    ends = np.tile(nodes.ravel(), 2), np.append(np.roll(nodes, 1, 0), np.roll(nodes, 1, 1))
    edges = sparse.csr_array((np.broadcast_to(weights, 2 * side**2) * 1.0, ends))
    degrees = edges.sum(axis=0) + edges.sum(axis=1)
    return bilinear(-2 * edges, np.zeros(side**2), degrees, 0, maximize=True)


def spin_glass(side, scale=1):
    return torus(side, scale * np.random.default_rng(1).integers(-9, 10, 2 * side**2))


class AskAndTell:
    """Hides a strategy's compiled loop."""

    def __init__(self, strategy):
        self.ask, self.tell = strategy.ask, strategy.tell


def run(name, f, budget, wrap=lambda strategy: strategy, target=None, **keywords):
    strategy = intes.create_strategy(name, f.dimension, seed=1, **{"bounds": (0, 1)} | keywords)
    trace = search(wrap(strategy), f, f.dimension, budget, target)
    parts = trace.improved_at, trace.best_values, trace.best_point
    return *(part.tolist() for part in parts), trace.last_value


FIXED = np.where(np.arange(576) % 50, -1, 1), np.ones(576, int)


@pytest.mark.parametrize("name", ["anneal", "lattice"])
@pytest.mark.parametrize(("scale", "bounds"), [(1, (0, 1)), (0.1, (0, 1)), (1, FIXED)])
def test_the_compiled_loop_gives_the_run_of_ask_and_tell(name, scale, bounds):
    f = spin_glass(24, scale)
    compiled = run(name, f, 12_000, bounds=bounds)
    assert compiled == run(name, f, 12_000, AskAndTell, bounds=bounds)
    assert compiled[1][-1] == f(compiled[2])


@pytest.mark.parametrize(("name", "bounds"), [("anneal", (-40, 40)), ("lattice", (0, 1))])
def test_a_million_moves_give_the_run_of_full_evaluations(name, bounds, monkeypatch):
    f = spin_glass(24)
    tracked = run(name, f, 10**6, bounds=bounds)
    monkeypatch.setattr(tracking, "is_tracked", lambda f: False)
    assert tracked == run(name, f, 10**6, bounds=bounds)


def test_lattice_cuts_every_edge_of_an_even_torus():
    assert run("lattice", torus(24, 1), 3 * 10**6, target=2 * 24**2)[1][-1] == 2 * 24**2


def test_alone_its_local_search_sees_only_ranks_and_survives_pickling():
    f = spin_glass(23)
    plain, bent = (intes.create_strategy("lattice", 529, bounds=(0, 1), seed=1) for _ in range(2))
    for step in range(6000):
        points = plain.ask()
        assert np.array_equal(points, bent.ask())
        bent = pickle.loads(pickle.dumps(bent)) if step == 3000 else bent
        plain.tell(values := -f(points))
        bent.tell(1e-9 * np.cbrt(values))


def test_lattice_takes_22500_binary_variables_in_little_memory():
    run("lattice", spin_glass(24), 10)  # compiling takes memory too
    f = spin_glass(150)
    tracemalloc.start()
    try:
        run("lattice", f, 10**6)
        assert tracemalloc.get_traced_memory()[1] < 1000 * f.dimension
    finally:
        tracemalloc.stop()


def test_it_keeps_linear_constraints_on_many_binary_variables():
    n = 5 * LARGE
    ten = LinearConstraint(np.ones(n), 10, 10)
    strategy = intes.create_strategy("lattice", n, bounds=(0, 1), constraints=ten, seed=1)
    values = []
    for _ in range(500):
        (point,) = strategy.ask()
        assert point.sum() == 10
        values.append(point @ np.arange(n))
        strategy.tell(values[-1])
    assert min(values) < values[0] / 2


@pytest.mark.parametrize(
    ("name", "keywords"),
    [("lattice", {"revision": 3}), ("lattice", {"bounds": (0, 3)}), ("model", {})],
)
def test_what_needs_matrices_still_refuses_that_many_variables(name, keywords):
    with pytest.raises(intes.InputError, match="n×n matrices"):
        intes.create_strategy(name, 3000, **{"bounds": (0, 1)} | keywords)


def test_on_a_plateau_its_stages_do_not_outgrow_the_run():
    strategy = intes.create_strategy("lattice", 2, bounds=(0, 1), seed=1)
    evaluations = 0
    for _ in range(3000):
        evaluations += len(points := strategy.ask())
        strategy.tell(np.zeros(len(points)))
    assert strategy.schedule.local._stage < evaluations + 100
