"""What an edit to the user's file changes, in new folders and in those of earlier releases."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
from conftest import ROOT
from test_mixed_campaigns import run  # noqa: F401

import intes
from intes.experiment.spec.resolve import load_experiment
from intes.experiment.store.manifest import Manifest

RELEASED = ROOT / "tests/stored/own-code"
MODEL, SPEC = ((RELEASED / name).read_text() for name in ("model.txt", "spec.yaml"))


def planned(project, source):
    project.write("model.py", source)
    experiment = load_experiment(project.write("spec.yaml", SPEC))
    return [task.seeds() for task in experiment.tasks()], Manifest.of(experiment, "")


@pytest.mark.parametrize(
    ("old", "new", "same_code"),
    [
        ("import", "# a comment\n\n\nimport", True),
        ("random()", "random()  # noise", True),
        ("cost(x):\n", 'cost(x):\n    """A docstring."""\n', True),
        ("(x - 3)", "(\n        x-3\n    )", True),
        ("    ", "\t", True),
        ("x - 3", "x - 4", False),
        ("x - 3", "x - 3.0", False),
        ("x - 3", "3 - x", False),
        ("x - 3", "x + 3", False),
        ("pass", "print('# no comment')", False),
    ],
)
def test_no_edit_changes_a_seed_and_only_code_counts_as_a_change(project, old, new, same_code):
    assert old in MODEL
    seeds, manifest = planned(project, MODEL)
    edited_seeds, edited = planned(project, MODEL.replace(old, new))
    assert edited_seeds == seeds
    assert (edited == manifest) == same_code


def test_an_objects_code_does_not_reach_its_seeds():
    def seeds(function):
        spec = {"problem": {"callable": function}, "dimension": 2, "strategy": "(1+1)-DG"}
        return [task.seeds() for task in load_experiment(spec).tasks()]

    assert seeds(lambda x: x[0]) == seeds(lambda x: x[1] + 1)


@pytest.mark.usefixtures("run")
@pytest.mark.parametrize("version", [1, 2])
def test_a_released_folder_goes_on_with_its_seeds_and_then_allows_comments(project, version):
    Path("out").mkdir()
    shutil.copy(RELEASED / f"part-{version}.sqlite", "out/runs.sqlite")
    planned(project, MODEL)
    intes.run("spec.yaml", "out", shard="2/3", report=False)
    planned(project, "# A comment.\n" + MODEL)
    expected = pd.read_csv(RELEASED / "whole.csv")
    found = intes.run("spec.yaml", "out", report=False).runs[expected.columns]
    order = ["strategy", "problem", "run"]
    tables = (table.sort_values(order, ignore_index=True) for table in (found, expected))
    pd.testing.assert_frame_equal(*tables, check_dtype=False)
    planned(project, MODEL.replace("x - 3", "x - 4"))
    with pytest.raises(intes.InputError, match="cost in a file with content that has changed"):
        intes.run("spec.yaml", "out", report=False)
