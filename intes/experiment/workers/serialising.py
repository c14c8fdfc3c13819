"""Tasks as bytes. The large parts that many tasks share are kept apart, to travel once."""

import hashlib
import io
import pickle
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import cloudpickle

from intes.experiment.records import RunKey
from intes.experiment.workers.versions import Versions

if TYPE_CHECKING:  # it would load numba into Dask's workers, which only pass parcels on
    from intes.experiment.plan import Task

Parts = dict[str, bytes]  # by digest


@dataclass(frozen=True)
class Parcel:
    key: RunKey
    task: bytes  # names its parts
    parts: Parts
    timeout: float | None  # seconds
    versions: Versions = field(default_factory=dict)  # that the worker must have

    def unpack(self, parts: Parts) -> "Task":
        """A new copy each time, so no run sees what another left in it."""
        unpickler = _Unpickler(io.BytesIO(self.task))
        unpickler.parts = parts
        task: Task = unpickler.load()
        return task


class Packer:
    """Pickles each setting and each strategy once."""

    def __init__(self) -> None:
        self._packed: dict[int, tuple[object, str, bytes]] = {}

    def pack(self, task: "Task") -> Parcel:
        names, parts = {}, {}
        for shared in (task.setting, task.strategy):
            if id(shared) not in self._packed:
                content = cloudpickle.dumps(shared)
                self._packed[id(shared)] = shared, hashlib.sha256(content).hexdigest(), content
            _, name, content = self._packed[id(shared)]
            names[id(shared)], parts[name] = name, content
        buffer = io.BytesIO()
        pickler = _Pickler(buffer)
        pickler.names = names
        pickler.dump(task)
        return Parcel(task.key, buffer.getvalue(), parts, task.timeout)


class _Pickler(pickle.Pickler):
    names: dict[int, str]

    def persistent_id(self, value: object) -> str | None:
        return self.names.get(id(value))


class _Unpickler(pickle.Unpickler):
    parts: Parts

    def persistent_load(self, name: str) -> Any:
        return pickle.loads(self.parts[name])
