"""The kinds of problem, by the key that names each."""

from collections.abc import Mapping

from intes.errors import InputError, suggest
from intes.inputs.values import FieldError, fold, shown
from intes.problems.base import Entry
from intes.problems.kinds.bbob import BBOB_NAMES, BbobEntry
from intes.problems.kinds.covariance import CovarianceEntry
from intes.problems.kinds.design import DesignEntry
from intes.problems.kinds.file import FileEntry
from intes.problems.kinds.function import CallableEntry
from intes.problems.kinds.ioh_suite import IOH_NAMES, IohEntry
from intes.problems.kinds.matrix import MatrixEntry
from intes.problems.kinds.mixint import MixintEntry
from intes.problems.kinds.nk import NkEntry

KINDS: dict[str, type[Entry]] = {
    "file": FileEntry,
    "matrix": MatrixEntry,
    "covariance": CovarianceEntry,
    "design": DesignEntry,
    "callable": CallableEntry,
    "ioh": IohEntry,
    "bbob": BbobEntry,
    "mixint": MixintEntry,
    "nk": NkEntry,
}


def parse_entry(item: object) -> Entry:
    """An item of `problem`, as the kind that its keys name."""
    if not isinstance(item, Mapping):
        example = f"; {_spelling(item)}" if isinstance(item, str) else ""
        raise InputError(f"expected 'key: value' pairs, got {shown(item)}{example[:200]}")
    spellings = {name: kind.spellings() for name, kind in KINDS.items()}
    known = {spelling: key for keys in spellings.values() for spelling, key in keys.items()}
    keys = {
        key: value for key, value in item.items() if value is not None or fold(key) not in known
    }
    for key in keys:
        if fold(key) not in known:
            raise FieldError((str(key),), f"unknown key; {suggest(str(key)[:100], known.values())}")
    named = [name for name in KINDS if name in (known[fold(key)] for key in keys)]
    if len(named) != 1:
        raise InputError(f"needs exactly one of the keys {', '.join(KINDS)}")
    for key in keys:
        if fold(key) not in spellings[named[0]]:
            owners = " or ".join(name for name in KINDS if fold(key) in spellings[name])
            raise FieldError((str(key),), f"goes only with the key {owners}")
    return KINDS[named[0]].parse(keys)


def _spelling(word: str) -> str:
    """How to write the item that a bare word most likely stands for."""
    if suite := {"bbob": "bbob", "mixint": "mixint", "bbobmixint": "mixint"}.get(fold(word)):
        return f"the whole suite is written {{{suite}: all}}"
    for key, names in (("ioh", IOH_NAMES), ("bbob", BBOB_NAMES)):
        if fold(word) in map(fold, names.values()):
            return f"that problem is written {{{key}: {word}}}"
    if fold(word) == "nk":
        return "a landscape with K = 2 is written {nk: 2}"
    return f"a file is written {{file: {word}}}"
