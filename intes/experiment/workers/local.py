"""Runs tasks in worker processes on this machine."""

import itertools
from collections import Counter, deque
from collections.abc import Generator
from concurrent.futures import FIRST_COMPLETED, wait

import loky

from intes.experiment.plan import Task
from intes.experiment.records import RunKey
from intes.experiment.workers.execute import Outcome
from intes.experiment.workers.serialising import Packer, Parcel
from intes.experiment.workers.worker import Worker


def usable_cores() -> int:
    """Respects CPU affinity and container limits."""
    return int(loky.cpu_count())


def run_locally(tasks: list[Task], jobs: int) -> Generator[list[Outcome], None, None]:
    """Start the tasks in order, and yield their outcomes as they come."""
    parcels, waiting, deaths = map(Packer().pack, tasks), deque[Parcel](), Counter[RunKey]()
    workers = [Worker() for _ in range(min(jobs, len(tasks)))]

    def hand_out() -> None:
        waiting.extend(itertools.islice(parcels, max(0, 4 * len(workers) - len(waiting))))
        for worker in workers:
            if waiting and not worker.queue:
                worker.submit(waiting.popleft())
        # A second task keeps a worker busy while the parent writes. Near the end it idles others.
        for worker in workers:
            if len(waiting) > 2 * len(workers) and len(worker.queue) < 2:
                worker.submit(waiting.popleft())

    try:
        hand_out()
        while running := [worker.queue[0][1] for worker in workers if worker.queue]:
            wait(running, return_when=FIRST_COMPLETED)
            outcomes = [out for worker in workers for out in worker.collect(waiting, deaths)]
            hand_out()
            yield outcomes
    finally:
        for worker in workers:
            worker.stop()
