"""Small random programs with numbers that break solvers, and their optima in plain fractions."""

import itertools
from dataclasses import replace
from fractions import Fraction
from unittest import mock

import numpy as np
from scipy.sparse import csr_array

from intes.inputs.program import Program
from intes.problems import optima
from intes.problems.stated import StatedQuadratic

KINDS = ("scale", "penalty", "convex penalty", "big M", "large row", "quadratic row")


def program(q, b, low, high, rows=None, sides=((), ()), constant=0.0, maximize=False, **more):
    n = len(b)
    return Program(
        csr_array(np.array(q, float)),
        np.array(b, float),
        constant,
        maximize,
        np.full(n, low, float),
        np.full(n, high, float),
        csr_array(np.zeros((0, n)) if rows is None else np.array(rows, float)),
        *np.array(sides, float),
        **more,
    )


def draw(kind, seed, n=6, reals=0):
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    whole, scale = rng.random() < 0.5, 10.0 ** rng.integers(-12, 13)
    q, b = rng.integers(-9, 10, (n, n)), rng.integers(-20, 21, n)
    q, b = (q + q.T + 0.0, b + 0.0) if whole else (rng.normal(size=(n, n)), rng.normal(size=n))
    q, a, point = (q + q.T) / 2, rng.integers(1, 8, n), rng.integers(0, 2, n)
    high, constant = np.where(np.arange(n) < 2, 3, 1), 0.0
    rows, sides, more = None, ((), ()), {}
    if kind == "scale":
        q, b = scale * q, scale * b
        rows, sides = [a * 10.0 ** rng.integers(-6, 13)], [[-np.inf], [0]]
        sides[1][0] = rows[0] @ (point + 1 / 7.3)
    elif "penalty" in kind:
        weight, total = 10.0 ** rng.integers(3, 15), a @ point
        q = (q @ q.T if kind == "convex penalty" else q) + weight * np.outer(a, a)
        b, constant = b - 2 * weight * total * a, weight * total**2
    elif kind == "big M":
        rows, sides = np.zeros((3, n)), [[-np.inf] * 3, [0, 0, 0]]
        big = 10.0 ** rng.integers(2, 13)
        rows[0, [0, 2]], rows[1, [1, 3]] = (1, -big), (1, -big)
        rows[2], sides[1][2] = a, big + a @ point // 2
        rows[2, 2] = big
    elif kind == "large row":
        rows = [10.0 ** rng.integers(4, 14) * rng.integers(1, 3, n) + rng.integers(-3, 4, n)]
        sides = [[rows[0] @ point if rng.random() < 0.5 else -np.inf], [rows[0] @ point]]
    else:
        unit, curve = 10.0 ** rng.integers(0, 10), np.diag(a) + np.eye(n)[::-1] * a[0]
        rows, more["row_quadratics"] = [a[::-1]], {0: csr_array(unit * curve)}
        sides = [[-np.inf], [unit * (point @ curve @ point) + a[::-1] @ point]]
    if reals:
        more["integrality"] = np.arange(n) >= reals
    sign = rng.choice([-1, 1])
    q, b, constant = sign * q, sign * b, sign * constant
    return program(q, b, 0, high, rows, sides, constant, bool(sign < 0), **more)


def draw_mixed(seed):
    """Small whole numbers and two reals, with inequalities, an equality or a big M."""
    rng, n = np.random.default_rng(seed), 5
    q = rng.integers(-3, 4, (n, n)) * (rng.random((n, n)) < rng.choice([0, 0.3, 1]))
    q = q @ q.T if rng.random() < 0.5 else q + q.T
    high = np.append(rng.choice([1, 8, 100], 2), rng.integers(1, 4, n - 2))
    rows = rng.integers(-5, 6, (3, n)) * (rng.random((3, n)) < 0.7)
    upper = rows @ rng.integers(0, 2, n) + rng.integers(-2, 3, 3)
    lower = np.where(rng.random(3) < 0.2, upper, -np.inf)
    if rng.random() < 0.3:
        rows[0], lower[0], upper[0] = [1, 0, -(10 ** rng.integers(1, 9)), 0, 0], -np.inf, 0
    costs, kinds = rng.integers(-9, 10, n), np.arange(n) >= 2
    return program(q, costs, 0, high, rows, [lower, upper], integrality=kinds)


def in_other_units(given, rng):
    """The program with new units for its reals, constraints and objective, and the last of them."""

    def units(count):
        return 10.0 ** (rng.integers(-12, 13, count) * (rng.random(count) < 0.7))

    n, (cost,), factors = len(given.linear), units(1), units(len(given.row_low))
    x = np.ones(n) if given.integrality is None else np.where(given.integrality, 1, units(n))
    squares = 1 / np.outer(x, x)
    return replace(
        given,
        quadratic=csr_array(cost * given.quadratic.toarray() * squares),
        linear=cost * given.linear / x,
        constant=cost * given.constant,
        low=given.low * x,
        high=given.high * x,
        rows=csr_array(factors[:, None] * given.rows.toarray() / x),
        row_low=factors * given.row_low,
        row_high=factors * given.row_high,
        row_quadratics={
            k: csr_array(factors[k] * q.toarray() * squares)
            for k, q in given.row_quadratics.items()
        },
    ), cost


def solved(given, solve=optima.solve_any, **limits):
    """As `intes solve` does it."""
    problem = StatedQuadratic.of_program(given, bool(given.maximize), 0)
    return solve(problem.function, problem.bounds, **limits)


def solved_by_scip(given, **limits):
    """Likewise, as if the program were too large for our own solvers."""
    with mock.patch.multiple(optima, solve_convex=lambda *_: None, solve_small=lambda *_: None):
        return solved(given, **limits)


def exactly(values):
    return np.vectorize(Fraction, [object])(np.asarray(values, float))


class Judge:
    """Tries every integer point and, for up to two reals, every face of what is left."""

    def __init__(self, given):
        self.given, self.sign = given, -1 if given.maximize else 1
        self.q = self.sign * exactly(given.quadratic.toarray())
        self.b, self.rows = self.sign * exactly(given.linear), exactly(given.rows.toarray())
        self.curves = {k: exactly(q.toarray()) for k, q in given.row_quadratics.items()}

    def cost(self, x):
        return x @ (self.q @ x + self.b) + self.sign * Fraction(self.given.constant)

    def allows(self, x, room=0):
        given, sums = self.given, self.rows @ x
        for k, curve in self.curves.items():
            sums[k] += x @ curve @ x
        met = (sums + room >= given.row_low) & (sums - room <= given.row_high)
        return all(met) and all(x >= given.low) and all(x <= given.high)

    def least(self):
        """None if nothing is feasible."""
        given = self.given
        reals = 0 if given.integrality is None else (~given.integrality).sum()
        ranges = [range(int(high) + 1) for high in given.high[reals:]]
        points = (np.array([0] * reals + [*z], object) for z in itertools.product(*ranges))
        if reals:
            points = (x for z in points for x in self._stationary(z))
        return min(map(self.cost, filter(self.allows, points)), default=None)

    def _stationary(self, z):
        """On the plane of the first two variables, on each side's line, and where two meet."""
        given, q, slope = self.given, 2 * self.q[:2, :2], (2 * self.q @ z + self.b)[:2]
        normals = np.vstack([np.eye(len(z), dtype=object)[:2], self.rows])
        ends = zip([0, 0, *given.row_low], [*given.high[:2], *given.row_high], strict=True)
        lines = [
            (normal[:2], Fraction(side) - normal @ z)
            for normal, sides in zip(normals, ends, strict=True)
            for side in set(sides)
            if np.isfinite(side)
        ]
        pairs = [*itertools.combinations(lines, 2), ((q[0], -slope[0]), (q[1], -slope[1]))]
        for (u, v), side in lines:
            pairs.append((((u, v), side), (u * q[1] - v * q[0], v * slope[0] - u * slope[1])))
        for ((a, b), e), ((c, d), f) in pairs:
            if det := Fraction(a * d - b * c):
                yield np.array([(e * d - b * f) / det, (a * f - e * c) / det, *z[2:]], object)
