"""How a history file is laid out, and how a row is written in that layout.

A last line without a line end is either a user's whole row or one of ours that was cut short, and
12.3 could be the start of 12.345. To tell the two apart, our rows never end in a bare number. In a
file that we began, the column `failure` follows. In any other, our last cell is in quotes.
"""

import csv
import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from intes.errors import InputError
from intes.inputs.variables import Value, as_cell

FAILURE = "failure"  # the column that tells why an evaluation failed


class Entry(NamedTuple):
    """One row. An undefined number is NaN."""

    x: dict[str, Value]
    f: float
    g: list[float]
    failure: str = ""

    @property
    def shows_constraint_count(self) -> bool:
        """An undefined point may have given fewer constraints than there are."""
        return not (math.isnan(self.f) or (self.g and all(map(math.isnan, self.g))))


@dataclass(frozen=True)
class Layout:
    names: tuple[str, ...]  # of the variables
    header: list[str]
    columns: dict[str, int]  # the place of each variable, of f, g1, g2, … and of `FAILURE`
    delimiter: str = ","
    decimal_mark: str = "."
    line_end: str = "\n"
    encoding: str = "utf-8"

    @classmethod
    def of(cls, names: tuple[str, ...], header: list[str], delimiter: str = ",") -> Self:
        """Find the columns in a header. Letter case matters only where it tells two apart."""
        cells = [cell.strip() for cell in header]
        wanted = [*names, "f", *(f"g{k + 1}" for k in range(len(header))), FAILURE]
        columns: dict[str, int] = {}
        for same in (str, str.casefold):
            free = {same(c): i for i, c in enumerate(cells) if i not in columns.values()}
            for name, spelling in ((n, s) for n in wanted for s in (as_cell(n), n.strip())):
                if name not in columns and same(spelling) in free:
                    columns[name] = free.pop(same(spelling))
        return cls(names, header, columns, delimiter)

    @classmethod
    def new(cls, names: tuple[str, ...]) -> Self:
        for name in names:
            if name in ("f", FAILURE) or re.fullmatch(r"g[1-9]\d*", name):
                raise InputError(
                    f"a history has the columns f, g1, g2, … and {FAILURE} of its own, so the "
                    f"variable {name!r} needs another name"
                )
        return cls.of(names, [*map(as_cell, names), "f", FAILURE])

    @property
    def g_names(self) -> list[str]:
        names = (f"g{k}" for k in itertools.count(1))
        return list(itertools.takewhile(self.columns.__contains__, names))

    @property
    def after_numbers(self) -> int:
        """The place at which further columns of constraints belong."""
        return self.columns[["f", *self.g_names][-1]] + 1

    def with_constraints(self, count: int) -> Self:
        added = [f"g{k + 1}" for k in range(len(self.g_names), count)]
        header = self.header[: self.after_numbers] + added + self.header[self.after_numbers :]
        return replace(self, header=header, columns=self.of(self.names, header).columns)

    def line(self, entry: Entry) -> str:
        cells = [""] * len(self.header)
        numbers = dict(zip(["f", *self.g_names], [entry.f, *entry.g], strict=False))
        for name, value in (entry.x | numbers).items():
            if not isinstance(value, float):
                cells[self.columns[name]] = as_cell(value)
            elif not math.isnan(value):
                cells[self.columns[name]] = repr(value).replace(".", self.decimal_mark)
        if entry.failure and FAILURE in self.columns:
            writable = entry.failure.encode(self.encoding, "replace").decode(self.encoding)
            printable = "".join(c if c.isprintable() else " " for c in writable)
            cells[self.columns[FAILURE]] = as_cell(printable)
        return self.joined(cells, self._quoted)

    def joined(self, cells: Sequence[str], quoted: int | None = None) -> str:
        def field(place: int, cell: str) -> str:
            bare = place != quoted and not re.search(f'["\n{self.delimiter}]', cell)
            return cell if bare else '"' + cell.replace('"', '""') + '"'

        return self.delimiter.join(itertools.starmap(field, enumerate(cells))) + self.line_end

    def is_torn(self, line: str) -> bool:
        """Whether this last line, which has no line end, may be the beginning of a row of ours."""
        cells = next(csv.reader([line + "\n"], delimiter=self.delimiter))
        if len(cells) <= max(self.columns.values()):
            return True
        if cells[-1].endswith("\n"):  # it ends within quotes
            return True
        lacks_cause = self._quoted is None and not cells[self.columns["f"]]
        return line.endswith(self.delimiter) and (lacks_cause or len(cells) - 1 == self._quoted)

    @property
    def _quoted(self) -> int | None:
        """The place of the cell that is always put in quotes."""
        last = max(self.columns.values())
        return None if last == self.columns.get(FAILURE) else last
