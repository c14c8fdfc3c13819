"""A quadratic program, as an instance file states it."""

from dataclasses import dataclass, field

from scipy.sparse import csr_array

from intes.arrays import Floats, Mask


@dataclass(frozen=True, eq=False)
class Program:
    """xᵀQx + bᵀx + constant, with no factor ½.

    x lies from `low` to `high`, and `rows @ x` from `row_low` to `row_high`. An open side is ±inf.
    """

    quadratic: csr_array  # Q, symmetric
    linear: Floats  # b
    constant: float
    maximize: bool | None  # None if the file does not say
    low: Floats
    high: Floats
    rows: csr_array
    row_low: Floats
    row_high: Floats
    integrality: Mask | None = None  # which variables are integers; None if all are
    row_quadratics: dict[int, csr_array] = field(default_factory=dict)  # constraint k adds xᵀQx
    # For each constraint, the size of the fixed variables' terms that were moved into its limits.
    # It includes the limit that they changed. Whole numbers are left out, since they are exact.
    fixed_terms: Floats | float = 0.0
