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
from intes.exact.proof import LatticeSearch
from intes.exact.solution import EXACT, Solution
from intes.exact.tree import Nodes, nearest_plane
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
    form: Form, center: Floats, integer: Mask, node_limit: int, slope: Whole | None = None
) -> Solution:
    """Minimise form(x − center) + 2·slope·(x − center), one group of coupled variables at a time.

    `slope` holds fractions. It keeps a problem exact whose true centre is not a float.
    """
    x, nodes = np.where(integer, np.rint(center) + 0.0, center), Nodes(node_limit)
    slope = np.zeros(len(x), object) if slope is None else slope
    values, reason = [], ""
    if isinstance(form, Matrix) or (x != center).any() or slope.any():
        groups = form.groups()
        sizes = np.bincount(groups)
        settled = (sizes[groups] == 1) & (slope == 0)
        values = list(form.separate_values(x - center)[settled])
        for group in sorted(set(groups[~settled]), key=lambda group: (sizes[group], group)):
            members = np.flatnonzero(groups == group)
            part = _Group(form.part(members), center[members], slope[members], integer[members])
            x[members], value, why_not = part.solve(nodes)
            values.append(value)
            reason = reason or why_not
    point = x.astype(np.int64) if integer.all() else x
    method = "" if reason else EXACT
    return Solution(point, math.fsum(values), not reason, nodes.used, reason, 0.0, method)


class _Group:
    """Variables that terms of the form join, and that must be solved together.

    Within this class, a point is given as a step from the rounded centre.
    """

    def __init__(self, form: Form, center: Floats, slope: Whole, integer: Mask) -> None:
        self._form, self._slope, self._integer = form, slope, integer
        self._origin = np.where(integer, np.rint(center) + 0.0, center)
        self._center, self._flat = center - self._origin, form.flat_directions()

    def solve(self, nodes: Nodes) -> tuple[Floats, float, str]:
        """The best point found, its value, and why it is not proven, if it is not."""
        form, center, origin = self._form, self._center, self._origin
        sloped, squares = self._slope.any(), isinstance(form, Factor)
        if not (center.any() or sloped) and (squares or not self._flat):
            return origin, 0.0, ""
        if len(center) > MAX_COUPLED:
            step = self._round_by_babai()
            return origin + step, form.value(step - center), _TOO_LARGE
        gram, unit = form.exact()
        paraboloid = Paraboloid.around(center, gram, self._slope / unit)
        steps, why_not = self._search(paraboloid, nodes)
        reachable = [origin + step for step in steps if np.abs(origin + step).max() <= LIMIT]
        best = min([*reachable, origin], key=lambda x: paraboloid.at(x - origin))
        value = (paraboloid.at(best - origin) - paraboloid.at(center)) * unit
        if not sloped:  # a negative value comes from a matrix that is semidefinite up to rounding
            if squares and value == 0:
                return best, 0.0, ""
            value = max(value, Fraction(0))
        return best, nearest_float(value), why_not or ("" if reachable else _OUT_OF_REACH)

    def _search(self, paraboloid: Paraboloid, nodes: Nodes) -> tuple[list[Floats], str]:
        entries, reals, search = self._form.entries, None, None
        unrounded = self._flat > 0 and bit_length(from_floats(entries)[0]) <= _UNROUNDED_BITS
        try:
            reals = Elimination(paraboloid, self._integer)
            search, basis = LatticeSearch(reals.left, nodes), Basis.reduce(reals.left.gram)
            if (basis.kernel @ reals.left.slopes).any():
                raise Indefinite
            # A flat direction without an integer vector may stand for an irrational kernel. Then
            # there is no minimum, and that of the rounded entries would be an accident.
            if len(basis.kernel) + reals.flat < self._flat and not (unrounded and reals.exact):
                raise Unreduced
            why_not = "" if search.prove(basis) else _UNFINISHED
            return [reals.completed(search.x)], why_not
        except (Indefinite, Unreduced) as failure:
            if unrounded and isinstance(failure, Indefinite) and (reals is None or reals.exact):
                raise InputError(UNBOUNDED) from None
        steps = [reals.completed(search.x)] if reals and search else []
        return steps + self._with_ridge(paraboloid.gram, nodes), _SINGULAR

    def _with_ridge(self, gram: Whole, nodes: Nodes) -> list[Floats]:
        """A good point near the centre, where no best one can be proven."""
        ridged = (gram << _RIDGE_BITS) + np.diag(gram.diagonal())
        spent, steps = Nodes(min(nodes.left, _RIDGE_NODES)), []
        with contextlib.suppress(Indefinite, Unreduced):
            reals = Elimination(Paraboloid.around(self._center, ridged, 0 * gram[0]), self._integer)
            search = LatticeSearch(reals.left, spent)
            with contextlib.suppress(Indefinite, Unreduced):
                search.prove(Basis.reduce(reals.left.gram))
            steps.append(reals.completed(search.x))
        nodes.used += spent.used
        return steps

    def _round_by_babai(self) -> Floats:
        """The better of the rounded centre and Babai's point, without any reduction."""
        (cosines, lengths), center = self._form.cosines(), self._center
        order = np.lexsort((lengths, self._integer))  # the reals come last, and make up for it
        ridged = cosines[np.ix_(order, order)] + 1e-6 * np.eye(len(order))
        triangle = np.linalg.cholesky(ridged).T * lengths[order]
        x = nearest_plane(triangle, triangle @ center[order], self._integer[order])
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
