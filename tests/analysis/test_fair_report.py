"""What a reviewer checks: the marks of significance, the ECDF's targets, and the stated methods."""

import itertools
import shutil
from pathlib import Path

import numpy as np
import pytest
from conftest import ROOT
from scipy.stats import mannwhitneyu
from synthetic import sample

import intes
from intes.analysis.contents import ReportContents
from intes.analysis.figures import charts
from intes.analysis.figures.line_styles import DISTINCT, colour_distance, line_styles_for
from intes.analysis.page.render import render_page
from intes.analysis.prose.methods import methods
from intes.analysis.results import Results
from intes.analysis.statistics.ranking import Comparison
from intes.analysis.tables.latex import latex_tables
from intes.experiment.records import Campaign
from intes.experiment.store.ioh_logs import export_zip
from intes.strategies.registry import STRATEGIES


def contents_of(samples):
    labels = {s.strategy: {"name": "de"} for s in samples}
    campaign = Campaign("", labels, {}, 1, 0, [], "")
    return ReportContents(Results(Path(), campaign, samples, None, None, reference="s0"))


def apart(strategies, runs, number=1):
    """Every run of a strategy beats every run of the next."""
    return [sample(f"s{k}", 1.0 + 100 * k + np.arange(runs), number) for k in range(strategies)]


def test_five_runs_can_part_five_rivals_from_the_reference():
    assert contents_of(apart(6, 5)).finals[8].tallies == ["reference", *["0/0/1"] * 5]


@pytest.mark.parametrize(("strategies", "runs", "needed"), [(8, 5, 6), (2, 3, 4), (3, 4, 5)])
def test_too_few_runs_are_no_tie(strategies, runs, needed):
    text = dict(latex_tables(contents_of(apart(strategies, runs))))["final_d8.tex"]
    assert "approx" not in text
    assert text.count("& too few runs") == strategies - 1
    assert f"at least {needed} runs" in text
    assert contents_of(apart(strategies, needed)).finals[8].tallies[-1] == "0/0/1"


def test_a_tally_keeps_problems_with_too_few_runs_apart():
    tallies = contents_of(apart(2, 3) + apart(2, 4, number=2)).finals[8].tallies
    assert tallies == ["reference", "0/0/1 (too few runs on 1)"]


@pytest.mark.parametrize("seed", range(4))
def test_marks_are_holms_procedure_on_scipys_test(seed):
    values = np.random.default_rng(seed).normal([[9], [7], [8], [10], [11], [11.5]], size=(6, 7))
    (row,) = contents_of([sample(f"s{k}", v) for k, v in enumerate(values)]).finals[8].rows.values()
    p = {k: mannwhitneyu(values[k], values[0], method="exact").pvalue for k in range(1, 6)}
    steps = enumerate(sorted(p, key=p.get))
    passed = [k for _, k in itertools.takewhile(lambda s: p[s[1]] * (5 - s[0]) < 0.05, steps)]
    signs = {k: "+" if values[k].mean() < values[0].mean() else "−" for k in passed}
    assert [cell.mark for cell in row[1:]] == [signs.get(k, "≈") for k in p]


def test_the_ecdf_on_cocos_problems_has_its_51_targets():
    coco = {"suite": "mixint", "target": 1e-8}
    chart = charts.ecdf(Comparison.among("all", 8, [sample("a", [{1: 9, 50: 9e-4}], problem=coco)]))
    assert chart.curves[0].y[[0, -1]] == pytest.approx([6 / 51, 26 / 51])
    assert "51" in chart.caption[0]


def test_the_ecdf_leaves_out_what_every_first_point_meets():
    runs = {"a": {1: 0.5, 50: 0}, "b": {1: 5}}
    chart = charts.ecdf(Comparison.among("all", 8, [sample(s, [runs[s]]) for s in runs]))
    # 19 targets lie below 5: 18 from 10^0.5 to 10^-8, and 0. Two of them lie above 0.5.
    assert [list(c.y[[0, -1]]) for c in chart.curves] == [[2 / 19, 1], [0, 0]]
    assert charts.ecdf(Comparison.among("all", 8, [sample("a", [0])])).curves[0].y[0] == 1


def test_colours_alone_tell_up_to_twenty_strategies_apart():
    assert colour_distance("#000000", "#FFFFFF") == pytest.approx(100, abs=0.1)
    rng = np.random.default_rng(0)
    for count in (6, 9, 12, 20):
        names = [*STRATEGIES, *["mine"] * 10]
        drawn = {f"s{k}": {"name": name} for k, name in enumerate(rng.choice(names, count))}
        colours = [style.colour for style in line_styles_for(drawn).values()]
        assert min(colour_distance(*two) for two in itertools.combinations(colours, 2)) > DISTINCT


def test_the_page_explains_only_what_it_shows():
    unsolved = render_page(contents_of(apart(2, 5)))
    assert "The interval is" not in unsolved and "minus the optimum" not in unsolved
    runs = [{1: 5, 10 + k: 0} for k in range(5)]
    solved = render_page(contents_of([sample("s0", runs, problem={"suite": "nk"})]))
    assert "The interval is" in solved and "f minus the optimum" in solved


def test_methods_state_our_runs_and_imported_ones(project):
    project.write("helper.py", "import click\n")
    project.write("mine.py", "import helper\ndef corner(problem, tag):\n    problem([0] * 5)\n")
    keys = {"dimension": 5, "budget": "4*n", "seed": 7}
    mine = {"algorithm": "mine.py:corner", "label": "50%_{", "tag": "<b>\\end"}
    held_out = {"mixint": [10, 2, 1], "instances": "16-17"}
    project.run(hessian=None, problem=held_out, strategy=mine, **keys)
    theirs = keys | {"problem": {"mixint": [10, 2, 1]}, "strategy": "random-search", "runs": 2}
    intes.run(theirs, output="theirs", report=False)
    export_zip(Path("theirs"), Path("logs.zip"))
    results = intes.report(["out", "logs.zip"], "out")

    order = [f"bbob-mixint_f{k}" for k in (1, 2, 10)]
    assert results.summary.problem.tolist() == 2 * order == 2 * results.best.problem.tolist()
    assert results.runs.instance.tolist() == [16, 17, 16] * 3 + [1, 2] * 3
    latex = Path("out/tables/methods.tex").read_text()
    for fact in (
        "functions 1--2 and 10 of COCO's suite bbob-mixint, at n = 5",
        r"50\%\_\{ had 3 runs, on instances 16--17",
        "random-search had 2 runs, on instances 1--2",
        r"tag = \textless{}b\textgreater{}\textbackslash{}end",
        "random-search come from the logs logs",
        "the seed 7",
        " click ",
    ):
        assert fact in latex
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert "tag = &lt;b&gt;" in page and "the runs are on different instances" in page


def test_methods_name_every_version_that_made_runs(project):
    shutil.copytree(ROOT / "tests/stored/format-1", "out")
    again = ["run", "out/experiment.yaml", "-o", "out", "--no-report"]
    project.cli(*again)
    assert "with intes 0.1.0, Python" in " ".join(methods(intes.load("out")))
    project.cli(*again, "--set", "runs=3", "--set", "strategy=random-search")
    text = " ".join(methods(intes.load("out")))
    assert f"with intes 0.1.0 or {intes.__version__}, Python" in text
    assert "correlatedDG and floored had 2 runs. random-search had 3 runs." in text
    assert "step_floor = 1.0" in text
