"""Removes the continuous variables that writers add to fit a model into a format.

Each step keeps the model's optimum, and leaves the variables and rows in their places.
"""

import numpy as np
from scipy.sparse import csr_array

from intes.arrays import Floats, Ints, Mask
from intes.inputs.programs.draft import Draft

_RANGE_PREFIXES = ("Rg", "MPS_Rg")  # of the slacks that CPLEX and Gurobi name after a constraint


def eliminate(draft: Draft) -> tuple[Mask, Mask]:
    """Remove such variables from the draft, and return which variables and constraints remain."""
    kept_rows = np.ones(len(draft.row_low), dtype=bool)
    kept = ~_put_in_fixed(draft)
    if not draft.integer[kept].all():
        kept_rows[_fix_by_rows(draft)] = False
        kept = ~_put_in_fixed(draft)
        _restore_objective(draft, kept, kept_rows)
        _remove_slacks(draft, kept)
    return kept, kept_rows


def _put_in_fixed(draft: Draft) -> Mask:
    """Replace each continuous variable with equal bounds by its value, and return their mask."""
    fixed: Mask = ~draft.integer & (draft.low == draft.high)
    values = np.where(fixed, draft.low, 0.0)
    if not fixed.any():
        return fixed
    pull = draft.quadratic @ values
    draft.constant = float(draft.constant + (draft.linear + pull) @ values)
    draft.linear = np.where(fixed, 0.0, draft.linear + 2 * pull)
    draft.quadratic = _without_columns(csr_array(_without_columns(draft.quadratic, fixed).T), fixed)

    # With its first factor put in, a product is a linear term in the other.
    hit = fixed[draft.row_products.i] | fixed[draft.row_products.j]
    terms, draft.row_products = draft.row_products.where(hit), draft.row_products.where(~hit)
    first, other = np.where(fixed[terms.i], [terms.i, terms.j], [terms.j, terms.i])
    slopes = csr_array((terms.values * values[first], (terms.row, other)), shape=draft.rows.shape)
    rows = csr_array(draft.rows + slopes)
    used, entries = rows @ values, rows.tocoo()
    factors = np.array([entries.data, values[entries.col]])
    sizes = abs(factors.prod(axis=0)) * (factors % 1).any(axis=0)
    draft.fixed_terms += np.bincount(entries.row, sizes, rows.shape[0]).astype(np.float64)
    limits = np.nan_to_num(np.abs([draft.row_low, draft.row_high]), posinf=0)
    draft.fixed_terms += np.where((limits % 1 > 0) & (used != 0), limits, 0).max(axis=0)
    draft.rows = _without_columns(rows, fixed)
    draft.row_low, draft.row_high = _shifted(draft.row_low, used), _shifted(draft.row_high, used)
    return fixed


def _fix_by_rows(draft: Draft) -> Ints:
    """Fix each variable that a constraint such as `one = 1` sets, and return those constraints."""
    alone = (np.diff(draft.rows.indptr) == 1) & (draft.row_low == draft.row_high)
    alone[draft.row_products.row] = False
    rows = np.flatnonzero(alone)
    variables = draft.rows.indices[draft.rows.indptr[rows]]
    values = draft.row_low[rows] / draft.rows.data[draft.rows.indptr[rows]]
    within = (draft.low[variables] <= values) & (values <= draft.high[variables])
    fixing = np.flatnonzero(within & ~draft.integer[variables])
    fixing = fixing[np.unique(variables[fixing], return_index=True)[1]]
    draft.low[variables[fixing]] = draft.high[variables[fixing]] = values[fixing]
    return rows[fixing]


def _restore_objective(draft: Draft, kept: Mask, kept_rows: Mask) -> None:
    """Turn `minimise t with t ≥ f(x)` into `minimise f(x)`, for a free t."""
    free = (draft.low == -np.inf) & (draft.high == np.inf) & (draft.linear != 0)
    whole_objective = np.count_nonzero(draft.linear) == 1 and not draft.quadratic.nnz
    quadratic_rows = set(draft.row_products.row.tolist())
    found = [
        (variable, row, weight)
        for variable, row, weight in _in_one_row(draft, kept & free)
        if whole_objective or row in quadratic_rows
    ]
    if len(found) != 1:
        return
    [(variable, row, weight)] = found
    factor = draft.linear[variable] / weight  # the objective holds factor·(the constraint's sum)
    side = (draft.row_low if (factor > 0) != bool(draft.maximize) else draft.row_high)[row]
    if np.isinf(side):
        return
    own = draft.row_products.row == row
    products = draft.row_products.where(own).matrix(len(kept))
    draft.quadratic = csr_array(draft.quadratic - factor * products)
    draft.linear = draft.linear - factor * draft.rows[[row]].toarray()[0]
    draft.constant += float(factor * side)
    draft.row_products = draft.row_products.where(~own)
    kept[variable] = kept_rows[row] = False


def _remove_slacks(draft: Draft, kept: Mask) -> None:
    """Turn `f(x) + s = 10` with s in [0, 2] into `8 ≤ f(x) ≤ 10`.

    A mixed model may have such a variable of its own, so there the name must show the writer's.
    """
    slacks = [
        (variable, row, weight)
        for variable, row, weight in _in_one_row(draft, kept & (draft.linear == 0))
        if draft.row_low[row] == draft.row_high[row]
    ]
    reals = np.count_nonzero(kept & ~draft.integer)
    only_slacks = len(slacks) == reals and draft.integer.any()
    for variable, row, weight in slacks:
        if only_slacks or draft.names.get(variable, "").startswith(_RANGE_PREFIXES):
            least, most = sorted((weight * draft.low[variable], weight * draft.high[variable]))
            draft.row_low[row] -= most
            draft.row_high[row] -= least
            kept[variable] = False


def _in_one_row(draft: Draft, among: Mask) -> list[tuple[int, int, float]]:
    """Each real that is in no product and in one constraint, with that one and its coefficient."""
    columns = draft.rows.tocsc()
    single = among & ~draft.integer & (np.diff(columns.indptr) == 1)
    for factors in (draft.quadratic.indices, draft.row_products.i, draft.row_products.j):
        single[factors] = False
    variables = np.flatnonzero(single)
    places = columns.indptr[variables]
    parts = variables.tolist(), columns.indices[places].tolist(), columns.data[places].tolist()
    return list(zip(*parts, strict=True))


def _without_columns(matrix: csr_array, columns: Mask) -> csr_array:
    """The matrix itself, with those columns emptied."""
    matrix.data[columns[matrix.indices]] = 0
    matrix.eliminate_zeros()
    return matrix


def _shifted(sides: Floats, used: Floats) -> Floats:
    """NaN where `used` has overflowed, which must not pass for an open side."""
    return np.where(np.isfinite(used), sides - used, np.nan)
