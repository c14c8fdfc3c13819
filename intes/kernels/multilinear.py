"""Sums of multilinear terms, as in a mixed-integer NK landscape."""

import numpy as np

from intes.arrays import Floats, Ints
from intes.kernels.compiling.jit import kernel


@kernel
def mean_of_terms(units: Floats, members: Ints, corners: Floats) -> Floats:
    """The mean term at each row of `units`, a point of the unit cube.

    Term i depends on the variables members[i]. It has the value corners[i, c] at the corner whose
    coordinates are the binary digits of c, the highest first, and is multilinear in between.
    """
    means, left = np.empty(len(units)), np.empty(corners.shape[1])
    for row in range(len(units)):
        total = 0.0
        for term in range(len(members)):
            half = len(left)
            for corner in range(half):
                left[corner] = corners[term, corner]
            for place in range(members.shape[1]):
                half //= 2
                weight = units[row, members[term, place]]
                for corner in range(half):
                    left[corner] = (1 - weight) * left[corner] + weight * left[half + corner]
            total += left[0]
        means[row] = total / len(members)
    return means
