"""Looks for a direction in which a program's value improves without end.

What it reports is certain. It tries only variables that no row holds back, so it can miss some.
"""

import numpy as np
from scipy import sparse

from intes.arrays import Floats, Mask
from intes.errors import warnings_ignored
from intes.exact.polynomial import Polynomial
from intes.inputs.program import Program
from intes.space import LIMIT

_DENSE_UP_TO = 1500
_NOISE = 1e-12  # eigenvalues this small, relative to the largest, may be rounding errors
_CLEAR_SLOPE = 1e-6


def why_unbounded(program: Program) -> str | None:
    sign = -1.0 if program.maximize else 1.0
    hessian, linear = sign * program.quadratic, sign * program.linear
    loose = abs(program.rows).sum(axis=0) == 0
    for matrix in program.row_quadratics.values():
        loose[matrix.indices] = False
    up, down = loose & (program.high == np.inf), loose & (program.low == -np.inf)
    if not (up | down).any():
        return None
    flat = abs(hessian).sum(axis=0) == 0
    falling = np.where(flat, (up & (linear < 0)) | (down & (linear > 0)), hessian.diagonal() < 0)
    if (alone := falling & (up | down)).any():
        return f"variable {alone.argmax() + 1} alone improves it for ever"
    for chosen in {mask.tobytes(): mask for mask in (up & down, up | down) if mask.any()}.values():
        block = hessian[chosen][:, chosen]
        directions = _suspects(block)
        for turned in (directions, -directions):
            allowed = turned * np.where(turned > 0, up[chosen, None], down[chosen, None])
            curvatures = (allowed * (block @ allowed)).sum(axis=0)
            if (curvatures < -_NOISE * (abs(allowed) * (abs(block) @ abs(allowed))).sum(0)).any():
                return f"its matrix is not {'negative' if sign < 0 else 'positive'} semidefinite"
    if _slopes_where_flat(hessian, linear, up & down):
        return "its matrix is singular, and its linear part slopes where the matrix is flat"
    return None


def _suspects(block: sparse.csr_array) -> Floats:
    """Directions, as columns, that may curve downward."""
    if block.shape[0] <= _DENSE_UP_TO:
        values, vectors = np.linalg.eigh(block.toarray())
        return np.asarray(vectors[:, values < 0])
    from scipy.sparse.linalg import lobpcg  # slow to import

    guess = np.random.default_rng(0).standard_normal((block.shape[0], 1))
    with warnings_ignored():  # any direction will do: each is checked
        return np.asarray(lobpcg(block, guess, largest=False, maxiter=100)[1])


def _slopes_where_flat(hessian: sparse.csr_array, linear: Floats, free: Mask) -> bool:
    """Whether some step of the free variables changes the linear part and nothing else."""
    if not linear[free].any() or len(linear) > _DENSE_UP_TO:
        return False
    dense = hessian[:, free].toarray()
    # Each variable in its own unit, so that a tiny weight does not pass for none.
    units = np.sqrt(np.abs(dense).max(axis=0))
    units[units == 0] = 1
    _, sizes, axes = np.linalg.svd(dense / units, full_matrices=False)
    flat = axes[sizes <= np.finfo(float).eps * sizes.max()]
    slopes, step = linear[free] / units, np.zeros(len(linear))
    if not np.linalg.norm(flat @ slopes) > _CLEAR_SLOPE * np.linalg.norm(slopes):
        return False
    # A large penalty makes a valley look flat, so the value must still fall at the limit, exactly.
    step[free] = -(flat @ slopes) @ flat / units
    step, value = np.rint(step / np.abs(step).max() * LIMIT), Polynomial.of(hessian, linear)
    return value(2 * step) < value(step)
