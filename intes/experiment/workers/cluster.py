"""Runs tasks on a Dask cluster. Tasks carry their files and return traces: no disk is shared."""

import contextlib
import itertools
import pickle
import queue
import uuid
import warnings
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError
from dataclasses import replace
from typing import Any

from intes.errors import CampaignError, InputError, InputWarning
from intes.experiment.plan import Task
from intes.experiment.records import Failure
from intes.experiment.workers.execute import Outcome
from intes.experiment.workers.serialising import TaskSerialiser
from intes.experiment.workers.versions import Versions, installed

CONNECT_SECONDS = 10
_IN_FLIGHT = 10_000
_INLINE_BYTES = 10_000  # a larger part goes to the scheduler once, not with every task
_POLL_SECONDS = 2
_LOST = "the connection to the Dask scheduler was lost"


@contextlib.contextmanager
def connect(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask: run pip install ".[cluster]"') from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        yield client


def run_on_cluster(
    tasks: list[Task], client: Any, afterwards: Callable[[], list[Task]] = list
) -> Generator[list[Outcome], None, None]:
    """Start the tasks in order, and yield their outcomes as they come.

    Dask itself repeats the runs of a lost worker. When it gives up, it fails all that were queued
    there, so each of those gets a last attempt alone. Then `afterwards` is asked for more tasks.
    """
    name, lost = uuid.uuid4().hex, list[Task]()
    try:
        yield from _Submissions(name, client).run(tasks, lost)
        for task in lost:
            lost_again: list[Task] = []
            yield from _Submissions(name, client).run([task], lost_again)
            if lost_again:
                yield [Failure(task.key, "Dask's workers kept dying in this run")]
        yield from _Submissions(name, client).run(afterwards(), [])
    finally:
        with contextlib.suppress(Exception):  # the cluster may be gone
            client.run(_ending(name), on_error="ignore", callback_timeout=CONNECT_SECONDS)


class _Submissions:
    def __init__(self, campaign: str, client: Any) -> None:
        self._campaign, self._client, self._serialiser = campaign, client, TaskSerialiser()
        self._running: dict[Any, Task] = {}
        self._done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._large_parts: dict[str, Any] = {}
        self._versions: dict[tuple[str, str], Versions] = {}

    def run(self, tasks: list[Task], lost: list[Task]) -> Iterator[list[Outcome]]:
        from distributed import KilledWorker

        waiting = enumerate(tasks)
        while True:
            for place, task in itertools.islice(waiting, _IN_FLIGHT - len(self._running)):
                self._submit(task, place)
            if not self._running:
                return
            outcomes: list[Outcome] = []
            problem: Exception | None = None
            for future in self._next_batch():
                task = self._running.pop(future)
                try:
                    outcomes.append(_outcome(future))
                except KilledWorker:
                    lost.append(task)
                except (CampaignError, InputError) as error:
                    problem = error
                except Exception as error:
                    outcomes.append(Failure(task.key, f"{type(error).__name__}: {error}"))
            yield outcomes
            if problem:
                raise problem

    def _submit(self, task: Task, place: int) -> None:
        serialised = self._serialiser.serialise(task)
        large = {name: part for name, part in serialised.parts.items() if len(part) > _INLINE_BYTES}
        for name in large.keys() - self._large_parts.keys():
            # Unlike scattered data, a task's result survives its worker and needs none to be there.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._large_parts[name] = self._client.submit(bytes, large[name], pure=False)
        pair = task.label, task.key.problem
        if pair not in self._versions:
            self._versions[pair] = installed(task.libraries)
        small = {name: part for name, part in serialised.parts.items() if name not in large}
        pickled = pickle.dumps(replace(serialised, parts=small, versions=self._versions[pair]))
        future = self._client.submit(
            _job(self._campaign, pickled, list(large)),
            *(self._large_parts[name] for name in large),
            pure=False,
            priority=-place,
        )
        self._running[future] = task
        future.add_done_callback(self._done.put)

    def _next_batch(self) -> list[Any]:
        announced = False
        while True:
            with contextlib.suppress(queue.Empty):
                first = self._done.get(timeout=_POLL_SECONDS)
                return [first, *(self._done.get() for _ in range(self._done.qsize()))]
            try:
                no_workers = not self._client.nthreads()
            except Exception:
                raise CampaignError(_LOST) from None
            if no_workers and not announced:
                message = "the Dask scheduler has no workers; waiting for one to join it at "
                warnings.warn(message + self._client.scheduler.address, InputWarning, stacklevel=1)
            announced = no_workers


def _job(campaign: str, pickled: bytes, names: list[str]) -> Callable[..., object]:
    """The function that a Dask worker calls for one task.

    It is a closure, which is pickled with its code. So the scheduler needs no intes, and a worker
    that lacks it can say so.
    """

    def intes_run(*large: bytes) -> object:
        import dataclasses
        import pickle

        from distributed import get_worker

        try:
            from intes.experiment.workers import relay, versions

            serialised = pickle.loads(pickled)
        except Exception as error:
            return f"{get_worker().address} has no intes, or another one ({error})"
        parts = serialised.parts | dict(zip(names, large, strict=True))
        try:
            return relay.run(campaign, dataclasses.replace(serialised, parts=parts))
        except versions.OtherVersionError as error:
            return f"{get_worker().address} {error}"

    return intes_run


def _ending(campaign: str) -> Callable[[], None]:
    def intes_end() -> None:
        from intes.experiment.workers import relay

        relay.end(campaign)

    return intes_end


def _outcome(future: Any) -> Outcome:
    try:
        outcome: Outcome | str = future.result()
    except (CancelledError, OSError):
        raise CampaignError(_LOST) from None
    if isinstance(outcome, str):
        raise InputError(
            f"the Dask worker {outcome}, so it could give other runs. "
            "Install the same versions everywhere, or stop that worker; then run this again"
        )
    return outcome
