"""Reads a text of words and numbers line by line, with errors that name the line."""

import math
import re
from collections.abc import Iterator
from pathlib import Path

from intes.errors import InputError
from intes.inputs.text import line_at
from intes.inputs.values import shown

MAX_MIB = 256
MAX_VARIABLES, MAX_ROWS = 100_000, 1_000_000
MAX_DENSE = 8192**2
_MAX_WORDS = 8  # more than any format has on a line
_NUMBER = re.compile(r"[+-]?((\d+(\.\d*)?|\.\d+)([ed][+-]?\d+)?|inf|infinity)", re.I | re.ASCII)


def is_number(word: str) -> bool:
    return _NUMBER.fullmatch(word) is not None


class Lines:
    """The words of each line that is neither blank nor, by the pattern `comment`, a comment."""

    def __init__(self, path: Path, text: str, comment: str) -> None:
        self.path, self.text = path, text
        self.position = 0  # where in the text the current line starts
        self._lines = re.finditer(rf"^(?!{comment})[^\S\n]*\S.*", text, re.MULTILINE)

    def __iter__(self) -> Iterator[list[str]]:
        for line in self._lines:
            self.position = line.start()
            yield line[0].split(None, _MAX_WORDS)

    def where(self, position: int | None = None) -> str:
        """`file:line` of the current line, or of an earlier position."""
        return f"{self.path}:{line_at(self.text, self.position if position is None else position)}"

    def error(self, cause: str, position: int | None = None) -> InputError:
        return InputError(f"{self.where(position)}: {cause}")

    def unexpected(self, what: str, *words: str) -> InputError:
        return self.error(f"expected {what}, got {shown(' '.join(words))}")

    def next(self, what: str) -> list[str]:
        for words in self:
            return words
        raise self.error(f"the file ends before {what}; is it cut short?")

    def take(self, count: int, what: str) -> list[str]:
        """The next line's `count` words. A remark may follow them, but no further number."""
        words = self.next(what)
        if len(words) < count or (len(words) > count and words[count][0] in "0123456789+-.,"):
            raise self.unexpected(what, *words)
        return words[:count]

    def current(self) -> str:
        end = self.text.find("\n", self.position)
        return self.text[self.position : None if end < 0 else end]

    def finish(self, after: str) -> None:
        for words in self:
            raise self.unexpected(f"the end of the file after {after}", *words)

    def real(self, word: str, finite: bool = True) -> float:
        if is_number(word):
            number = float(word.lower().replace("d", "e"))  # Fortran writes 1D+20
            if math.isfinite(number) or not finite:
                return number
        raise self.unexpected("a finite number" if finite else "a number", word)

    def whole(self, word: str, what: str, low: int, high: int) -> int:
        if word.isascii() and word.isdecimal() and len(word) < 20 and low <= int(word) <= high:
            return int(word)
        raise self.unexpected(f"{what} from {low} to {high:,}", word)

    def index(self, word: str, size: int, first: int = 1) -> int:
        """An index that the file counts from `first`, counted from 0."""
        return self.whole(word, "an index", first, size - 1 + first) - first

    def count(self, word: str, what: str) -> int:
        """A number of lines to come. One that the file cannot hold is refused at once."""
        count = self.whole(word, f"the number of {what}", 0, 10**18)
        left = self.text.count("\n", self.position)
        if count > left:
            cause = f"{count:,} {what} are announced, but at most {left:,} lines follow"
            raise self.error(f"{cause}; is the file cut short?")
        return count
