"""What a campaign costs besides its evaluations. Run it on an idle Linux machine with two cores."""

import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import yaml

from benchmarks.markdown import table
from intes.experiment.spec.resolve import load_experiment
from intes.experiment.store.folder import writing
from intes.experiment.store.ioh_logs import update_cell
from intes.experiment.store.manifest import Manifest
from intes.experiment.workers.execute import execute

POPULATION = ["uncorrelatedDG", "uncorrelatedTN", "correlatedDG", "correlatedTN"]
H4 = {"hessian": "H-4", "condition": 1e4, "dimension": 64, "strategy": POPULATION, "budget": 10**5}
TESTBED = {"hessian": ["H-1", "H-2", "H-3", "H-4"], "condition": [10**j for j in range(1, 7)]}
LAWS = ["DG", "TN", "DU", "SB"]
PEAK_MEMORY = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, capture_output=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 / 1e6)
"""
ONE_RUN = """
import sys, yaml
from intes.experiment.workers.execute import execute
from intes.experiment.spec.resolve import load_experiment
assert execute(next(load_experiment(yaml.safe_load(sys.argv[1])).tasks())).trace
"""
ANALYSE = """
import sys, intes
from intes.analysis.report import write_report
results = intes.load(sys.argv[1])
results.write_tables()
write_report(results)
"""


def measure(*arguments):
    """The wall seconds and the peak megabytes of a Python command."""
    started = time.perf_counter()
    command = [sys.executable, "-c", PEAK_MEMORY, sys.executable, *map(str, arguments)]
    megabytes = float(subprocess.check_output(command))
    return time.perf_counter() - started, megabytes


def run_seconds(folder, name, jobs, **changes):
    (spec := folder / "spec.yaml").write_text(yaml.safe_dump(H4 | changes))
    return measure("-m", "intes", "run", spec, "-o", folder / name, "-j", jobs, "--no-report")[0]


def start_up(folder):
    tiny = [run_seconds(folder, f"tiny-{i}", 2, dimension=8, budget=1000) for i in range(4)]
    yield "`intes --help`", f"{min(measure('-m', 'intes', '--help')[0] for _ in range(5)):.2f} s"
    yield "a tiny `run --no-report`, once compiled", f"{min(tiny):.1f} s"


def workers(folder):
    one, two = (run_seconds(folder, f"jobs-{jobs}", jobs, runs=20) for jobs in (1, 2))
    yield (
        "two workers against one, 80 runs at n = 64",
        f"{one / two:.2f}× ({one:.0f} s, {two:.0f} s)",
    )
    for budget in ("1e4", "1e5"):
        spec = yaml.safe_dump(H4 | {"dimension": 128, "strategy": "correlatedDG", "budget": budget})
        yield (
            f"a worker's memory at n = 128, budget {budget}",
            f"{measure('-c', ONE_RUN, spec)[1]:.0f} MB",
        )


def bookkeeping(folder):
    for name in ("(1+1)-DG", "uncorrelatedTN", "uncorrelatedDG", "correlatedDG"):
        experiment = load_experiment(H4 | {"strategy": name})
        execute(next(experiment.tasks()))  # loading the kernels is no part of a run
        records, path = list(map(execute, experiment.tasks())), folder / name
        with writing(path) as store:
            store.set_manifest(Manifest.of(experiment, ""))
            started = time.perf_counter()
            for record in records:
                store.add([record])
            update_cell(store, path, records[0].key.cell)
            store.commit()
            share = (time.perf_counter() - started) / sum(record.seconds for record in records)
        yield f"store and logs, beside a 1e5 run of {name}", f"{share:.1%}"


def analysis(folder):
    """The paper's 288 cells with 53 runs each: real traces of 1e5 evaluations, rescaled."""
    real = load_experiment(H4 | {"dimension": [32, 64, 128], "runs": 1})
    models = {(task.label, task.key.dimension): execute(task) for task in real.tasks()}
    experiment = load_experiment(H4 | TESTBED | {"dimension": [32, 64, 128], "runs": 53})
    rng = np.random.default_rng(1)

    def copy_for(task):
        model = models[task.label, task.key.dimension]
        trace = replace(model.trace, best_values=model.trace.best_values * rng.lognormal())
        return replace(model, problem=task.setting.info, run=task.run, trace=trace)

    with writing(folder / "large") as store:
        store.set_manifest(Manifest.of(experiment, ""))
        store.add(map(copy_for, experiment.tasks()))
    seconds, megabytes = measure("-c", ANALYSE, folder / "large")
    runs = len(list(experiment.tasks()))
    yield f"tables, figures and page for {runs:,} runs", f"{seconds:.0f} s, {megabytes:.0f} MB"


def report(folder):
    """`intes report` as a whole command, from its start to its last file."""
    strategies = [*POPULATION, "uncorrelatedDU", "lattice", *(f"(1+1)-{law}" for law in LAWS)]
    spec = TESTBED | {"dimension": [4, 8], "strategy": strategies, "runs": 5, "budget": 4000}
    run_seconds(folder, "report", 2, **spec)
    seconds = measure("-m", "intes", "report", folder / "report")[0]
    megabytes = (folder / "report" / "report.html").stat().st_size / 1e6
    yield (
        "`intes report` on 10 strategies, 24 problems and 2 dimensions",
        f"{seconds:.1f} s, a page of {megabytes:.1f} MB",
    )


def main(names):
    """`names` chooses parts, as in `python -m benchmarks.campaign report`."""
    parts = [start_up, workers, bookkeeping, analysis, report]
    with TemporaryDirectory() as scratch:
        chosen = (part for part in parts if part.__name__ in (names or [part.__name__]))
        print(table(["what", "measured"], [row for part in chosen for row in part(Path(scratch))]))


if __name__ == "__main__":
    main(sys.argv[1:])
