"""The history of a noisy search, in which every evaluation of a point has a row of its own.

Each time the search asks for a point, it gets the next row with that point, and only then a new
evaluation. So a seeded search replays the file in order. The budget counts all rows, used or not.
Its last part belongs to the replications: rows there are never shown to the strategy.
"""

import contextlib
import math
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from intes.arrays import Floats, Points
from intes.engine.cache import key_of
from intes.engine.evaluation import Mapper, WantedConstraints, evaluator
from intes.engine.search import advance
from intes.errors import InputError
from intes.inputs.history.file import HistoryFile
from intes.inputs.variables import Variables
from intes.jobs.minimizing.history import EndOfFile, History
from intes.problems.objective import Objective


class NoisyHistory(History):
    """A history for a search of `budget` rows, of which the last `replications` are set aside."""

    def __init__(
        self,
        file: HistoryFile,
        objective: Objective,
        variables: Variables,
        budget: int,
        replications: int,
    ) -> None:
        super().__init__(file, objective, variables)
        count, rows = len(self._points), len(self._points) + file.unusable
        search_end = budget - file.unusable - replications  # the rows before it are the search's
        begun = range(max(search_end, 0), count)  # the replications that the file holds
        self._no_room = InputError(
            f"{file.path} has {rows:,} rows, so a budget of {budget:,} leaves no room for "
            f"{replications:,} replications. Give the budget, replications and seed that it was "
            f"written with, or a budget above {rows + replications:,}"
        )
        if search_end < 1 or len(begun) > replications or len(self._by_point(begun)) > 1:
            raise self._no_room
        # The point that an earlier search recommended. A single row would not show that it did.
        self.replicated: Points | None = self._points[-1] if len(begun) > 1 else None
        self._begun = self._by_point(begun)
        self._points = self._points[:search_end]
        self._unused = self._by_point(range(len(self._points)))  # not yet asked for
        self._room = max(search_end - count, 0)  # for new rows of the search

    @property
    def unused_rows(self) -> int:
        """The rows that count against the budget, but that the search has not asked for."""
        return self.file.unusable + sum(map(len, self._unused.values()))

    def around(self, mapper: Mapper) -> Mapper:
        """A mapper for the search. It raises `EndOfFile` once the budget allows no new row."""

        def call(points: list[Points]) -> Iterator[dict[int, Any]]:
            known, new = {}, list[int]()
            for place, point in enumerate(points):
                if rows := self._unused.get(self._key(point)):
                    known[place] = self._results[rows.popleft()]
                elif len(new) < self._room:
                    new.append(place)
                else:
                    break
            self._room -= len(new)
            yield known
            yield from self._evaluated(mapper, points, new)
            raise EndOfFile  # reached only if the caller waits for a further point

        return call

    def for_replications(self, mapper: Mapper, point: Points) -> Mapper:
        """A mapper that goes on with the replications of this point that the file holds."""
        if self._begun.keys() - {self._key(point)}:
            raise self._no_room
        left = self._begun.get(self._key(point), deque())

        def call(points: list[Points]) -> Iterator[dict[int, Any]]:
            count = min(len(left), len(points))
            yield {place: self._results[left.popleft()] for place in range(count)}
            yield from self._evaluated(mapper, points, range(count, len(points)))

        return call

    def _evaluated(
        self, mapper: Mapper, points: list[Points], places: Sequence[int]
    ) -> Iterator[dict[int, Any]]:
        """Evaluate and write these. Equal points get their values in the order of the new rows."""
        new, waiting = [points[place] for place in places], defaultdict[bytes, deque[int]](deque)
        for place in places:
            waiting[self._key(points[place])].append(place)
        for finished in mapper(new) if new else ():
            placed = {waiting[self._key(new[k])].popleft(): finished[k] for k in sorted(finished)}
            yield self._written(points, placed)

    def _generations(self, strategy: Any, start: Points | None, known: range) -> Floats:
        """When a trial replay asks for each row, with one row for each request.

        Neighbouring rows with the same point may be the replications of an earlier, smaller budget,
        which the search never asks for. They get NaN, which breaks no order.
        """
        generations = np.full(len(self._points), math.inf)
        unused = self._by_point(range(len(self._points)))
        recorder, objective = self._scratch_recorder(), replace(self._objective)

        def from_file(points: list[Points]) -> list[dict[int, Any]]:
            rows = [own.popleft() for point in points if (own := unused.get(self._key(point)))]
            generations[rows] = recorder.evaluations
            if len(rows) < len(points):
                raise EndOfFile
            return [{place: self._results[row] for place, row in enumerate(rows)}]

        with contextlib.suppress(EndOfFile):
            evaluate = evaluator(objective, recorder, from_file, WantedConstraints.by(strategy))
            if start is not None:
                evaluate(start[None])
            while True:
                advance(strategy, evaluate, recorder)
        repeats = (self._points[1:] == self._points[:-1]).all(axis=1)
        generations[np.append(repeats, False) | np.append(False, repeats)] = np.nan
        return generations

    def _by_point(self, rows: range) -> dict[bytes, deque[int]]:
        groups = defaultdict[bytes, deque[int]](deque)
        for row in rows:
            groups[key_of(self._points[row])].append(row)
        return groups

    def _key(self, point: Points) -> bytes:
        return key_of(self._variables.canonical(point[None])[0])
