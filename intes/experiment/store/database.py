"""The store, runs.sqlite, from which all outputs are made. docs/outputs.md has its format."""

import contextlib
import functools
import itertools
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import astuple, replace
from pathlib import Path
from typing import Any, Self

from intes.engine.noise import NoiseWatch
from intes.engine.trace import Estimate
from intes.errors import CampaignError, InputError
from intes.experiment.plan import instance_number
from intes.experiment.records import (
    Campaign,
    Cell,
    Failure,
    InstanceKey,
    Optimum,
    ProblemInfo,
    RunKey,
    RunRecord,
)
from intes.experiment.spec.budget import Budget
from intes.experiment.store.encoding import (
    decode_estimate,
    decode_manifest,
    decode_trace,
    encode_estimate,
    encode_manifest,
    encode_trace,
)
from intes.experiment.store.manifest import Manifest

STORE = "runs.sqlite"
FORMAT_VERSION = 4
_APPLICATION_ID = int.from_bytes(b"INTS")
_CELL = "strategy TEXT NOT NULL, problem TEXT NOT NULL, dimension INTEGER NOT NULL"
_SCHEMA = f"""
BEGIN;
CREATE TABLE manifest (content TEXT NOT NULL);
CREATE TABLE runs (
    {_CELL}, run INTEGER NOT NULL,
    seed INTEGER NOT NULL, seconds REAL NOT NULL,
    evaluations INTEGER NOT NULL, last_value REAL NOT NULL,
    improved_at BLOB NOT NULL, best_values BLOB NOT NULL, best_point BLOB NOT NULL,
    sampled_at BLOB NOT NULL, step_sizes BLOB NOT NULL,
    PRIMARY KEY (strategy, problem, dimension, run));
CREATE TABLE failures (
    {_CELL}, run INTEGER NOT NULL, traceback TEXT NOT NULL,
    PRIMARY KEY (strategy, problem, dimension, run));
CREATE TABLE logs (
    {_CELL}, digest TEXT NOT NULL,
    PRIMARY KEY (strategy, problem, dimension));
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = 1;
COMMIT;
"""
# What leads from each format to the next. A store is migrated only by a process that writes to it.
_MIGRATIONS = {
    1: """CREATE TABLE optima (
        problem TEXT NOT NULL, dimension INTEGER NOT NULL, run INTEGER NOT NULL,
        value REAL, proven INTEGER NOT NULL, target REAL, tolerance REAL NOT NULL,
        PRIMARY KEY (problem, dimension, run))""",
    2: "ALTER TABLE runs ADD COLUMN violation REAL",
    3: """ALTER TABLE runs ADD COLUMN failed_evaluations INTEGER;
        ALTER TABLE runs ADD COLUMN first_traceback TEXT""",
}
# Only a folder with a noisy problem has this table. Round 2 is the confirmation of the best run.
_ESTIMATES = f"""CREATE TABLE IF NOT EXISTS estimates (
    {_CELL}, run INTEGER NOT NULL, round INTEGER NOT NULL,
    point BLOB NOT NULL, value REAL NOT NULL, standard_error REAL,
    violation REAL NOT NULL, undefined INTEGER NOT NULL,
    PRIMARY KEY (strategy, problem, dimension, run, round))"""
_IN_CELL = "strategy = ? AND problem = ? AND dimension = ?"
# The fields of a `ProblemInfo` that only calls of its function can fill in.
_FINDINGS = ("constrained", "undeclared_noise", "repeats_noise", "checked_for_noise")
_WAIT_SECONDS = 120  # for a reader, such as `intes.load`, to let go


class Store:
    """Every change is one transaction, so a kill at any moment leaves whole runs only."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._db = connection
        self.manifest: Manifest | None = None

    @classmethod
    @contextlib.contextmanager
    def open(cls, folder: Path, create: bool = False) -> Iterator[Self]:
        """Without `create`, a folder that has no store yet reads as an empty one."""
        path = folder / STORE
        try:
            location = path if create or path.exists() else ":memory:"
            with contextlib.closing(sqlite3.connect(location, timeout=_WAIT_SECONDS)) as connection:
                store = cls(connection)
                store._read_manifest(path, create)
                yield store
        except sqlite3.OperationalError as error:
            raise CampaignError(f"{path}: {error}") from None
        except sqlite3.DatabaseError as error:
            raise InputError(f"{path} is damaged, or not a store of intes: {error}") from None

    def _read_manifest(self, path: Path, create: bool) -> None:
        if not self._db.execute("SELECT 1 FROM sqlite_master").fetchone():
            if not create:
                return
            self._db.executescript(_SCHEMA)
        if self._db.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
            raise InputError(f"{path} is not a store of intes")
        if (version := self._db.execute("PRAGMA user_version").fetchone()[0]) > FORMAT_VERSION:
            raise InputError(
                f"{path} has format {version}, from a newer intes; this one reads formats up to "
                f"{FORMAT_VERSION}. Upgrade intes to open it"
            )
        for old in range(version, FORMAT_VERSION) if create else ():
            script = f"BEGIN; {_MIGRATIONS[old]}; PRAGMA user_version = {old + 1}; COMMIT;"
            self._db.executescript(script)
        if row := self._db.execute("SELECT content FROM manifest").fetchone():
            self.manifest = decode_manifest(row[0])

    def set_manifest(self, manifest: Manifest, dropped: Iterable[Cell] = ()) -> None:
        """In the same transaction, forget the `dropped` cells, and optima that no longer apply."""
        old = self.manifest
        if any(info.replications for info in manifest.problems.values()):
            self._db.execute(_ESTIMATES)
        tables = list(filter(self._has_table, ("runs", "failures", "logs", "estimates")))
        with self._db:
            for table, cell in itertools.product(tables, dropped):
                self._db.execute(f"DELETE FROM {table} WHERE {_IN_CELL}", cell)
            for name, definition in old.definitions.items() if old else ():
                if old and (old.seed, definition) != (
                    manifest.seed,
                    manifest.definitions.get(name),
                ):
                    self._db.execute("DELETE FROM optima WHERE problem = ?", [name])
            manifest = manifest.with_optima(self.optima())
            self._db.execute("DELETE FROM manifest")
            self._db.execute("INSERT INTO manifest VALUES (?)", [encode_manifest(manifest)])
        self.manifest = manifest

    def optima(self) -> dict[InstanceKey, Optimum]:
        return {InstanceKey(*row[:3]): _optimum(row) for row in self._select_optima("")}

    def add_optima(self, optima: Mapping[InstanceKey, Optimum]) -> None:
        """Store those that are new. They become targets at the next `set_manifest`."""
        rows = [(*key, *astuple(optimum)) for key, optimum in optima.items()]
        with self._db:
            self._db.executemany("INSERT OR IGNORE INTO optima VALUES (?, ?, ?, ?, ?, ?, ?)", rows)

    def withdraw_proof(self, key: InstanceKey) -> None:
        with self._db:
            where = "problem = ? AND dimension = ? AND run = ?"
            self._db.execute(f"UPDATE optima SET proven = 0 WHERE {where}", key)

    def _has_table(self, name: str) -> bool:
        return bool(
            self._db.execute("SELECT 1 FROM sqlite_master WHERE name = ?", [name]).fetchone()
        )

    def _select_optima(self, condition: str, *values: object) -> list[Any]:
        if not self._has_table("optima"):
            return []
        return self._db.execute(f"SELECT * FROM optima {condition}", values).fetchall()

    def add(self, outcomes: Iterable[RunRecord | Failure]) -> None:
        """Store finished and failed runs. A stored run stays as it is, but may gain an estimate."""
        with self._db:
            for outcome in outcomes:
                if isinstance(outcome, Failure):
                    row = (*outcome.key, outcome.traceback)
                    self._db.execute("REPLACE INTO failures VALUES (?, ?, ?, ?, ?)", row)
                    continue
                self._db.execute(
                    f"INSERT INTO runs VALUES ({', '.join('?' * 16)}) ON CONFLICT DO NOTHING",
                    (*outcome.key, outcome.seed, outcome.seconds, *encode_trace(outcome)),
                )
                self._db.execute(f"DELETE FROM failures WHERE {_IN_CELL} AND run = ?", outcome.key)
                self._add_estimates(outcome)
                self._note_findings(outcome.problem)

    def _add_estimates(self, record: RunRecord) -> None:
        for number, estimate in enumerate((record.estimate, record.confirmation), 1):
            if estimate:
                row = (*record.key, number, *encode_estimate(estimate, record.problem))
                marks = ", ".join("?" * len(row))
                self._db.execute(f"INSERT OR IGNORE INTO estimates VALUES ({marks})", row)

    def _note_findings(self, found: ProblemInfo) -> None:
        """Only its runs show that a function returns constraints, or what noise it has."""
        if (old := self.manifest) is None:
            return
        known = old.problems[key := (found.name, found.dimension)]
        new = {name: getattr(found, name) for name in _FINDINGS if not getattr(known, name)}
        if any(new.values()):
            info = replace(known, **new)
            self.manifest = replace(old, problems=old.problems | {key: info})
            self._db.execute("UPDATE manifest SET content = ?", [encode_manifest(self.manifest)])

    def finished(self) -> set[RunKey]:
        if self.manifest is None:
            return set()
        rows = self._db.execute("SELECT strategy, problem, dimension, run FROM runs")
        return {RunKey(*row) for row in rows}

    def records(self, cell: Cell | None = None) -> Iterator[RunRecord]:
        """The runs of one cell in order, or all runs."""
        if (manifest := self.manifest) is None:
            return
        query = (
            f"SELECT * FROM runs WHERE {_IN_CELL} ORDER BY run" if cell else "SELECT * FROM runs"
        )
        where = ("WHERE problem = ? AND dimension = ?", *cell[1:]) if cell else ("",)
        optima = {row[:3]: _optimum(row) for row in self._select_optima(*where)}
        budget = functools.cache(Budget.parse(manifest.budget).at)
        for row in self._db.execute(query, cell or ()):
            strategy, problem, dimension, run, seed, seconds, *columns = row
            info = manifest.problems[problem, dimension]
            trace, optimum = decode_trace(columns, info), optima.get(info.instance_of(run))
            instance = instance_number(manifest.definitions[problem], manifest.seed, dimension, run)
            made = run, seed, budget(dimension), seconds, trace, optimum, instance
            yield RunRecord(strategy, info, *made, *self._estimates(RunKey(*row[:4]), info))

    def records_on(self, info: ProblemInfo) -> Iterator[RunRecord]:
        """The runs of all strategies on one problem."""
        for label in self.manifest.strategies if self.manifest else ():
            yield from self.records(Cell(label, info.name, info.dimension))

    def _estimates(self, key: RunKey, info: ProblemInfo) -> list[Estimate]:
        query = f"SELECT * FROM estimates WHERE {_IN_CELL} AND run = ? ORDER BY round"
        rows = self._db.execute(query, key) if info.replications else ()
        return [decode_estimate(list(row[5:]), info) for row in rows]

    def failures(self) -> list[Failure]:
        """The planned runs whose last attempt failed."""
        if self.manifest is None:
            return []
        planned = self.manifest.planned
        rows = self._db.execute("SELECT * FROM failures ORDER BY 1, 2, 3, 4")
        failures = (Failure(RunKey(*row[:4]), row[4]) for row in rows)
        return [failed for failed in failures if failed.key.run <= planned.get(failed.key.cell, 0)]

    def first_skipped(self) -> list[Failure]:
        """For each problem, the first failed evaluation of the first run that skipped any."""
        columns = [row[1] for row in self._db.execute("PRAGMA table_info(runs)")]
        if "first_traceback" not in columns:  # an older format
            return []
        rows = self._db.execute(
            "SELECT strategy, problem, dimension, run, first_traceback FROM runs "
            "WHERE failed_evaluations ORDER BY 2, 3, 1, 4"
        )
        by_problem = itertools.groupby(rows, key=lambda row: row[1:3])
        return [Failure(RunKey(*row[:4]), row[4]) for row in (next(own) for _, own in by_problem)]

    def log_digest(self, cell: Cell) -> str | None:
        row = self._db.execute(f"SELECT digest FROM logs WHERE {_IN_CELL}", cell).fetchone()
        return str(row[0]) if row else None

    def note_log(self, cell: Cell, digest: str) -> None:
        """Store a log's digest with the next commit. If that is lost, the log is written again."""
        self._db.execute("REPLACE INTO logs VALUES (?, ?, ?, ?)", (*cell, digest))

    def commit(self) -> None:
        self._db.commit()


def read_campaign(folder: Path) -> Campaign:
    with Store.open(folder) as store:
        manifest = require_manifest(store, folder)
        finished, failures = store.finished(), store.failures()
    done = sum(key.run <= manifest.planned.get(key.cell, 0) for key in finished)
    missing = sum(manifest.planned.values()) - done
    return Campaign(
        name=manifest.name,
        strategies=manifest.strategies,
        problems=manifest.definitions,
        finished=len(finished),
        missing=missing,
        failures=failures,
        spec=manifest.spec,
        rank_by=manifest.rank_by,
        options=manifest.options,
        grids=manifest.grids,
        row_users=manifest.row_users,
        warnings=manifest.warnings,
        seed=manifest.seed,
        versions=manifest.versions,
    )


def read_cells(folder: Path) -> Iterator[list[RunRecord]]:
    """The runs of each cell, by strategy and problem. The folder may be in use meanwhile."""
    with Store.open(folder) as store:
        manifest = require_manifest(store, folder)
        cells = {key.cell for key in store.finished()}
        noisy = {(p.name, p.dimension): p for p in _noisy_by_their_runs(store, manifest)}
        for strategy in manifest.strategies:
            for info in sorted(manifest.problems.values(), key=lambda info: info.order):
                if (cell := Cell(strategy, info.name, info.dimension)) in cells:
                    records = store.records(cell)
                    found = noisy.get((info.name, info.dimension))
                    yield [replace(r, problem=found) for r in records] if found else list(records)


def _noisy_by_their_runs(store: Store, manifest: Manifest) -> Iterator[ProblemInfo]:
    """Users' functions on which two runs have the same best point, but different values there.

    This takes no call, so it also serves unfinished folders, and those of earlier releases.
    """
    for info in manifest.problems.values():
        if "callable" in manifest.definitions[info.name] and info.may_hide_noise:
            watch = NoiseWatch(info.variables, info.maximize)
            for record in store.records_on(info):
                watch.note_run(record.trace)
            if watch.evidence:
                yield replace(info, undeclared_noise=watch.evidence)


def require_manifest(store: Store, folder: Path) -> Manifest:
    if store.manifest is None:
        cause = "it is a file" if folder.is_file() else "there is no such folder"
        cause = f"it has no {STORE} of intes" if folder.is_dir() else cause
        raise InputError(f"{folder} is not a result folder: {cause}")
    return store.manifest


def _optimum(row: tuple[Any, ...]) -> Optimum:
    value, proven, target, tolerance = row[3:]
    return Optimum(value, bool(proven), target, tolerance)
