import json
import zipfile
from pathlib import Path

import ioh
import iohinspector
import numpy as np
import pandas as pd
import pytest

import intes
from intes.engine.search import search
from intes.experiment.spec.resolve import load_experiment
from intes.problems.objective import Objective


def test_logs_are_what_an_attached_logger_writes(project):
    project.run(hessian="H-3", strategy="correlatedDG", runs=6, budget=3550)
    assert intes.load("out").runs["solved"].nunique() == 2
    f = intes.quadratic("H-3", 4, 100)
    ioh.wrap_problem(f, "H-3_c1e2", ioh.ProblemClass.INTEGER, lb=-(10**9), ub=10**9)
    problem = ioh.get_problem("H-3_c1e2", 1, 4, ioh.ProblemClass.INTEGER)
    problem.set_id(302)
    logger = ioh.logger.Analyzer(
        [ioh.logger.trigger.ON_IMPROVEMENT],
        root="attached",
        folder_name="cell",
        algorithm_name="correlatedDG",
        algorithm_info="intes",
    )
    logger.full_precision = True
    logger.add_run_attribute("seed", 0.0)
    problem.attach_logger(logger)
    for task in load_experiment("spec.yaml").tasks():
        seed = task.seeds()[1]
        strategy = intes.create_strategy("correlatedDG", 4, seed=seed)
        search(strategy, Objective(lambda x: problem(x.tolist())), 4, 3550, 0)
        logger.set_run_attribute("seed", float(seed))
        problem.reset()
    logger.close()
    attached = {
        "correlatedDG/f302_d4" / path.relative_to("attached/cell"): path.read_bytes().replace(
            b"unknown_suite", b"intes"
        )
        for path in Path("attached").rglob("IOHprofiler_*")
    }
    assert project.logs() == attached


def inspect(folder):
    manager = iohinspector.DataManager()
    manager.add_folder(str(folder))
    return manager


def test_iohinspector_agrees_with_the_tables(project):
    project.run(budget=2500)
    manager, runs = inspect("out/ioh"), pd.read_csv("out/runs.csv")
    overview = manager.overview.to_pandas().sort_values(["algorithm_name", "function_id", "run_id"])
    runs = runs.sort_values(["strategy", "function_id", "run"])
    assert overview["best_y"].tolist() == pytest.approx(runs["best_f"].tolist(), rel=1e-15, abs=0)
    assert overview["evals"].tolist() == runs["evaluations"].tolist()

    data = iohinspector.metrics.transform_fval(manager.load(include_meta_data=True))
    aocc = iohinspector.metrics.get_aocc(
        data, eval_max=2500, free_vars=["algorithm_name", "function_id"]
    )
    theirs = aocc.set_index(["algorithm_name", "function_id"])["AOCC"]
    ours = intes.load("out").summary.set_index(["strategy", "function_id"])["aocc"]
    assert ours.to_dict() == pytest.approx(theirs.to_dict(), rel=1e-9)


def test_logs_do_not_depend_on_workers_order_or_company(project):
    strategies = ["correlatedDG", "(1+1)-TN", "lattice"]
    keys = {"seed": 0, "optimum": "random", "hessian": ["random-ellipse", "H-2"], "budget": 20_000}
    project.run("-j", 2, strategy=strategies, **keys)
    first = project.logs()
    Path("out").rename("first")
    project.run("-j", 1, strategy=["uncorrTN", *strategies[::-1]], dimension=[6, 4], **keys)
    assert first.items() < project.logs().items()


def test_every_strategy_gets_the_same_instance_and_every_run_another(project):
    project.run(hessian="sphere", optimum="random", budget=50_000, strategy=["lattice", "uncorrDG"])
    results = intes.load("out")
    assert results.runs["solved"].all()
    optima = {(record.run, *record.trace.best_point) for record in results.records()}
    assert len(optima) == len({optimum[1:] for optimum in optima}) == 3


def test_maximised_problems(project):
    project.run(hessian=None, problem={"ioh": "OneMax"}, dimension=8, strategy="uncorrDG")
    index = json.loads(next(Path("out/ioh").rglob("*.json")).read_text())
    assert index["maximization"] is True
    assert [run["best"]["y"] for run in index["scenarios"][0]["runs"]] == [8, 8, 8]
    rows = next(Path("out/ioh").rglob("*.dat")).read_text().split("evaluations raw_y\n")[1]
    assert (np.diff(np.array(rows.split(), float)[1::2]) > 0).all()


def test_export_holds_each_run_once_and_nothing_else(project):
    project.run()
    project.write("out/ioh/notes.txt", "mine")
    for _ in range(2):
        project.cli("export", "out", "-o", "out/logs.zip")
    with zipfile.ZipFile("out/logs.zip") as archive:
        assert {Path(name).suffix for name in archive.namelist()} == {".json", ".dat"}
        archive.extractall("unpacked")
    assert len(inspect("unpacked").overview) == 12
    assert "not an export" in project.cli("export", "out", "-o", "spec.yaml", code=2).stderr
