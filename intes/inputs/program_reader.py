"""Reads a quadratic program from a file in one of the field's formats."""

from collections.abc import Callable
from pathlib import Path

from intes.errors import InputError
from intes.inputs.program import Program
from intes.inputs.programs import lp, mps, pairs, qplib, qubo
from intes.inputs.programs.draft import Draft
from intes.inputs.programs.finishing import finish
from intes.inputs.text import unpacked_suffix
from intes.inputs.values import match_name

_READERS: dict[str, Callable[[Path], Draft]] = {
    "qplib": qplib.read,
    "lp": lp.read,
    "mps": mps.read,
    "qubo": qubo.read,
    "biqmac": pairs.read_biqmac,
    "maxcut": pairs.read_maxcut,
}
FORMATS = tuple(_READERS)
_BY_SUFFIX = {
    **dict.fromkeys((".lp", ".rlp"), "lp"),
    **dict.fromkeys((".mps", ".qps", ".rew"), "mps"),
    ".qplib": "qplib",
    ".qubo": "qubo",
}


def read_program(path: Path, format: str | None = None) -> Program:
    """The program in the file, which may be compressed. Without `format` its suffix tells."""
    name = match_name(format or _format_of(path), {name: name for name in FORMATS}, "format")
    return finish(_READERS[name](path), path)


def _format_of(path: Path) -> str:
    if format := _BY_SUFFIX.get(unpacked_suffix(path)):
        return format
    if pairs.has_layout(path):
        raise InputError(
            f"{path}: this could be a Biq Mac matrix or a max-cut graph; "
            "set `format: biqmac` or `format: maxcut`"
        )
    raise InputError(
        f"{path}: the suffix does not tell the format; set `format` to one of "
        f"{', '.join(FORMATS)}. If the file has another format, save the model as LP or MPS"
    )
