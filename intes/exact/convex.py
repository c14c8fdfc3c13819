"""The minimum of a convex quadratic in integers and reals, without bounds. See docs/exact.md."""

import contextlib
import math
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from intes.arrays import Floats, Mask
from intes.errors import InputError
from intes.exact.basis import Basis, Indefinite, Unreduced
from intes.exact.forms import UNBOUNDED, Factor, Form, Matrix
from intes.exact.integers import Whole, bit_length, from_floats
from intes.exact.paraboloid import Elimination, Paraboloid
from intes.exact.polynomial import nearest_float
from intes.exact.proof import Search
from intes.exact.solution import EXACT, Solution
from intes.exact.tree import Nodes
from intes.inputs.values import at, parse_integer
from intes.space import LIMIT, parse_integrality

NODE_LIMIT = 10_000_000_000
MAX_COUPLED = 400  # a larger group of coordinates is only rounded

_UNROUNDED_BITS = 48  # entries that leave the last bits of a float empty were not rounded
_RIDGE_BITS = 33  # a singular form is searched with 2^-33 of its diagonal added
_RIDGE_NODES = 10_000_000
_ASYMMETRY = 1e-6

_UNFINISHED = "the search needs more nodes than its limit, or too many points nearly tie"
_SINGULAR = "the matrix is singular, or nearly so, as far as its rounded entries can tell"
_TOO_LARGE = f"more than {MAX_COUPLED} variables are coupled"
_OUT_OF_REACH = "the minimum lies beyond ±2^52"


def solve(
    H: ArrayLike,
    center: ArrayLike,
    *,
    integrality: ArrayLike | None = None,
    node_limit: float = NODE_LIMIT,
) -> Solution:
    """Minimise (x − center)ᵀH(x − center) over all integer vectors x.

    H is symmetric and positive semidefinite. As in scipy, `integrality` has 1 for each integer
    variable and 0 for each real one. The result has the best point `x`, its value `fun`, and
    `proven`. That is False, with a `reason`, if `node_limit` nodes did not suffice or if H is
    singular only up to rounding. The same input always gives the same result.
    """
    matrix, point = _array("H", H, 2), _center(center)
    if matrix.shape != (len(point), len(point)):
        n = len(point)
        raise InputError(f"center has {n} numbers, so H must be {n}×{n}, got shape {matrix.shape}")
    if (matrix != matrix.T).any():
        if np.abs(matrix / 2 - matrix.T / 2).max() > _ASYMMETRY * np.abs(matrix).max():
            raise InputError("H must be symmetric; (H + H.T) / 2 gives the same values")
        matrix = matrix / 2 + matrix.T / 2
    if (matrix.diagonal() < 0).any():
        raise InputError(UNBOUNDED)
    return minimum(Matrix(matrix), point, _kinds(integrality, len(point)), _nodes(node_limit))


def closest(
    factor: ArrayLike,
    center: ArrayLike,
    node_limit: float = NODE_LIMIT,
    *,
    integrality: ArrayLike | None = None,
) -> Solution:
    """Minimise ‖factor·(x − center)‖², for any m×n factor. See `solve`."""
    matrix, point, nodes = _array("factor", factor, 2), _center(center), _nodes(node_limit)
    if matrix.shape[1] != len(point):
        raise InputError(f"center has {len(point)} numbers, but factor {matrix.shape[1]} columns")
    return minimum(Factor(matrix), point, _kinds(integrality, len(point)), nodes)


def minimum(
    form: Form, center: Floats, integer: Mask, node_limit: int, tilt: Whole | None = None
) -> Solution:
    """Of form(x − center) + 2·tilt·(x − center), with each group of coordinates on its own.

    `tilt` holds fractions. It keeps a problem exact whose true centre is not a float.
    """
    x, nodes = np.where(integer, np.rint(center) + 0.0, center), Nodes(node_limit)
    tilt = np.zeros(len(x), object) if tilt is None else tilt
    values, reason = [], ""
    if isinstance(form, Matrix) or (x != center).any() or tilt.any():
        groups = form.groups()
        sizes = np.bincount(groups)
        settled = (sizes[groups] == 1) & (tilt == 0)
        values = list(form.separate_values(x - center)[settled])
        for group in sorted(set(groups[~settled]), key=lambda group: (sizes[group], group)):
            members = np.flatnonzero(groups == group)
            part = _Group(form.part(members), center[members], tilt[members], integer[members])
            x[members], value, doubt = part.solve(nodes)
            values.append(value)
            reason = reason or doubt
    point = x.astype(np.int64) if integer.all() else x
    method = "" if reason else EXACT
    return Solution(point, math.fsum(values), not reason, nodes.used, reason, 0.0, method)


class _Group:
    """Coupled coordinates. Inside, a point is a step from the rounded centre."""

    def __init__(self, form: Form, center: Floats, tilt: Whole, integer: Mask) -> None:
        self._form, self._tilt, self._integer = form, tilt, integer
        self._origin = np.where(integer, np.rint(center) + 0.0, center)
        self._center, self._flat = center - self._origin, form.flat_directions()

    def solve(self, nodes: Nodes) -> tuple[Floats, float, str]:
        """The best point found, its value, and why it is not proven, if it is not."""
        form, center, origin = self._form, self._center, self._origin
        tilted, squares = self._tilt.any(), isinstance(form, Factor)
        if not (center.any() or tilted) and (squares or not self._flat):
            return origin, 0.0, ""
        if len(center) > MAX_COUPLED:
            step = self._round_by_planes()
            return origin + step, form.value(step - center), _TOO_LARGE
        gram, unit = form.exact()
        bowl = Paraboloid.around(center, gram, self._tilt / unit)
        steps, doubt = self._search(bowl, nodes)
        reachable = [origin + step for step in steps if np.abs(origin + step).max() <= LIMIT]
        best = min([*reachable, origin], key=lambda x: bowl.at(x - origin))
        value = (bowl.at(best - origin) - bowl.at(center)) * unit
        if not tilted:  # a negative value comes from a matrix that is semidefinite up to rounding
            if squares and value == 0:
                return best, 0.0, ""
            value = max(value, Fraction(0))
        return best, nearest_float(value), doubt or ("" if reachable else _OUT_OF_REACH)

    def _search(self, bowl: Paraboloid, nodes: Nodes) -> tuple[list[Floats], str]:
        entries, reals, search = self._form.entries, None, None
        unrounded = self._flat > 0 and bit_length(from_floats(entries)[0]) <= _UNROUNDED_BITS
        try:
            reals = Elimination(bowl, self._integer)
            search, basis = Search(reals.left, nodes), Basis.reduce(reals.left.gram)
            if (basis.kernel @ reals.left.slopes).any():
                raise Indefinite
            # A flat direction without an integer vector may stand for an irrational kernel. Then
            # there is no minimum, and that of the rounded entries would be an accident.
            if len(basis.kernel) + reals.flat < self._flat and not (unrounded and reals.exact):
                raise Unreduced
            doubt = "" if search.prove(basis) else _UNFINISHED
            return [reals.completed(search.x)], doubt
        except (Indefinite, Unreduced) as failure:
            if unrounded and isinstance(failure, Indefinite) and (reals is None or reals.exact):
                raise InputError(UNBOUNDED) from None
        steps = [reals.completed(search.x)] if reals and search else []
        return steps + self._with_ridge(bowl.gram, nodes), _SINGULAR

    def _with_ridge(self, gram: Whole, nodes: Nodes) -> list[Floats]:
        """A good point near the centre, where no best one can be proven."""
        ridged = (gram << _RIDGE_BITS) + np.diag(gram.diagonal())
        spent, steps = Nodes(min(nodes.left, _RIDGE_NODES)), []
        with contextlib.suppress(Indefinite, Unreduced):
            reals = Elimination(Paraboloid.around(self._center, ridged, 0 * gram[0]), self._integer)
            search = Search(reals.left, spent)
            with contextlib.suppress(Indefinite, Unreduced):
                search.prove(Basis.reduce(reals.left.gram))
            steps.append(reals.completed(search.x))
        nodes.used += spent.used
        return steps

    def _round_by_planes(self) -> Floats:
        """The better of the rounded centre and Babai's point, without any reduction."""
        (cosines, lengths), center = self._form.cosines(), self._center
        order = np.lexsort((lengths, self._integer))  # the reals come last, and make up for it
        ridged = cosines[np.ix_(order, order)] + 1e-6 * np.eye(len(order))
        triangle, x = np.linalg.cholesky(ridged).T * lengths[order], center[order]
        for k, row in reversed(list(enumerate(triangle))):
            x[k] -= row @ (x - center[order]) / row[k]
            x[k] = np.rint(x[k]) if self._integer[order[k]] else x[k]
        steps = np.zeros(len(x)), x[np.argsort(order)].clip(-LIMIT, LIMIT)
        return min(steps, key=lambda step: self._form.value(step - center))


def _array(name: str, value: ArrayLike, dimensions: int) -> Floats:
    kind = "matrix" if dimensions == 2 else "vector"
    try:
        given = np.asarray(value.toarray() if sparse.issparse(value) else value)
        if given.dtype.kind not in "fiubO":
            raise TypeError
        array = given.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a {kind} of real numbers") from None
    if dimensions == 1 and array.ndim == 2 and 1 in array.shape:
        array = array.ravel()
    if array.ndim != dimensions or not array.size:
        raise InputError(f"{name} must be a {kind} of real numbers, got shape {array.shape}")
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite, but holds NaN or infinity")
    return array


def _center(value: ArrayLike) -> Floats:
    if np.abs(center := _array("center", value, 1)).max() > LIMIT:
        raise InputError("center lies beyond the limit of ±2^52")
    return center


def _kinds(integrality: object, n: int) -> Mask:
    with at("integrality"):
        integer = parse_integrality(integrality, n)
    return np.ones(n, bool) if integer is None else integer


def _nodes(limit: float) -> int:
    with at("node_limit"):
        if (count := parse_integer(limit)) < 0:
            raise InputError(f"must not be negative, got {count}")
    return count
