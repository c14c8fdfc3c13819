"""The paper's findings, and the stall, under each setting that the paper leaves unstated."""

from dataclasses import replace

import numpy as np

from benchmarks.markdown import table
from intes.analysis.prose.wording import percent, rank_text
from intes.analysis.statistics.ranking import Comparison
from intes.paper.claims import FAMILIES, POPULATION, SIX, judge

DIMENSION, STALL_DIMENSION = 32, 80
FOLDERS = ["paper-iqp", "sensitivity-iqp", "sensitivity-sphere"]
WIDE_TN = "`initial_step: 10667` for the TN strategies only"
FINDINGS = [
    "1. (1+1)-DG best on the sphere",
    "2. uncorrDG first on H-1, H-2",
    "3. corrDG first on H-3, H-4",
    "4. DG beats TN",
    "4. DG beats TN on H-3, H-4",
    "5. DU is behind",
]
# Each setting's suffix in the labels of configs/paper/sensitivity-*.yaml, and whom it applies to.
SETTINGS = {
    "defaults": ("", ""),
    "`recombination: intermediate`": ("intermediate", ""),
    "`step_floor: 1`": ("floor", ""),
    "`redraw_zero: true`": ("redraw", ""),
    "`initial_step: 10`": ("narrow", ""),
    "`initial_step: 10667`": ("wide", ""),
    WIDE_TN: ("wide", "TN"),
    "`calibration: exact`": ("exact", ""),
}


def under(samples, suffix, distribution):
    """The paper's strategies with this setting. Those that do not have it stay at the defaults."""
    labels = {sample.strategy for sample in samples}
    names = {}
    for name in (label for label in labels if "/" not in label):
        changed = name.endswith(distribution) and f"{name}/{suffix}" in labels
        names[f"{name}/{suffix}" if changed else name] = name
    return [replace(s, strategy=names[s.strategy]) for s in samples if s.strategy in names]


def rotated(samples):
    return [sample for sample in samples if sample.problem.hessian in FAMILIES["non-separable"]]


def findings_row(setting, samples):
    samples = [sample for sample in samples if sample.problem.dimension == DIMENSION]
    first, second, third, fourth, fifth = (verdict.outcome for verdict in judge(samples))
    ranking = Comparison.among("", DIMENSION, rotated(samples))
    ranks = (f"{name} ({rank_text(ranking, name)})" for name in ranking.scores)
    order = ", ".join(ranks).replace("correlated", "corr")
    return [setting, first, second, third, fourth, judge(rotated(samples))[3].outcome, fifth, order]


def stall_row(setting, samples):
    sphere = {s.strategy: s for s in samples if s.problem.dimension == STALL_DIMENSION}
    cells = [
        f"{percent(s.success_rate)}, {s.ert / 1000:,.0f}k" if s.success_rate else "0%"
        for s in map(sphere.get, SIX)
    ]
    hard = [s.success_rate for s in rotated(samples) if s.problem.dimension == DIMENSION]
    return [setting, *cells, percent(np.mean(hard))]


def tables(load):
    """`load(name, budget)` gives the samples of a folder, at its own budget if that is None."""
    samples = [sample for name in FOLDERS for sample in load(name, None)]
    variants = {setting: under(samples, *how) for setting, how in SETTINGS.items()}
    stall = [stall_row(*variant) for variant in variants.items()]
    defaults = variants["defaults"]
    unrotated = [sample for sample in defaults if sample not in rotated(defaults)]
    variants["`spectrum: linear`"] = unrotated + load("sensitivity-spectrum", None)
    for power in (4, 5):
        shorter = [sample for name in FOLDERS for sample in load(name, 10**power)]
        for setting in ("defaults", WIDE_TN):
            name = f"{setting}, judged after 1e{power} evaluations"
            variants[name] = under(shorter, *SETTINGS[setting])
    header = ["setting", *FINDINGS, "order (and rank) on H-3, H-4"]
    short = [name.replace("correlated", "corr") for name in (*SIX[:2], *POPULATION)]
    return "\n".join(
        [
            f"The findings at n = {DIMENSION}:\n",
            table(header, [findings_row(*variant) for variant in variants.items()]),
            f"Share solved and ERT on the sphere at n = {STALL_DIMENSION}, and share solved by the "
            f"four population strategies on H-3 and H-4 at n = {DIMENSION}:\n",
            table(["setting", *short, "solved on H-3, H-4"], stall),
        ]
    )
