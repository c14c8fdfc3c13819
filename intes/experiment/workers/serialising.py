"""Pickles tasks for the workers. The large parts that tasks share are sent only once."""

import hashlib
import io
import pickle
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import cloudpickle

from intes.experiment.records import RunKey
from intes.experiment.workers.versions import Versions

if TYPE_CHECKING:  # it would load numba into Dask's workers, which only pass tasks on
    from intes.experiment.plan import Task

Parts = dict[str, bytes]  # by digest


@dataclass(frozen=True)
class SerialisedTask:
    """A pickled `Task`, whose problem and strategy are pickled apart from it as its *parts*."""

    key: RunKey
    task: bytes  # refers to its parts by their digests
    parts: Parts
    timeout: float | None  # seconds
    versions: Versions = field(default_factory=dict)  # that the worker must have

    def load(self, parts: Parts) -> "Task":
        """Unpickle a new copy of the task, so that no run sees what another left in it."""
        unpickler = _Unpickler(io.BytesIO(self.task))
        unpickler.parts = parts
        task: Task = unpickler.load()
        return task


class TaskSerialiser:
    """Serialises tasks, and pickles each problem and each strategy only once."""

    def __init__(self) -> None:
        self._pickles: dict[int, tuple[object, str, bytes]] = {}

    def serialise(self, task: "Task") -> SerialisedTask:
        names, parts = {}, {}
        for shared in (task.setting, task.strategy):
            if id(shared) not in self._pickles:
                content = cloudpickle.dumps(shared)
                self._pickles[id(shared)] = shared, hashlib.sha256(content).hexdigest(), content
            _, name, content = self._pickles[id(shared)]
            names[id(shared)], parts[name] = name, content
        buffer = io.BytesIO()
        pickler = _Pickler(buffer)
        pickler.names = names
        pickler.dump(task)
        return SerialisedTask(task.key, buffer.getvalue(), parts, task.timeout)


class _Pickler(pickle.Pickler):
    names: dict[int, str]

    def persistent_id(self, value: object) -> str | None:
        return self.names.get(id(value))


class _Unpickler(pickle.Unpickler):
    parts: Parts

    def persistent_load(self, name: str) -> Any:
        return pickle.loads(self.parts[name])
