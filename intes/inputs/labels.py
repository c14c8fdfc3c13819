"""Users' names for strategies, problems and experiments, and their way into paths and commands."""

import hashlib
import os
import re
import shlex
import sys
import unicodedata
from typing import Annotated

from pydantic import BeforeValidator

from intes.errors import InputError
from intes.inputs.values import shown

MAX_LABEL_BYTES = 120
_NOT_IN_PATHS = r'[/\\:*?"<>|]'
# Windows takes these for devices, in any letter case and with any extension.
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|$)")


def parse_text(value: object) -> str:
    value = os.fspath(value) if isinstance(value, os.PathLike) else value
    if isinstance(value, bool) or not isinstance(value, str | int | float) or value == "":
        raise InputError(f"expected text, got {shown(value)}")
    if any(unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp") for character in str(value)):
        raise InputError(f"{shown(value)} holds a control character")
    return str(value)


def parse_label(value: object) -> str:
    label = parse_text(value).strip()
    if not label or len(label.encode()) > MAX_LABEL_BYTES:
        raise InputError(f"{shown(label)} must be 1 to {MAX_LABEL_BYTES} bytes long")
    if found := re.search(r'["\\]', label):
        raise InputError(f"{label!r} cannot hold {found[0]}, which breaks ioh's JSON files")
    if label[0] in "=+-@":
        raise InputError(f"{label!r} cannot start with {label[0]}: spreadsheets would run it")
    return label


def parse_name(value: object) -> str:
    """A label that becomes part of a file's name as it is."""
    name = parse_label(value)
    if found := re.search(rf"{_NOT_IN_PATHS}|^\.", name):
        raise InputError(f"{name!r} becomes a file's name, so it cannot hold {found[0]} there")
    return name


def name_from(text: str) -> str:
    """A valid name for something that the user did not name."""
    printable = "".join(character if character.isprintable() else "_" for character in text)
    return re.sub(_NOT_IN_PATHS, "_", printable).lstrip("=+-@. ")[:30].strip() or "unnamed"


def natural_order(name: str) -> tuple[str | float, ...]:
    """A sort key that compares the numbers in names by their size, so that f2 precedes f10."""
    parts = re.split(r"(0\.[0-9]+|[0-9]+)", name)
    return tuple(float(part) if place % 2 else part for place, part in enumerate(parts))


def folder_name(label: str) -> str:
    """A folder name for this label alone, valid on every system and never hidden."""
    unsafe = rf"{_NOT_IN_PATHS}|%|^\.|\.$"
    escaped = re.sub(unsafe, lambda found: f"%{ord(found[0]):02X}", label)
    if _DEVICE.match(escaped):
        escaped = f"%{ord(escaped[0]):02X}{escaped[1:]}"
    if len(escaped.encode()) <= 2 * MAX_LABEL_BYTES:
        return escaped
    return f"{escaped[:50]}%{hashlib.sha256(label.encode()).hexdigest()[:16]}"


Text = Annotated[str, BeforeValidator(parse_text)]
Name = Annotated[str, BeforeValidator(parse_name)]


def quoted(word: str) -> str:
    """The word as the user's shell takes it. cmd.exe would keep single quotes as part of it."""
    escaped = shlex.quote(word)
    return f'"{word}"' if sys.platform == "win32" and escaped != word else escaped
