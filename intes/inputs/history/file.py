"""Holds a history file for one search, and appends rows to it in the file's own layout."""

import contextlib
import math
import os
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

from filelock import FileLock, Timeout

from intes.errors import InputError, InputWarning
from intes.inputs.history.layout import Entry, Layout
from intes.inputs.history.reader import Sheet, read_entries, read_sheet
from intes.inputs.variables import Choice, Variables, as_cell

_SYNC_SECONDS = 1.0  # quicker evaluations would otherwise wait for the disk


@contextlib.contextmanager
def open_history(path: Path, variables: Variables) -> Iterator["HistoryFile"]:
    """Lock the file and read it. The system frees the lock when its holder dies."""
    path = path.resolve()  # the objective may change the working directory
    lock = FileLock(path.with_name(f".{path.name}.lock"))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists():
            path.open("ab").close()
        lock.acquire(timeout=0)
    except Timeout:
        advice = "Wait for it, or choose another file"
        raise InputError(f"{path} is in use by another search. {advice}") from None
    except (NotImplementedError, OSError) as error:
        cause = getattr(error, "strerror", None) or "its file system has no locks"
        raise InputError(f"cannot write to {path}: {cause}") from None
    try:
        yield HistoryFile(path, variables)
    finally:
        lock.release()


class HistoryFile:
    """An open history. `entries` are the rows that the file had when it was opened."""

    def __init__(self, path: Path, variables: Variables) -> None:
        self.path, self._variables = path, variables
        self._layout, objections = Layout.new(variables.names), list[str]()
        self.entries: list[Entry] = []
        if sheet := read_sheet(path, variables.names):
            self._layout, self.entries, objections = read_entries(sheet, variables)
        self._check_encoding()
        self.unusable = len(objections)  # rows whose values the variables cannot have
        self._torn_line = sheet.torn_line if sheet else ""
        self._first_size = sheet.size if sheet else 0
        self._has_header, self._missing_end = bool(sheet), sheet.missing_end if sheet else ""
        self._count_is_known = any(entry.shows_constraint_count for entry in self.entries)
        self._only_failures_added, self._synced = True, -math.inf
        self._is_trimmed = False
        if self._torn_line:
            warnings.warn(
                f"the last line of {path}, {self._torn_line!r}, seems cut short and is not used. "
                f"A new row moves it to {self._unfinished_path.name}. If it is whole, end it with "
                "a line break",
                InputWarning,
                stacklevel=1,
            )
        if objections:
            warnings.warn(
                f"{objections[0]}. Such rows, {self.unusable} in all, stay in the file and count "
                "against the budget, but are not used",
                InputWarning,
                stacklevel=1,
            )

    def require_constraints(self, least: int) -> None:
        """Refuse rows that lack the values of constraints which the problem is known to have."""
        if self._count_is_known and least > len(self._layout.g_names):
            raise self._other_constraints(least)

    def append(self, entries: list[Entry]) -> None:
        """Write these rows whole, or raise `OSError` and leave the file as it was."""
        for entry in entries:
            self._fit(entry)
        self._trim()
        start = self._missing_end if self._has_header else self._header(self._layout)
        self._write(
            (start + "".join(map(self._layout.line, entries))).encode(self._layout.encoding)
        )
        self._has_header, self._missing_end = True, ""
        self._only_failures_added &= all(entry.failure for entry in entries)

    def retract_failures(self) -> None:
        """Remove the appended rows if all are failures, so that mended code tries them again."""
        if not (self._only_failures_added and self._is_trimmed):
            return
        if self._first_size:
            os.truncate(self.path, self._first_size)
        else:
            self.path.unlink(missing_ok=True)

    def _trim(self) -> None:
        """Move an unfinished last line out of the way. A person may have typed it, so keep it."""
        if self._is_trimmed:
            return
        if self._torn_line:
            with self._unfinished_path.open("a", encoding="utf-8") as file:
                print(self._torn_line, file=file)
        if self.path.exists() and self.path.stat().st_size > self._first_size:
            os.truncate(self.path, self._first_size)
        self._is_trimmed = True

    @property
    def _unfinished_path(self) -> Path:
        return self.path.with_name(f"{self.path.name}.unfinished")

    def _write(self, content: bytes) -> None:
        with self.path.open("ab", buffering=0) as file:
            size = file.tell()
            try:
                while content:
                    content = content[file.write(content) :]
                if time.monotonic() > self._synced + _SYNC_SECONDS:
                    os.fsync(file.fileno())
                    self._synced = time.monotonic()
            except OSError as error:
                with contextlib.suppress(OSError):  # what stays is later set aside as a torn line
                    file.truncate(size)
                raise OSError(error.errno, error.strerror, str(self.path)) from None

    def _fit(self, entry: Entry) -> None:
        """See that the file has a column for each of the entry's constraints, and no more."""
        count, columns = len(entry.g), len(self._layout.g_names)
        too_few = count < columns and entry.shows_constraint_count
        if too_few or (count > columns and self._count_is_known):
            raise self._other_constraints(count)
        if count > columns:
            self._trim()
            wider = self._layout.with_constraints(count)
            if self._has_header and (sheet := read_sheet(self.path, self._variables.names)):
                self._rewrite(sheet, wider)
            else:
                self._has_header = False
            self._layout = wider
        self._count_is_known |= entry.shows_constraint_count

    def _other_constraints(self, count: int) -> InputError:
        return InputError(
            f"{self.path} has {len(self._layout.g_names)} columns of constraints (g1, g2, …), but "
            f"this problem has {count}. Mend the file, or choose another"
        )

    def _rewrite(self, sheet: Sheet, wider: Layout) -> None:
        """Add empty columns to rows that are all undefined, and so did not show their number."""
        place, added = self._layout.after_numbers, len(wider.header) - len(self._layout.header)
        rows = (row.cells[:place] + [""] * added + row.cells[place:] for row in sheet.rows)
        text = self._header(wider, sheet.title) + "".join(map(wider.joined, rows))
        draft = self.path.with_name(f".{self.path.name}.draft")
        draft.write_bytes(text.encode(wider.encoding))
        draft.replace(self.path)
        self._missing_end = ""

    def _header(self, layout: Layout, title: str = "") -> str:
        # Without this mark, Excel would not read other letters as UTF-8.
        marked = layout.encoding.startswith("utf") and not self._texts().isascii()
        marked |= layout.encoding.startswith(("utf-16", "utf-32"))
        return "\ufeff" * marked + title + layout.joined(layout.header)

    def _check_encoding(self) -> None:
        try:
            self._texts().encode(self._layout.encoding)
        except UnicodeEncodeError as error:
            letter = error.object[error.start]
            raise InputError(f"{self.path} cannot hold {letter!r}; save it as UTF-8") from None

    def _texts(self) -> str:
        lists = (kind.values for kind in self._variables.kinds if isinstance(kind, Choice))
        return "".join(self._variables.names) + "".join(as_cell(v) for own in lists for v in own)
