"""Picks functions and instances from a numbered suite, in the same spellings for every suite."""

import functools
import itertools
import re
from collections.abc import Iterable, Mapping
from typing import Annotated

from pydantic import BeforeValidator

from intes.errors import InputError, suggest
from intes.inputs.values import as_list, fold, parse_integer, shown

LAST_INSTANCE = 2**16 - 1  # the readers of ioh's logs hold an instance in 16 bits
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
        first, last = _ends(ends)
        if first in names and last in names:
            return [number for number in sorted(names) if first <= number <= last]
    elif named := [number for number, name in names.items() if fold(name) == fold(word)]:
        return named
    elif word[:1].isalpha():
        raise InputError(f"unknown function {shown(word)}; {suggest(word[:100], names.values())}")
    raise InputError(f"{expected}; got {shown(word)}")


def _ends(match: re.Match[str]) -> tuple[int, int]:
    first, last = int(match[1]), int(match[2] or match[1])
    if first > last:
        raise InputError(f"the range {shown(match[0])} runs backwards; write {last}-{first}")
    return first, last


def _spans(names: Mapping[int, str]) -> str:
    firsts = sorted(number for number in names if number - 1 not in names)
    lasts = sorted(number for number in names if number + 1 not in names)
    return ", ".join(f"{first} to {last}" for first, last in zip(firsts, lasts, strict=True))


def parse_instances(value: object) -> tuple[int, ...]:
    """Instance numbers, from a number, a range such as 16-30, or a list. Order and repeats stay."""
    expected = f"expected a number from 1 to {LAST_INSTANCE}, a range such as 16-30, or a list"
    numbers: list[int] = []
    for word in (word.strip() for item in as_list(value) for word in str(item).split(",")):
        if (ends := _RANGE.fullmatch(word)) and ends[2]:
            first, last = _ends(ends)
        else:
            try:
                first = last = parse_integer(word)
            except InputError:
                raise InputError(f"{expected}; got {shown(value)}") from None
        if first < 1 or last > LAST_INSTANCE:
            raise InputError(f"{expected}; got {shown(word)}")
        numbers += range(first, last + 1)
        if len(numbers) > LAST_INSTANCE:
            raise InputError(f"lists more than {LAST_INSTANCE} instances")
    if not numbers:
        raise InputError(f"{expected}; got an empty list")
    return tuple(numbers)


def as_ranges(numbers: Iterable[int]) -> str:
    """Numbers in their order, written as in a spec: 1-5, 9."""
    groups = itertools.groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0])
    spans = ([number for _, number in group] for _, group in groups)
    return ", ".join(f"{span[0]}-{span[-1]}" if span[1:] else str(span[0]) for span in spans)


@functools.lru_cache(maxsize=64)
def from_ranges(text: str) -> tuple[int, ...]:
    """The inverse of `as_ranges`. It is cached, since every run of a problem asks."""
    return parse_instances(text)


Instances = Annotated[tuple[int, ...], BeforeValidator(parse_instances)]
