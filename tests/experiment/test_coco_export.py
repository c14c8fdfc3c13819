"""The export in COCO's format: against COCO's own logger, our reader, and cocopp if installed."""

import importlib.util
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import intes
from intes.analysis.contents import ReportContents
from intes.analysis.logs.reader import read_logs
from intes.errors import InputWarning
from intes.experiment.store.coco_logs import export_coco

TARGETS = [10 ** (fifths / 5) for fifths in range(10, -41, -1)]
# In a process of its own, since importing cocopp writes a cache and tries to download its archives.
COCOPP = """
import json, sys, urllib.request
def offline(*arguments): raise OSError("offline")
urllib.request.urlretrieve = offline
import cocopp
targets = json.loads(sys.argv[1])
print(json.dumps([
    [data.funcId, list(data.detERT(targets)), [list(e) for e in data.detEvals(targets)]]
    for data in cocopp.pproc.DataSetList("coco/de")
]))
"""


def run(project, problem, **keys):
    small = {"hessian": None, "dimension": 5, "strategy": "random-search", "budget": 30}
    project.run(problem=problem, **small | keys)


def export(project, *arguments, code=0):
    return project.cli("export", "out", "--format", "coco", "-o", "coco", *arguments, code=code)


def test_the_files_are_laid_out_as_cocos_own_logger_does(project):
    cocoex = pytest.importorskip("cocoex")
    suite = cocoex.Suite("bbob-mixint", "", "dimensions:5 function_indices:1 instance_indices:1")
    problem = suite[0].observe_with(cocoex.Observer("bbob", "result_folder: theirs"))
    problem(problem.initial_solution)
    problem.free()
    run(project, {"mixint": 1}, runs=1)
    export(project)

    def layout(folder):
        fields, _, runs = (folder / "bbobexp_f1.info").read_text().splitlines()
        fields = dict(re.findall(r"(\w+) = ([^,]*)", fields))
        keys = ("suite", "funcId", "DIM", "Precision", "logger", "data_format")
        data, listed = runs.split(", ")
        assert re.fullmatch(r"1:\d+\|\d\.\de[+-]\d\d", listed)
        files = [(folder / data).with_suffix(suffix) for suffix in (".dat", ".tdat")]
        headings = [re.sub(r"\(.*?\)", "", file.read_text().splitlines()[0]) for file in files]
        return [fields[key] for key in keys], data, headings

    assert layout(Path("coco/random-search")) == layout(Path("exdata/theirs"))


def test_an_export_reads_back_as_the_same_runs(project):
    run(project, {"mixint": [1, 2], "instances": [3, 1]}, dimension=[5, 10], runs=4)
    assert not export(project).stderr
    cells = {(cell.problem, cell.dimension): cell for cell in read_logs(Path("coco"))}
    records = list(intes.load("out").records())
    assert len(records) == sum(len(cell.runs) for cell in cells.values()) == 16
    for record in records:
        read = cells[record.problem.name, record.problem.dimension].runs[record.run - 1]
        assert (read.instance, read.evaluations) == (record.instance, 30)
        assert read.improved_at == record.trace.improved_at.tolist()
        assert read.best_values == record.trace.best_values.tolist()


@pytest.mark.parametrize(("instances", "true"), [("16-18", "16 17 18"), ("1-2", "1 2 1")])
def test_runs_that_cocopp_would_drop_or_weight_get_instance_0(project, instances, true):
    run(project, {"mixint": 1, "instances": instances})
    assert "instance 0" in export(project).stderr
    index = Path("coco/random-search/bbobexp_f1.info").read_text()
    assert re.findall(r" (\d+):30\|", index) == ["0"] * 3
    (cell,) = read_logs(Path("coco"))
    assert " ".join(str(run.instance) for run in cell.runs) == true


def test_what_is_left_out_or_cut_short_is_said(project):
    problems = [
        {"mixint": 1, "target": 1e4},
        {"mixint": 2},
        {"mixint": 3, "bounds": [0, 1]},
        {"nk": 1},
    ]
    run(project, problems)
    result = export(project)
    assert "Wrote 6 runs" in result.stdout
    for fact in ("bbob-mixint_f3, nk_K1", "targets of 10000 or more"):
        assert fact in result.stderr


def test_a_function_under_two_names_is_refused(project):
    run(project, [{"mixint": 1, "target": 20, "name": "a-coarse"}, {"mixint": 1}], runs=1)
    assert "both a-coarse and bbob-mixint_f1" in export(project, code=2).stderr
    assert not Path("coco").exists()


def test_labels_become_plain_names_and_only_an_export_is_replaced(project):
    labels = ["../a b", "A/b", "..", "aux"]
    run(project, {"mixint": 1}, strategy=[{"name": "random-search", "label": x} for x in labels])
    for _ in range(2):
        assert "(for ../a b)" in export(project).stdout
    assert {path.name for path in Path("coco").iterdir()} == {"a_b", "A_b-2", "strategy", "aux_"}
    assert len(read_logs(Path("coco/a_b"))[0].runs) == 3
    own = project.write("coco/aux_/notes.txt", "mine")
    assert "other than an export" in export(project, code=2).stderr
    assert own.read_text() == "mine"
    assert "is a file" in export(project, "-o", "spec.yaml", code=2).stderr


def test_a_folder_without_mixint_is_refused(project):
    run(project, {"nk": 1})
    assert "no finished run on `mixint`" in export(project, code=2).stderr
    assert not Path("coco").exists()


@pytest.mark.skipif(not importlib.util.find_spec("cocopp"), reason="cocopp is not installed")
def test_cocopp_gets_our_erts_and_our_ecdf(project):
    run(project, {"mixint": [1, 7], "instances": "15-16"}, strategy="de", budget=1000)
    with pytest.warns(InputWarning, match="instance 0"):
        export_coco(Path("out"), Path("coco"))
    output = subprocess.check_output(
        [sys.executable, "-c", COCOPP, json.dumps(TARGETS)],
        env=os.environ | {"XDG_CACHE_HOME": str(project.path)},
    )
    _, erts, times = zip(*sorted(json.loads(output.splitlines()[-1])), strict=True)
    results = intes.load("out", gaps=TARGETS)
    ours = [[sample.at_gaps[gap][1] for gap in TARGETS] for sample in results.samples]
    np.testing.assert_allclose(erts, ours, rtol=1e-12)
    (curve,) = ReportContents(results).ecdf[5, "all"].curves
    np.testing.assert_allclose((np.ravel(times)[:, None] / 5 <= curve.x).mean(axis=0), curve.y)
