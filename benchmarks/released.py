"""Show that every strategy and revision of a released commit still gives the same runs.

Runs depend on the processor, so those of the release are also made here, from its own code.

Usage: python -m benchmarks.released [--commit COMMIT] [--keep FILE] [STRATEGY ...]
"""

import argparse
import hashlib
import inspect
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.optimize import LinearConstraint, NonlinearConstraint

import intes
from intes.strategies.registry import STRATEGIES, BuiltinStrategy

ROOT = Path(__file__).parents[1]
LATEST_RELEASE = "cd46462"
BUDGET = 6000
# lattice needs long runs to reach all of its phases, and the other packages' strategies are slow.
OTHER_BUDGETS = {"lattice": 20_000, "cma-ih": 800, "cma-margin": 800, "de": 800, "nomad": 40}
COUPLINGS = np.random.default_rng(1).integers(-9, 10, (20, 20))


def rugged(x):
    return (x * x / 50 - 10 * np.cos(x)).sum()


def coupled(x):
    return x @ COUPLINGS @ x


def problems() -> Iterator[tuple[str, object, list, dict]]:
    """The name, f, x0 and further keywords of each call of `minimize`."""
    centre, binary = np.linspace(-3.3, 4.4, 8), {"bounds": (0, 1)}
    yield "compiled", intes.quadratic("H-4", 8, 1e4), [400] * 8, {}
    yield "fractional", intes.quadratic("random-ellipse", 8, 1e6, optimum=centre), [9] * 8, {}
    yield "rugged", rugged, [40] * 5, {"bounds": (-50, 50)}
    yield "plateau", lambda x: min(rugged(x - 150), 90), [0] * 3, {"bounds": (-500, 500)}
    yield "saddle", coupled, [2] * 20, {"bounds": (0, 9)}
    yield "binary", coupled, [0] * 20, binary
    ellipse = intes.quadratic("random-ellipse", 24, 100, optimum=[0.45] * 24)
    yield "compiled binary", ellipse, [0] * 24, binary
    yield "compiled ternary", ellipse, [0] * 24, {"bounds": (-1, 1)}
    if "constraints" not in inspect.signature(intes.minimize).parameters:  # before intes 0.3.0
        return
    mixed = {"bounds": (-50, 50), "integrality": [1, 0, 1, 0, 0]}
    yield "mixed", rugged, [40] * 5, mixed
    yield "reals", rugged, [40] * 3, {"integrality": 0}
    mixed_ellipse = intes.quadratic("H-4", 8, 1e4, optimum=centre)
    yield "compiled mixed", mixed_ellipse, [9] * 8, {"integrality": [0, 1] * 4}
    choice = LinearConstraint(np.ones(20), 6, 6)
    yield "linear binary", coupled, [0] * 20, binary | {"constraints": choice}
    linear = LinearConstraint([[3, 0, -5, 0, 0], [1, 1, 1, -2, 1]], [1, 30], [1, np.inf])
    yield "linear integers", rugged, [40] * 5, {"bounds": (-50, 50), "constraints": linear}
    yield "linear mixed", rugged, [40] * 5, mixed | {"constraints": linear}
    ball = NonlinearConstraint(lambda x: np.square(x - 20).sum(), -np.inf, 900)
    yield "black box integers", rugged, [40] * 5, {"bounds": (-50, 50), "constraints": ball}
    yield "black box mixed", rugged, [40] * 5, mixed | {"constraints": ball}
    few = NonlinearConstraint(np.sum, -np.inf, 5)
    yield "black box binary", coupled, [0] * 20, binary | {"constraints": few}
    yield "both kinds of constraint", rugged, [40] * 5, mixed | {"constraints": [linear, ball]}


def revisions(names: list[str]) -> list[tuple[str, int]]:
    return [
        (name, revision + 1)
        for name in names or STRATEGIES
        for revision in range(getattr(BuiltinStrategy.parse(name, {}), "revision", 1))
    ]


def digests(cases: list[tuple[str, int]]) -> dict[str, str]:
    """A digest of each run: through `minimize`, and from a start box as in a campaign."""
    found = {}
    for name, revision in cases:
        known = STRATEGIES[name][0].Options.model_fields
        options = {"seed": 7} | ({"revision": revision} if "revision" in known else {})
        budget = OTHER_BUDGETS.get(name, BUDGET)
        for problem, f, x0, keywords in problems():
            for way in (minimized, asked):
                try:
                    content = repr(way(name, f, x0, budget, keywords | options))
                except intes.InputError:
                    content = "refused"
                key = f"{name} {revision}, {problem}, {way.__name__}"
                found[key] = hashlib.sha256(content.encode()).hexdigest()
    return found


def minimized(name: str, f, x0: list, budget: int, keywords: dict) -> list:
    trace = intes.minimize(f, x0, name, budget=budget, **keywords).trace
    parts = trace.improved_at, trace.best_values, trace.best_point, trace.step_sizes
    return [*(part.tolist() for part in parts), trace.last_value]


def asked(name: str, f, x0: list, budget: int, keywords: dict) -> list:
    strategy, points = intes.create_strategy(name, len(x0), **keywords), []
    while len(points) < budget // 4:
        points += strategy.ask().tolist()
        strategy.tell([f(x) for x in strategy.ask()])
    return points


def digests_of_release(commit: str, names: list[str]) -> str:
    """The cases and their digests as JSON, from this script run on the code of that commit."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit, "intes"], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        command = [sys.executable, "-P", __file__, "--print", *names]
        return subprocess.check_output(command, env=os.environ | {"PYTHONPATH": folder}, text=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="the strategies to compare; by default all")
    parser.add_argument("--commit", default=LATEST_RELEASE)
    parser.add_argument("--keep", type=Path, help="a file that keeps the release's digests")
    parser.add_argument("--print", action="store_true", help="only print this code's digests")
    given = parser.parse_args()
    warnings.simplefilter("ignore")
    if given.print:
        print(json.dumps([cases := revisions(given.names), digests(cases)]))
        return
    if given.keep and given.keep.exists():
        printed = given.keep.read_text()
    else:
        printed = digests_of_release(given.commit, given.names)
        if given.keep:
            given.keep.write_text(printed)
    cases, released = json.loads(printed)
    now = digests([case for case in cases if not given.names or case[0] in given.names])
    changed = [run for run in now if run in released and now[run] != released[run]]
    compared = len(now.keys() & released.keys())
    print(f"{compared - len(changed)} of {compared} runs equal those of {given.commit}.")
    sys.exit("\n".join(changed) or None)


if __name__ == "__main__":
    main()
