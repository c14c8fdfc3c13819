"""The pressure vessel, a classic design problem: a cylinder with a half sphere at each end.

The plates of the shell and of the heads come in whole sixteenths of an inch.
"""

from math import pi

VOLUME = 1_296_000  # cubic inches


def cost(x):
    """Of material, forming and welding."""
    shell, head, radius, length = x[0] / 16, x[1] / 16, x[2], x[3]
    return (
        0.6224 * shell * radius * length
        + 1.7781 * head * radius**2
        + 3.1661 * shell**2 * length
        + 19.84 * shell**2 * radius
    )


def limits(x):
    """Each must be at most 0: both plates bear the pressure, and the vessel is large enough."""
    shell, head, radius, length = x[0] / 16, x[1] / 16, x[2], x[3]
    volume = pi * radius**2 * length + 4 / 3 * pi * radius**3
    return [0.0193 * radius - shell, 0.00954 * radius - head, 1 - volume / VOLUME]
