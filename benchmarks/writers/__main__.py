"""Writes small models with each tool, and compares each file's optimum with the model's.

    pip install pyomo pulp gurobipy docplex cplex pyscipopt highspy dimod
    python -m benchmarks.writers FOLDER [SEED]

The files stay in FOLDER. Each one that is refused or gives another optimum is listed.
"""

import sys
import warnings
from collections import Counter
from pathlib import Path

import numpy as np

from benchmarks.writers.models import grid, models
from benchmarks.writers.tools import TOOLS
from intes.errors import InputError
from intes.inputs.program_reader import read_program


def optimum(program):
    n = len(program.linear)
    integer = np.ones(n, bool) if program.integrality is None else program.integrality
    points = grid(list(zip(program.low, program.high, strict=True)), integer)

    def form(matrix):
        return (points @ matrix * points).sum(axis=1)

    values = form(program.quadratic) + points @ program.linear + program.constant
    bodies = points @ program.rows.T
    for row, matrix in program.row_quadratics.items():
        bodies[:, row] += form(matrix)
    met = ((bodies >= program.row_low - 1e-9) & (bodies <= program.row_high + 1e-9)).all(axis=1)
    return (max if program.maximize else min)(values[met], default=np.nan)


def as_written(tool, path, model):
    """The model's optimum, less what the tool leaves out of this file."""
    best, constant = model.optimum(), model.objective.constant
    if tool == "pulp":
        return best - constant
    if tool == "docplex" and model.maximize and not {".lp", ".rlp"} & set(path.suffixes):
        return constant - (best - constant)  # CPLEX negates the terms, and minimises
    return best


def verdict(tool, path, model):
    try:
        program = read_program(path)
    except InputError as error:
        return "refused", str(error).removeprefix(str(path))
    found, expected = optimum(program), as_written(tool, path, model)
    if not abs(found - expected) <= 1e-9:
        return "wrong", f"{found} for {expected}"
    reals = 0 if program.integrality is None else np.count_nonzero(~program.integrality)
    if len(program.linear) > len(model.names) or reals > model.kinds.count("C"):
        return "right, but larger", f"{len(program.linear)} variables, {reals} of them real"
    return "right", ""


def main(folder, seed="0"):
    Path(folder).mkdir(parents=True, exist_ok=True)
    warnings.simplefilter("ignore")
    counts = Counter()
    for number, (title, model) in enumerate(models(np.random.default_rng(int(seed)))):
        for tool in TOOLS:
            written = []
            try:
                for dialect, write in tool(model).items():
                    path = Path(folder, f"{number}-{tool.__name__}-{dialect}")
                    write(str(path))
                    written.append(path)
            except Exception as error:
                print(f"{tool.__name__} cannot write ({title}): {error!r:.100}", file=sys.stderr)
            for path in written:
                outcome, detail = verdict(tool.__name__, path, model)
                counts[tool.__name__, outcome] += 1
                if detail:
                    print(f"{path.name} ({title}) {outcome}: {detail}")
    for (name, outcome), count in sorted(counts.items()):
        print(f"{name}: {count} {outcome}")


if __name__ == "__main__":
    main(*sys.argv[1:])
