"""CPLEX's LP format, with the dialects of the tools that write it."""

import math
import re
from pathlib import Path

import numpy as np

from intes.inputs.lines import MAX_ROWS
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
        self.generals: set[int] = set()
        self.binaries: set[int] = set()

    def read(self) -> Draft:
        scanner = self.scanner
        statements = {
            "rows": self._row,
            "lazy": self._row,
            "cuts": self._cut,
            "bounds": self._bound,
            "generals": lambda: self.generals.add(scanner.variable()),
            "binaries": lambda: self.binaries.add(scanner.variable()),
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
            while (following := scanner.heading(section in ("generals", "binaries"))) is None:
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
        self.constant = scanner.expression(self.costs, 0, self.quadratic)
        if section := scanner.heading():
            return section
        raise scanner.unexpected("+ or -, or the name of a section at the start of a line")

    def _row(self) -> None:
        row = len(self.sides)
        if row == MAX_ROWS:
            raise self.scanner.error(f"more rows than the limit of {MAX_ROWS:,}")
        if name := self.scanner.label():
            self.row_names[row] = name
        self.sides.append(self._comparison(self.rows, row, self.row_products.entries))
        self.row_products.end_row(row)

    def _cut(self) -> None:
        """A user cut only helps a solver: the other rows imply it."""
        self.scanner.label()
        self._comparison(Entries(), 0, Entries())

    def _comparison(self, linear: Entries, row: int, products: Entries) -> tuple[float, float]:
        """Read a row's terms, and return its lower and upper side."""
        scanner = self.scanner
        sides = scanner.left_side()
        constant = 0.0 if scanner.at_relation() else scanner.expression(linear, row, products)
        sides = scanner.right_side(sides)
        if scanner.take(_INDICATOR):
            raise scanner.error("indicator constraints are not supported")
        scanner.end_line("the end of the line, with all variables on the left of the comparison")
        return sides.get("low", -math.inf) - constant, sides.get("high", math.inf) - constant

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

    def _semi_continuous(self) -> None:
        name = self.scanner.name()
        raise self.scanner.error(
            f"variable {shown(name)} is semi-continuous, which is not supported"
        )

    def _draft(self) -> Draft:
        names = dict(enumerate(self.scanner.variables))
        n, sides = len(names), np.array(self.sides).reshape(-1, 2)
        low, high, integer = np.zeros(n), np.full(n, np.inf), np.zeros(n, dtype=bool)
        low[list(self.low)] = list(self.low.values())
        high[list(self.high)] = list(self.high.values())
        binaries = list(self.binaries)
        low[binaries], high[binaries] = low[binaries].clip(min=0), high[binaries].clip(max=1)
        integer[[*self.generals, *binaries]] = True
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
