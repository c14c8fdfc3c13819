"""Samples with chosen traces, for testing the analysis against values worked out by hand."""

from dataclasses import replace

import numpy as np

from intes.analysis.statistics.samples import Sample
from intes.engine.trace import Trace
from intes.experiment.records import ProblemInfo, RunRecord

BUDGET = 100


def sample(strategy, runs, number=1, hessian="H-1", maximize=False, problem=(), **view):
    """A run is {evaluation: best value}, or just its final value. `problem` changes its fields."""
    return Sample.of(records(strategy, runs, number, hessian, maximize, problem), **view)


def records(strategy, runs, number=1, hessian="H-1", maximize=False, changes=()):
    separable = hessian in ("sphere", "H-1", "H-2")
    info = ProblemInfo(f"p{number}", number, 8, hessian, 10.0, separable, maximize, 0.0, 0.0, False)
    info, cell = replace(info, **dict(changes)), []
    for run, curve in enumerate(runs, 1):
        points = curve if isinstance(curve, dict) else {1: curve}
        at, values = np.array(list(points)), np.array(list(points.values()), float)
        solved = info.target is not None and info.sign * (values[-1] - info.target) <= 0
        length = at[-1] if solved else BUDGET
        trace = Trace(at, values, length, values[-1], np.zeros(8, int), at[:0], values[:0])
        cell.append(RunRecord(strategy, info, run, run + 1000 * number, BUDGET, 0.0, trace))
    return cell
