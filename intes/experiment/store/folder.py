"""Writes to a result folder: under a lock, each file in one step, and never over a user's file."""

import contextlib
import errno
import getpass
import os
import re
import socket
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

from filelock import FileLock, Timeout

from intes.errors import CampaignError, InputError, InputWarning
from intes.experiment.store.database import STORE, Store
from intes.inputs.labels import natural_order

SPEC, LOGS, FIGURES, REPORT = "experiment.yaml", "ioh", "figures", "report.html"
FAILURES = "failures.txt"
LATEX, IMPORTED = "tables", "intes-imported.jsonl.gz"
TABLES = ("runs", "summary", "pairwise", "ranking", "rank_tests", "best", "strategies", "targets")

_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)
_LOCK, _HOLDER, _CLAIMS = ".lock", ".holder", ".outputs"
_OTHER_OUTPUTS = (SPEC, FAILURES, IMPORTED, f"{LOGS}/**/IOHprofiler_*.json")
_SUBSET = "(all|separable|non-separable)"
_FIRST_FIGURES = (
    rf"{FIGURES}/(pairwise_{_SUBSET}_d\d+|(convergence|steps|ert|ecdf)_d\d+|scaling)"
    r"(_page\d+)?\.(png|pdf)"
)
_REPORT_FILE = re.compile(
    rf"{_FIRST_FIGURES}|{FIGURES}/(ranking|(effect_\d+|final|ecdf_problems)_d\d+(_page\d+)?)"
    rf"\.(png|pdf)|{LATEX}/((ranking_{_SUBSET}|ert|final|targets)_d\d+|methods)\.tex"
)
# Every version has written these, so beside a store they are ours. A file under a later name may
# be the user's own, from before that name was an output: it is ours only if _CLAIMS lists it.
_ALWAYS_OURS = re.compile(rf"{_FIRST_FIGURES}|(runs|summary|pairwise|ranking|rank_tests)\.csv")


def _report_files(folder: Path) -> list[str]:
    names = (
        f"{part}/{path.name}" for part in (FIGURES, LATEX) for path in folder.glob(f"{part}/*")
    )
    return sorted(filter(_REPORT_FILE.fullmatch, names), key=natural_order)


def _claims(folder: Path) -> set[str]:
    try:
        return set((folder / _CLAIMS).read_text(encoding="utf-8", errors="replace").split())
    except FileNotFoundError:
        return set()


def is_ours(folder: Path, name: str) -> bool:
    return bool(_ALWAYS_OURS.fullmatch(name)) or name in _claims(folder)


def claim(folder: Path, name: str) -> bool:
    """Note a file as an output of intes. Warns and returns False if a user's file is in the way."""
    path, known = folder / name, is_ours(folder, name)
    taken = path if os.path.lexists(path) and not known else None
    if os.path.lexists(path.parent) and not path.parent.is_dir():
        taken = path.parent
    if taken:
        advice = f"Move it to get the {taken.name} of intes"
        warnings.warn(f"{taken} is not from intes, so it stays as it is. {advice}", InputWarning, 2)
        return False
    if not known:
        write_file(folder / _CLAIMS, "\n".join(sorted({*_claims(folder), name})))
    path.parent.mkdir(exist_ok=True)
    return True


def write_output(folder: Path, name: str, text: str) -> None:
    if claim(folder, name):
        write_file(folder / name, text)


def published_files(folder: Path) -> list[str]:
    """The tables and figures of ours that the folder holds."""
    names = (*(f"{table}.csv" for table in TABLES), *_report_files(folder))
    return [name for name in names if is_ours(folder, name) and (folder / name).exists()]


def remove_report(folder: Path) -> None:
    """Remove the page, the figures and the LaTeX tables once they are out of date."""
    (folder / REPORT).unlink(missing_ok=True)
    for name in _report_files(folder):
        if is_ours(folder, name):
            (folder / name).unlink()
    if claims := _claims(folder):
        write_file(folder / _CLAIMS, "\n".join(sorted(n for n in claims if (folder / n).exists())))


def check_unclaimed(folder: Path) -> None:
    """Refuse a folder without a store if its files have the names of our outputs."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; the output must be a folder")
    if not (folder / STORE).exists():
        tables = (f"{table}.csv" for table in TABLES)
        patterns = (*_OTHER_OUTPUTS, *tables, REPORT, *_report_files(folder))
        for taken in (path for pattern in patterns for path in folder.glob(pattern)):
            raise InputError(
                f"{taken} would be overwritten, and there is no {STORE} to show that it is an "
                "output of intes. Move it, or choose another folder with -o"
            )


@contextlib.contextmanager
def writing(folder: Path) -> Iterator[Store]:
    """Hold the folder and open its store. The system frees the lock when the holder dies."""
    check_unclaimed(folder)
    lock = FileLock(folder / _LOCK)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=0)
    except Timeout:
        advice = "Wait for it, or choose another folder with -o"
        raise InputError(f"{folder} is in use by {_holder(folder)}. {advice}") from None
    except (NotImplementedError, OSError) as error:  # which it is depends on filelock's version
        if isinstance(error, OSError) and error.errno not in _NO_LOCKS:
            raise InputError(f"cannot write to {folder}: {error.strerror}") from None
        cause = "is on a file system without locks, which the store needs"
        raise InputError(f"{folder} {cause}. Choose a folder on another one with -o") from None
    try:
        since = time.strftime("%Y-%m-%d %H:%M:%S")
        holder = f"process {os.getpid()} of {_user()} on {socket.gethostname()}, since {since}"
        write_file(folder / _HOLDER, holder)
        with Store.open(folder, create=True) as store:
            yield store
    except OSError as error:
        raise CampaignError(f"{error.filename or folder}: {error.strerror or error}") from None
    finally:
        with contextlib.suppress(OSError):
            (folder / _HOLDER).unlink()
        lock.release()


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A hidden file to write, which takes the place of `path` only once it is whole."""
    draft = path.with_name(f".{path.name}.draft")
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_file(path: Path, text: str) -> None:
    with replacing(path) as draft:
        draft.write_text(text, encoding="utf-8", errors="backslashreplace", newline="")


def _holder(folder: Path) -> str:
    try:
        return (folder / _HOLDER).read_text(encoding="utf-8")
    except OSError:
        return "another process"


def _user() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):  # containers often run as a user without a name
        return "an unnamed user"
