"""Reads YAML into dicts, lists and text, and remembers the line of every key.

Scalars stay text, because YAML's own guesses are wrong for a spec: it takes 1e6 for a word,
010 for 8 and the label `no` for false. No tag is ever constructed, so no code can run.
"""

import contextlib
import re
from dataclasses import dataclass, field

import yaml

from intes.errors import InputError
from intes.inputs.values import KeyPath, fold, parse_integer, parse_real, shown

MAX_VALUES, MAX_DEPTH = 500_000, 30
_CORE = "tag:yaml.org,2002:"
_PLAIN_TAGS = ("map", "seq", "str", "int", "float", "bool", "null", "timestamp", "merge", "value")


class Unquoted(str):
    """A scalar that was typed without quotes."""


def with_types(value: object) -> object:
    """For values that no model describes: unquoted numbers and booleans become what they spell."""
    if isinstance(value, dict):
        return {str(key): with_types(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [with_types(item) for item in value]
    if not isinstance(value, Unquoted):
        return value
    if value.casefold() in ("true", "false"):
        return value.casefold() == "true"
    if value.lstrip("+-").isdecimal():
        return parse_integer(value)  # refuses 010
    with contextlib.suppress(InputError):
        number = parse_real(value)
        return parse_integer(value) if number.is_integer() and "." not in value else number
    return str(value)


class _TabbedLoader(yaml.SafeLoader):
    """Takes a tab between two words for a space, as YAML does and PyYAML does not."""

    def scan_to_next_token(self) -> None:
        super().scan_to_next_token()
        while self.peek() == "\t":
            self.forward()
            super().scan_to_next_token()


def _composed(text: str) -> yaml.Node | None:
    """YAML forbids indenting with tabs. It is allowed here if it leaves only one reading."""
    root: yaml.Node | None
    try:
        root = yaml.compose(text, yaml.SafeLoader)
    except yaml.scanner.ScannerError as error:
        if not error.problem_mark or not text.startswith("\t", error.problem_mark.index):
            raise
        spaced = (_with_spaces(text, width) for width in (2, 4, 8))
        readings = {outline: one for one in spaced if (outline := _outline(one))}
        if len(readings) != 1:
            cause = "this line holds a tab; write spaces in place of all tabs"
            raise yaml.scanner.ScannerError(None, None, cause, error.problem_mark) from None
        root = yaml.compose(readings.popitem()[1], _TabbedLoader)
    return root


def _with_spaces(text: str, width: int) -> str:
    return re.sub(r"^[ \t-]+", lambda indent: indent[0].expandtabs(width), text, flags=re.M)


def _outline(text: str) -> str | None:
    """What the text holds, and how it is nested."""
    with contextlib.suppress(yaml.YAMLError):
        return repr(list(yaml.parse(text, _TabbedLoader)))
    return None


@dataclass
class Document:
    """A parsed YAML text. `source` names it in messages."""

    source: str
    text: str
    value: object = field(init=False)
    _root: yaml.Node | None = field(init=False)
    _values: int = 0

    def __post_init__(self) -> None:
        try:
            self._root = _composed(self.text)
        except yaml.MarkedYAMLError as error:
            mark = error.problem_mark or error.context_mark
            cause = ", ".join(filter(None, (error.context, error.problem)))
            raise self._error(mark.line if mark else 0, f"not valid YAML: {cause}") from None
        except yaml.reader.ReaderError as error:
            line = self.text.count("\n", 0, error.position)
            raise self._error(
                line, f"the character {chr(error.character)!r} is not allowed"
            ) from None
        except RecursionError:
            raise self._error(0, f"nested deeper than the limit of {MAX_DEPTH}") from None
        except (ValueError, OverflowError) as error:  # such as an escape beyond Unicode
            raise self._error(0, f"not valid YAML: {error}") from None
        self.value = None if self._root is None else self._convert(self._root, 0)

    def locate(self, path: KeyPath) -> str:
        """`file:line` of the value at `path`, or of as much of the path as exists."""
        node, line = self._root, 0
        for step in path:
            if isinstance(node, yaml.MappingNode) and isinstance(step, str):
                stem = fold(step).removesuffix("s").removesuffix("y")
                pairs = self._pairs(node, 0)
                found = pairs.get(step) or next(
                    (pair for key, pair in pairs.items() if fold(key).startswith(stem)), None
                )
                if found is None:
                    break
                line, node = found[0].start_mark.line, found[1]
            elif isinstance(node, yaml.SequenceNode) and isinstance(step, int):
                node = node.value[step]
                line = node.start_mark.line
        return f"{self.source}:{line + 1}"

    def _error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.source}:{line + 1}: {cause}")

    def _count(self, node: yaml.Node, depth: int) -> None:
        self._values += 1
        line = node.start_mark.line
        if self._values > MAX_VALUES:
            raise self._error(line, f"aliases expand to more than the limit of {MAX_VALUES} values")
        if depth > MAX_DEPTH:
            raise self._error(line, f"nested, or aliased, deeper than the limit of {MAX_DEPTH}")
        if node.tag.removeprefix(_CORE) not in _PLAIN_TAGS:
            raise self._error(
                line, f"the tag {shown(node.tag.replace(_CORE, '!!'))} is not allowed"
            )

    def _convert(self, node: yaml.Node, depth: int) -> object:
        self._count(node, depth)
        if isinstance(node, yaml.SequenceNode):
            return [self._convert(item, depth + 1) for item in node.value]
        if isinstance(node, yaml.MappingNode):
            pairs = self._pairs(node, depth).items()
            return {key: self._convert(value, depth + 1) for key, (_, value) in pairs}
        if node.tag == _CORE + "null":
            return None
        return node.value if getattr(node, "style", None) else Unquoted(node.value)

    def _pairs(self, node: yaml.Node, depth: int) -> dict[str, tuple[yaml.Node, yaml.Node]]:
        """A mapping's own pairs, and those that merge keys (<<) bring in and it does not set."""
        if not isinstance(node, yaml.MappingNode):
            raise self._error(node.start_mark.line, "<< must merge 'key: value' pairs")
        pairs: dict[str, tuple[yaml.Node, yaml.Node]] = {}
        merged: list[yaml.Node] = []
        for key, value in node.value:
            self._count(key, depth)
            if key.tag == _CORE + "merge":
                merged += value.value if isinstance(value, yaml.SequenceNode) else [value]
            elif not isinstance(key, yaml.ScalarNode):
                raise self._error(key.start_mark.line, "a key must be a word")
            elif key.value in pairs:
                first = pairs[key.value][0].start_mark.line + 1
                cause = f"duplicate key {shown(key.value)}, first set on line {first}"
                raise self._error(key.start_mark.line, cause)
            else:
                pairs[key.value] = key, value
        for other in merged:
            self._count(other, depth)
            taken = set(map(fold, pairs))
            inherited = self._pairs(other, depth + 1).items()
            pairs |= {key: pair for key, pair in inherited if fold(key) not in taken}
        return pairs
