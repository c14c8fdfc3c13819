"""Takes a point's reals from a solver's tolerances to full precision, with its integers fixed.

This is an active-set method: Newton steps keep the nearly tight bounds and constraints tight,
take in those that a step runs into, and let go of those that hold the point back. Each real is
measured in its own width, so that units do not matter.
"""

import contextlib
from collections.abc import Iterator

import numpy as np
from scipy.linalg import null_space
from scipy.optimize import nnls

from intes.arrays import Floats, Mask
from intes.exact.programs import Minimization, constraints_about

_TIGHT = 1e-7  # distance from a side, relative to the size of the reals, or to their widths
_SETTLED, _FLAT, _NOISE = 1e-11, 1e-12, 1e-15
_MOST_REALS, _MOST_STEPS = 1000, 60


def polished(problem: Minimization, x: Floats, widths: Floats | None = None) -> Floats | None:
    """The best feasible point on the way from x to a local minimum; else x, if it is feasible.

    `widths` says how far each real can move. Without it, all are taken to be of ordinary size.
    """
    admits = problem.is_feasible if widths is None else problem.admits
    free = ~problem.integer & (problem.low < problem.high)
    points: list[Floats] = []
    if 0 < free.sum() <= _MOST_REALS:
        with np.errstate(all="ignore"), contextlib.suppress(np.linalg.LinAlgError, ValueError):
            points.extend(filter(admits, _stationary_points(problem, x, free, widths)))
    if not points:
        return x if admits(x) else None
    return min(points, key=problem.objective)


class _Sides:
    """Each finite bound, and each finite limit of a constraint with a real, as g(step) ≤ 0."""

    def __init__(self, problem: Minimization, x: Floats, free: Mask, widths: Floats) -> None:
        axes = np.diag(widths)
        slopes, values = [-axes, axes], [(problem.low - x)[free], (x - problem.high)[free]]
        self._quadratics: dict[int, Floats] = {}
        if problem.rows:
            rows = constraints_about(problem.rows, x)
            matrix = rows.matrix[:, free]
            quadratics = {k: q[free][:, free] for k, q in rows.quadratics.items()}
            used = abs(matrix).sum(axis=1) > 0
            used[list(quadratics)] |= np.array(
                [q.count_nonzero() > 0 for q in quadratics.values()], bool
            )
            for sign, side in ((-1, rows.low), (1, rows.high)):
                kept = np.flatnonzero(used & np.isfinite(side))
                for place, k in enumerate(kept.tolist(), sum(map(len, values))):
                    if k in quadratics:
                        self._quadratics[place] = (
                            sign * quadratics[k].toarray() * np.outer(widths, widths)
                        )
                slopes.append(sign * matrix[kept].toarray() * widths)
                values.append(-sign * side[kept])
        self._slopes, self._values = np.vstack(slopes), np.concatenate(values)

    def at(self, y: Floats) -> tuple[Floats, Floats, Floats]:
        """Signed distances, unit normals, and the lengths that the gradients were divided by."""
        values, slopes = self._values + self._slopes @ y, self._slopes.copy()
        for place, matrix in self._quadratics.items():
            values[place] += y @ matrix @ y
            slopes[place] += 2 * matrix @ y
        lengths = np.linalg.norm(slopes, axis=1)
        lengths[lengths == 0] = 1
        return values / lengths, slopes / lengths[:, None], lengths

    def curvature(self, multipliers: Floats) -> Floats | int:
        return sum(2 * multipliers[place] * matrix for place, matrix in self._quadratics.items())


def _stationary_points(
    problem: Minimization, x: Floats, free: Mask, widths: Floats | None
) -> Iterator[Floats]:
    local, k, scaled = problem.objective.about(x), free.sum(), widths is not None
    widths = np.ones(k) if widths is None else widths[free]
    sides, (matrix, slope) = _Sides(problem, x, free, widths), local.rounded(1 / local.largest)
    hessian = 2 * matrix[free][:, free].toarray() * np.outer(widths, widths)
    slope = slope[free] * widths
    if scaled and (largest := max(np.abs(hessian).max(), np.abs(slope).max())):
        hessian, slope = hessian / largest, slope / largest
    y, size = np.zeros(k), max(np.abs(x[free] / widths).max(), 1)
    tight = sides.at(y)[0] > -(_TIGHT + _NOISE * size if scaled else _TIGHT * size)
    released = np.zeros(len(tight), bool)  # once is enough, and so it cannot cycle
    for _ in range(_MOST_STEPS):
        distances, normals, lengths = sides.at(y)
        gradient, multipliers = slope + hessian @ y, np.zeros(len(tight))
        if tight.any():
            multipliers[tight] = nnls(normals[tight].T, -gradient)[0]
        curvature = hessian + sides.curvature(multipliers / lengths)
        step = _newton_step(curvature, gradient, normals[tight], distances[tight])
        rates = normals @ step
        shares = np.where(~tight & (rates > 0), np.maximum(-distances, 0) / rates, np.inf)
        y = y + min(shares.min(), 1) * step
        if shares.min() < 1:
            tight[shares.argmin()] = True
        elif np.abs(step).max() <= _SETTLED * size:
            point, low, high = x.copy(), problem.low[free], problem.high[free]
            moved = x[free] + y * widths
            if scaled:  # a term that should be 0 must be exactly so, to pass in any unit
                moved[np.abs(moved) < _NOISE * widths] = 0
            moved = moved.clip(low, high)
            point[free] = np.where(tight[:k], low, np.where(tight[k : 2 * k], high, moved))
            yield point
            # What the multipliers leave of the gradient points away from the sides to let go of.
            downhill = -gradient - multipliers @ normals
            needless = tight & ~released & (normals @ downhill < -_FLAT * np.abs(gradient).max())
            if not needless.any():
                return
            tight, released = tight & ~needless, released | needless


def _newton_step(curvature: Floats, gradient: Floats, normals: Floats, distances: Floats) -> Floats:
    """Onto the tight sides, and along them wherever the objective curves upward."""
    step, along = np.linalg.lstsq(normals, -distances)[0], null_space(normals)
    values, axes = np.linalg.eigh(along.T @ curvature @ along)
    upward = values > _FLAT * np.abs(curvature).max()
    axes = along @ axes[:, upward]
    return np.asarray(step - axes @ ((gradient + curvature @ step) @ axes / values[upward]))
