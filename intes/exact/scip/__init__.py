"""Bounded, constrained and non-convex programs, through SCIP. See docs/exact.md.

SCIP works to tolerances, and loses its way between wide bounds. So it gets the program in small
numbers, its points are checked without rounding, and its bound is trusted only up to a margin.
"""

import importlib.util
from dataclasses import replace

import numpy as np

from intes.arrays import Floats
from intes.errors import InputError
from intes.exact.programs import Minimization
from intes.exact.reach import narrowed
from intes.exact.solution import Solution
from intes.inputs.program import Program


def available() -> bool:
    return importlib.util.find_spec("pyscipopt") is not None


def solve_program(
    program: Program, *, seconds: float | None = None, node_limit: int | None = None
) -> Solution:
    """The optimum, or the best point found within the limits. An unstated sense is to minimise."""
    found = minimum(Minimization.of(program), np.zeros(len(program.linear)), seconds, node_limit)
    return replace(found, fun=0.0 - found.fun) if program.maximize else found


def minimum(
    problem: Minimization, center: Floats, seconds: float | None, node_limit: int | None
) -> Solution:
    """The search begins near `center`."""
    if not available():
        raise InputError(
            "a bounded, constrained or non-convex problem needs SCIP, unless its points are few: "
            'in the folder of intes, run pip install ".[exact]"'
        )
    problem = narrowed(problem)
    if (problem.low > problem.high).any():
        return problem.solution(None, 0)
    from intes.exact.scip.solver import Solver  # it imports pyscipopt

    return Solver(problem, center, seconds, node_limit).solve()
