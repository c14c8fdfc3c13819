"""The keys of a spec and their types. docs/spec.md describes them."""

import contextlib
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from intes.errors import InputError
from intes.experiment.spec.budget import Budget
from intes.inputs.labels import Name, Text, name_from
from intes.inputs.text import read_text
from intes.inputs.values import (
    FieldError,
    Integer,
    OneOrMore,
    Real,
    Settings,
    as_list,
    fold,
    one_of,
)
from intes.inputs.yaml_reader import Document
from intes.problems.base import AnyBox, Dimensions, Entry, Integrality, Precision, Share
from intes.problems.quadratics import (
    DEFAULT_ANGLE,
    SPECTRA,
    parse_condition,
    parse_family,
    parse_optimum,
)
from intes.problems.registry import parse_entry

MAX_SPEC_MIB = 1
MAX_RUNS_PER_CELL = 2**16 - 1  # a run's number is its instance id in the logs
MAX_TIMEOUT = 2_000_000  # seconds; the system counts a wait's milliseconds in 31 bits
SpecSource = str | os.PathLike[str] | Mapping[str, object]

PROVENANCE = "provenance"
_LATER_KEYS = ("reals", "integrality", "precision", "timeout")
CRITERIA = ("final", "runtime", "aocc")


def _is_family(item: object) -> bool:
    with contextlib.suppress(InputError):
        return bool(parse_family(item))
    return False


def _parse_problem(item: object) -> Entry:
    if _is_family(item):
        raise InputError(f"{item} is built in; beside other problems, write `hessian: {item}`")
    return parse_entry(item)


class Spec(Settings):
    name: Name | None = None
    hessian: OneOrMore[Annotated[str, BeforeValidator(parse_family)]] = Field(default_factory=list)
    condition: OneOrMore[Annotated[float, BeforeValidator(parse_condition)]] = Field(
        default_factory=list
    )
    reals: OneOrMore[Share] = Field(default_factory=list)
    dimension: Dimensions = Field(default_factory=list)
    problem: OneOrMore[Annotated[Any, BeforeValidator(_parse_problem)]] = Field(
        default_factory=list
    )
    strategy: OneOrMore[Any]
    runs: Integer = Field(5, ge=1, le=MAX_RUNS_PER_CELL)
    budget: Annotated[Any, BeforeValidator(Budget.parse)] = Budget(1_000_000)
    timeout: Annotated[Real, Field(gt=0, le=MAX_TIMEOUT)] | None = None
    seed: Integer = Field(0, ge=0, lt=2**128)
    target: Real | None = None
    precision: Precision | None = None
    integrality: Integrality = None
    start: AnyBox = None
    bounds: AnyBox = None
    optimum: Annotated[Any, BeforeValidator(parse_optimum)] = "alternating"
    spectrum: Annotated[str, one_of(*SPECTRA)] = "geometric"
    angle: Real = DEFAULT_ANGLE
    rank_by: Annotated[str, one_of(*CRITERIA)] = "final"
    output: Text | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.hessian and not self.problem:
            raise InputError("the spec needs a hessian or a problem")
        if not self.condition and (needy := [name for name in self.hessian if name != "sphere"]):
            raise FieldError(("hessian",), f"{needy[0]} needs the key condition")
        if any(self.reals) and not self.hessian:
            cause = "goes with `hessian`, or inside an item with `nk`; others take `integrality`"
            raise FieldError(("reals",), cause)
        if self.reals and self.integrality is not None:
            raise FieldError(("reals",), "says the same as `integrality`; give only one of the two")
        for key in ("hessian", "condition", "reals", "dimension"):
            seen = set()
            for index, value in enumerate(getattr(self, key)):
                if value in seen:
                    raise FieldError((key, index), f"{value} is listed twice")
                seen.add(value)
        return self


@dataclass(frozen=True)
class SpecFile:
    """A spec as it was typed, with the overrides from the command line."""

    values: dict[str, object]
    base: Path  # what its paths are relative to
    default_name: str
    document: Document | None
    overridden: frozenset[str]
    options: dict[str, object]  # the overrides that are no keys of a spec: strategies' options

    @classmethod
    def read(cls, source: SpecSource, overrides: Mapping[str, object]) -> Self:
        values: object = source
        base, name, document = Path(), "experiment", None
        if not isinstance(source, Mapping):
            path = Path(source)
            document = Document(str(path), read_text(path, MAX_SPEC_MIB))
            values, base, name = document.value, path.parent, name_from(path.stem)
            if values is None:
                raise InputError(f"{path}: the spec is empty; `intes init` writes one")
        if not isinstance(values, Mapping):
            raise InputError(f"{source}:1: a spec is made of 'key: value' lines")
        options = {key: value for key, value in overrides.items() if _is_option(key, values)}
        overrides = {key: value for key, value in overrides.items() if key not in options}
        overridden = frozenset(map(_canonical, overrides))
        kept = {
            key: value
            for key, value in values.items()
            if _canonical(key) not in overridden and not _is_ignored(key)
        }
        return cls(_with_families({**kept, **overrides}), base, name, document, overridden, options)

    @contextlib.contextmanager
    def locating_errors(self) -> Iterator[None]:
        """Put the file and line in front of the errors raised in this block."""
        try:
            yield
        except FieldError as error:
            if error.path and _canonical(error.path[0]) in self.overridden:
                raise InputError(f"in the override of {error}") from None
            where = self.document.locate(error.path) if self.document else "spec"
            raise InputError(f"{where}: {error}") from None


def _is_option(key: str, values: Mapping[object, object]) -> bool:
    """Whether an override is meant for strategies. A later key does not displace their options."""
    if key not in _LATER_KEYS:
        return fold(key) not in Spec.spellings()
    listed = (as_list(items) for name, items in values.items() if _canonical(name) == "strategy")
    return any(isinstance(item, Mapping) and key in item for items in listed for item in items)


def _with_families(values: dict[str, object]) -> dict[str, object]:
    """`problem: sphere` means `hessian: sphere`."""
    if "hessian" in map(_canonical, values):
        return values

    def lists_families(key: str) -> bool:
        items = as_list(values[key])
        return _canonical(key) == "problem" and bool(items) and all(map(_is_family, items))

    return {"hessian" if lists_families(key) else key: value for key, value in values.items()}


def _is_ignored(key: object) -> bool:
    """Keys that start with x- hold anchors, and experiment.yaml notes its versions and machine."""
    return str(key).casefold().startswith("x-") or fold(key) == PROVENANCE


def _canonical(key: object) -> str:
    return Spec.spellings().get(fold(key), str(key))
