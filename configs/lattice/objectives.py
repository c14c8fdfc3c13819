"""Objectives for beyond.yaml. Each takes a batch of shape (k, n) and is 0 at 7, -7, 7, ..."""

import numpy as np


def _offset(x):
    return (x - np.resize([7, -7], x.shape[1])).astype(float)


def l1_distance(x):
    return np.abs(_offset(x)).sum(axis=1)


def max_distance(x):
    """Only the worst coordinate counts, so most steps change nothing."""
    return np.abs(_offset(x)).max(axis=1)


def rosenbrock(x):
    """A curved valley, narrower than the lattice's spacing."""
    y = _offset(x) + 1
    return (100 * (y[:, 1:] - y[:, :-1] ** 2) ** 2 + (y[:, :-1] - 1) ** 2).sum(axis=1)


def rastrigin(x):
    """On a grid of 0.1, which leaves a local minimum every ten steps along each axis."""
    y = _offset(x) / 10
    return (y**2 + 10 * (1 - np.cos(2 * np.pi * y))).sum(axis=1)
