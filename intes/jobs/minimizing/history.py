"""Lets a search use the evaluations in a history file, and adds the new ones to it.

A seeded search that is told the same values proposes the same points. So it resumes by running
again, with the file's values in place of calls. The rows at the file's end that it asks for, in
their order, are *replayed*. The rows before those are *earlier* evaluations, such as the user's
own, and are known from the start.

The file does not say where the earlier rows end, and so where the search began. That is found by
trying each possible start, until the search from one of them replays the rest of the file.
"""

import contextlib
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from intes.arrays import Floats, Points
from intes.engine.cache import Cache, key_of
from intes.engine.evaluation import Mapper, WantedConstraints, evaluator
from intes.engine.recorder import Recorder
from intes.engine.search import MAX_BUDGET, advance
from intes.inputs.history.file import HistoryFile
from intes.inputs.history.layout import Entry
from intes.inputs.variables import Variables
from intes.problems.constraints import Returned
from intes.problems.failures import Failed, cause_in
from intes.problems.objective import Evaluated, Objective
from intes.strategies.base import Strategy

# Creates the strategy for a start point, or for the start box if that is None.
NewStrategy = Callable[[Points | None], Strategy[Any]]


class EndOfFile(Exception):
    """A search needs a point that the file does not have, and must not evaluate it."""


class History:
    """The rows of a history file, as the engine's points and results."""

    def __init__(self, file: HistoryFile, objective: Objective, variables: Variables) -> None:
        self.file, self._objective, self._variables = file, objective, variables
        self._points = np.array([variables.encode(entry.x) for entry in file.entries])
        self._widths = self._stored_widths()
        self._results = [self._result(entry, self._widths, stored=True) for entry in file.entries]
        self._rows: dict[bytes, int] = {}  # the first row with each point
        for row, point in enumerate(self._points):
            self._rows.setdefault(key_of(point), row)
        self._earlier = len(self._points)  # the number of earlier rows

    @property
    def row_count(self) -> int:
        """The number of rows that the search can use."""
        return len(self._points)

    def find_start(self, x0: Points | None, new_strategy: NewStrategy | None) -> Points | None:
        """Where the search begins. Without `new_strategy`, no rows are to be replayed.

        That is x0, or the start box, if the file is new to it or holds that very search. Otherwise
        it is the best of the earlier rows.
        """
        count, records = len(self._points), self._record_rows()
        first = [*records, count][0] if x0 is None else self._rows.get(key_of(x0), count)
        # Each start, the rows that are then surely earlier, and the row that must be replayed.
        trials = [(x0, range(0 if x0 is None else first), first)]
        following = [*records[1:], count]
        trials += [
            (self._points[r], range(r, r + 1), n) for r, n in zip(records, following, strict=False)
        ]
        for start, known, needed in trials:
            can_replay = new_strategy is not None and known.stop < count
            earlier = self._replayed_from(new_strategy, start, known) if can_replay else count
            if earlier <= needed:
                self._earlier = earlier
                return start
        return x0  # the file holds only undefined points

    def load(self, recorder: Recorder, cache: Cache, wanted: WantedConstraints) -> None:
        """Record the earlier rows as the search's first evaluations."""
        self._objective.evaluations += self.file.unusable
        with recorder.without_target():  # a later row may be better than one that reaches it
            self._load(range(self._earlier), self._objective, recorder, cache, wanted)

    def around(self, mapper: Mapper) -> Mapper:
        """A mapper that takes known points from the file, and writes the others as they finish."""

        def call(points: list[Points]) -> Iterator[dict[int, Any]]:
            rows = [self._rows.get(key_of(point)) for point in points]
            new = [place for place, row in enumerate(rows) if row is None]
            yield {place: self._results[row] for place, row in enumerate(rows) if row is not None}
            for finished in mapper([points[place] for place in new]) if new else ():
                yield self._written(points, {new[k]: finished[k] for k in sorted(finished)})

        return call

    def _written(self, points: list[Points], finished: dict[int, Any]) -> dict[int, Any]:
        """Append the results. They are passed on in the form in which a replay will find them."""
        entries = []
        for place, returned in finished.items():
            x = self._variables.decode(points[place])
            if not isinstance(returned, Failed):
                evaluated = self._objective.read(returned, 1)
                entries.append(Entry(x, float(evaluated.values[0]), _flattened(evaluated)))
                widths = [0 if table is None else table.shape[1] for table in evaluated.tables]
                finished[place] = self._result(entries[-1], widths, stored=False)
            elif self._objective.skip_errors:
                entries.append(Entry(x, math.nan, [], cause_in(returned.traceback) or "failed"))
        if entries:
            self.file.append(entries)
        return finished

    def _result(self, entry: Entry, widths: list[int], stored: bool) -> Evaluated | Failed:
        """A row as the engine takes it. `widths` counts each constraint function's columns."""
        if entry.failure and math.isnan(entry.f):
            return Failed(entry.failure, stored=stored)
        *tables, own = map(_defined, np.split(np.array([entry.g]), np.cumsum(widths, dtype=int), 1))
        if len(entry.g) == sum(widths) and not math.isnan(entry.f):
            own = np.empty((1, 0))
        return Evaluated(np.array([entry.f]), tables, own, stored)

    def _stored_widths(self) -> list[int]:
        """How the columns g1, g2, … divide among the constraint functions.

        A function with one limit for all its values does not show how many it has. If the columns
        leave that open, the functions are called once.
        """
        objective, entries = self._objective, self.file.entries
        least = [len(part.low) for part in objective.parts]
        whole = [row for row, e in enumerate(entries) if e.g and not np.isnan(e.g).any()]
        if objective.constraints and least and whole and len(entries[0].g) > sum(least):
            point = self._points[whole[0]]
            given = objective.constraints.call(point[None] if objective.vectorized else point)
            tables = objective.read(Returned(math.nan, given), 1).tables
            least = [n if t is None else t.shape[1] for n, t in zip(least, tables, strict=True)]
        self.file.require_constraints(sum(least))
        return least

    def _record_rows(self) -> list[int]:
        """The rows that were the best so far: by their value, or by their violation."""
        recorder, records, best = self._scratch_recorder(), [], (math.inf, math.inf)
        results = iter(self._results)
        evaluate = evaluator(replace(self._objective), recorder, lambda _: [{0: next(results)}])
        for row, point in enumerate(self._points):
            evaluate(point[None])
            if (merit := (recorder.best_value, recorder.violation or math.inf)) < best:
                records.append(row)
                best = merit
        return records

    def _replayed_from(self, new_strategy: Any, start: Points | None, known: range) -> int:
        """The first of the last rows that the search from this start asks for in their order."""
        with contextlib.closing(new_strategy(start)) as strategy:
            generations = self._generations(strategy, start, known).tolist()
        first, following = len(generations), float(MAX_BUDGET)
        while first > known.stop and not generations[first - 1] > following:
            first -= 1
            following = min(following, generations[first])
        return first

    def _generations(self, strategy: Any, start: Points | None, known: range) -> Floats:
        """When a trial replay asks for each row: infinity for never, NaN if it does not matter."""
        generations = np.full(len(self._points), math.inf)
        recorder, objective = self._scratch_recorder(), replace(self._objective)

        def from_file(points: list[Points]) -> list[dict[int, Any]]:
            rows = [row for p in points if (row := self._rows.get(key_of(p))) is not None]
            generations[rows] = recorder.evaluations
            if len(rows) < len(points):
                raise EndOfFile
            return [{place: self._results[row] for place, row in enumerate(rows)}]

        with contextlib.suppress(EndOfFile):
            wanted = WantedConstraints.by(strategy)
            evaluate = evaluator(objective, recorder, from_file, wanted)
            cache = Cache(evaluate, recorder, strategy.space, self._variables)
            self._load(known, objective, recorder, cache, wanted)
            if start is not None:
                cache(start[None])
            while not recorder.finished:
                advance(strategy, cache, recorder)
        return generations

    def _load(
        self,
        rows: range,
        objective: Objective,
        recorder: Recorder,
        cache: Cache,
        wanted: WantedConstraints,
    ) -> None:
        if rows:
            points, results = self._points[rows], dict(enumerate(self._results[r] for r in rows))
            cache.remember(
                points, evaluator(objective, recorder, lambda _: [results], wanted)(points)
            )

    def _scratch_recorder(self) -> Recorder:
        dtype = self._variables.bounds[0].dtype
        return Recorder(len(self._variables), MAX_BUDGET, None, maximize=False, dtype=dtype)


def _flattened(evaluated: Evaluated) -> list[float]:
    """The constraints of one point in a row. One NaN stands for any that are undefined."""
    values, tables, own, _ = evaluated
    if any(table is None for table in tables):
        return [math.nan]
    known = [g for table in (*tables, own) if table is not None for g in table[0].tolist()]
    return known + [math.nan] * (own is None and not math.isnan(values[0]))


def _defined(table: Floats) -> Floats | None:
    return None if np.isnan(table).all() else table
