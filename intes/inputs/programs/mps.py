"""The MPS format, free or fixed, with quadratic terms in the objective and in rows."""

import math
import re
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from intes.errors import InputError, InputWarning
from intes.inputs.lines import MAX_MIB, MAX_ROWS, MAX_VARIABLES, Lines, is_number
from intes.inputs.programs.draft import Draft, Entries, RowProducts
from intes.inputs.programs.mps_parts import MpsRow, QuadraticSection, Variable
from intes.inputs.text import read_text
from intes.inputs.values import shown

_COMMENT = r"\*.*"
_SENSES = {"MIN": False, "MINIMIZE": False, "MAX": True, "MAXIMIZE": True}
_SENSE_IN_COMMENT = re.compile(r"^\*\s*SENSE:\s*(MIN|MAX)", re.IGNORECASE | re.MULTILINE)  # PuLP's
_ROW_SECTIONS = ("ROWS", "LAZYCONS", "USERCUTS")
_QUADRATIC_SECTIONS = ("QUADOBJ", "QSECTION", "QMATRIX", "QCMATRIX")
_BOUNDS = ("LO", "LI", "UP", "UI", "FX", "FR", "MI", "PL", "BV")
_GAP = re.compile(r"\s\s++|\t")
_UNSUPPORTED = {
    "SOS": "SOS constraints",
    "SETS": "SOS constraints",
    "INDICATORS": "indicator constraints",
    "CSECTION": "conic constraints",
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise-linear objectives",
    "SCENARIOS": "scenarios",
}


def read(path: Path) -> Draft:
    text = read_text(path, MAX_MIB, f"^{_COMMENT}")
    free, fixed = (_Reader(Lines(path, text, _COMMENT), spaced) for spaced in (False, True))
    try:
        return free.read()
    except InputError as error:
        failure = error
    if free.section in (*_ROW_SECTIONS, "COLUMNS"):  # where a name first appears
        try:
            return fixed.read()
        except InputError as error:
            failure = error if len(fixed.linear) > len(free.linear) else failure
    raise failure


class _Reader:
    """Has one method for the lines of each section."""

    def __init__(self, lines: Lines, spaced_names: bool) -> None:
        self.lines, self.spaced_names, self.section = lines, spaced_names, ""
        self.maximize: bool | None = None
        self.objective, self.between_markers = "", False
        self.rows: dict[str, MpsRow] = {}
        self.variables: dict[str, Variable] = {}
        self.linear, self.quadratic = Entries(), Entries()
        self.row_products, self.quadratic_rows = RowProducts(), set[str]()
        self.products: QuadraticSection | None = None
        self.unlisted: dict[str, int] = {}  # variables that only BOUNDS has named, and where
        self.seen: set[tuple[str, ...]] = set()
        self.set_name: str | None = None
        self.sections = {
            "NAME": self._no_section,
            "OBJSENSE": self._sense,
            "OBJNAME": self._objective,
            "COLUMNS": self._column,
            "RHS": self._side,
            "RANGES": self._side,
            "BOUNDS": self._bound,
            **dict.fromkeys(_ROW_SECTIONS, self._row),
            **dict.fromkeys(_QUADRATIC_SECTIONS, self._product),
        }

    def read(self) -> Draft:
        while (words := self.lines.next("ENDATA"))[0].upper() != "ENDATA":
            if not (words := self._without_remark(words)):
                continue
            if self._is_heading(words):
                self._open(words)
            else:
                fields = self._without_remark(self._fields()) if self.spaced_names else words
                self.sections.get(self.section, self._no_section)(fields)
        self._close()
        for words in self.lines:  # solvers ignore what follows, but some files have a second part
            if words[0] in self.sections or words[0] in _UNSUPPORTED:
                raise self.lines.unexpected("the end of the file after ENDATA", *words)
        return self._draft()

    def _without_remark(self, words: list[str]) -> list[str]:
        """A remark starts with $ after a line's own fields. A name may start with it too."""
        for at, word in enumerate(words):
            if word.startswith("$") and word not in self.rows and word not in self.variables:
                last_name = {"BOUNDS": 2, "COLUMNS": 0}.get(self.section, 1)
                if at > last_name or word.split()[0] == "$":
                    return words[:at]
        return words

    def _fields(self) -> list[str]:
        """The fixed layout allows single spaces in names, and has wider gaps between fields."""
        line, typed = self.lines.current().strip(), self.section in (*_ROW_SECTIONS, "BOUNDS")
        return _GAP.split(line.replace(" ", "  ", typed), 8)

    def _is_heading(self, words: list[str]) -> bool:
        word, indented = words[0].upper(), self.lines.text[self.lines.position].isspace()
        if word in ("NAME", "OBJSENSE", "OBJNAME"):
            return not self.rows or not (indented or word == "NAME")
        if word in ("QSECTION", "QCMATRIX", "CSECTION", "LAZYCONS", "SCENARIOS"):
            return not indented or len(words) == 1
        if len(words) > 1:  # RHS, for one, is also the usual name of the set below it
            return False
        return word in self.sections or not (indented or self.section.startswith("OBJ"))

    def _open(self, words: list[str]) -> None:
        self._close()
        self.section, rest = words[0].upper(), words[1:]
        self.seen, self.set_name = set(), None
        if self.section in _UNSUPPORTED:
            raise self.lines.error(f"{_UNSUPPORTED[self.section]} are not supported")
        if self.section not in self.sections:
            self._no_section(words)
        if rest and self.section.startswith("OBJ"):
            self.sections[self.section](rest)
        if self.section in _QUADRATIC_SECTIONS:
            self._open_quadratic(" ".join(rest) or self.objective)

    def _open_quadratic(self, row: str) -> None:
        self._known_row(row)
        if self.section == "QCMATRIX" and row == self.objective:
            raise self.lines.error("QCMATRIX is for constraints; the objective takes QMATRIX")
        if row in self.quadratic_rows:
            raise self.lines.error(f"row {shown(row)} has a second section of quadratic terms")
        self.products = QuadraticSection(self.lines, self.section, row)

    def _close(self) -> None:
        if self.products is None:
            return
        row = self.products.row
        entries = self.quadratic if row == self.objective else self.row_products.entries
        for first, second, value in self.products.terms():
            entries.add(self.variables[first].place, self.variables[second].place, value)
            self.quadratic_rows.add(row)
        self.row_products.end_row(self.rows[row].place)
        self.products = None

    def _no_section(self, words: list[str]) -> None:
        raise self.lines.unexpected("the name of a section, such as ROWS", *words)

    def _sense(self, words: list[str]) -> None:
        if (word := " ".join(words).upper().replace("ISE", "IZE")) not in _SENSES:
            raise self.lines.unexpected("MIN or MAX", *words)
        self.maximize = _SENSES[word]

    def _objective(self, words: list[str]) -> None:
        if self.rows or len(words) > 1:
            raise self.lines.unexpected("the objective's name, ahead of ROWS", *words)
        self.objective = words[0]

    def _row(self, words: list[str]) -> None:
        kind, name = words[0].upper(), words[-1]
        if kind == "N" and len(words) == 6 and all(map(is_number, words[2:])):  # Gurobi's
            raise self.lines.error("objectives with priorities and weights are not supported")
        if len(words) != 2 or kind not in ("N", "L", "G", "E"):
            raise self.lines.unexpected("N, L, G or E and a name", *words)
        if name in self.rows:
            raise self.lines.error(f"row {shown(name)} is listed twice")
        if len(self.rows) > MAX_ROWS:
            raise self.lines.error(f"more rows than the limit of {MAX_ROWS:,}")
        is_cut = self.section == "USERCUTS"  # which the other rows imply
        self.rows[name] = MpsRow(len(self.rows), "N" if is_cut else kind)
        if kind == "N" and not self.objective:
            self.objective = name

    def _column(self, words: list[str]) -> None:
        if "'MARKER'" in words:
            if words[-1] not in ("'INTORG'", "'INTEND'"):
                raise self.lines.error(
                    "markers other than INTORG and INTEND, such as SOS, are not supported"
                )
            self.between_markers = words[-1] == "'INTORG'"
            return
        if len(words) not in (3, 5):
            raise self.lines.unexpected("a variable, a row and a number", *words)
        variable = self._variable(words[0], self.between_markers)
        for name, value in zip(words[1::2], words[2::2], strict=True):
            self._once(words[0], name)
            self.linear.add(self._known_row(name).place, variable.place, self.lines.real(value))

    def _side(self, words: list[str]) -> None:
        if not 2 <= len(words) <= 5:
            raise self.lines.unexpected("a row and a number", *words)
        if len(words) % 2:
            self._one_set(words.pop(0))
        for name, word in zip(words[::2], words[1::2], strict=True):
            self._once(self.section, name)
            row, value = self._known_row(name), self.lines.real(word, finite=False)
            if self.section == "RHS":
                row.side = value
            else:
                row.range = value

    def _bound(self, words: list[str]) -> None:
        kind, *rest = words[0].upper(), *words[1:]
        value = math.nan
        has_value = kind not in ("FR", "MI", "PL", "BV") or len(rest) == 3
        if has_value and len(rest) > 1 and is_number(rest[-1]):
            value = self.lines.real(rest.pop(), finite=False)
        if kind in ("SC", "SI") and rest:
            raise self.lines.error(
                f"variable {shown(rest[-1])} is semi-continuous, which is not supported"
            )
        if kind not in _BOUNDS or len(rest) not in (1, 2) or (has_value and math.isnan(value)):
            raise self.lines.unexpected("a bound, such as 'UP BND x 10'", *words)
        if len(rest) == 2:
            self._one_set(rest[0])
        if (name := rest[-1]) not in self.variables:  # Pyomo lists no column without a linear term
            self.unlisted[name] = self.lines.position
        if not self._variable(name, integer=False).limit(kind, value):
            raise self.lines.error(f"this bound of {shown(name)} contradicts an earlier one")

    def _product(self, words: list[str]) -> None:
        if len(words) != 3 or self.products is None:
            raise self.lines.unexpected("two variables and a number", *words)
        for name in words[:2]:
            if name not in self.variables:
                raise self.lines.error(f"variable {shown(name)} is not under COLUMNS or BOUNDS")
            self.unlisted.pop(name, None)
        self.products.add(words[0], words[1], self.lines.real(words[2]))

    def _once(self, *key: str) -> None:
        if key in self.seen:
            raise self.lines.error(f"the entry {shown(' '.join(key))} is listed twice")
        self.seen.add(key)

    def _one_set(self, name: str) -> None:
        if self.set_name not in (None, name):
            raise self.lines.error(f"{shown(name)} is a second set under {self.section}; keep one")
        self.set_name = name

    def _known_row(self, name: str) -> MpsRow:
        if name not in self.rows:
            raise self.lines.error(f"row {shown(name)} is not listed under ROWS")
        return self.rows[name]

    def _variable(self, name: str, integer: bool) -> Variable:
        if name not in self.variables:
            if len(self.variables) == MAX_VARIABLES:
                raise self.lines.error(f"more variables than the limit of {MAX_VARIABLES:,}")
            self.variables[name] = Variable(len(self.variables), integer)
        return self.variables[name]

    def _maximizes(self) -> bool:
        comment = _SENSE_IN_COMMENT.search(self.lines.text, 0, 1000)
        if comment is None:
            return bool(self.maximize)
        maximize = comment[1].upper() == "MAX"
        if self.maximize not in (None, maximize):
            raise self.lines.error(
                "this comment and OBJSENSE give opposite senses", comment.start()
            )
        if maximize and self.maximize is None:
            warnings.warn(
                f"{self.lines.where(comment.start())}: the sense comes from this comment, so the "
                "objective is maximised; solvers ignore the comment and minimise",
                InputWarning,
                stacklevel=2,
            )
        return maximize

    def _draft(self) -> Draft:
        for name, position in self.unlisted.items():
            raise self.lines.error(f"variable {shown(name)} is not listed under COLUMNS", position)
        if not self.objective:
            raise self.lines.error("no row of type N gives the objective")
        objective, n = self._known_row(self.objective), len(self.variables)
        rows = {name: row for name, row in self.rows.items() if row.kind != "N"}
        matrix = self.linear.matrix(len(self.rows), n)
        places = np.array([row.place for row in rows.values()], dtype=int)
        products = self.row_products.table()
        products = products.where(np.isin(products.row, places))
        bounds = np.array([v.bounds() for v in self.variables.values()], dtype=float).reshape(n, 2)
        sides = np.array([row.sides() for row in rows.values()], dtype=float).reshape(-1, 2)
        return Draft(
            quadratic=self.quadratic.matrix(n, n),
            linear=matrix[[objective.place]].toarray()[0],
            constant=0.0 - objective.side,
            maximize=self._maximizes(),
            low=bounds[:, 0],
            high=bounds[:, 1],
            integer=np.array([v.integer for v in self.variables.values()], dtype=bool),
            rows=matrix[places],
            row_low=sides[:, 0],
            row_high=sides[:, 1],
            names=dict(enumerate(self.variables)),
            row_names=dict(enumerate(rows)),
            row_products=replace(products, row=np.searchsorted(places, products.row)),
        )
