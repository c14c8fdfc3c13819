"""A budget of evaluations: a number, or a multiple of the dimension such as 1000*n."""

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

from intes.engine.search import parse_budget
from intes.errors import InputError
from intes.inputs.values import parse_integer, parse_real, shown

_TIMES, _N = r"\s*[*×·]\s*", r"n(?:\s*(?:\^|\*\*)\s*(?P<power>[1-3]))?"
_MULTIPLES = (rf"(?:(?P<factor>.*?[\d.])(?:{_TIMES}|\s*))?{_N}", rf"{_N}{_TIMES}(?P<factor>.+)")


@dataclass(frozen=True)
class Budget:
    """factor·n^power evaluations, rounded up."""

    factor: float
    power: int = 0

    @classmethod
    def parse(cls, value: object) -> Self:
        text = value.strip().casefold() if isinstance(value, str) and len(value) < 100 else ""
        for pattern in _MULTIPLES:
            if found := re.fullmatch(pattern, text):
                typed = found["factor"] or 1
                if (factor := parse_real(typed)) <= 0:
                    raise InputError(f"the budget must be positive, got {shown(value)}")
                whole = parse_integer(typed) if factor.is_integer() else None  # refuses 1.000
                return cls(whole or factor, int(found["power"] or 1))
        if re.search(r"[*×·]\s*[a-z]|\bn\b", text):
            raise InputError(f"expected a number or a multiple such as 1000*n, got {shown(value)}")
        return cls(parse_budget(value))

    def at(self, dimension: int) -> int:
        return parse_budget(math.ceil(Fraction(str(self.factor)) * dimension**self.power))

    @property
    def stated(self) -> int | str:
        """As a spec gives it."""
        return format(self) if self.power else int(self.factor)

    def __format__(self, number_format: str) -> str:
        times = {0: "", 1: "*n"}.get(self.power, f"*n^{self.power}")
        return format(self.factor, number_format) + times
