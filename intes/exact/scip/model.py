"""One run of SCIP on a scaled program."""

import contextlib
import os
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from pyscipopt import Model, quicksum
from scipy.sparse import csr_array, triu

from intes.arrays import Floats
from intes.exact.polynomial import nearest_float
from intes.exact.scip.scaling import FEASIBILITY, ScaledProgram

_HUGE = 1e19  # a tenth of SCIP's infinity
_MOST_AXES = 200
_AXIS_SCALE = 2.0**10  # so that SCIP sees the small entries of an eigenvector


class ScipModel:
    def __init__(self, scaled: ScaledProgram) -> None:
        self.scaled, self._model = scaled, Model()
        model, sums = self._model, scaled.constraints
        model.hideOutput()
        model.setParam("numerics/feastol", FEASIBILITY)
        # The LP solver cannot meet tighter tolerances.
        model.setParam("constraints/nonlinear/tightenlpfeastol", False)
        self._variables = [
            model.addVar(vtype="I" if whole else "C", lb=low, ub=high)
            for low, high, whole in zip(
                scaled.low, scaled.high, scaled.problem.integer, strict=True
            )
        ]
        for k in np.flatnonzero(np.isfinite(sums.low) | np.isfinite(sums.high)).tolist():
            part = slice(*sums.matrix.indptr[k : k + 2])
            terms = self._linear(sums.matrix.data[part], sums.matrix.indices[part])
            if k in sums.quadratics:
                terms += self._quadratic(sums.quadratics[k])
            if sums.low[k] > -_HUGE:
                model.addCons(terms >= min(sums.low[k], _HUGE))
            if sums.high[k] < _HUGE:
                model.addCons(terms <= max(sums.high[k], -_HUGE))
        objective = self._linear(scaled.linear, np.arange(len(scaled.linear)))
        if scaled.quadratic.nnz:  # SCIP's objective must be linear, so a variable bounds the rest
            bound = model.addVar(lb=None)
            model.addCons(self._curvature(scaled.quadratic) <= bound)
            objective += bound
        model.setObjective(objective)

    def _curvature(self, matrix: csr_array) -> Any:
        """The objective's quadratic part, as a sum of squares if SCIP needs that.

        SCIP rewrites products with binary variables, and then misses that their sum is convex.
        """
        scaled, used = self.scaled, np.unique(matrix.indices)
        integer = scaled.problem.integer
        binary = integer & (scaled.high - scaled.low == 1)
        few = len(used) <= min(_MOST_AXES, matrix.nnz - 1)
        if integer.all() or not binary[used].any() or not few:
            return self._quadratic(matrix)
        dense = matrix[used][:, used].toarray()
        if (dense.diagonal() <= 0).any():
            return self._quadratic(matrix)
        lengths = np.sqrt(dense.diagonal())
        values, axes = np.linalg.eigh(dense / lengths / lengths[:, None])
        if values[0] < -len(used) * np.spacing(values[-1]):
            return self._quadratic(matrix)
        along = [self._model.addVar(lb=None) for _ in used]
        for step, weights in zip(along, (axes * np.sqrt(values.clip(0))).T * lengths, strict=True):
            self._model.addCons(_AXIS_SCALE * step == self._linear(_AXIS_SCALE * weights, used))
        return quicksum(step**2 for step in along)

    def _linear(self, weights: Floats, columns: Any) -> Any:
        return quicksum(w * self._variables[j] for w, j in zip(weights, columns, strict=True))

    def _quadratic(self, matrix: csr_array) -> Any:
        upper, u = (triu(matrix) + triu(matrix, 1)).tocoo(), self._variables
        entries = zip(upper.data, upper.row, upper.col, strict=True)
        return quicksum(q * u[i] * u[j] for q, i, j in entries)

    def optimize(self, seconds: float, nodes: int, gap: Fraction = Fraction(0)) -> str:
        """Run SCIP until its bound is within `gap` of its best value, and return its status."""
        self._model.setParam("limits/time", np.clip(seconds, 0, 1e20))
        self._model.setParam("limits/totalnodes", max(nodes, 0))
        self._model.setParam("limits/absgap", min(nearest_float(gap * self.scaled.scale), _HUGE))
        try:
            with _muted():
                self._model.optimize()
        except Exception:  # pyscipopt has no narrower class for numerical trouble
            return "failed"
        if (status := str(self._model.getStatus())) == "userinterrupt":
            raise KeyboardInterrupt
        return {"gaplimit": "optimal", "inforunbd": "unbounded"}.get(status, status)

    @property
    def nodes(self) -> int:
        return int(self._model.getNTotalNodes())

    @property
    def bound(self) -> Fraction:
        """SCIP's lower bound on the objective, in the program's own unit."""
        return self.scaled.at_origin + Fraction(self._model.getDualbound()) / self.scaled.scale

    def points(self) -> Iterator[Floats]:
        """What SCIP takes for feasible, the best first."""
        for found in self._model.getSols():
            u = [self._model.getSolVal(found, variable) for variable in self._variables]
            yield self.scaled.point(np.array(u))


@contextlib.contextmanager
def _muted() -> Iterator[None]:
    """SCIP's LP solver writes its numerical troubles straight to standard error."""
    kept = os.dup(2)
    try:
        with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(kept, 2)
        os.close(kept)
