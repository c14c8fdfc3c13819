"""What the lines of an MPS file say of one variable, one row and one quadratic section."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from intes.inputs.lines import Lines
from intes.inputs.values import shown


@dataclass
class Variable:
    place: int
    integer: bool
    binary: bool = False
    low: float | None = None
    high: float | None = None

    def limit(self, kind: str, value: float) -> bool:
        """Apply a line of BOUNDS. False if it contradicts an earlier one."""
        low = value if kind in ("LO", "LI", "FX") else -math.inf if kind in ("FR", "MI") else None
        high = value if kind in ("UP", "UI", "FX") else math.inf if kind in ("FR", "PL") else None
        agrees = (low is None or self.low in (None, -math.inf, low)) and (
            high is None or self.high in (None, math.inf, high)
        )
        self.low = self.low if low is None else low
        self.high = self.high if high is None else high
        self.integer |= kind in ("LI", "UI", "BV")
        self.binary |= kind == "BV"
        too_wide = any(not 0 <= end <= 1 for end in (self.low, self.high) if end is not None)
        return agrees and not (self.binary and too_wide)

    def bounds(self) -> tuple[float, float]:
        # The format makes an integer without any bound binary.
        binary = self.binary or (self.integer and self.low is None and self.high is None)
        return self.low or 0, (1 if binary else math.inf) if self.high is None else self.high


@dataclass
class MpsRow:
    place: int
    kind: str
    side: float = 0
    range: float | None = None

    def sides(self) -> tuple[float, float]:
        if self.kind == "E":
            other = self.side + (self.range or 0)
            return min(self.side, other), max(self.side, other)
        if self.range is None:
            return (-math.inf, self.side) if self.kind == "L" else (self.side, math.inf)
        width = abs(self.range)
        return (
            (self.side - width, self.side) if self.kind == "L" else (self.side, self.side + width)
        )


@dataclass
class QuadraticSection:
    """Entries of H in xᵀHx/2, or in xᵀHx under QCMATRIX. A *MATRIX lists both triangles."""

    lines: Lines
    heading: str
    row: str
    entries: dict[tuple[str, str], tuple[float, int]] = field(default_factory=dict)  # with position

    def add(self, first: str, second: str, value: float) -> None:
        if not self.heading.endswith("MATRIX"):
            first, second = sorted((first, second))
        if (first, second) in self.entries:
            if self.heading != "QCMATRIX":  # there SCIP writes a square as two halves
                raise self.lines.error(f"the entry {shown(f'{first} {second}')} is listed twice")
            value += self.entries[first, second][0]
        self.entries[first, second] = value, self.lines.position

    def terms(self) -> Iterator[tuple[str, str, float]]:
        """Two variables and the factor of their product."""
        both_halves = self.heading.endswith("MATRIX")
        for (first, second), (value, position) in self.entries.items():
            if both_halves and not math.isclose(value, self.entries.get((second, first), [0])[0]):
                cause = (
                    f"{self.heading} must list both halves of a symmetric matrix, but "
                    f"{shown(f'{first} {second}')} has no equal entry {shown(f'{second} {first}')}"
                )
                raise self.lines.error(cause, position)
            halved = self.heading != "QCMATRIX" and (both_halves or first == second)
            yield first, second, value / 2 if halved else value
