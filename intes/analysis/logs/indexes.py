"""The index files, which say what each data file holds: JSON, or .info in the old layout."""

import json
import posixpath
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from intes.analysis.logs.files import Files
from intes.errors import InputWarning
from intes.experiment.store.coco_logs import exported_instances

_FIELD = re.compile(r"""(\w+)\s*=\s*(?:"(.*?)"|'(.*?)'|([^,]*?))\s*(?:,|$)""")
_OLD_RUN = re.compile(r"(?:^|,)\s*(-?\d+)(?::(\d+)\|([^,;]*)|\s*(?=,|$))")
_TWO_DIGITS = re.compile(r"\s*[+-]?\d\.\de([+-]\d{1,3})\s*")
_LAST_NOISELESS = 100  # of COCO's function ids
_UNQUOTED_WORD = re.compile(r'"(?:[^"\\]|\\.)*"|(?<!\w)(-?)(inf|nan)\b')


class Listed(NamedTuple):
    """What an index says of one run."""

    evaluations: int  # 0 if the run was never finished
    best_at: int = 0  # 0 in the old layout
    best_value: float = float("nan")
    best_point: tuple[float, ...] = ()
    rounding: float = 0.0  # by which the best value may be off; COCO gives two digits
    instance: int | None = None


@dataclass(frozen=True)
class IndexEntry:
    algorithm: str
    info: str
    name: str  # of the problem; empty if the log gives only its id
    suite: str
    function_id: int
    dimension: int
    maximize: bool | None  # None if the log does not say
    data_files: tuple[str, ...]
    runs: list[Listed]
    precision: float | None = None  # COCO's: its values are gaps, and this one counts as solved
    index: str = ""


def entries(files: Files) -> Iterator[IndexEntry]:
    seen: dict[tuple[str, str], str] = {}
    for name in files.openers:
        if parse := {".json": _json, ".info": _info}.get(posixpath.splitext(name)[1]):
            text = "".join(files.lines(name))
            named = posixpath.basename(name).startswith("IOHprofiler_")
            if named or ('"scenarios"' in text and '"function_id"' in text) or "funcId =" in text:
                if (first := seen.setdefault((posixpath.dirname(name), text), name)) == name:
                    yield from _located(files, name, parse(text))
                else:
                    warn(files, name, f"is a copy of {first}, so its runs are counted once")
            elif "indicator = " in text:
                warn(files, name, "is left out: COCO's logs of two objectives are not read")


def warn(files: Files, name: str, cause: str) -> None:
    warnings.warn(str(files.error(name, cause)), InputWarning, stacklevel=2)


def _located(files: Files, index: str, parsed: Iterator[IndexEntry]) -> Iterator[IndexEntry]:
    try:
        found = list(parsed)
    except (ValueError, LookupError, TypeError, ArithmeticError, RecursionError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise files.error(index, f"is not an IOHprofiler index: {cause}") from None
    for entry in found:
        if any(run.evaluations or run.best_at for run in entry.runs):
            yield replace(entry, data_files=files.data_files(index, *entry.data_files), index=index)


def _json(text: str) -> Iterator[IndexEntry]:
    def spelled(found: re.Match[str]) -> str:  # ioh writes inf and nan, which are not JSON
        return {"inf": f"{found[1]}Infinity", "nan": "NaN"}.get(found[2], found[0])

    index = json.loads(_UNQUOTED_WORD.sub(spelled, text), strict=False)
    algorithm = index["algorithm"]
    for scenario in index["scenarios"]:
        yield IndexEntry(
            algorithm=str(algorithm["name"]),
            info=str(algorithm.get("info", "")),
            name=str(index.get("function_name") or ""),
            suite=str(index.get("suite", "")),
            function_id=int(index["function_id"]),
            dimension=_dimension(scenario["dimension"]),
            maximize=_truth(index.get("maximization")),
            data_files=(str(scenario["path"]),),
            runs=[r for r in map(_json_run, scenario["runs"]) if r.evaluations or r.best_at],
        )


def _json_run(run: dict[str, Any]) -> Listed:
    instance = _instance(dict(run).get("instance"))
    if not (best := dict(run.get("best") or {})):
        return Listed(int(run["evals"]), instance=instance)
    point = tuple(map(float, best.get("x") or ()))
    return Listed(int(run["evals"]), int(best["evals"]), float(best["y"]), point, instance=instance)


def _info(text: str) -> Iterator[IndexEntry]:
    """A block is a line of fields, a comment, and a data file's name with its runs."""
    fields: dict[str, str] = {}
    exported: list[str] = []
    for line in map(str.strip, text.splitlines()):
        if re.match(r"\w+\s*=", line):
            fields = {key: "".join(value) for key, *value in _FIELD.findall(line)}
        elif line.startswith("%"):
            exported = exported_instances(line)
        elif line:
            path, _, listing = line.partition(",")
            runs = _OLD_RUN.findall(listing)
            if len(exported) == len(runs):  # our export may list them all as instance 0
                runs = [(true, *run[1:]) for true, run in zip(exported, runs, strict=True)]
            numbered = fields["funcId"].isdecimal()
            entry = IndexEntry(
                algorithm=fields["algId"],
                info=fields.get("algInfo", ""),
                name=fields.get("funcName", "" if numbered else fields["funcId"]),
                suite=fields.get("suite", ""),
                function_id=int(fields["funcId"]) if numbered else 0,
                dimension=_dimension(fields["DIM"]),
                maximize=_truth(fields.get("maximization", fields.get("Maximization"))),
                data_files=(path.strip(),),
                runs=[
                    _old_run(fields, length, value)._replace(instance=_instance(instance) or None)
                    for instance, length, value in runs
                    if length != "0"
                ],
            )
            yield _of_coco(entry, float(fields["Precision"])) if "Precision" in fields else entry


def _old_run(fields: dict[str, str], length: str, value: str) -> Listed:
    if "Precision" not in fields or not (digits := _TWO_DIGITS.fullmatch(value)):
        return Listed(int(length or 0))
    # Before it named its suites, COCO measured this value from the optimum plus the precision.
    gap = float(value) + (0 if "suite" in fields else float(fields["Precision"]))
    return Listed(int(length), best_value=float(f"{gap:.3e}"), rounding=float(f"0.05e{digits[1]}"))


def _of_coco(entry: IndexEntry, precision: float) -> IndexEntry:
    if not 0 <= precision < float("inf"):
        raise ValueError(f"its precision is {precision}")
    suite = entry.suite or ("bbob" if entry.function_id <= _LAST_NOISELESS else "bbob-noisy")
    return replace(entry, suite=suite, maximize=bool(entry.maximize), precision=precision)


def _instance(value: object) -> int | None:
    """A log is still read if its instance is missing, or is no number."""
    return int(str(value)) if re.fullmatch(r"[0-9]{1,18}", str(value)) else None


def _dimension(value: Any) -> int:
    if not 1 <= int(value) < 2**31:
        raise ValueError(f"its dimension is {value}")
    return int(value)


def _truth(value: object) -> bool | None:
    return None if value is None else str(value).casefold() in ("true", "t", "1")
