"""Show why lattice misses Rosenbrock's optimum on a grid: what its steps see there, on average.

Usage: python -m benchmarks.lattice_rosenbrock
"""

import numpy as np
from scipy.optimize import rosen

from benchmarks.markdown import table
from intes.problems.kinds.bbob import SPACING

DIMENSION, DRAWS = 10, 100_000
CENTRES = {"the optimum, 1": 1.0, "the valley's flat end, 0": 0.0}
DEVIATIONS = (0, 0.2, 0.4, 0.6, 1)  # in steps of the grid


def main():
    normals = np.random.default_rng(1).standard_normal((DIMENSION, DRAWS))
    rows = [
        [name, *(f"{rosen(x + SPACING * np.rint(s * normals)).mean():.1f}" for s in DEVIATIONS)]
        for name, x in CENTRES.items()
    ]
    print(table(["around", *(f"deviation {s}" for s in DEVIATIONS)], rows))


if __name__ == "__main__":
    main()
