"""Answers the paper's three open questions: the tables and figures of open-questions.md.

`python -m benchmarks.open_questions` runs configs/questions under results/, continuing where it
stopped. With --publish it also replaces results/published/questions and the page's figures. With
--published it takes the published runs, and runs nothing.
"""

import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib import rc_context
from matplotlib.figure import Figure

import intes
from benchmarks.experiments import RESULTS
from benchmarks.markdown import table
from intes.analysis.figures.style import COLOURS, save, styled
from intes.analysis.statistics.rank_sums import Stratum, holm, stratified_tests
from intes.cli.progress import new_progress

SPECS, PUBLISHED = Path("configs/questions"), RESULTS / "published" / "questions"
# The bounds of every variable, by where they put the bowl's centre.
BOXES = {"beyond": [10, 110], "on": [0, 100], "near": [-2, 98], "far": [-50, 50]}
# Each folder's spec, and what is changed in it.
FOLDERS = {name: (name, {}) for name in ("planes", "laws-quadratics", "laws-nk")} | {
    f"bounds-{place}": ("bounds", {"bounds": box}) for place, box in BOXES.items()
}
KEPT = ["strategy", "problem", "run", "seed", "evaluations", "best_at", "solved", "gap"]
FAMILIES = ["(1+1)-", "uncorrelated", "correlated"]
PLANES = ["none", "within", "across", "all"]
LEVEL, PRECISION = 0.05, 1e-8


def run(name):
    spec, changes = FOLDERS[name]
    folder = RESULTS / f"question-{name}"
    keys = {"overrides": changes, "report": False, "progress": new_progress()}
    results = intes.run(SPECS / f"{spec}.yaml", folder, **keys)
    if results.failures:
        sys.exit(f"Some runs failed: see {folder / 'failures.txt'}")
    return results.runs[KEPT]


def compare(runs, first, second):
    """The share of pairs of runs that `first` wins, and the p-value over the problems.

    The smaller gap wins, to the precision; at equal gaps, the run that got there sooner.
    """
    strata = []
    for _, problem in runs.groupby("problem"):
        cells = (problem[problem.strategy == label] for label in (first, second))
        keys = [[np.ceil(cell.gap / PRECISION) * ~cell.solved, cell.best_at] for cell in cells]
        strata.append(Stratum.of([np.array(rows, float) for rows in keys]))
    shares = [0.5 + s.excess[0, 1] / s.counts.sum(axis=1).prod() for s in strata]
    return np.mean(shares), stratified_tests(strata)[0][0, 1]


def tested(comparisons):
    """From {(row, column): arguments of `compare`}, with Holm's correction over all of them."""
    rows = [(*place, *compare(*arguments)) for place, arguments in comparisons.items()]
    tests = pd.DataFrame(rows, columns=["row", "column", "share", "p"])
    return tests.assign(p=holm(tests.p.to_numpy()))


def shares_table(corner, tests):
    def cell(test):
        share = f"**{test.share:.0%}**" if test.p < LEVEL else f"{test.share:.0%}"
        return f"{share} ({'< 0.001' if test.p < 0.001 else f'{test.p:.2g}'})"

    rows = [
        [name, *map(cell, group.itertuples())] for name, group in tests.groupby("row", sort=False)
    ]
    return table([corner, *tests.column.unique()], rows)


def planes(runs):
    groups = dict(list(runs["planes"].groupby(runs["planes"].problem.str.split("_").str[0])))
    pairs = [(rotated, "none") for rotated in PLANES[1:]] + [
        ("across", "within"),
        ("all", "within"),
    ]
    tests = tested(
        {
            (name, f"{first} against {second}"): (group, first, second)
            for name, group in groups.items()
            for first, second in pairs
        }
    )
    figure = Figure((8, 4.6), layout="constrained")
    for column, group in zip(figure.subplots(2, 3).T, groups.values(), strict=True):
        for axes, (name, problem) in zip(column, group.groupby("problem", sort=False), strict=True):
            gaps = [problem.gap[problem.strategy == label].clip(PRECISION) for label in PLANES]
            boxes(axes, gaps, range(len(PLANES)), COLOURS)
            axes.set(title=name, xticks=range(len(PLANES)), xticklabels=PLANES)
    figure.supylabel("final gap to the optimum", size=9)
    figure.supxlabel("planes that are rotated", size=9)
    return shares_table("problems", tests), figure


def laws(runs):
    settings = {
        "defaults": ("DG", "TN"),
        "TN exact": ("DG", "TN exact"),
        "floored": ("DG floored", "TN floored"),
    }
    testbeds = {"quadratics": runs["laws-quadratics"], "NK": runs["laws-nk"]}
    comparisons = {
        (f"{testbed}, {family.rstrip('-')}", setting): (group, family + dg, family + tn)
        for testbed, group in testbeds.items()
        for family in FAMILIES
        for setting, (dg, tn) in settings.items()
    }
    figure = Figure((8, 3.4), layout="constrained")
    axes, rows = figure.subplots(), list(dict.fromkeys(row for row, _ in comparisons))
    for (row, setting), (group, *labels) in comparisons.items():
        shares = [100 * compare(problem, *labels)[0] for _, problem in group.groupby("problem")]
        place = list(settings).index(setting)
        heights = np.full(len(shares), rows.index(row) + (place - 1) / 4)
        label = setting if row == rows[0] else None
        axes.plot(shares, heights, "os^"[place], color=COLOURS[place], ms=4, label=label)
    axes.axvline(50, color="black", lw=0.8)
    axes.set(xlim=(-2, 102), xlabel="pairs of runs that DG wins against TN, in %")
    axes.set(yticks=range(len(rows)), yticklabels=rows, ylim=(len(rows) - 0.5, -0.5))
    axes.hlines(np.arange(0.5, len(rows) - 1), -2, 102, color="#e6e6e6", lw=0.8)
    figure.legend(loc="outside upper center", ncols=len(settings))
    for testbed, group in testbeds.items():
        family_and_steps = group.strategy.str.extract("(.*?)((?:DG|TN).*)")
        pooled = group.assign(
            problem=group.problem + family_and_steps[0], strategy=family_and_steps[1]
        )
        comparisons |= {(f"{testbed}, all three", s): (pooled, *settings[s]) for s in settings}
    return shares_table("DG against TN", tested(comparisons)), figure


def bounds(runs):
    rules = ["clip", "reflect"]
    labels = {f: [f"{f}DG boundary={rule}" for rule in rules] for f in FAMILIES}
    comparisons = {}
    for name in runs["bounds-on"].problem.unique():
        for place in BOXES:
            group = runs[f"bounds-{place}"].query("problem == @name")
            family_and_rule = group.strategy.str.split(" boundary=", expand=True)
            group = group.assign(problem=family_and_rule[0], strategy=family_and_rule[1])
            comparisons[name, place] = (group, "reflect", "clip")
    figure = Figure((8, 4.6), layout="constrained")
    grid = figure.subplots(2, len(FAMILIES), sharex=True, sharey="row")
    for row, name in zip(grid, ("sphere", "sphere_r0.5"), strict=True):
        for axes, (family, pair) in zip(row, labels.items(), strict=True):
            for side, label in enumerate(pair):
                chosen = f"problem == {name!r} and strategy == {label!r}"
                spent = [runs[f"bounds-{place}"].query(chosen).evaluations for place in BOXES]
                places = np.arange(len(BOXES)) + 0.4 * side - 0.2
                drawn = boxes(axes, spent, places, [COLOURS[side]] * len(BOXES), width=0.32)
                drawn[0].set_label(rules[side] if axes is grid[0, 0] else None)
            axes.set(title=f"{family}DG, {name}", xticks=range(len(BOXES)), xticklabels=BOXES)
    figure.supylabel("evaluations to solve it, or the budget", size=9)
    figure.supxlabel("where the centre lies against the lower bounds", size=9)
    figure.legend(loc="outside upper center", ncols=len(rules))
    return shares_table("reflect against clip", tested(comparisons)), figure


def boxes(axes, samples, places, colours, width=0.6):
    style = {"medianprops": {"color": "black"}, "flierprops": {"marker": ".", "ms": 3}}
    drawn = axes.boxplot(samples, positions=places, widths=width, patch_artist=True, **style)
    for box, colour in zip(drawn["boxes"], colours, strict=False):
        box.set(facecolor=colour, alpha=0.8)
    axes.set_yscale("log")
    return drawn["boxes"]


def main(arguments):
    if "--published" in arguments:
        runs = {name: pd.read_csv(PUBLISHED / f"{name}.csv") for name in FOLDERS}
    else:
        runs = {name: run(name) for name in FOLDERS}
    if publishing := "--publish" in arguments:
        shutil.rmtree(PUBLISHED, ignore_errors=True)
        PUBLISHED.mkdir(parents=True)
        for name, frame in runs.items():
            frame.to_csv(PUBLISHED / f"{name}.csv", index=False, lineterminator="\n")
    with styled(), rc_context({"text.parse_math": True}):  # for the powers of ten on log axes
        for question in (planes, laws, bounds):
            text, figure = question(runs)
            print(text)
            folder = Path("docs/images") if publishing else RESULTS
            save(figure, folder, f"question-{question.__name__}", ["png"], dpi=110)


if __name__ == "__main__":
    main(sys.argv[1:])
