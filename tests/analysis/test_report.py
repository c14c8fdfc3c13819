import itertools
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from matplotlib.image import imread
from synthetic import sample

import intes
from intes.analysis.contents import ReportContents
from intes.analysis.figures import charts
from intes.analysis.figures.charts import Decades
from intes.analysis.figures.gallery import gallery
from intes.analysis.figures.line_styles import DISTINCT, GUIDE, line_styles_for
from intes.analysis.results import Results
from intes.analysis.statistics.ranking import Comparison
from intes.analysis.tables.latex import latex_tables
from intes.analysis.tables.latex_text import escaped
from intes.experiment.records import Campaign
from intes.strategies.registry import STRATEGIES

LABELS = ["<b>bold</b> & 'q'", "../up/$x_$", "_μ,λ [red]", ".."]


def test_a_sweep_draws_every_figure_and_labels_stay_text(project):
    Path("out/figures").mkdir(parents=True)
    own = project.write("out/figures/mine.png", "mine")
    strategies = [
        {"name": "uncorrDG", "label": label, "mu": 5 + i} for i, label in enumerate(LABELS)
    ]
    spec = project.spec(strategy=strategies, dimension=None, budget=3000)
    result = project.cli("sweep", spec, "--dims", "2,4", "-o", "out")
    assert all(label in result.stdout for label in LABELS)
    assert pd.read_csv("out/summary.csv")["strategy"].unique().tolist() == LABELS
    assert [path.name for path in Path().iterdir() if path.is_dir()] == ["out"]
    assert len(list(Path("out/ioh").glob("[!.]*/f*/*.json"))) == 16

    kinds = "convergence ert ecdf ecdf_problems final steps"
    kinds += " pairwise_all pairwise_separable pairwise_non-separable"
    stems = {f"{kind}_d{n}" for kind in kinds.split() for n in (2, 4)}
    stems |= {"scaling", "ranking", "pairwise_all_d0", "ecdf_d0"}
    assert {path.stem for path in Path("out/figures").glob("*.pdf")} == stems
    assert all(imread(f"out/figures/{stem}.png").std() > 0.05 for stem in stems)
    for path in Path("out/figures").glob("*.pdf"):
        width, height = re.search(rb"/MediaBox \[ 0 0 (\S+) (\S+)", path.read_bytes()).groups()
        assert float(width) <= 3.5 * 72 and float(height) <= 9 * 72
    assert result.stdout.count("rank  strategy") == 1
    assert own.read_text() == "mine"

    page = Path("out/report.html").read_text(encoding="utf-8")
    assert "<b>bold" not in page
    assert "&lt;b&gt;bold&lt;/b&gt;" in page
    links = re.findall(r'<a href="([^#"]+)"', page.partition("<script")[0])
    files = [*Path("out").glob("*.csv"), *Path("out").glob("*/*.pdf"), *Path("out").glob("*/*.tex")]
    assert sorted(Path("out", link) for link in links) == sorted(files)
    assert page.index("Who wins") < page.index("<table")
    assert len(page.encode()) < 10e6


def test_an_unfinished_campaign_is_marked(project):
    project.run("--shard", "1/12")
    project.cli("report", "out", "--budget", "500")
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert "Unfinished: 11 planned runs are missing" in page
    assert "Re-analysed at a budget of 500" in page
    project.run()
    assert not Path("out/report.html").exists()  # it no longer told the truth


def test_zero_has_a_place_below_every_positive_value():
    scale = Decades.around([0, 1e-6, 300])
    assert (scale.low, scale.high) == (-6, 3)
    assert scale(0) < scale(1e-6) == -6


def test_new_outputs_never_replace_a_users_file_in_a_released_folder(project):
    shutil.copytree(ROOT / "tests/stored/format-1", "out")
    Path("out/tables").mkdir()
    n = intes.load("out").samples[0].problem.dimension
    own = [project.write(f"out/{name}", "mine") for name in ("best.csv", f"tables/ert_d{n}.tex")]
    for _ in range(2):
        assert project.cli("report", "out").stderr.count("is not from intes") == 2
        assert [path.read_text() for path in own] == ["mine", "mine"]
    assert 'href="best.csv"' not in Path("out/report.html").read_text(encoding="utf-8")
    assert len(list(Path("out/tables").iterdir())) > 1
    project.cli("run", "out/experiment.yaml", "-o", "out", "--set", "runs=4", "--no-report")
    assert [path.resolve() for path in Path("out/tables").iterdir()] == [own[1].resolve()]

    Path("fresh").mkdir()
    project.write("fresh/strategies.csv", "mine")
    assert "would be overwritten" in project.cli("report", "out", "-o", "fresh", code=2).stderr


def test_a_grid_shows_each_options_effect(project):
    one = {"name": "(1+1)-DG", "grid": {"initial_step": [100, 1, 10]}}
    two = {"name": "uncorrDG", "grid": {"mu": [2, 5], "lambda": [10, 20, 40]}}
    project.run(strategy=[one, two], hessian="sphere", condition=None, dimension=2)
    results = intes.load("out", by="runtime")
    table = pd.read_csv("out/strategies.csv").merge(results.summary, on="strategy")
    assert list(table.columns[:2]) == ["strategy", "name"]
    curves, heatmaps = ReportContents(results).effects(results.comparisons[0])
    ert, expected = curves.charts[1].curves[0], table[:3].sort_values("initial_step")
    assert (ert.x.tolist(), ert.y.tolist()) == ([1, 10, 100], pytest.approx(list(expected["ert"])))
    pivot = table[3:].pivot_table("ert", "mu", "lambda")
    assert heatmaps.heatmaps[1].values == pytest.approx(pivot.to_numpy())
    assert heatmaps.heatmaps[1].rows == ["mu = 2", "mu = 5"]


def test_a_built_in_strategy_has_one_colour_in_every_report():
    everyone = line_styles_for({name: {"name": name} for name in STRATEGIES})
    assert len({style.colour for style in everyone.values()}) == len(STRATEGIES)
    for name, style in everyone.items():
        assert (
            line_styles_for({"mine": {"class": "a:B"}, "renamed": {"name": name}})["renamed"]
            == style
        )
    variants = line_styles_for({f"v{i}": {"name": "lattice"} for i in range(40)})
    assert len({style[:2] for style in variants.values()}) == 40


def test_no_two_curves_look_alike():
    crowds = [
        {name: {"name": name} for name in STRATEGIES} | {f"own{i}": {} for i in range(5)},
        {
            f"{n}{v}": {"name": n}
            for n in ("lattice", "uncorrelatedDG", "anneal")
            for v in ("", 1, 2)
        },
        {f"own{i}": {} for i in range(25)},
    ]
    for strategies in crowds:
        styles = [*line_styles_for(strategies).values(), GUIDE]
        assert min(a.distance(b) for a, b in itertools.combinations(styles, 2)) >= DISTINCT


def test_boxes_and_the_ecdf_of_one_problem_by_hand():
    cell = sample("a", [{1: 1e9, 16: 0}, 1, 2, 3, 8, np.inf])
    (box,) = charts.final_values([cell]).boxes
    assert (box.quantiles.tolist(), box.complete) == ([0, 1, 2, 3, 8], False)
    (curve,) = charts.ecdf(Comparison.among("all", 8, [sample("a", [{1: 1e9, 16: 0}, 1e9])])).curves
    assert curve.x[[0, -1]].tolist() == [1 / 8, 100 / 8]
    assert curve.y.tolist() == (0.5 * (curve.x >= 16 / 8)).tolist()


def test_the_table_of_final_values_by_hand():
    low, high = np.arange(1.0, 11), np.arange(21.0, 31)
    values = [(low, low, high), (high, low, low + 0.1), (low, high, high)]
    samples = [
        sample(name, runs, number)
        for number, row in enumerate(values)
        for name, runs in zip("abc", row, strict=True)
    ]
    campaign = Campaign("", {name: {} for name in "abc"}, {}, 90, 0, [], "")
    results = Results(Path(), campaign, samples, None, None, reference="a")
    text = dict(latex_tables(ReportContents(results)))["final_d8.tex"]
    rows = [line.removesuffix(r" \\").split(" & ") for line in text.splitlines() if " & " in line]
    best, worst = r"\textbf{5.5 $\pm$ 3}", r"25.5 $\pm$ 3"
    assert rows[1] == ["p0", best, best + r"~($\approx$)", worst + "~($-$)"]
    assert rows[2] == ["p1", worst, best + "~($+$)", r"5.6 $\pm$ 3~($+$)"]
    assert rows[4] == ["win/tie/loss", "reference", "1/1/1", "1/0/2"]


def test_latex_sets_signs_and_powers_of_ten():
    samples = [sample("a", [value] * 2, i) for i, value in enumerate([-4.5e-9, 1e12, 2.1e100])]
    results = Results(Path(), Campaign("", {"a": {}}, {}, 6, 0, [], ""), samples, None, None)
    text = dict(latex_tables(ReportContents(results)))["final_d8.tex"]
    assert re.findall(r"textbf\{(.*) \$\\pm", text) == [
        r"$-$4.5$\cdot$10\textsuperscript{$-$9}",
        r"10\textsuperscript{12}",
        r"2.1$\cdot$10\textsuperscript{100}",
    ]


def test_scaling_has_points_at_their_dimension_and_the_count_of_a_quadratic():
    runs = [{1: 5, 10: 0}]
    samples = [sample(s, runs, problem={"dimension": n}) for s in "ab" for n in (2, 32)]
    chart = charts.scaling(samples)
    assert [curve.x.tolist() for curve in chart.curves] == [[2, 32]] * 2
    assert chart.guide.y[[0, -1]] == pytest.approx([6, 561])
    others = [sample("a", runs, hessian=None, problem={"dimension": n}) for n in (2, 32)]
    assert charts.scaling(others).guide is None


@pytest.mark.parametrize(
    "values", [[np.inf], [-np.inf, 1], [1.7e308, -1.7e308], [0], [1e9, 1e9 + 1]]
)
@pytest.mark.parametrize("floor", [None, 0.0])
@pytest.mark.parametrize("kind", [charts.convergence, charts.final_values])
def test_extreme_values_are_drawn_on_the_drawing(values, floor, kind):
    chart = kind([sample("a", values, problem={"target": None, "floor": floor})])
    (drawing,) = gallery("title", [chart], line_styles_for({"a": {}}))
    points = np.concatenate([shape.path.vertices for shape in drawing.shapes])
    assert not ((points < 0) | (points > [drawing.width, drawing.height])).any()


def test_latex_tables_and_notebooks_keep_labels_as_text(project):
    labels = ["[a]_1 & 5% #{$x^2$} ~<b>", "*μ,λ é--ß 中"]
    frozen = {"name": "uncorrDG", "label": labels[0], "initial_step": 0.01}
    strategies = [frozen, {"name": "uncorrDG", "label": labels[1]}]
    project.run(strategy=strategies, hessian="sphere", condition=None, budget=4000)
    results = intes.load("out")
    assert "&lt;b&gt;" in results._repr_html_()
    assert "<b>" not in results._repr_html_()
    assert escaped(labels[1]) == r"{*}$\mu$,$\lambda$ \'{e}-{}-\ss{} {[}U+4E2D{]}"
    tables = dict(latex_tables(ReportContents(results)))
    assert re.search(
        rf"1}} & \\textbf\{{{re.escape(escaped(labels[1]))}", tables["ranking_all_d4.tex"]
    )
    assert tables["ert_d4.tex"].count(r"\textbf") == 1
    if not shutil.which("pdflatex"):
        pytest.skip("there is no pdflatex to compile the tables")
    start = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    project.write("paper.tex", "\n".join([start, *tables.values(), r"\end{document}"]))
    subprocess.run(["pdflatex", "-halt-on-error", "-draftmode", "paper.tex"], check=True, input=b"")
