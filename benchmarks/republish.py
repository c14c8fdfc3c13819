"""Recompute the rankings in results/published, and the verdicts on the paper, from runs.csv.

Use it after a change to the statistics. runs.csv holds no traces, so the runs that the sensitivity
study judges early are made again, under results/, up to 1e5 evaluations: about three core-minutes.
"""

import functools
import sys

import numpy as np
import pandas as pd
import yaml

import intes
from benchmarks import reproduce, sensitivity
from benchmarks.experiments import RESULTS
from intes.analysis.figures.files import dominance
from intes.analysis.figures.style import COLUMN_DPI, save, styled
from intes.analysis.statistics.ranking import comparisons_of
from intes.analysis.statistics.samples import Sample
from intes.analysis.tables.frames import pairwise_table, ranking_table
from intes.engine.trace import Trace
from intes.experiment.records import Optimum, RunRecord
from intes.experiment.spec.resolve import load_experiment
from intes.experiment.store.folder import SPEC
from intes.paper.claims import judge

PUBLISHED = RESULTS / "published"


def record(row, problem, budget):
    """With a trace that holds only the run's last improvement."""
    at = np.unique([1, row.best_at])
    values = np.array([problem.sign * np.inf, row.best_f])[-len(at) :]
    violation = getattr(row, "violation", 0.0 if row.feasible else np.nan)
    trace = Trace(at, values, row.evaluations, row.best_f, at[:0], at[:0], values[:0], violation)
    optimum = None
    if problem.target is None and row.gap_to != "best found":  # the exact solver gave the target
        value = row.best_f - problem.sign * row.gap if np.isfinite(row.gap) else 0.0
        optimum = Optimum(value, True, value, 0.0)
    return RunRecord(row.strategy, problem, row.run, row.seed, budget, row.seconds, trace, optimum)


@functools.cache
def samples_in(folder):
    experiment = load_experiment(folder / SPEC)
    problems = {(s.info.name, s.info.dimension): s.info for s in experiment.settings}
    runs = pd.read_csv(folder / "runs.csv", converters={"best_f": float})
    samples = []
    for (_, name, n), cell in runs.groupby(["strategy", "problem", "dimension"], sort=False):
        budget = experiment.budget.at(n)
        sample = Sample.of([record(row, problems[name, n], budget) for row in cell.itertuples()])
        if np.isfinite(sample.hitting_times).tolist() != cell["solved"].tolist():
            sys.exit(f"{folder}: the spec's target on {name} is no longer that of its runs")
        samples.append(sample)
    return samples


def rerank(folder):
    by = yaml.safe_load((folder / SPEC).read_text(encoding="utf-8")).get("rank_by", "final")
    if by == "aocc":
        sys.exit(f"{folder} is ranked by AOCC, which needs the traces")
    comparisons = comparisons_of(samples_in(folder), by)
    for name, table in (("ranking", ranking_table), ("pairwise", pairwise_table)):
        table(comparisons).to_csv(folder / f"{name}.csv", index=False, lineterminator="\n")
    with styled():
        for comparison in comparisons:
            stem = f"pairwise_{comparison.subset}_d{comparison.dimension}"
            if (folder / f"{stem}.png").exists():
                save(dominance(comparison).figure(), folder, stem, ["png"], COLUMN_DPI)


def paper_samples(name, budget):
    """As `sensitivity.tables` asks for them."""
    folder = PUBLISHED / "paper" / name
    if budget is None:
        return samples_in(folder)
    spec = yaml.safe_load((folder / SPEC).read_text(encoding="utf-8"))
    judged = [s for s in spec["strategy"] if "/" not in s["label"] or "TN/wide" in s["label"]]
    early = {"strategy": judged, "dimension": sensitivity.DIMENSION, "budget": 10**5}
    output = RESULTS / f"{name}-early"
    intes.run(folder / SPEC, output, overrides=early, jobs=1, report=False)
    return intes.load(output, budget=budget).samples


def main(arguments):
    """The arguments name groups of folders, such as `paper`. By default it takes them all."""
    groups = arguments or [path.name for path in PUBLISHED.iterdir() if path.is_dir()]
    for group in sorted(groups):
        for path in sorted((PUBLISHED / group).glob("*/ranking.csv")):
            print(path.parent)
            rerank(path.parent)
    if "paper" in groups:
        samples = [sample for name in reproduce.JUDGED for sample in paper_samples(name, None)]
        for name, text in reproduce.findings(judge(samples), paper_samples).items():
            (PUBLISHED / "paper" / name).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])
