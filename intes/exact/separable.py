"""Programs in which no term joins two variables, so that each is solved on its own."""

import numpy as np

from intes.arrays import Floats
from intes.exact.integers import from_floats, to_floats
from intes.exact.programs import Minimization
from intes.space import LIMIT


def best_in_box(problem: Minimization) -> Floats:
    """The minimum without the rows. It lies beyond ±LIMIT if the value falls up to an open side."""
    squares, slopes = problem.objective.squares, problem.objective.linear
    low = np.where(problem.low > -LIMIT, problem.low, -2.0 * LIMIT)
    high = np.where(problem.high < LIMIT, problem.high, 2.0 * LIMIT)
    bends, tops = np.where(squares > 0, 2 * squares, 1), np.where(squares > 0, -slopes, 0)
    tops = tops.clip(-2 * LIMIT * bends, 2 * LIMIT * bends)
    vertex, below = to_floats(tops, bends), to_floats(tops // bends, 1)
    # The float nearest to the vertex may round the wrong way, so both neighbours follow it.
    near = [np.where(problem.integer, z, vertex) for z in (np.rint(vertex), below, below + 1)]
    choices = np.array([*near, low, high]).clip(low, high)
    numerators, unit = from_floats(choices)
    values = (squares * numerators * unit.numerator + slopes * unit.denominator) * numerators
    return np.asarray(np.choose(values.argmin(axis=0), choices))
