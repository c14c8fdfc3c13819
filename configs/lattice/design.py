"""Small design problems with integer and real variables, in the forms that we use.

Each has a cost, and limits that must be at most 0. An equality is a pair of limits. Both take one
point or a row for each. design.yaml has their bounds, and benchmarks/lattice_design.py checks
their best values.
"""

import numpy as np


def _limits(*columns):
    return np.stack(columns, axis=-1)


def vessel(x):
    """A pressure vessel. Its shell and its heads are whole sixteenths of an inch thick."""
    a, b, radius, length = np.transpose(x)
    shell, head = a / 16, b / 16
    material = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
    return material + 3.1661 * shell**2 * length + 19.84 * shell**2 * radius


def vessel_limits(x):
    a, b, radius, length = np.transpose(x)
    volume = np.pi * radius**2 * length + 4 / 3 * np.pi * radius**3
    return _limits(0.0193 * radius - a / 16, 0.00954 * radius - b / 16, 1_296_000 - volume)


def reducer(x):
    """The weight of a speed reducer, whose pinion has z teeth."""
    a, m, z, u, v, d, e = np.transpose(x)
    gears = 0.7854 * a * m**2 * (3.3333 * z**2 + 14.9334 * z - 43.0934) - 1.508 * a * (d**2 + e**2)
    return gears + 7.4777 * (d**3 + e**3) + 0.7854 * (u * d**2 + v * e**2)


def reducer_limits(x):
    a, m, z, u, v, d, e = np.transpose(x)
    ratios = _limits(
        27 / (a * m**2 * z),
        397.5 / (a * m**2 * z**2),
        1.93 * u**3 / (m * z * d**4),
        1.93 * v**3 / (m * z * e**4),
        np.sqrt((745 * u / (m * z)) ** 2 + 16.9e6) / (110 * d**3),
        np.sqrt((745 * v / (m * z)) ** 2 + 157.5e6) / (85 * e**3),
        m * z / 40,
        5 * m / a,
        a / (12 * m),
        (1.5 * d + 1.9) / u,
        (1.1 * e + 1.9) / v,
    )
    return ratios - 1


def shell(x):
    """A cubic on the surface of a sphere, with one integer coordinate."""
    a, b, c, d = np.transpose(x)
    return a * d * (a + b + c) + c


def shell_limits(x):
    a, b, c, d = np.transpose(x)
    off = a**2 + b**2 + c**2 + d**2 - 40
    return _limits(25 - a * b * c * d, off, -off)


def spring(x):
    """The weight of a tension spring with a whole number of coils."""
    wire, coil, coils = np.transpose(x)
    return (coils + 2) * coil * wire**2


def spring_limits(x):
    wire, coil, coils = np.transpose(x)
    shear = (4 * coil**2 - wire * coil) / (12566 * (coil * wire**3 - wire**4))
    return _limits(
        1 - coil**3 * coils / (71785 * wire**4),
        shear + 1 / (5108 * wire**2) - 1,
        1 - 140.45 * wire / (coil**2 * coils),
        (wire + coil) / 1.5 - 1,
    )


def weld(x):
    """The cost of a welded beam, whose bar is cut to whole sixteenths of an inch."""
    seam, length, height, width = np.transpose(x / np.array([1, 1, 16, 16]))
    return 1.10471 * seam**2 * length + 0.04811 * height * width * (14 + length)


def weld_limits(x):
    seam, length, height, width = np.transpose(x / np.array([1, 1, 16, 16]))
    half = (seam + height) / 2
    radius, direct = np.hypot(length / 2, half), 6000 / (2**0.5 * seam * length)
    inertia = 2**1.5 * seam * length * (length**2 / 12 + half**2)
    twist = 6000 * (14 + length / 2) * radius / inertia
    buckling = 4.013 * 30e6 * height * width**3 / (6 * 196) * (1 - height / 28 * 0.625**0.5)
    return _limits(
        np.sqrt(direct**2 + direct * twist * length / radius + twist**2) - 13600,
        504_000 / (width * height**2) - 30000,
        seam - width,
        2.1952 / (height**3 * width) - 0.25,
        6000 - buckling,
    )


def cantilever(x):
    """The volume of a beam of five steps: widths, then heights. Two steps have whole sizes."""
    return 100 * (x[..., :5] * x[..., 5:]).sum(axis=-1)


def cantilever_limits(x):
    widths, heights = x[..., :5], x[..., 5:]
    stresses = 3e7 * np.array([5, 4, 3, 2, 1]) / (widths * heights**2)
    sag = (1e4 * np.array([61, 37, 19, 7, 1]) / (widths * heights**3)).sum(axis=-1, keepdims=True)
    return np.concatenate([stresses - 14000, heights / widths - 20, sag - 2.7], axis=-1)


def process(x):
    """Which of three units a chemical process should have, with two balances to keep."""
    return x @ np.array([2, 3, 1.5, 2, -0.5])


def process_limits(x):
    u, v, a, b, c = np.transpose(x)
    first, second = u**2 + a - 1.25, v**1.5 + 1.5 * b - 3
    return _limits(first, -first, second, -second, u + a - 1.6, 1.333 * v + b - 3, c - a - b)


def synthesis(x):
    """A process with three flows and four choices."""
    u, v, w, a, b, c, d = np.transpose(x)
    choices = (a - 1) ** 2 + (b - 2) ** 2 + (c - 1) ** 2 - np.log(d + 1)
    return choices + (u - 1) ** 2 + (v - 2) ** 2 + (w - 3) ** 2


def synthesis_limits(x):
    u, v, w, a, b, c, d = np.transpose(x)
    return _limits(
        a + b + c + u + v + w - 5,
        c**2 + u**2 + v**2 + w**2 - 5.5,
        a + u - 1.2,
        b + v - 1.8,
        c + w - 2.5,
        d + u - 1.2,
        b**2 + v**2 - 1.64,
        c**2 + w**2 - 4.25,
        b**2 + w**2 - 4.64,
    )
