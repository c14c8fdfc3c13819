"""Exports the runs on bbob-mixint in the format of COCO's logger, which cocopp reads.

Each strategy gets a folder. For each function it holds an index, which lists the runs at every
dimension, and the data files that the index names. COCO fills a .dat file at fixed targets and a
.tdat file at fixed evaluations. Here both hold every improvement, which answers either question.
"""

import itertools
import re
import shutil
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import intes
from intes.errors import CampaignError, InputError, InputWarning
from intes.experiment.records import OWN_BOUNDS, RunRecord
from intes.experiment.store.database import read_campaign, read_cells
from intes.inputs.labels import folder_name

_PRECISION = 1e-8  # COCO's final target
_LAST_KNOWN_INSTANCE = 15  # cocopp silently drops runs on later instances of bbob-mixint
_LARGEST = 1e22  # stands for infinity, which cocopp cannot align
_COMMENT = "% exported by intes"
_HEADINGS = (
    "% f evaluations | g evaluations | best noise-free fitness - Fopt (0.000000000000e+00) + sum "
    "g_i+ | measured fitness | best measured fitness or single-digit g-values | x1 | x2..."
)
_OUR_FILE = re.compile(r"bbobexp_f\d+\.info|data_f\d+(/bbobexp_f\d+_DIM\d+\.t?dat)?")

Runs = dict[tuple[int, int], list[RunRecord]]  # of one strategy, by function and dimension


def export_coco(folder: Path, output: Path) -> tuple[int, dict[str, Path]]:
    """Write a folder for each strategy. Returns the number of runs, and those folders by label."""
    strategies = _mixint_runs(folder)
    paths = {label: output / name for label, name in _folder_names(strategies).items()}
    if output.exists() and not output.is_dir():
        raise InputError(f"{output} is a file, and COCO's format needs a folder; name one with -o")
    try:
        for path in paths.values():
            _check_replaceable(path)
        output.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=output, prefix=".") as drafts:
            for label, path in paths.items():
                _write_strategy(strategies[label], Path(drafts, path.name))
            for path in paths.values():
                if path.exists():
                    shutil.rmtree(path)
                Path(drafts, path.name).rename(path)
    except OSError as error:
        raise CampaignError(f"{error.filename or output}: {error.strerror}") from None
    cells = [cell for runs in strategies.values() for cell in runs.values()]
    for caveat in _caveats(cells):
        _warn(caveat)
    return sum(map(len, cells)), paths


def exported_instances(comment: str) -> list[str]:
    """The runs' true instances, if this comment of an index was written by `export_coco`."""
    return comment.partition("; instances ")[2].split() if comment.startswith(_COMMENT) else []


def _mixint_runs(folder: Path) -> dict[str, Runs]:
    campaign, others = read_campaign(folder), []
    strategies: dict[str, Runs] = defaultdict(dict)
    known_as: dict[tuple[int, int], str] = {}
    for cell in read_cells(folder):
        problem = cell[0].problem
        definition = campaign.problems[problem.name]
        function = definition.get("mixint")
        if not isinstance(function, int) or definition["bounds"] != OWN_BOUNDS:
            others.append(problem.name)
            continue
        key = function, problem.dimension
        if (other := known_as.setdefault(key, problem.name)) != problem.name:
            raise InputError(
                f"{folder} holds function {function} at n = {problem.dimension} as both {other} "
                f"and {problem.name}, which cocopp could not tell apart. Run the one that you "
                "want to export in a folder of its own"
            )
        strategies[cell[0].strategy][key] = cell
    if not strategies:
        cause = "has no finished run on `mixint` within its own bounds"
        raise InputError(f"{folder} {cause}, and COCO's format is only for those")
    if names := list(dict.fromkeys(others)):
        shown = ", ".join(names[:6]) + ", ..." * (len(names) > 6)
        _warn(f"left out, since they are not problems of COCO's bbob-mixint: {shown}")
    if campaign.missing:
        _warn(f"{folder} is unfinished: {campaign.missing:,} planned runs are missing")
    return strategies


def _folder_names(labels: Iterable[str]) -> dict[str, str]:
    """cocopp calls a strategy by its folder, and puts that name into HTML and LaTeX unescaped."""
    names: dict[str, str] = {}
    for label in labels:
        plain = re.sub(r"[^\w()+=.-]+", "_", label).strip("._") or "strategy"
        plain += "_" * (folder_name(plain) != plain)  # Windows reserves some names
        numbered = (f"{plain}-{number}" for number in itertools.count(2))
        taken = set(map(str.casefold, names.values()))
        free = (name for name in itertools.chain([plain], numbered) if name.casefold() not in taken)
        names[label] = next(free)
    return names


def _check_replaceable(path: Path) -> None:
    """Only an earlier export is replaced. COCO's own logs have the same names, but no comment."""
    if not path.exists():
        return
    names = [file.relative_to(path).as_posix() for file in path.rglob("*")]
    indexes = [file.read_bytes() for file in path.glob("*.info")]
    is_export = bool(indexes) and all(_COMMENT.encode() in index for index in indexes)
    if not (path.is_dir() and all(map(_OUR_FILE.fullmatch, names)) and (is_export or not names)):
        cause = "holds something other than an export of intes"
        raise InputError(f"{path} {cause}; choose another folder with -o")


def _write_strategy(runs: Runs, path: Path) -> None:
    for (function, dimension), records in sorted(runs.items()):
        data = f"data_f{function}/bbobexp_f{function}_DIM{dimension}.dat"
        (path / data).parent.mkdir(parents=True, exist_ok=True)
        text = "".join(f"{line}\n" for record in records for line in _data_lines(record))
        for suffix in (".dat", ".tdat"):
            (path / data).with_suffix(suffix).write_text(text, encoding="utf-8", newline="")
        instances = [record.instance for record in records]
        numbers = instances if _cocopp_counts_each_once(records) else [0] * len(records)
        listed = (
            f"{number}:{_length(record)}|{min(record.trace.best_value, _LARGEST):.1e}"
            for number, record in zip(numbers, records, strict=True)
        )
        with (path / f"bbobexp_f{function}.info").open("a", encoding="utf-8", newline="") as index:
            index.write(
                f"suite = 'bbob-mixint', funcId = {function}, DIM = {dimension}, "
                f"Precision = {_PRECISION:.3e}, algId = '{path.name}', coco_version = '', "
                "logger = 'bbob', data_format = 'bbob-new2'\n"
                f"{_COMMENT} {intes.__version__}; instances {' '.join(map(str, instances))}\n"
                f"{', '.join([data, *listed])}\n"
            )


def _data_lines(record: RunRecord) -> Iterator[str]:
    """A line for each improvement, and one for the last evaluation. The values are gaps."""
    trace = record.trace
    values = trace.best_values.clip(max=_LARGEST).tolist()
    rows = dict(zip(trace.improved_at.tolist(), values, strict=True))
    rows.setdefault(_length(record), values[-1])
    yield _HEADINGS
    for evaluation, value in rows.items():
        yield f"{evaluation} 0 {value:+.16e} {value:+.9e} {value:+.9e}"


def _is_solved(record: RunRecord) -> bool:
    return record.target is not None and record.trace.best_value <= record.target


def _length(record: RunRecord) -> int:
    """An unsolved run counts with its whole budget, as in the ERT of intes."""
    return record.trace.evaluations if _is_solved(record) else record.budget


def _cocopp_counts_each_once(records: list[RunRecord]) -> bool:
    """Whether cocopp would count each run once, if it were told the runs' instances.

    It drops instances that it does not know, and copies runs until all instances have equally
    many. It does neither to runs on instance 0.
    """
    counts = Counter(record.instance or 0 for record in records)
    return max(counts) <= _LAST_KNOWN_INSTANCE and len(set(counts.values())) == 1


def _caveats(cells: list[list[RunRecord]]) -> Iterator[str]:
    if not all(map(_cocopp_counts_each_once, cells)):
        yield (
            f"cocopp drops instances above {_LAST_KNOWN_INSTANCE}, and weights runs if some "
            "instances have more than others. So that it counts each run once, those runs are "
            "written as instance 0. The comments in the .info files give their true instances"
        )
    solved = [record for cell in cells for record in cell if _is_solved(record)]
    if early := [r.target for r in solved if r.target and r.trace.best_value > _PRECISION]:
        yield (
            f"{len(early):,} runs stopped short of COCO's final target, 1e-8. cocopp's results "
            f"hold only for targets of {max(early):g} or more"
        )


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
