"""Small random models, stated without any tool, and their optima by brute force."""

import itertools
from dataclasses import dataclass, field

import numpy as np

INF = float("inf")
REACH = 6  # rows keep a variable without bounds within this distance of 0
STEP = 0.25  # reals are searched on this grid, in the model and in the file alike
NAMES = {
    "plain": ["x", "y", "z", "w"],
    "subscripts": ["x[0]", "x[1,a]", "x[-2]", "y[New_York,3]"],
    "brackets": ["x(0)", "x(1,a)", "x.2", "_y#3"],
    "keywords": ["end", "bin", "st", "max"],
    "more keywords": ["free", "general", "bounds", "min"],
    "like numbers": ["e1", "inflow", "nano", "E"],
    "like MPS": ["RHS", "MARKER", "NAME", "BOUNDS"],
    "signs": ["flow-a", "flow", "a", "b+c"],
    "spaces": ["first item", "second item", "x 3", "x 4"],
    "long": [f"{'a_long_name_' * 6}{i}" for i in range(4)],
    "accents": ["größe", "é", "λ", "数"],
}
FEATURES = [
    *("linear", "maximize", "constant", "no rows", "range", "equality", "quadratic row", "tiny"),
    *("only quadratic", "no linear part", "no objective", "open bounds", "fixed", "real"),
    *("lazy", "user cut", "unused", "empty row"),
]


@dataclass
class Sum:
    linear: list[float]
    products: dict[tuple[int, int], float] = field(default_factory=dict)
    constant: float = 0

    def of(self, x, start=0):
        """The value for numbers, and the expression for a tool's variables."""
        terms = [c * x[i] for i, c in enumerate(self.linear) if c]
        terms += [c * x[i] * x[j] for (i, j), c in self.products.items()]
        return sum(terms, start) + self.constant


@dataclass
class Row:
    body: Sum
    low: float
    high: float
    kind: str = ""  # or "lazy" or "user cut"


@dataclass
class Model:
    names: list[str]
    kinds: str  # a letter for each variable: B, I or C
    bounds: list[tuple[float, float]]
    objective: Sum
    maximize: bool
    rows: list[Row]

    @property
    def variables(self):
        return list(zip(self.names, self.kinds, self.bounds, strict=True))

    def optimum(self):
        points = grid(self.bounds, [kind != "C" for kind in self.kinds]).T
        values = self.objective.of(points, np.zeros(points.shape[1]))
        for row in self.rows:
            body = row.body.of(points, np.zeros(points.shape[1]))
            values[(body < row.low - 1e-9) | (body > row.high + 1e-9)] = np.nan
        return (np.nanmax if self.maximize else np.nanmin)(values)


def grid(bounds, integer):
    """Reaches beyond `REACH`, so that a lost row shows."""
    axes = [
        np.arange(max(low, -REACH - 2), min(high, REACH + 2) + 1e-9, 1 if whole else STEP)
        for (low, high), whole in zip(bounds, integer, strict=True)
    ]
    return np.array(list(itertools.product(*axes)))


def make(names, features, rng):
    """A model with four variables, in which the point (1, -2, 0, 2) is feasible."""

    def numbers(count=4):
        return (rng.integers(1, 9, count) * rng.choice([-1, 1], count)).tolist()

    def around(body, below, above, kind=""):
        middle = body.of([1, -2, 0, 2])
        return Row(body, middle - below, middle + above, kind)

    pairs = [(0, 0), (0, 1), (1, 1), (1, 2), (2, 3), (3, 3)]
    objective = Sum([c * 2.5 for c in numbers()], dict(zip(pairs, numbers(6), strict=True)))
    bounds, kinds = [(-4, 5), (-6, -1), (0, 1), (0, 3)], "IIBI"
    rows = [around(Sum(numbers()), INF, 3), around(Sum(numbers()), 4, INF)]
    if "range" in features:
        rows.append(around(Sum(numbers()), 3, 5))
    if "equality" in features:
        rows.append(around(Sum([1, 1, 2, 0]), 0, 0))
    if "quadratic row" in features:
        rows.append(around(Sum(numbers(), {(0, 0): 2, (0, 1): -3, (1, 3): 1}), INF, 6))
    if "lazy" in features:
        rows.append(around(Sum(numbers()), INF, 0, "lazy"))
    if "user cut" in features:
        rows.append(Row(Sum([1, 1, 0, 0]), -INF, 2 * REACH, "user cut"))
    if "empty row" in features:
        rows.append(Row(Sum([0] * 4), -INF, 1))
    if "no rows" in features:
        rows = []
    if "open bounds" in features:
        bounds[:2], bounds[3] = [(-INF, INF), (-INF, -1)], (0, INF)
        for unit in np.eye(4)[[0, 1, 3]].tolist():
            rows += [Row(Sum(unit), -REACH, INF), Row(Sum(unit), -INF, REACH)]
    if "fixed" in features:
        bounds[3] = (2, 2)
    if "real" in features:
        bounds[0], kinds = (-1.25, 2.5), "CIBI"
    if "constant" in features:
        objective.constant = 11.5
    if "tiny" in features:
        objective.products[0, 2] = 2e-17
        objective.linear[2] = 3e-15
    if "only quadratic" in features or "unused" in features:
        objective.linear[2] = 0
        for row in rows:
            row.body.linear[2] = 0
    if "unused" in features:
        objective.products = {key: c for key, c in objective.products.items() if 2 not in key}
    if "no linear part" in features:
        objective.linear = [0] * 4
    if "linear" in features:
        objective.products = {}
    if "no objective" in features:
        objective = Sum([0] * 4, constant=objective.constant)
    return Model(NAMES[names], kinds, bounds, objective, "maximize" in features, rows)


def models(rng):
    """Each feature alone, each kind of name, and random mixtures; all also without products."""
    cases = [("plain", [feature]) for feature in FEATURES]
    cases += [(names, ["range", "constant"]) for names in NAMES]
    cases += [
        (str(rng.choice(list(NAMES))), rng.choice(FEATURES, 4, replace=False).tolist())
        for _ in range(20)
    ]
    for names, features in cases:
        for more in ([], ["linear"])[: 2 - ("linear" in features)]:
            yield f"{names}: {', '.join(features + more)}", make(names, features + more, rng)
