"""Bounded, constrained and non-convex programs, through SCIP. See docs/exact.md.

SCIP works to absolute tolerances. So it gets the program in scaled numbers, its points are checked
without rounding, and its bound counts as a proof only under the condition in `scaling.py`.
"""

import importlib.util

from intes.arrays import Floats
from intes.errors import InputError
from intes.exact.programs import Minimization
from intes.exact.solution import Solution


def available() -> bool:
    return importlib.util.find_spec("pyscipopt") is not None


def minimum(
    problem: Minimization, center: Floats, seconds: float | None, node_limit: int | None
) -> Solution:
    """The optimum, or the best point found within the limits. The search begins near `center`."""
    if not available():
        raise InputError(
            "a bounded, constrained or non-convex problem needs SCIP, unless its points are few: "
            'in the folder of intes, run pip install ".[exact]"'
        )
    from intes.exact.scip.solver import Solver  # it imports pyscipopt

    return Solver(problem, center, seconds, node_limit).solve()
