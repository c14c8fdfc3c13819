"""What runs on a Dask worker: each of its threads passes its tasks to a process of its own.

So a run that crashes leaves the Dask worker and its queue alive, and runs in several threads share
no global generators.
"""

import threading
from collections import Counter, deque
from concurrent.futures import wait

from intes.experiment.records import Failure, RunKey, RunRecord
from intes.experiment.workers.local import Worker
from intes.experiment.workers.serialising import SerialisedTask

_IDLE_SECONDS = 120  # frees the memory if the campaign was killed before it could say so
_LOCK = threading.Lock()
_workers: dict[tuple[str, int], Worker] = {}  # by campaign and thread
_ended: set[str] = set()


def run(campaign: str, task: SerialisedTask) -> RunRecord | Failure | None:
    """Carry out the task and return its outcome, or None if the campaign has ended meanwhile."""
    waiting, deaths = deque([task]), Counter[RunKey]()
    while True:
        with _LOCK:
            if campaign in _ended:
                return None
            worker = _workers.setdefault((campaign, threading.get_ident()), Worker(_IDLE_SECONDS))
            for outcome in worker.collect(waiting, deaths):
                return outcome
            worker.submit(waiting.pop())
            future = worker.queue[0][1]
        wait([future])


def end(campaign: str) -> None:
    """Stop the campaign's processes, with any runs in them."""
    with _LOCK:
        _ended.add(campaign)
        for key in [key for key in _workers if key[0] == campaign]:
            _workers.pop(key).stop()
