"""Evaluations that raised or killed their process, and what `on_error` makes of them."""

import pickle
import re
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NoReturn, Self

from intes.arrays import Points

ON_ERROR = ("raise", "skip")
MAX_FIRST_FAILURES = 20  # so many before any success suggest a bug, and not a few bad points
_MAX_LAST_FAILURES = 3  # likewise, if they were all that a resumed search had left to evaluate


@dataclass(frozen=True)
class Failed:
    """Stands in for what a call would have returned."""

    traceback: str
    error: BaseException | None = None  # unless it could not leave its process
    stored: bool = False  # it happened in an earlier search, and is known from a history

    @classmethod
    def of(cls, error: BaseException) -> Self:
        text = "".join(traceback.format_exception(error))
        return cls(text.encode(errors="replace").decode(), error)

    def __reduce__(self) -> tuple[Any, ...]:
        try:
            return type(self), (self.traceback, pickle.loads(pickle.dumps(self.error)), self.stored)
        except Exception:
            return type(self), (self.traceback, None, self.stored)


def cause_in(text: str) -> str:
    """The line of a traceback that names the last exception, with the start of its message."""
    lines = text.strip().splitlines()
    frames = [i for i, line in enumerate(lines) if line.startswith('  File "')]
    after = lines[frames[-1] :] if frames else lines
    return next((line for line in after if line[:1].strip()), "")[:200]


def call_or_fail(function: Callable[[Points], Any], x: Points) -> Any:
    """What the function returns, or `Failed` if it raises anything but Ctrl-C."""
    try:
        return function(x)
    except (Exception, SystemExit) as error:
        if isinstance(error.__context__, KeyboardInterrupt):  # a handler has renamed it
            raise
        return Failed.of(error)


class Failures:
    """Counts the failed evaluations of one search, and ends it if there seems to be a bug."""

    def __init__(self, skip: bool) -> None:
        self.count, self.any_returned, self.gave_up = 0, False, False
        self._skip, self._new_count = skip, 0
        self._first: Failed | None = None
        self._returned_earlier, self._earlier_errors = False, set[str]()  # in a history

    @property
    def first_traceback(self) -> str | None:
        return self._first.traceback if self._first else None

    def note_return(self, stored: bool) -> None:
        """A value from a history does not show that today's function works."""
        self._returned_earlier |= stored
        self.any_returned |= not stored

    def note(self, failed: Failed) -> None:
        if failed.error is not None and not self._skip:
            raise failed.error
        wording = re.sub(r"[\W\d]", "", cause_in(failed.traceback))  # its numbers vary with x
        if failed.stored:
            self._earlier_errors.add(wording)
        elif self._returned_earlier and wording in self._earlier_errors:
            self.any_returned = True  # it fails as it did when it also worked, so this is no bug
        self.count += 1
        self._new_count += not failed.stored
        if self._first is None or (self._first.stored and not failed.stored):
            self._first = failed
        if self._new_count == MAX_FIRST_FAILURES and not self.any_returned:
            self._give_up()

    def check(self, evaluations: int) -> None:
        """At the end of a search, raise the first failure if there was nothing else."""
        only_failures = self._new_count >= _MAX_LAST_FAILURES and not self.any_returned
        if only_failures or (self._new_count and self.count == evaluations):
            self._give_up()

    def _give_up(self) -> NoReturn:
        assert self._first
        self.gave_up, error, text = True, self._first.error, self._first.traceback
        if not isinstance(error, Exception):
            error = RuntimeError(cause_in(text))
        why = (
            f"The first {self._new_count} evaluations all failed, which suggests a bug. The first:"
        )
        raise error from RuntimeError(f"{why}\n\n{text}")
