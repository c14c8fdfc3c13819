"""Against a real Dask scheduler and workers on loopback."""

import subprocess
import sys
import threading
import warnings
from pathlib import Path
from types import SimpleNamespace

import cloudpickle
import numpy as np
import pytest
from distributed import Client, KilledWorker, LocalCluster
from test_resume import GATED, wait_until

import intes
from intes.errors import InputWarning
from intes.experiment.spec.resolve import load_experiment
from intes.experiment.workers import cluster as on_dask
from intes.experiment.workers.execute import execute


@pytest.fixture
def cluster(tmp_path_factory):
    """Two workers, each a process with a folder of its own."""
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None) as scheduler:
        command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
        command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        folders = [tmp_path_factory.mktemp("worker") for _ in range(2)]
        workers = {folder: subprocess.Popen(command, cwd=folder) for folder in folders}
        try:
            with Client(scheduler) as client:
                client.wait_for_workers(2, timeout=60)
            yield scheduler.scheduler_address, workers
        finally:
            for worker in workers.values():
                worker.kill()
                worker.wait()


def test_survives_a_lost_worker_and_gives_the_local_logs(project, cluster):
    address, workers = cluster
    model, matrix = project.write("gated.py", GATED), project.write("q.csv", "2,1\n1,2\n")
    problems = [{"callable": "gated.py:cost"}, {"matrix": "q.csv"}, {"ioh": "OneMax"}]
    project.run(problem=problems, runs=8, budget=200)
    Path("out").rename("local")
    for folder in workers:
        (folder / "hold").touch()

    process = project.start("run", "spec.yaml", "-o", "out", "--no-report", "--scheduler", address)
    wait_until(Path("out/experiment.yaml").exists)
    model.unlink()  # the workers must not need these
    matrix.unlink()
    wait_until(lambda: any(any(folder.glob("waiting-*")) for folder in workers))
    next(worker for folder, worker in workers.items() if any(folder.glob("waiting-*"))).kill()
    for folder in workers:
        (folder / "hold").unlink()
    errors = process.communicate(timeout=180)[1]
    assert process.returncode == 0, errors
    assert project.logs() == project.logs("local")


def test_a_bad_address_is_bad_input(project):
    assert "no Dask scheduler" in project.run("--scheduler", "nonsense://", code=2).stderr
    assert not project.out.exists()


@pytest.fixture
def client(monkeypatch):
    """A scheduler in this process, as yet without workers."""
    monkeypatch.setattr(on_dask, "_POLL_SECONDS", 0.1)
    options = {"processes": False, "protocol": "tcp://", "threads_per_worker": 2}
    with (
        LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address=None, **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def tasks_of(problems, runs, **keys):
    spec = {"problem": problems, "strategy": "(1+1)-DG", "dimension": 2, "budget": 300}
    return list(load_experiment(spec | {"runs": runs} | keys).tasks())


def outcomes_of(tasks, client):
    return {out.key: out for batch in on_dask.run_on_cluster(tasks, client) for out in batch}


def test_waiting_is_announced_threads_change_no_run_and_large_data_travel_once(client):
    table, specs, said = np.arange(50_000.0), [], threading.Event()

    def noisy(x):
        return table[abs(x).sum() % len(table)] + np.random.random()  # noqa: NPY002

    def join_late():
        said.wait(60)
        specs.extend(task.run_spec for task in client.cluster.scheduler.tasks.values())
        client.cluster.scale(1)

    tasks = tasks_of({"callable": noisy}, runs=8)
    threading.Thread(target=join_late).start()
    with warnings.catch_warnings(action="ignore"):
        warnings.filterwarnings("always", ".*has no workers", InputWarning)
        warnings.showwarning = lambda *warning: said.set()
        outcomes = outcomes_of(tasks, client)
    assert said.is_set()
    sizes = [len(cloudpickle.dumps(spec)) for spec in specs]
    assert len(sizes) == 9 and table.nbytes < sum(sizes) < 1.2 * table.nbytes
    for task in tasks:
        assert outcomes[task.key].trace.best_value == execute(task).trace.best_value


def test_a_worker_with_another_version_is_refused(client, monkeypatch):
    client.cluster.scale(1)
    tasks, installed = tasks_of({"ioh": "OneMax"}, 1, strategy="cma-ih"), on_dask.installed
    assert ("cma", "cma") in installed(tasks[0].libraries)
    monkeypatch.setattr(on_dask, "installed", lambda names: {("numpy", "numpy"): "1.0"})
    with pytest.raises(intes.InputError, match=f"has numpy {np.__version__}, not 1.0"):
        outcomes_of(tasks, client)


def test_of_the_runs_that_dask_blames_for_a_dead_worker_only_the_guilty_one_fails(
    client, monkeypatch
):
    tasks, attempts = tasks_of({"callable": sum}, runs=3), []

    def die(campaign, task):  # as Dask reports it: all fail while run 2 is queued with them
        attempts.append(task.key.run)
        if len(attempts) <= 3 or task.key.run == 2:
            raise KilledWorker("task", SimpleNamespace(address="here"), 3)
        return execute(tasks[task.key.run - 1])

    monkeypatch.setattr("intes.experiment.workers.relay.run", die)
    client.cluster.scale(1)
    outcomes = outcomes_of(tasks, client)
    assert [hasattr(outcomes[task.key], "trace") for task in tasks] == [True, False, True]
