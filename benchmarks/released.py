"""Show that every strategy and revision of a released commit still gives the same runs.

Traces depend on the processor, so both are made here: python -m benchmarks.released [COMMIT]
"""

import hashlib
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import warnings
from pathlib import Path

ROOT = Path(__file__).parents[1]
LATEST_RELEASE = "47fad5e"
BUDGET, SLOW_BUDGET = 6000, 800  # the second is for the strategies of other packages


def strategies() -> list[tuple[str, dict]]:
    from intes.strategies.registry import STRATEGIES, BuiltinStrategy

    found = []
    for name in STRATEGIES:
        newest = getattr(BuiltinStrategy.parse(name, {}), "revision", 1)
        found += [(name, {"revision": revision}) for revision in range(1, newest + 1)]
    return found


def digests(cases: list[tuple[str, dict]]) -> dict[str, str]:
    import numpy as np

    import intes
    from intes.strategies.registry import STRATEGIES

    couplings = np.random.default_rng(1).integers(-9, 10, (20, 20))
    problems = {
        "compiled": (intes.quadratic("H-4", 8, 1e4), [400] * 8, None),
        "rugged": (lambda x: (x * x / 50 - 10 * np.cos(x)).sum(), [40] * 5, (-50, 50)),
        "binary": (lambda x: x @ couplings @ x, [0] * 20, (0, 1)),
    }
    found = {}
    for name, options in cases:
        known = STRATEGIES[name][0].Options.model_fields
        keywords = {key: value for key, value in options.items() if key in known}
        for problem, (f, x0, bounds) in problems.items():
            budget = SLOW_BUDGET if name.startswith("cma") else BUDGET
            result = intes.minimize(f, x0, name, budget=budget, bounds=bounds, seed=7, **keywords)
            trace = result.trace
            parts = trace.improved_at, trace.best_values, trace.best_point, trace.step_sizes
            content = repr([*(part.tolist() for part in parts), trace.last_value]).encode()
            found[f"{name} {options} on {problem}"] = hashlib.sha256(content).hexdigest()
    return found


def main(commit: str = LATEST_RELEASE) -> None:
    warnings.simplefilter("ignore")
    if commit == "--inside":
        print(json.dumps([cases := strategies(), digests(cases)]))
        return
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", commit, "intes"], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        command = [sys.executable, "-P", __file__, "--inside"]
        printed = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": folder})
    cases, released = json.loads(printed)
    changed = [case for case, digest in digests(cases).items() if digest != released[case]]
    print(f"{len(released) - len(changed)} of {len(released)} traces equal those of {commit}.")
    sys.exit("\n".join(changed) or None)


if __name__ == "__main__":
    main(*sys.argv[1:])
