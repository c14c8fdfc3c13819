"""The first run against a later one, as whole processes. Run it on an idle machine with two cores.

Each round starts from an empty kernel cache of its own, so the user's cache is left alone.
`python -m benchmarks.first_run [ROUNDS]` prints the medians of three rounds, or of ROUNDS, with
the shortcuts of `intes/kernels/compiling/shortcuts.py` and with plain numba.
"""

import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.markdown import table

QUICKSTART = Path(__file__).parents[1] / "configs" / "quickstart.yaml"
MINIMIZE = "import intes; intes.minimize(lambda x: abs(x - 7).sum(), [0] * 10, budget=5000, seed=1)"
COMMANDS = {
    "the quickstart": ["-m", "intes", "run", str(QUICKSTART)],
    "`minimize`, 5,000 evaluations at n = 10": ["-c", MINIMIZE],
}


def seconds(arguments, cache, plain):
    with TemporaryDirectory() as folder:
        started = time.perf_counter()
        subprocess.run(
            [sys.executable, *arguments],
            cwd=folder,
            env=os.environ | {"NUMBA_CACHE_DIR": cache, "INTES_PLAIN_NUMBA": str(int(plain))},
            check=True,
            capture_output=True,
        )
        return time.perf_counter() - started


def cold_and_warm(arguments, plain):
    with TemporaryDirectory() as cache:
        return seconds(arguments, cache, plain), seconds(arguments, cache, plain)


def row(name, plain, rounds):
    cold, warm = np.median([cold_and_warm(COMMANDS[name], plain) for _ in range(rounds)], axis=0)
    return [name, "plain numba" if plain else "shortcuts", f"{cold:.1f} s", f"{warm:.1f} s"]


def main(rounds=3):
    rows = [row(name, plain, rounds) for name in COMMANDS for plain in (False, True)]
    print(table(["whole process", "compiled with", "empty cache", "full cache"], rows))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
