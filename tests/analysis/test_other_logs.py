"""Logs that intes did not write: from an attached ioh logger, and in the old layout."""

import shutil
from pathlib import Path

import ioh
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import intes
from intes.analysis.logs.reader import read_logs
from intes.errors import InputError, InputWarning

OURS = {"problem": {"ioh": "OneMax"}, "hessian": "sphere", "dimension": 6, "strategy": "uncorrDG"}
OLD_INFO = "suite = 'PBO', funcId = 1, {}DIM = 6, algId = 'old, EA'\n%\ndata_f1\\f1.dat, {}\n"
OLD_RUN = '"function evaluation" "current f(x)" "best-so-far f(x)"\n1 +2e+00 +2e+00\n{}'

pytestmark = pytest.mark.usefixtures("without_figures")


@pytest.fixture
def without_figures(monkeypatch):
    monkeypatch.setattr("intes.analysis.report.report_figures", lambda contents: [])


@pytest.fixture(scope="module")
def our_folder(tmp_path_factory):
    spec, folder = OURS | {"runs": 3, "budget": 1000}, tmp_path_factory.mktemp("ours")
    return intes.run(spec, folder, jobs=1, report=False).folder


def random_search(folder, name, budget, algorithm="theirs", stop=False, seed=1):
    """Logs five runs, and returns each one's values."""
    problem, runs = ioh.get_problem(name, 1, 6, ioh.ProblemClass.PBO), []
    logger = ioh.logger.Analyzer(root=".", folder_name=folder, algorithm_name=algorithm)
    problem.attach_logger(logger)
    for points in np.random.default_rng(seed).integers(2, size=(5, budget, 6)).tolist():
        runs.append([problem(x) for x in points if not (stop and problem.state.optimum_found)])
        problem.reset()
    logger.close()
    return runs


def old_log(folder, fields="", runs="1:50|6, 2:50|5"):
    Path(folder, "data_f1").mkdir(parents=True)
    Path(folder, "IOHprofiler_f1_i1.info").write_text(OLD_INFO.format(fields, runs))
    rows = OLD_RUN.format("9 +1e+00 +2e+00\n20 +6e+00 +6e+00\n") + OLD_RUN.format("7 5 5\n")
    Path(folder, "data_f1/f1.dat").write_text(rows)


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def test_logs_beside_our_runs_are_matched_by_name_and_cut_to_one_budget(project, our_folder):
    shutil.copytree(our_folder, "out")
    values = np.array(random_search("logs/a", "OneMax", 40))
    random_search("logs/b", "LeadingOnes", 40)
    before = contents("logs") | contents("out")
    printed = project.cli("report", "out", "logs", "-o", "both").stdout
    assert contents("logs") | contents("out") == before

    summary = intes.load("both").summary.set_index(["strategy", "problem"])
    theirs, solved = summary.loc["theirs", "OneMax"], (values == 6).any(axis=1)
    spent = np.where(solved, (values == 6).argmax(axis=1) + 1, 40).sum()
    assert 0 < solved.sum() < 5
    assert theirs["mean_f"] == pytest.approx(values.max(axis=1).mean())
    assert theirs["ert"] == pytest.approx(spent / solved.sum())
    ours = intes.load("out", budget=40).summary.set_index("problem").loc["OneMax"]
    assert summary.loc["uncorrelatedDG", "OneMax"]["mean_f"] == ours["mean_f"]
    assert summary.loc["uncorrelatedDG", "sphere"]["budget"] == 1000  # its id is OneMax's too
    for text in (printed, Path("both/report.html").read_text(encoding="utf-8")):
        assert "only theirs has LeadingOnes (n = 6)" in text
        assert "only uncorrelatedDG has sphere (n = 6)" in text
        assert "compared at the smaller budget: 40 evaluations" in text
    assert set(intes.load("both", only="unc*").summary["budget"]) == {1000}
    assert (
        "above the 40"
        in project.cli("report", "out", "logs", "-o", "x", "--budget", 41, code=2).stderr
    )
    assert not Path("x").exists()


def test_runs_that_stop_at_the_optimum_do_not_shorten_the_budget(project, our_folder):
    shutil.copytree(our_folder, "out")
    lengths = list(map(len, random_search("logs", "OneMax", 900, "uncorrelatedDG", stop=True)))
    summary = intes.report(["out", "logs"], "both").summary.set_index("strategy")
    assert set(summary["budget"]) == {1000}
    assert summary.loc["uncorrelatedDG (logs)", "ert"] == np.mean(lengths)


def test_a_zip_alone_gives_what_its_folder_gives_and_no_run_counts_twice(project):
    random_search("logs", "OneMax", 40, "=1+<i>")
    shutil.make_archive("packed", "zip", ".", "logs")
    alone = intes.report("packed.zip", "zip", target=6)
    assert alone.runs["strategy"].tolist() == ["_=1+<i>"] * 5
    assert alone.runs["seed"].isna().all()
    with pytest.warns(InputWarning, match="5 runs of .*packed.zip already came from .*logs"):
        assert alone.summary.equals(intes.report(["logs", "packed.zip"], "both", target=6).summary)
    assert alone.summary.equals(intes.report("zip", target=6).summary)
    assert len(list(alone.records())) == 5
    assert "outside it with -o" in project.cli("report", "logs", code=2).stderr
    random_search("more", "OneMax", 40, "=1+<i>", seed=2)
    with pytest.warns(InputWarning, match="two logs hold runs of"):
        assert intes.report("more", "zip").labels == ["_=1+<i>", "_=1+<i> (more)"]


def test_our_own_export_reads_back_as_the_same_runs(project):
    project.run()
    project.cli("export", "out", "-o", "out.zip")
    columns = ["strategy", "problem", "run", "evaluations", "best_f", "best_at"]
    ours, theirs = (
        results.runs[columns].sort_values(columns).to_numpy().tolist()
        for results in (intes.load("out"), intes.report("out.zip", "back"))
    )
    assert ours == theirs


def test_the_old_layout_matches_only_by_name_and_direction(project, our_folder):
    shutil.copytree(our_folder, "out")
    for folder, fields, problem in [
        ("unnamed", "", "PBO_f1"),
        ("named", "funcName = 'OneMax', ", "OneMax"),
        ("reversed", 'funcName = "OneMax", maximization = "F", ', "OneMax (minimised)"),
    ]:
        old_log(folder, fields)
        row = intes.report(["out", folder], f"with-{folder}").summary.iloc[-1]
        assert (row["strategy"], row["problem"]) == ("old, EA", problem)
        assert row["mean_f"] == (2 if folder == "reversed" else 5.5)
        assert row["ert"] == 20 + 50 if folder == "named" else np.isnan(row["ert"])


def test_damaged_logs_name_their_cause(project):
    old_log("short", runs="1:50|6, 2:50|5, 3:50|5")
    assert (
        "holds 2 runs; its index lists 3"
        in project.cli("report", "short", "-o", "x", code=2).stderr
    )
    old_log("killed", runs="1:50|6")
    with pytest.warns(InputWarning, match="only the 1 in its index"):
        assert len(read_logs(Path("killed"))[0].runs) == 1
    Path("outside").mkdir()
    project.write("outside/a.info", OLD_INFO.format("", "1:50|6").replace("data", "../killed/data"))
    assert "which is not in outside" in project.cli("report", "outside", "-o", "x", code=2).stderr
    assert "no zip archive" in project.cli("report", "outside/a.info", "-o", "x", code=2).stderr
    assert not Path("x").exists()


@pytest.mark.filterwarnings("ignore::intes.errors.InputWarning")
def test_any_damage_to_a_log_is_read_or_refused(project):
    random_search("logs/new", "OneMax", 40)
    old_log("logs/old")
    whole = contents("logs")
    pieces = st.sampled_from([b"", b"\n", b'"', b"-", b"nan", b"1e999", b"[]", b"null", b"\xff"])

    @settings(max_examples=150)
    @given(st.sampled_from(sorted(whole)), st.floats(0, 1), st.integers(0, 30), pieces)
    def check(path, place, length, piece):
        start = int(place * len(whole[path]))
        path.write_bytes(whole[path][:start] + piece + whole[path][start + length :])
        try:
            assert all(run.improved_at[0] == 1 for c in read_logs(Path("logs")) for run in c.runs)
        except InputError as error:
            assert "logs" in str(error)
        finally:
            path.write_bytes(whole[path])

    check()
