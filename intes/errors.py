"""The errors and warnings that carry a message for the user instead of a traceback."""

import contextlib
import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from typing import Any

_ignored_here: ContextVar[tuple[type[Warning], ...]] = ContextVar("ignored_here", default=())


class InputError(ValueError):
    """Bad input. The message names the cause; the command line exits with 2."""


class CampaignError(RuntimeError):
    """Work had to stop, as on a full disk. What is stored is intact; the exit code is 1."""


class InputWarning(UserWarning):
    """Input that is accepted, but may not mean what was intended."""


class _MatchesIgnored(type):
    def __subclasscheck__(cls, category: type) -> bool:
        return issubclass(category, _ignored_here.get())


class _IgnoredHere(Warning, metaclass=_MatchesIgnored):
    """In a warning filter, it matches the categories that the current thread ignores."""


@contextlib.contextmanager
def warnings_ignored(category: type[Warning] = Warning) -> Iterator[None]:
    """Ignore these warnings within this block, in the current thread only.

    `warnings.catch_warnings` swaps the filters of the whole process. If two threads leave it in
    the wrong order, the caller's warnings stay silenced for good.
    """
    filters: Any = warnings.filters
    filters.insert(0, entry := ("ignore", None, _IgnoredHere, None, 0))
    before = _ignored_here.set((*_ignored_here.get(), category))
    try:
        yield
    finally:
        _ignored_here.reset(before)
        with contextlib.suppress(ValueError):  # the block may have reset the filters
            filters.remove(entry)


def suggest(word: str, known: Iterable[str]) -> str:
    """End a message about an unknown word with the nearest known one, or with all of them."""
    by_folded = {name.casefold(): name for name in known}
    if nearest := difflib.get_close_matches(word.casefold(), by_folded, n=1):
        return f"did you mean {by_folded[nearest[0]]!r}?"
    names = list(by_folded.values())
    listed = ", ".join(names[:25]) + (", ..." if len(names) > 25 else "")
    return f"choose from {listed}" if names else "there are none"
