"""QPLIB's own format: blocks in a fixed order, of which the three type letters leave some out."""

import re
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array

from intes.arrays import Floats
from intes.inputs.lines import MAX_MIB, MAX_ROWS, MAX_VARIABLES, Lines
from intes.inputs.programs.draft import Draft, Entries, Products, RowProducts
from intes.inputs.text import read_text

_CONTINUOUS, _INTEGER, _BINARY = 0, 1, 2


def read(path: Path) -> Draft:
    lines = Lines(path, read_text(path, MAX_MIB, "[#!%].*"), r"[^\S\n]*[#!%]")
    lines.next("the problem's name")
    objective, variables, constraints = _type_letters(lines)
    maximize = _maximizes(lines)
    n = _size(lines, "the number of variables", 1, MAX_VARIABLES)
    has_rows = constraints not in "NB"
    m = _size(lines, "the number of constraints", 0, MAX_ROWS) if has_rows else 0

    # An entry `i j v` adds v·xᵢxⱼ/2, and is not mirrored.
    halves = csr_array((n, n)) if objective == "L" else _matrix(lines, n, n, "quadratic terms")
    linear = _vector(lines, n, "linear coefficients")
    constant = lines.real(lines.take(1, "the constant of the objective")[0])
    products = _row_products(lines, m, n) if constraints in "DCQ" else RowProducts().table()
    rows = _matrix(lines, m, n, "terms in constraints") if has_rows else csr_array((0, n))

    infinity = lines.real(lines.take(1, "the value for infinity")[0], finite=False)
    if infinity <= 0:
        raise lines.error("the value for infinity must be positive")
    sides = _limits(lines, m, "sides", infinity) if has_rows else (np.zeros(0), np.zeros(0))
    if variables == "B":
        low, high = np.zeros(n), np.ones(n)
    else:
        low, high = _limits(lines, n, "bounds", infinity)
    types = _types(lines, n, variables)
    low = np.where(types == _BINARY, np.maximum(low, 0), low)
    high = np.where(types == _BINARY, np.minimum(high, 1), high)

    # Starting values are not used. They are read because a wrong count above shows here.
    for size in (n, m, n) if has_rows else (n, n):
        _vector(lines, size, "starting values", finite=False)
    names = _names(lines, n, "variable names"), _names(lines, m, "constraint names")
    lines.finish("the names")
    integer = types != _CONTINUOUS
    objective_terms = 0.5 * halves, linear, constant
    return Draft(*objective_terms, maximize, low, high, integer, rows, *sides, *names, products)


def _type_letters(lines: Lines) -> tuple[str, str, str]:
    what = "three type letters, such as QBN"
    [word] = lines.take(1, what)
    if not re.fullmatch("[LDCQ][CBMIG][NBLDCQ]", letters := word.upper()):
        raise lines.unexpected(what, word)
    return letters[0], letters[1], letters[2]


def _maximizes(lines: Lines) -> bool:
    [word] = lines.take(1, "minimize or maximize")
    if not re.fullmatch("(min|max)imi[sz]e", word.lower()):
        raise lines.unexpected("minimize or maximize", word)
    return word.lower().startswith("max")


def _size(lines: Lines, what: str, low: int, high: int) -> int:
    return lines.whole(lines.take(1, what)[0], what, low, high)


def _count(lines: Lines, what: str) -> int:
    return lines.count(lines.take(1, f"the number of {what}")[0], what)


def _matrix(lines: Lines, height: int, width: int, what: str) -> csr_array:
    entries = Entries()
    expected = f"two indices and a number, one of the {what}"
    for _ in range(_count(lines, what)):
        i, j, value = lines.take(3, expected)
        entries.add(lines.index(i, height), lines.index(j, width), lines.real(value))
    return entries.matrix(height, width)


def _row_products(lines: Lines, m: int, n: int) -> Products:
    products = RowProducts()
    for _ in range(_count(lines, "quadratic terms in constraints")):
        row, i, j, value = lines.take(4, "a constraint, two variables and a number")
        products.entries.add(lines.index(i, n), lines.index(j, n), lines.real(value) / 2)
        products.end_row(lines.index(row, m))
    return products.table()


def _vector(lines: Lines, size: int, what: str, finite: bool = True) -> Floats:
    """A default, a count, and that many exceptions."""
    vector = np.full(size, lines.real(lines.take(1, f"the default of the {what}")[0], finite))
    seen = set()
    for _ in range(_count(lines, what)):
        word, value = lines.take(2, f"an index and a number, one of the {what}")
        if (index := lines.index(word, size)) in seen:
            raise lines.error(f"index {word} is listed twice among the {what}")
        seen.add(index)
        vector[index] = lines.real(value, finite)
    return vector


def _limits(lines: Lines, size: int, what: str, infinity: float) -> tuple[Floats, Floats]:
    low, high = (_vector(lines, size, f"{end} {what}", finite=False) for end in ("lower", "upper"))
    return np.where(low <= -infinity, -np.inf, low), np.where(high >= infinity, np.inf, high)


def _types(lines: Lines, n: int, letter: str) -> Floats:
    if letter not in "MG":
        return np.full(n, float({"C": _CONTINUOUS, "I": _INTEGER, "B": _BINARY}[letter]))
    types = _vector(lines, n, "variable types")
    if not np.isin(types, (_CONTINUOUS, _INTEGER, _BINARY)).all():
        raise lines.error("a variable's type must be 0 (continuous), 1 (integer) or 2 (binary)")
    return types


def _names(lines: Lines, size: int, what: str) -> dict[int, str]:
    pairs = (lines.take(2, "an index and a name") for _ in range(_count(lines, what)))
    return {lines.index(index, size): name for index, name in pairs}
