"""One run of SCIP, on a program in steps from an origin and in numbers of a moderate size."""

import contextlib
import os
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from pyscipopt import SCIP_PARAMSETTING, SCIP_RESULT, Conshdlr, Model, quicksum
from scipy.sparse import csr_array, triu

from intes.arrays import Floats
from intes.exact.integers import from_floats
from intes.exact.polynomial import nearest_float
from intes.exact.programs import Minimization, rows_about
from intes.exact.reach import MAX_DENSE
from intes.exact.scip.margins import NEAR, is_plain, margin, scale_of
from intes.feasibility import ExplicitConstraints
from intes.kernels.constraints import TOLERANCE
from intes.space import LIMIT

_INTEGER_TOLERANCE, _MIXED_TOLERANCE = 1e-6, 1e-7
_HUGE = 1e19  # a tenth of SCIP's infinity
_LAST = -(10**8)  # a priority below those of all SCIP's own constraints
_MOST_POINTS, _MOST_AXES = 1000, 200


class Run:
    """Bounds `far` from the origin are left out. `loose` widens the rows that are not plain."""

    def __init__(
        self, problem: Minimization, origin: Floats, scale: Fraction, far: float, loose: bool
    ) -> None:
        self._problem, self._origin, self._scale = problem, origin, scale
        self._model = model = Model()
        self._tolerance = _INTEGER_TOLERANCE if problem.integer.all() else _MIXED_TOLERANCE
        model.hideOutput()
        model.setParam("numerics/feastol", self._tolerance)
        # The LP solver cannot meet tighter tolerances.
        model.setParam("constraints/nonlinear/tightenlpfeastol", False)
        sides = np.array([problem.low, problem.high])
        given = (abs(sides) < LIMIT) & (abs(sides - origin) < far)
        self._reach = np.where(given, abs(sides - origin), NEAR).max(axis=0)
        sides = np.where(given, sides - origin, [[-np.inf], [np.inf]])
        self._steps = [
            model.addVar(vtype="I" if whole else "C", lb=low, ub=high)
            for low, high, whole in zip(*sides, problem.integer, strict=True)
        ]
        self.plain = True  # SCIP resolves each step of each row
        if problem.rows:
            self._add_rows(rows_about(problem.rows, origin), loose)
        self._at_origin = (local := problem.objective.about(origin)).constant
        quadratic, linear = local.rounded(scale)
        objective, size = self._linear(linear, np.arange(len(linear)))
        if quadratic.nnz:  # SCIP takes only a linear objective, so a variable bounds the rest
            (terms, more), bound = self._curvature(quadratic), model.addVar(lb=None)
            model.addCons(terms <= bound)
            objective, size = objective + bound, size + more
        model.setObjective(objective)
        self.margin = Fraction(margin(size, self._tolerance)) / scale  # of `bound`

    def _curvature(self, matrix: csr_array) -> tuple[Any, float]:
        """The objective's quadratic part, and how large its terms get at a rival of the origin."""
        (terms, size), used = self._quadratic(matrix), np.unique(matrix.indices)
        integers = self._problem.integer.all()
        near = np.minimum(self._reach, NEAR if integers else 1)
        if len(used) > MAX_DENSE or (integers and (near == self._reach).all()):
            return terms, size
        values, axes = np.linalg.eigh(matrix[used][:, used].toarray())
        if values[0] < -len(used) * np.spacing(values[-1]):
            return terms, size
        binary = self._problem.integer & (self._problem.high - self._problem.low == 1)
        if not integers and binary[used].any() and len(used) <= min(_MOST_AXES, matrix.nnz - 1):
            # SCIP rewrites products with binary variables, and then misses that the sum is convex.
            along = [self._model.addVar(lb=None) for _ in used]
            for step, axis in zip(along, axes.T, strict=True):
                self._model.addCons(step == self._linear(axis, used)[0])
            terms = quicksum(v * step**2 for v, step in zip(values.clip(0), along, strict=True))
        return terms, float(near @ abs(matrix) @ near)

    def _linear(self, weights: Floats, columns: Any) -> tuple[Any, float]:
        """A sum, and how large its terms get."""
        terms = quicksum(w * self._steps[j] for w, j in zip(weights, columns, strict=True))
        return terms, float(np.abs(weights) @ self._reach[columns])

    def _quadratic(self, matrix: csr_array) -> tuple[Any, float]:
        upper, steps = (triu(matrix) + triu(matrix, 1)).tocoo(), self._steps
        entries = zip(upper.data, upper.row, upper.col, strict=True)
        terms = quicksum(q * steps[i] * steps[j] for q, i, j in entries)
        return terms, float(self._reach @ abs(matrix) @ self._reach)

    def _add_rows(self, rows: ExplicitConstraints, loose: bool) -> None:
        for i, weights in enumerate(weights_by_row(rows)):
            scale = min(nearest_float(scale_of(*from_floats(weights))), 1e300)
            part = slice(*rows.matrix.indptr[i : i + 2])
            terms, size = self._linear(scale * rows.matrix.data[part], rows.matrix.indices[part])
            if i in rows.quadratics:
                products, more = self._quadratic(scale * rows.quadratics[i])
                terms, size = terms + products, size + more
            room = scale * TOLERANCE if scale * TOLERANCE > self._tolerance else 0.0
            if not is_plain(weights, size / scale):
                self.plain = False
                room += margin(100 * size, self._tolerance) if loose else 0
            if (low := scale * float(rows.low[i]) - room) > -_HUGE:
                self._model.addCons(terms >= min(low, _HUGE))
            if (high := scale * float(rows.high[i]) + room) < _HUGE:
                self._model.addCons(terms <= max(high, -_HUGE))

    def optimize(self, seconds: float, nodes: int, gap: Fraction | None = None) -> str:
        """SCIP's status. With reals, it stops once its bound is within `gap` of its value."""
        self._model.setParam("limits/time", np.clip(seconds, 0, 1e20))
        self._model.setParam("limits/totalnodes", max(nodes, 0))
        if not self._problem.integer.all():  # a gap within the margin may never close
            self._model.setParam("limits/gap", self._tolerance if gap is None else 0)
            gap = (self.margin if gap is None else gap) * self._scale
            self._model.setParam("limits/absgap", min(nearest_float(gap), _HUGE))
        try:
            with _muted():
                self._model.optimize()
        except Exception:  # pyscipopt has no narrower class for numerical trouble
            return "failed"
        if (status := str(self._model.getStatus())) == "userinterrupt":
            raise KeyboardInterrupt
        return "optimal" if status == "gaplimit" else status

    @property
    def nodes(self) -> int:
        return int(self._model.getNTotalNodes())

    @property
    def bound(self) -> Fraction:
        """SCIP's lower bound on the objective."""
        return self._at_origin + Fraction(self._model.getDualbound()) / self._scale

    def points(self) -> Iterator[Floats]:
        """What SCIP takes for feasible, the best first."""
        return map(self._point, self._model.getSols())

    def _point(self, found: Any) -> Floats:
        steps = np.array([self._model.getSolVal(found, step) for step in self._steps])
        x = self._origin + np.where(self._problem.integer, np.rint(steps), steps)
        return np.where(self._problem.integer, x, x.clip(self._problem.low, self._problem.high))

    def list_points(
        self, limit: Fraction | None, visit: Callable[[Floats], Fraction | None]
    ) -> None:
        """Have `optimize` accept no point, but visit each whose value may be `limit` or less.

        A visit returns the new limit. The status is "infeasible" once all are visited.
        """

        def lower(value: Fraction | None) -> None:
            if value is not None:
                scaled = nearest_float((value + self.margin - self._at_origin) * self._scale)
                self._model.setObjlimit(min(scaled, self._model.getObjlimit()))

        lister = _Lister(self._steps, lambda: lower(visit(self._point(None))))
        self._model.includeConshdlr(
            lister, "lister", "", enfopriority=_LAST, chckpriority=_LAST, needscons=False
        )
        self._model.setHeuristics(SCIP_PARAMSETTING.OFF)
        self._model.setParams(
            {
                "misc/allowstrongdualreds": False,  # these keep only one of several good points
                "misc/usesymmetry": 0,
                "presolving/donotaggr": True,  # each variable stays one to branch on
                "presolving/donotmultaggr": True,
                "presolving/maxrestarts": 0,
            }
        )
        lower(limit)


class _Lister(Conshdlr):  # type: ignore[misc]
    """Rejects each integer point, by branching until a node holds nothing else."""

    def __init__(self, steps: list[Any], visit: Callable[[], None]) -> None:
        self._steps, self._visit, self._visits = steps, visit, 0

    def consenfolp(self, *_: Any) -> dict[str, Any]:
        for step in map(self.model.getTransformedVar, self._steps):
            if (low := step.getLbLocal()) < (high := step.getUbLocal()):
                value = np.clip(round(self.model.getSolVal(None, step)), low, high)
                self.model.branchVarVal(step, value)
                return {"result": SCIP_RESULT.BRANCHED}
        self._visit()
        self._visits += 1
        if self._visits == _MOST_POINTS:
            self.model.setParam("limits/nodes", 0)
        return {"result": SCIP_RESULT.CUTOFF}

    consenfops = consenfolp

    def conscheck(self, *_: Any) -> dict[str, Any]:
        return {"result": SCIP_RESULT.INFEASIBLE}

    def conslock(self, _: Any, kind: Any, down: int, up: int) -> None:
        for step in map(self.model.getTransformedVar, self._steps):
            self.model.addVarLocksType(step, kind, down + up, down + up)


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


def weights_by_row(rows: ExplicitConstraints) -> Iterator[Floats]:
    for i in range(len(rows)):
        linear = rows.matrix.data[slice(*rows.matrix.indptr[i : i + 2])]
        yield np.append(linear, rows.quadratics[i].data) if i in rows.quadratics else linear
