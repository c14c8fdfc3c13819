"""Names and pickles of earlier releases. Those releases themselves wrote the pickles."""

import gzip
import pickle
import pkgutil

import pytest
from conftest import ROOT

import intes
from intes.moved import MOVED

STORED = ROOT / "tests/stored"


def released(name):
    return pickle.loads((STORED / f"objects-2/{name}.pickle").read_bytes())


def class_of(name):
    return type(intes.create_strategy(name, 2))


def test_an_old_import_gives_what_the_public_interface_gives():
    from intes.optimize import create_strategy, minimize
    from intes.reporting import report
    from intes.strategies.correlated import Correlated
    from intes.strategies.paper.steps import StepOptions
    from intes.strategies.peers.de import DifferentialEvolution
    from intes.workflow import run

    from intes.strategies.lattice import Lattice
    from intes.strategies.model import Model

    assert (minimize, create_strategy) == (intes.minimize, intes.create_strategy)
    assert (run, report) == (intes.run, intes.report)
    assert [Correlated, Lattice, Model, DifferentialEvolution] == [
        class_of(name) for name in ("correlatedDG", "lattice", "model", "de")
    ]
    assert StepOptions is class_of("(1+1)-DG").Options


def test_each_old_name_leads_to_a_file_and_hides_none():
    on_disk = {module.name for module in pkgutil.walk_packages(intes.__path__, "intes.")}
    assert set(MOVED.values()) <= on_disk
    assert not set(MOVED) & on_disk


@pytest.mark.parametrize("name", ["intes.strategies.lattice", "intes.strategies.model", *MOVED])
def test_a_moved_module_can_be_asked_for_a_name_that_it_lacks(name):
    assert not hasattr(pkgutil.resolve_name(name), "Absent")


@pytest.mark.parametrize("name", ["lattice", "model", "anneal", "ines"])
def test_a_strategy_of_the_second_release_is_refused_with_the_versions(name):
    versions = f"0.[23].0 (and|or) earlier, and this is intes {intes.__version__}"
    with pytest.raises((ImportError, pickle.UnpicklingError), match=versions):
        released(name)


def test_the_strategies_of_the_third_release_are_refused_with_the_versions():
    stored = pickle.loads(gzip.decompress((STORED / "objects-3/strategies.pickle.gz").read_bytes()))
    assert {"lattice", "model", "anneal", "de"} <= set(stored)
    versions = f"0.3.0 or earlier, and this is intes {intes.__version__}"
    for pickled in stored.values():
        with pytest.raises(pickle.UnpicklingError, match=versions):
            pickle.loads(pickled)


def test_a_later_version_refuses_the_pickles_of_this_one_but_for_the_papers(monkeypatch):
    lattice, paper = (pickle.dumps(intes.create_strategy(name, 2)) for name in ("lattice", "mies"))
    versions = f"by intes {intes.__version__}, and this is intes 99.0"
    monkeypatch.setattr(intes, "__version__", "99.0")
    with pytest.raises(pickle.UnpicklingError, match=versions):
        pickle.loads(lattice)
    assert pickle.loads(paper).ask().shape == (4, 2)


def test_results_and_problems_load():
    trace = released("result").trace
    assert (trace.evaluations, trace.violation) == (9, 0)
    assert released("quadratic")([1, 2, 3, 4]) == intes.quadratic("H-4", 4, 100)([1, 2, 3, 4])
    assert not released("record").problem.mixed


def test_the_pickled_tables_of_the_third_release_load_under_both_names():
    results = pickle.loads(gzip.decompress((STORED / "objects-3/results.pickle.gz").read_bytes()))
    loaded = intes.load(STORED / "format-3")
    assert results.contests is results.comparisons and results.comparison is results.other_logs
    assert results.main.scores == loaded.main.scores
    assert results.caveats == loaded.caveats
    assert results.runs.equals(loaded.runs)
