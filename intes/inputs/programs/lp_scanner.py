"""The pieces of an LP file: headings, names, numbers, comparisons and sums of terms."""

import re
from pathlib import Path

from intes.errors import InputError
from intes.inputs.lines import MAX_MIB, MAX_VARIABLES
from intes.inputs.programs.draft import Entries
from intes.inputs.programs.lp_typing import advice_on, is_written_by_a_tool
from intes.inputs.text import line_at, read_text
from intes.inputs.values import shown

Sides = dict[str, float]  # "low", "high" or both

_MAX_TERMS = 2**25
_ADVISED_LENGTH = 200
_COMMENT = r"\\.*"
_SECTIONS = {
    "objectives": r"m(?:in|ax)\w* multi-objectives?",
    "minimize": "min(?:imi[sz]e|imum)?",
    "maximize": "max(?:imi[sz]e|imum)?",
    "rows": r"subject to|such that|s\.t\.?|st\.?",
    "lazy": "lazy constraints",
    "cuts": "user cuts",
    "bounds": "bounds?",
    "general_constraints": r"general constr\w*|gen cons|gencons|g\.c\.",
    "generals": "gen(?:erals?)?",
    "integers": "integers?",
    "binaries": "bin(?:ary|aries)?",
    "semi": "semi-continuous|semis?",
    "sos": "sos",
    "piecewise": "pwl(?:obj)?",
    "scenario": r"scenario(?= \S)",
    "end": "end",
}
# What a colon, a comparison or a power follows is a name, however it is spelt.
_HEADING = re.compile(
    r"\s*+(?:{})(?!\S)(?! [:<>=^*]| free\b)".format(
        "|".join(f"(?P<{section}>{words})" for section, words in _SECTIONS.items())
    ).replace(" ", r"[ \t]+"),
    re.IGNORECASE,
)
_NUMBER = r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?+"
_SIGNS = r"\s*+((?:[+-]\s*+)*+)"
_RELATION = r"\s*+(<=|=<|>=|=>|==|[<>=])"
_VALUE = rf"{_SIGNS}({_NUMBER}|(?i:inf(?:inity)?)(?![^\s<>=]))"
_LEFT_SIDE, _RIGHT_SIDE = re.compile(_VALUE + _RELATION), re.compile(_VALUE)
_COMPARISON, _LABEL = re.compile(_RELATION), re.compile(r"\s*+([^\s:]++)[ \t]*+:")
_OPENING, _CLOSING = re.compile(r"\s*+\["), re.compile(rf"\s*+\](?:\s*+/\s*+({_NUMBER}))?")
_LINE_END, _WORD = re.compile(r"[^\S\n]*+(?:\n|\Z)"), re.compile(r"\s*+(\S{0,80})")

# A name may end in subscripts, as x[1,a] does. Gurobi and SCIP put a space before every sign, and
# so allow signs in names, as in flow-a.
_SUBSCRIPT = r"\[(?:[^\s\[\]]|\[[^\s\[\]]*+\])*+\]"
_NAME = r"[^\s0-9.+\-*^<>=:\[\]/](?:[^\s{}*^<>=:\[\]]++|" + _SUBSCRIPT + ")*+"
_SPACED_SIGNS = re.compile(r"^\\ (?:LP format - for model browsing|SCIP STATISTICS)", re.MULTILINE)


class Scanner:
    """Moves through the text once. Variables are numbered as they first appear."""

    def __init__(self, path: Path) -> None:
        text = read_text(path, MAX_MIB, _COMMENT)
        name = _NAME.format("" if _SPACED_SIGNS.search(text, 0, 1000) else r"+\-")
        self.path, self.position, self.typed = path, 0, not is_written_by_a_tool(text)
        self.text = text = re.sub(_COMMENT, "", text).replace("−", "-")
        self.variables: dict[str, int] = {}
        self.first_seen: list[int] = []  # the position of each variable
        self._name = re.compile(rf"\s*+({name})")
        self._factor = re.compile(rf"[ \t]++({name})")  # SCIP reads [ x y ] as a product
        self._term = re.compile(
            rf"{_SIGNS}(?:({_NUMBER})(?:\s*+\*)?+)?+"
            rf"(?:(\s*+)({name})(?:\s*+\^\s*+({_NUMBER})|\s*+\*\s*+({name}))?+)?+"
        )
        self._first_word = self._word()
        self._margin = self._indent() or 0
        signs = sum(text.count(sign) - text.count(f"e{sign}") for sign in "+-")
        if signs > _MAX_TERMS:
            raise InputError(f"{path}: more terms than the limit of {_MAX_TERMS:,}")

    def error(self, cause: str, position: int | None = None) -> InputError:
        return InputError(f"{self.where(self.position if position is None else position)}: {cause}")

    def where(self, position: int) -> str:
        return f"{self.path}:{line_at(self.text, position)}"

    def unexpected(self, what: str) -> InputError:
        word = self._word()
        if not word[1]:
            return self.error("the file ends before End; is it cut short?")
        cause = f"expected {what}, got {shown(word[1])}"
        return self.error(cause + self._advice(word.end(1)), word.start(1))

    def _advice(self, end: int) -> str:
        """The right spelling of any ordinary mathematics in the line before this position."""
        start = max(self.text.rfind("\n", 0, self.position) + 1, self.position - _ADVISED_LENGTH)
        advice = self.typed and advice_on(self.text[start:end].rpartition(":")[2].strip())
        return f"; {advice}" if advice else ""

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self.text, self.position):
            self.position = found.end()
        return found

    def end_line(self, what: str) -> None:
        if not _LINE_END.match(self.text, self.position):
            raise self.unexpected(what)

    def finish(self) -> None:
        if self._word()[1]:
            raise self.unexpected("nothing after End")

    def heading(self, in_list: bool = False) -> str | None:
        """The section that starts here, if one does. `in_list`: after General or Binary."""
        found = _HEADING.match(self.text, self.position)
        if found is None or self._indent() is None:
            if not self._word()[1]:
                raise self.unexpected("End")
            return None
        if found[0].lstrip() in self.variables and self._means_variable(found, in_list):
            return None
        self.position = found.end()
        return found.lastgroup

    def at_indented_name(self) -> bool:
        """Whether a word follows that its indent shows to be a variable, even if it is `end`."""
        found = _HEADING.match(self.text, self.position)
        if found is None or found.lastgroup == "rows":
            return False
        following = self._word(found.end())[1]
        deeper = (self._indent() or 0) > self._margin
        return deeper and (following[:1] in ("+", "-") or following == "Subject")

    def at_relation(self) -> bool:
        return _COMPARISON.match(self.text, self.position) is not None

    def label(self) -> str | None:
        found = self.take(_LABEL)
        if found and self.text.startswith(":", self.position):
            raise self.error("SOS constraints are not supported")
        return found[1] if found else None

    def name(self) -> str:
        if found := self.take(self._name):
            return found[1]
        raise self.unexpected("a variable")

    def variable(self) -> int:
        return self._place(self.name())

    def left_side(self) -> Sides:
        """The `3 <=` of `3 <= x`, if there is one. In `0 <= 5` the 0 is a sum without variables."""
        found = _LEFT_SIDE.match(self.text, self.position)
        if found is None:
            return {}
        number = _RIGHT_SIDE.match(self.text, found.end())
        if number and _LINE_END.match(self.text, number.end()):
            return {}
        self.position = found.end()
        return _sides(found[3], _signed(found[1], found[2]), below="low", above="high")

    def right_side(self, left: Sides, what: str = "+, -, <=, >= or =") -> Sides:
        """`left`, with the `<= 5` of `x <= 5`. One of the two must be there."""
        relation = self.take(_COMPARISON)
        if relation is None:
            if left:
                return left
            raise self.unexpected(what)
        number = self.take(_RIGHT_SIDE)
        if number is None:
            raise self.unexpected(f"a number after {relation[1]}")
        right = _sides(relation[1], _signed(*number.groups()), below="high", above="low")
        if left.keys() & right.keys():
            raise self.error("two comparisons must both be <= or both be >=")
        return left | right

    def expression(self, linear: Entries, row: int, products: Entries, halved: bool) -> float:
        """Add the terms to that row of `linear` and to `products`, and return the constant.

        `halved`: square brackets must be divided by 2, as in the objective.
        """
        text, term_at, variables = self.text, self._term.match, self.variables
        constant, start = 0.0, self.position
        while (term := term_at(text, self.position)) and (term[1] or self.position == start):
            signs, number, gap, name, power, other = term.groups()
            value = _signed(signs, number)
            if number and name and "\n" in gap and self._heading_at(term.start(3)):
                self.position = term.start(3)
                return constant + value
            self.position = term.end()
            if power or other:
                raise self.error("a product or a square must stand in square brackets")
            if name:
                linear.add(row, variables[name] if name in variables else self._place(name), value)
            elif number:
                constant += value
            elif self.take(_OPENING):
                self._bracket(products, value, halved)
            else:
                raise self.unexpected("a number, a variable or [")
        return constant

    def _bracket(self, products: Entries, sign: float, halved: bool) -> None:
        text, term_at = self.text, self._term.match
        first, start = len(products), self.position
        while (term := term_at(text, self.position)) and (term[1] or self.position == start):
            signs, number, _, name, power, other = term.groups()
            if not (signs or number or name):
                break
            self.position = term.end()
            if name and not (power or other) and (second := self.take(self._factor)):
                other = second[1]
            if not (other or (power and float(power) == 2)):
                cause = "square brackets hold only terms such as 3 x^2 and 3 x * y"
                raise self.error(cause + self._advice(self.position))
            products.add(self._place(name), self._place(other or name), _signed(signs, number))
        closing = self.take(_CLOSING)
        if closing is None:
            raise self.unexpected("+, - or ]")
        if closing[1] and float(closing[1]) != 2:
            raise self.error("square brackets can only be divided by 2")
        if halved and not closing[1] and len(products) > first:
            raise self.error(
                "solvers differ on whether square brackets without / 2 are halved in the "
                "objective; write [ ... ] / 2, as in [ 6 x^2 ] / 2 for 3x²"
            )
        products.scale(first, sign / 2 if closing[1] else sign)

    def _place(self, name: str) -> int:
        place = self.variables.setdefault(name, len(self.variables))
        if place == len(self.first_seen):
            self.first_seen.append(self.position)
        if place == MAX_VARIABLES:
            raise self.error(f"more variables than the limit of {MAX_VARIABLES:,}")
        return place

    def _word(self, position: int | None = None) -> re.Match[str]:
        found = _WORD.match(self.text, self.position if position is None else position)
        assert found
        return found

    def _indent(self, position: int | None = None) -> int | None:
        """How far the next word is indented, or None if it is not the first of its line."""
        word = self._word(position)
        _, line_feed, indent = self.text[word.start() : word.start(1)].rpartition("\n")
        return len(indent) if line_feed or word.start() == 0 else None

    def _heading_at(self, position: int) -> bool:
        found = _HEADING.match(self.text, position)
        if found is None:
            return False
        return found[0].lstrip() not in self.variables or not self._means_variable(found, False)

    def _means_variable(self, keyword: re.Match[str], in_list: bool) -> bool:
        """For a variable with a section's name, such as `bin`, at the start of a line."""
        if not self._word(keyword.end())[1]:
            return False
        if (self._indent(keyword.start()) or 0) > self._margin:
            return True
        below = self._indent(keyword.end())
        if not in_list or below is None or below > self._margin:
            return False
        # PuLP indents no list, but writes all headings in one style.
        name, model = keyword[0].lstrip(), self._first_word[1]
        if (name.islower(), name.isupper()) != (model.islower(), model.isupper()):
            return True
        cause = f"{shown(name)} is both a variable and the name of a section; rename the variable"
        raise self.error(cause, keyword.end())


def _signed(signs: str, number: str | None) -> float:
    value = float(number) if number else 1.0
    return -value if signs.count("-") % 2 else value


def _sides(relation: str, value: float, below: str, above: str) -> Sides:
    """`below` is the side that `<` sets, and `above` the one that `>` sets."""
    if "<" in relation or ">" in relation:
        return {below if "<" in relation else above: value}
    return {"low": value, "high": value}
