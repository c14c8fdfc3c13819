"""What a reviewer checks: the marks of significance, the ECDF's targets, and the stated methods."""

import itertools
import re
import shutil
from dataclasses import asdict, replace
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
from intes.analysis.prose.wording import NOTHING
from intes.analysis.results import Results
from intes.analysis.statistics.ranking import Comparison
from intes.analysis.tables.latex import latex_tables
from intes.experiment.records import Campaign
from intes.experiment.spec.resolve import load_experiment
from intes.experiment.store.ioh_logs import export_zip
from intes.experiment.store.manifest import Manifest
from intes.strategies.registry import STRATEGIES

OWN_CODE = "def f(x, p): ...\ndef g(x): ...\ndef corner(problem, restarts=3): ...\n"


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
    assert f"equally many runs, that takes {needed} of each" in text
    assert contents_of(apart(strategies, needed)).finals[8].tallies[-1] == "0/0/1"


def test_a_tally_keeps_problems_with_too_few_runs_apart():
    tallies = contents_of(apart(2, 3) + apart(2, 4, number=2)).finals[8].tallies
    assert tallies == ["reference", "0/0/1 (too few runs on 1)"]


def test_too_few_runs_are_judged_by_the_test_that_gives_the_marks():
    """Above 80 runs it is the normal approximation, by which one run against 100 cannot pass."""
    samples = [sample("s0", 1.0 + np.arange(100)), sample("s1", [500.0])]
    assert contents_of(samples).finals[8].tallies == ["reference", "too few runs"]


def test_the_note_says_why_a_significant_test_can_give_no_mark():
    samples = [sample("s0", 100.0 + np.arange(15)), sample("s1", [*range(1, 15), 1e6])]
    finals = contents_of(samples).finals[8]
    assert finals.tallies == ["reference", "0/1/0"]
    assert "where the means agree with the test" in finals.note


def test_lucky_draws_get_no_tally():
    samples = [sample(s, [1, 2], problem={"undeclared_noise": "it varies"}) for s in ("s0", "s1")]
    assert contents_of(samples).finals[8].tallies == ["reference", NOTHING]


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


@pytest.mark.parametrize(
    "problem", [{"suite": "mixint", "target": 1e4}, {"maximize": True, "floor": None}]
)
def test_the_ecdfs_caption_names_the_targets_that_it_counts(problem):
    (caption,) = charts.ecdf(
        Comparison.among("all", 8, [sample("a", [-1], problem=problem)])
    ).caption
    assert "two per decade, to its optimum or else to that target" in caption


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


def test_the_common_rivals_differ_with_deuteranopia_too():
    assert colour_distance("#CC3311", "#778800", deuteranopia=True) < 5  # a red and an olive
    names = [name for name in STRATEGIES if not re.search(r"1\+1|DU|SB|mies", name)]
    colours = [style.colour for style in line_styles_for({n: {"name": n} for n in names}).values()]
    pairs = itertools.combinations(colours, 2)
    assert min(colour_distance(*two, deuteranopia=True) for two in pairs) > DISTINCT


def test_the_page_explains_only_what_it_shows():
    unsolved = render_page(contents_of(apart(2, 5)))
    assert "The interval is" not in unsolved and "minus the optimum" not in unsolved
    runs = [{1: 5, 10 + k: 0} for k in range(5)]
    solved = render_page(contents_of([sample("s0", runs, problem={"suite": "nk"})]))
    assert "The interval is" in solved and "f minus the optimum" in solved


def test_methods_state_our_runs_and_imported_ones(project):
    project.write("helper.py", "from kit import outer\n")
    Path("kit").mkdir()
    project.write("kit/outer.py", "from . import inner\n")
    project.write("kit/inner.py", "import click\n")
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
        "functions 1--2 and 10 of COCO's suite bbob-mixint, with n = 5",
        r"50\%\_\{ had 3 runs per problem, on instances 16--17",
        "random-search had 2 runs per problem, on instances 1--2",
        r"tag = \textless{}b\textgreater{}\textbackslash{}end",
        "random-search come from the logs logs",
        "the seed 7",
        " click ",
    ):
        assert fact in latex
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert "tag = &lt;b&gt;" in page and "the runs are on different instances" in page
    assert "did not all run on the same instances of bbob-mixint_f1 (n = 5)" in page


def test_methods_say_what_the_problems_are_and_drop_no_setting(project):
    project.write("mine.py", OWN_CODE)
    own = {"callable": "mine.py:f", "constraints": "mine.py:g", "name": "ours"}
    problems = [
        own | {"args": {"p": 1 / 3}, "bounds": [-np.pi, np.pi], "integrality": 0},
        {"callable": "mine.py:g", "variables": {key: {"integer": [1, 9]} for key in "abcde"}},
        {"nk": 3, "reals": 0.2, "name": "rugged"},
        {"ioh": 2, "name": "easy"},
        {"mixint": [8, 9], "name": "held-out"},
    ]
    strategies = [{"algorithm": "mine.py:corner", "restarts": None}, "random-search"]
    spec = {"problem": problems, "strategy": strategies, "dimension": 5}
    plan = Manifest.of(load_experiment(spec), "")
    cells = itertools.product(plan.strategies, plan.problems.values())
    samples = [sample(label, [1.0], problem=asdict(info)) for label, info in cells]
    samples[0].runs[0] = replace(samples[0].runs[0], failed_evaluations=1)
    campaign = Campaign("", plan.strategies, plan.definitions, 1, 0, [], "", options=plan.options)
    text = " ".join(methods(Results(Path(), campaign, samples, None, None)))
    for fact in (
        "function f (called ours in the tables), with n = 5 real variables",
        f"The bounds are −{np.pi} to {np.pi}.",
        '{"p": 0.3333333333333333}',
        "There are constraints",
        "a, b, c, d and e (integer, 1 to 9)",
        "failed in 1 evaluation",
        "K = 3 (called rugged in the tables), with n = 5 variables, 1 of them real",
        "LeadingOnes of the package ioh (called easy",
        "functions 8–9 of COCO's suite bbob-mixint (with the prefix held-out",
        "For corner we used restarts = null",
        "chosen afterwards",
    ):
        assert fact in text
    assert "Runs started" not in text


def test_methods_say_what_every_built_in_strategy_is():
    results = contents_of([sample(name, [1.0]) for name in STRATEGIES]).results
    results.campaign.strategies.update({name: {"name": name} for name in STRATEGIES})
    sentences = methods(results)
    assert all(any(text.startswith(f"{name} is ") for text in sentences) for name in STRATEGIES)
    assert "cma-ih is the CMA-ES with integer handling of the package cma (pycma)." in sentences


def test_methods_name_every_version_that_made_runs(project):
    shutil.copytree(ROOT / "tests/stored/format-1", "out")
    again = ["run", "out/experiment.yaml", "-o", "out", "--no-report"]
    project.cli(*again)
    assert "with intes 0.1.0, Python" in " ".join(methods(intes.load("out")))
    project.cli(*again, "--set", "runs=3", "--set", "strategy=random-search")
    text = " ".join(methods(intes.load("out")))
    assert f"with intes 0.1.0 or {intes.__version__}, Python" in text
    assert "and floored had 2 runs per problem. random-search had 3 runs per problem." in text
    assert "For floored we used step_floor = 1.0" in text and "cmaes" not in text
