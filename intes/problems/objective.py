"""What the engine evaluates, unless it is a compiled quadratic."""

import contextlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, NamedTuple, Self

import numpy as np

from intes.arrays import Floats, Mask, Points
from intes.errors import InputError
from intes.feasibility import ExplicitConstraints, Overshoots
from intes.inputs.returned import ConstraintValues, is_pair, real_values
from intes.inputs.values import parse_integer, shown
from intes.inputs.variables import Variables
from intes.problems.constraints import Between, BlackBox, Returned, check_linear_in
from intes.problems.failures import Failed, Failures, call_or_fail

_PLAIN_NUMBERS = frozenset((float, np.float64, np.float32, np.int64, np.int32))
DEFAULT_REPLICATIONS = 100
FEWEST_REPLICATIONS, _MOST_REPLICATIONS = 2, 10**6  # a standard error needs two


def parse_replications(value: object) -> int:
    """Read how often a noisy objective is evaluated at the point that a search recommends."""
    if not FEWEST_REPLICATIONS <= (count := parse_integer(value)) <= _MOST_REPLICATIONS:
        raise InputError(f"expected {FEWEST_REPLICATIONS} to {_MOST_REPLICATIONS:,}, got {count}")
    return count


class Evaluated(NamedTuple):
    """The numbers that a call gave for its points.

    Each table has a row for each point. It is None if a single NaN stood for all of it, which does
    not tell how many columns it has.
    """

    values: Floats
    tables: list[Floats | None]  # one for each function among the constraints
    own: Floats | None  # the constraints that the objective returned beside its values
    stored: bool = False  # they come from a history, and so do not show that the function works

    def at(self, row: int) -> "Evaluated":
        *tables, own = (t if t is None else t[row : row + 1] for t in (*self.tables, self.own))
        return Evaluated(self.values[row : row + 1], tables, own)


@dataclass
class Objective:
    """A function of one point or, if `vectorized`, of a batch of shape (k, n).

    It returns a value, or a pair of a value and numbers that must be at most 0. Which of the two
    is known only once it has returned something defined.
    """

    function: Callable[[Points], Any]
    vectorized: bool = False
    maximize: bool = False
    constraints: BlackBox | None = None
    rows: ExplicitConstraints | None = None
    skip_errors: bool = False  # an exception makes one undefined point
    evaluations: int = field(default=0, init=False)
    returns_constraints: bool = field(default=False, init=False)

    def __post_init__(self) -> None:
        self.failures = Failures(self.skip_errors)
        self.parts: list[Between] = self.constraints.parts if self.constraints else []
        self._readers = [ConstraintValues(part.name) for part in self.parts]
        self._own_reader = ConstraintValues("the second part of the objective")
        # The number of columns of each table, and then of `own`, once it is known.
        self._widths: list[int | None] = [None] * (len(self.parts) + 1)
        self.constrained = self.constraints is not None or self.rows is not None

    def on(self, variables: Variables | None) -> Self:
        """Adapt an objective whose functions take a dict of these variables."""
        if variables is None:
            return self
        if self.rows:
            check_linear_in(variables, self.rows)
        constraints = self.constraints and self.constraints.on(variables)
        return replace(self, function=variables.applied(self.function), constraints=constraints)

    @cached_property
    def call(self) -> Callable[[Points], Any]:
        """One evaluation, for whichever process. `outcome` reads what it returns."""
        call = self.function
        if self.constraints:
            call = partial(self.constraints.call_with, call)
        return partial(call_or_fail, call) if self.skip_errors else call

    def plain_cost(self, returned: Any) -> float | None:
        """A quicker `outcome` for one number without constraints. None for anything else."""
        kind = type(returned)
        plain = kind in _PLAIN_NUMBERS or (kind is int and returned.bit_length() < 1000)
        if not plain or self._widths[-1] != 0 or self.constrained:
            return None
        self.evaluations += 1
        self.failures.any_returned = True
        return -float(returned) if self.maximize else float(returned)

    def outcome(self, returned: Any, count: int) -> tuple[Floats, Overshoots | None]:
        """Count evaluations. Returns their costs, and how far they lie beyond the constraints.

        The latter is None if some constraints are undefined, and their number is not yet known.
        """
        if isinstance(returned, Failed):
            self.evaluations += count * (self.skip_errors or returned.stored)
            self.failures.note(returned)
            evaluated = Evaluated(np.full(count, np.nan), [None] * len(self.parts), None)
        else:
            self.evaluations += count
            evaluated = self.read(returned, count)
            self.failures.note_return(evaluated.stored)
        costs = -evaluated.values if self.maximize else evaluated.values
        return costs, self._overshoots(evaluated, raised=isinstance(returned, Failed))

    def read(self, returned: Any, count: int) -> Evaluated:
        """The numbers in what `call` returned for `count` points."""
        if isinstance(returned, Evaluated):
            return returned
        if not isinstance(returned, Returned):
            values, own = self._read_objective(returned, count)
            return Evaluated(values, [], own)
        values, own = self._read_where(returned.called, returned.of_objective, count)
        failed = returned.called is None and bool(np.isnan(values).all())
        pairs = zip(self._readers, returned.of_constraints, strict=True)
        return Evaluated(values, [r.read_defined(given, count, failed) for r, given in pairs], own)

    def _read_where(self, called: Mask | None, returned: Any, count: int) -> tuple[Floats, Any]:
        """Read the objective's result if it was called only at some points. None means at all."""
        if called is None:
            return self._read_objective(returned, count)
        values, own = np.full(count, np.nan), None
        if called.any():
            values[called], own = self._read_objective(returned, int(called.sum()))
        if not (width := self._own_reader.width):
            return values, own if own is None else np.empty((count, 0))
        # The strategy should learn from the broken constraint alone, so these count as met.
        table = np.zeros((count, width))
        table[called] = np.nan if own is None else own
        return values, table

    def _read_objective(self, returned: Any, count: int) -> tuple[Floats, Floats | None]:
        if is_pair(returned, count, self.vectorized):
            values = self._values([returned[0]], count)
            failed = bool(np.isnan(values).all())
            return values, self._own_reader.read_defined(returned[1], count, failed)
        values = self._values(returned, count)
        unknown = self._widths[-1] != 0 and np.isnan(values).all()
        return values, None if unknown else np.empty((count, 0))

    def _values(self, returned: object, count: int) -> Floats:
        expected = f"{count} real numbers" if self.vectorized else "one real number"
        if returned is None:  # on its own it is no undefined value
            cause = "but it returned None; is a `return` missing?"
            raise TypeError(f"the objective must return {expected}, {cause}")
        with contextlib.suppress(TypeError, ValueError):
            if len(values := real_values(returned)) == count:
                return values
        raise TypeError(f"the objective must return {expected}, got {shown(returned)}")

    def _overshoots(self, evaluated: Evaluated, raised: bool) -> Overshoots | None:
        values, tables, own, _ = evaluated
        if not tables and self._widths[-1] == 0 and own is not None and not own.size:
            return Overshoots(own, np.empty(0))
        filled = [self._filled(i, table, len(values)) for i, table in enumerate((*tables, own))]
        if not raised:  # until more values show up, a single NaN is taken for a single constraint
            for i, part in enumerate(self.parts):
                if filled[i] is None:
                    filled[i] = np.full((len(values), len(part.low)), np.nan)
        if (own := filled.pop()) is None and np.isnan(values).all():
            own = np.empty((len(values), 0))  # nothing suggests so far that it returns any
        if own is None or own.size:
            self.constrained = self.returns_constraints = True
        known = [table for table in filled if table is not None]
        if own is None or len(known) < len(filled):
            return None
        found = [part.overshoots(table) for part, table in zip(self.parts, known, strict=True)]
        last = Overshoots(own, np.ones(own.shape[1]))
        return Overshoots(*map(np.hstack, zip(*found, last, strict=True))) if found else last

    def _filled(self, place: int, table: Floats | None, count: int) -> Floats | None:
        """Note a table's width, or fill an undefined one with NaN if its width is known."""
        width = self._widths[place]
        if table is None:
            return None if width is None else np.full((count, width), np.nan)
        if width not in (None, table.shape[1]):
            raise TypeError(
                "every point must have the same number of constraints, but there were "
                f"{width} and are now {table.shape[1]}"
            )
        self._widths[place] = table.shape[1]
        return table
