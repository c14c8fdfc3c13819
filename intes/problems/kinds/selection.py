"""Picks functions from a numbered suite, in the same spellings for every suite."""

import re
from collections.abc import Mapping

from intes.errors import InputError, suggest
from intes.inputs.values import as_list, fold, shown

_NUMBER = r"f?0*(\d{1,9})"
_RANGE = re.compile(rf"{_NUMBER}(?:\s*(?:[-‐-–:]|\.\.\.?|to)\s*{_NUMBER})?", re.IGNORECASE)


def select(value: object, names: Mapping[int, str]) -> list[int]:
    """The numbers that `value` picks: a number, a name, a range such as 1-24, all, or a list."""
    words = [word.strip() for item in as_list(value) for word in str(item).split(",")]
    if not words:
        raise InputError(f"expected {_spans(names)}, got an empty list")
    return list(dict.fromkeys(number for word in words for number in _picked(word, names)))


def _picked(word: str, names: Mapping[int, str]) -> list[int]:
    if fold(word) == "all":
        return sorted(names)
    expected = f"expected {_spans(names)}, a name, a range such as 1-5, a list of these, or all"
    if ends := _RANGE.fullmatch(word):
        first, last = int(ends[1]), int(ends[2] or ends[1])
        if first > last:
            raise InputError(f"the range {shown(word)} runs backwards; write {last}-{first}")
        if first in names and last in names:
            return [number for number in sorted(names) if first <= number <= last]
    elif named := [number for number, name in names.items() if fold(name) == fold(word)]:
        return named
    elif word[:1].isalpha():
        raise InputError(f"unknown function {shown(word)}; {suggest(word[:100], names.values())}")
    raise InputError(f"{expected}; got {shown(word)}")


def _spans(names: Mapping[int, str]) -> str:
    firsts = sorted(number for number in names if number - 1 not in names)
    lasts = sorted(number for number in names if number + 1 not in names)
    return ", ".join(f"{first} to {last}" for first, last in zip(firsts, lasts, strict=True))
