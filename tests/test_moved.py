"""Names and pickles of release 0.2.0. The pickles were written by commit 47fad5e."""

import importlib
import pickle

import pytest
from conftest import ROOT

import intes
from intes.moved import MOVED


def released(name):
    return pickle.loads((ROOT / f"tests/stored/objects-2/{name}.pickle").read_bytes())


def test_an_old_name_is_the_very_module():
    for old, new in MOVED.items():
        assert importlib.import_module(old) is importlib.import_module(new)


@pytest.mark.parametrize("name", ["lattice", "model", "anneal", "ines"])
def test_a_strategy_whose_state_has_changed_is_refused_with_the_versions(name):
    with pytest.raises(
        ImportError, match=f"0.2.0 and earlier, and this is intes {intes.__version__}"
    ):
        released(name)


def test_results_and_problems_load():
    trace = released("result").trace
    assert (trace.evaluations, trace.violation) == (9, 0)
    assert released("quadratic")([1, 2, 3, 4]) == intes.quadratic("H-4", 4, 100)([1, 2, 3, 4])
    assert not released("record").problem.mixed
