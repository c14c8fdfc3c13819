"""A program as its file states it, and the collections that the readers fill."""

from array import array
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import repeat

import numpy as np
from scipy.sparse import csr_array

from intes.arrays import Floats, Ints, Mask


class Entries:
    """The entries of a sparse matrix, as they are read. Repeated entries add up."""

    def __init__(self) -> None:
        self.i, self.j, self.values = array("q"), array("q"), array("d")

    def __len__(self) -> int:
        return len(self.values)

    def add(self, i: int, j: int, value: float) -> None:
        self.i.append(i)
        self.j.append(j)
        self.values.append(value)

    def scale(self, first: int, factor: float) -> None:
        """Multiply the entries from the `first` on."""
        np.asarray(self.values)[first:] *= factor

    def matrix(self, height: int, width: int) -> csr_array:
        places = np.asarray(self.i), np.asarray(self.j)
        return csr_array((np.asarray(self.values), places), shape=(height, width))


@dataclass(frozen=True)
class Products:
    """The quadratic terms of all constraints: values[k]·x[i[k]]·x[j[k]] belongs to row[k]."""

    row: Ints
    i: Ints
    j: Ints
    values: Floats

    def where(self, chosen: Mask | Ints) -> "Products":
        return Products(self.row[chosen], self.i[chosen], self.j[chosen], self.values[chosen])

    def matrix(self, n: int) -> csr_array:
        """The sum of the terms, as a symmetric matrix."""
        return symmetric(csr_array((self.values, (self.i, self.j)), shape=(n, n)))


class RowProducts:
    """Collects `Products`: add to `entries`, then name the constraint that they belong to."""

    def __init__(self) -> None:
        self.entries, self._rows = Entries(), array("q")

    def end_row(self, row: int) -> None:
        self._rows.extend(repeat(row, len(self.entries) - len(self._rows)))

    def table(self) -> Products:
        parts = self._rows, self.entries.i, self.entries.j, self.entries.values
        products = Products(*map(np.asarray, parts))
        return products.where(products.values != 0)


@dataclass
class Draft:
    """f = xᵀ·quadratic·x + linearᵀx + constant, where `quadratic` need not be symmetric."""

    quadratic: csr_array
    linear: Floats
    constant: float
    maximize: bool | None
    low: Floats
    high: Floats
    integer: Mask
    rows: csr_array
    row_low: Floats
    row_high: Floats
    names: Mapping[int, str] = field(default_factory=dict)
    row_names: Mapping[int, str] = field(default_factory=dict)
    row_products: Products = field(default_factory=lambda: RowProducts().table())
    fixed_terms: Floats | float = 0.0  # as in `Program`

    @classmethod
    def binary(cls, quadratic: csr_array, maximize: bool | None) -> "Draft":
        """xᵀ·quadratic·x over {0, 1}, without constraints."""
        n = quadratic.shape[0]
        box = np.zeros(n), np.ones(n), np.ones(n, dtype=bool)
        no_rows = csr_array((0, n)), np.zeros(0), np.zeros(0)
        return cls(quadratic, np.zeros(n), 0.0, maximize, *box, *no_rows)


def symmetric(matrix: csr_array) -> csr_array:
    return csr_array(matrix / 2 + matrix.T / 2)
