"""CPLEX's LP format, with the dialects of the tools that write it."""

import difflib
import math
import re
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from intes.arrays import Floats, Mask
from intes.errors import InputError, InputWarning
from intes.inputs.lines import MAX_ROWS
from intes.inputs.programs import lp_typing
from intes.inputs.programs.draft import Draft, Entries, RowProducts
from intes.inputs.programs.lp_scanner import Scanner
from intes.inputs.values import shown

_UNSUPPORTED = {
    "sos": "SOS constraints",
    "general_constraints": "general constraints, such as MAX, ABS and AND,",
    "piecewise": "piecewise-linear functions",
    "objectives": "several objectives",
    "scenario": "scenarios",
}
_HEADINGS = ("Binaries", "Binary", "Generals", "Integers", "Semi-continuous")
_SPELLINGS_COMPARED = 100
_IF_MEANT = "If it is meant as a name, use it in a term and give it a bound"
_LAZINESS = re.compile(r"[ \t]+[123][ \t]*$", re.MULTILINE)
_INDICATOR = re.compile(r"[ \t]*(?:->|<-)")
_FREE = re.compile(r"\s*free(?!\S)", re.IGNORECASE)


def read(path: Path) -> Draft:
    return _Reader(Scanner(path)).read()


class _Reader:
    """Has one method for the statements of each section."""

    def __init__(self, scanner: Scanner) -> None:
        self.scanner = scanner
        self.maximize: bool | None = None
        self.costs, self.quadratic, self.constant = Entries(), Entries(), 0.0
        self.rows, self.row_products = Entries(), RowProducts()
        self.sides: list[tuple[float, float]] = []
        self.row_names: dict[int, str] = {}
        self.low: dict[int, float] = {}
        self.high: dict[int, float] = {}
        self.listed: dict[str, set[int]] = {"generals": set(), "integers": set(), "binaries": set()}

    def read(self) -> Draft:
        scanner = self.scanner
        statements: dict[str, Callable[[], None]] = {
            "rows": self._row,
            "lazy": self._row,
            "cuts": self._cut,
            "bounds": self._bound,
            **{section: partial(self._list, section) for section in self.listed},
            "semi": self._semi_continuous,
        }
        section = scanner.heading()
        if section is None:
            raise scanner.unexpected("the name of a section, such as Minimize")
        while section != "end":
            if section in ("minimize", "maximize"):
                section = self._objective(section == "maximize")
                continue
            opened = scanner.position
            if section == "lazy":
                scanner.take(_LAZINESS)
            while (following := scanner.heading(section in self.listed)) is None:
                if section in _UNSUPPORTED:
                    raise scanner.error(f"{_UNSUPPORTED[section]} are not supported", opened)
                statements[section]()
            section = following
        scanner.finish()
        return self._draft()

    def _objective(self, maximize: bool) -> str:
        """Read the objective, and return the section that follows it."""
        scanner = self.scanner
        if self.maximize is not None:
            raise scanner.error("the file has a second objective")
        self.maximize = maximize
        scanner.label()
        if not scanner.at_indented_name() and (section := scanner.heading()):
            return section
        self.constant = scanner.expression(self.costs, 0, self.quadratic, halved=True)
        if section := scanner.heading():
            return section
        raise scanner.unexpected("+ or -, or the name of a section at the start of a line")

    def _row(self) -> None:
        row = len(self.sides)
        if row == MAX_ROWS:
            raise self.scanner.error(f"more constraints than the limit of {MAX_ROWS:,}")
        if name := self.scanner.label():
            self.row_names[row] = name
        self.sides.append(self._comparison(self.rows, row, self.row_products.entries))
        self.row_products.end_row(row)

    def _cut(self) -> None:
        """A user cut only helps a solver: the other constraints imply it."""
        self.scanner.label()
        self._comparison(Entries(), 0, Entries())

    def _comparison(self, linear: Entries, row: int, products: Entries) -> tuple[float, float]:
        """Read a constraint's terms, and return its lower and upper limit."""
        scanner = self.scanner
        sides = scanner.left_side()
        if not scanner.at_relation() and scanner.expression(linear, row, products, halved=False):
            cause = "solvers differ on a constant on the left-hand side; move it to the right"
            raise scanner.error(cause) if scanner.at_relation() else scanner.unexpected("+ or -")
        sides = scanner.right_side(sides)
        if scanner.take(_INDICATOR):
            raise scanner.error("indicator constraints are not supported")
        scanner.end_line("the end of the line, with all variables on the left of the comparison")
        return sides.get("low", -math.inf), sides.get("high", math.inf)

    def _bound(self) -> None:
        scanner = self.scanner
        sides = scanner.left_side()
        variable = scanner.variable()
        if not sides and scanner.take(_FREE):
            sides = {"low": -math.inf, "high": math.inf}
        else:
            sides = scanner.right_side(sides, "<=, >=, = or free")
        scanner.end_line("the end of the line after a bound")
        for end, value in sides.items():
            (self.low if end == "low" else self.high)[variable] = value

    def _list(self, section: str) -> None:
        self.listed[section].add(self.scanner.variable())

    def _semi_continuous(self) -> None:
        name = self.scanner.name()
        raise self.scanner.error(
            f"variable {shown(name)} is semi-continuous, which is not supported"
        )

    def _check_declarations(self, names: dict[int, str], low: Floats, high: Floats) -> None:
        """Refuse or point out what solvers read in different ways."""
        path, (generals, integers, binaries) = self.scanner.path, self.listed.values()
        bounded = self.low.keys() | self.high.keys()
        for place in sorted(binaries & (generals | integers)):
            if low[place] < 0 or high[place] > 1:
                raise InputError(f"{path}: {shown(names[place])} is both General and Binary")
        for place in sorted(names.keys() - bounded - generals - integers - binaries):
            name = names[place]
            first = re.split("[+-]", name)[0]
            if first != name and first in self.scanner.variables:
                raise InputError(
                    f"{path}: {shown(name)} could be a name or a sum; put spaces around the signs "
                    "of a sum, or give the variable a bound"
                )
        if unbounded := integers - bounded:
            self._warn(
                f"{shown(names[min(unbounded)])} has no upper bound, although CPLEX would "
                "make it binary under Integers; write General to leave no doubt"
            )

    def _used(self) -> Mask:
        """Which variables are in a term."""
        terms = self.costs, self.rows, self.quadratic, self.row_products.entries
        used = np.zeros(len(self.scanner.variables), dtype=bool)
        for places in (*(entries.j for entries in terms), *(entries.i for entries in terms[2:])):
            used[np.asarray(places)] = True
        return used

    def _check_typed_names(self, used: Mask) -> None:
        """Refuse names such as x/2 if x is a variable, and warn of those that are less certain.

        A name that is both in a term and under Bounds or in a list is never refused.
        """
        scanner, variables = self.scanner, self.scanner.variables
        places = {*self.low, *self.high}.union(*self.listed.values())
        declared = {name for name, place in variables.items() if place in places}
        twins = {lp_typing.folded(name): name for name in variables if name in declared}
        in_terms = {lp_typing.folded(name): name for name in variables if used[variables[name]]}
        doubts = []
        for name, place in variables.items():
            advice, is_meant = lp_typing.advice_on(name), used[place] and name in declared
            if advice and lp_typing.is_made_of(name, variables):
                if not (is_meant or lp_typing.may_be_a_name(name)):
                    cause = f"{shown(name)} would be read as the name of a new variable; {advice}"
                    raise scanner.error(f"{cause}. {_IF_MEANT}", scanner.first_seen[place])
            elif is_meant:
                continue
            elif advice:
                pass
            elif used[place] and (factors := lp_typing.factors_of(name, variables)):
                advice = "write a product as [ {} * {} ]".format(*factors)
            elif used[place] and (twin := twins.get(lp_typing.folded(name))):
                advice = f"it is not the same as {shown(twin)}"
            elif not used[place] and (place in self.low or place in self.high):
                twin = in_terms.get(lp_typing.folded(name))
                advice = twin and f"it is not the same as {shown(twin)}"
            if advice:
                doubts.append((name, advice))
        if doubts:
            self._warn_of_name(*doubts[0])

    def _check_edited_names(self) -> None:
        """In a file that seems to be a tool's, point out only what no tool writes, such as x²."""
        for name in self.scanner.variables:
            advice = not name.isascii() and lp_typing.advice_on(name)
            if advice and lp_typing.is_made_of(name, self.scanner.variables):
                self._warn_of_name(name, advice)
                return

    def _check_spelling(self, names: dict[int, str], integer: Mask, used: Mask) -> None:
        """A misspelt name in a list makes a new variable, and leaves the meant one real."""
        reals = np.flatnonzero(used & ~integer)[:_SPELLINGS_COMPARED].tolist()
        meant = {name.casefold(): name for name in (*_HEADINGS, *map(names.__getitem__, reals))}
        for place in np.flatnonzero(integer & ~used)[:_SPELLINGS_COMPARED].tolist():
            if near := difflib.get_close_matches(names[place].casefold(), meant, 1, cutoff=0.75):
                name, other = shown(names[place]), shown(meant[near[0]])
                self._warn(f"the variable {name} is in no term; is it a misspelling of {other}?")
                return
        stray = (self.listed["generals"] | self.listed["binaries"]) - {*self.low, *self.high}
        if self.scanner.typed and (stray := {place for place in stray if not used[place]}):
            advice = "it is in no term; list every variable by its name, and nothing else"
            self._warn_of_name(names[min(stray)], advice)

    def _warn_of_name(self, name: str, advice: str) -> None:
        scanner = self.scanner
        where = scanner.where(scanner.first_seen[scanner.variables[name]])
        cause = f"{shown(name)} is read as the name of a new variable; {advice}"
        warnings.warn(f"{where}: {cause}", InputWarning, stacklevel=2)

    def _warn(self, cause: str) -> None:
        warnings.warn(f"{self.scanner.path}: {cause}", InputWarning, stacklevel=2)

    def _draft(self) -> Draft:
        names = dict(enumerate(self.scanner.variables))
        n, sides = len(names), np.array(self.sides).reshape(-1, 2)
        low, high, integer = np.zeros(n), np.full(n, np.inf), np.zeros(n, dtype=bool)
        low[list(self.low)] = list(self.low.values())
        high[list(self.high)] = list(self.high.values())
        used = self._used()
        if self.scanner.typed:
            self._check_typed_names(used)
        else:
            self._check_edited_names()
        self._check_declarations(names, low, high)
        binaries = list(self.listed["binaries"])
        low[binaries], high[binaries] = low[binaries].clip(min=0), high[binaries].clip(max=1)
        integer[list(set().union(*self.listed.values()))] = True
        self._check_spelling(names, integer, used)
        return Draft(
            quadratic=self.quadratic.matrix(n, n),
            linear=self.costs.matrix(1, n).toarray()[0],
            constant=self.constant,
            maximize=bool(self.maximize),
            low=low,
            high=high,
            integer=integer,
            rows=self.rows.matrix(len(sides), n),
            row_low=sides[:, 0],
            row_high=sides[:, 1],
            names=names,
            row_names=self.row_names,
            row_products=self.row_products.table(),
        )
