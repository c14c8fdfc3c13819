"""The search of a narrow box, such as that of binary variables, where a Gaussian is a poor model.

A walk is an annealing on ranks: how far a move goes uphill is unknown, but not which one of a
batch goes least far.
"""

import math

import numpy as np

from intes.arrays import Floats, Ints
from intes.strategies.lattice.phases.common import Best, Ground, Phase, Ration, Stall
from intes.strategies.lattice.phases.survey import Sample, Survey, sample_size

BATCH = 1.2  # moves tried at once, over the root of the dimension
HEAT = 0.1  # uphill moves per move tried, at first; it falls to 0
COOLING = 2  # the power of that fall
# A coordinate whose moves rank behind this share of their batches is tried ever more seldom.
PROMISING, LONGEST_WAIT = 0.4, 8.0
PATIENCE = 3  # idle evaluations that end a cold walk, per dimension

FIRST_LENGTH, GROWTH = 20, 1.2  # of a walk, per dimension
MOST_SURVEYED = 100
SURVEY_SHARE, SURVEY_GROWTH = 0.7, 1.3


class Walk:
    """Takes all moves of a batch that are no worse, and at times the least bad of the others."""

    def __init__(self, ground: Ground, start: Ints, length: float) -> None:
        n = ground.n
        self._ground, self._length = ground, length
        self._count = max(1, min(n // 2, round(BATCH * math.sqrt(n))))
        self._point, self._value = start.copy(), math.nan  # NaN: not yet evaluated
        self._due, self._waits = ground.rng.random(n), np.ones(n)
        self._lateness = np.exp(np.linspace(0, 1, self._count) - PROMISING)
        self._rows = np.arange(self._count)
        self._evaluations, self._cold = 0, Stall()
        self.visited, self.visits = np.zeros(n), 0  # the sum and number of its later points

    def propose(self) -> Ints:
        ground = self._ground
        axes = self._axes = self._due.argpartition(self._count - 1)[: self._count]
        self._uniforms = ground.rng.random((2, self._count))
        low, room = ground.low[axes], ground.high[axes] - ground.low[axes]
        steps = 1 + (room * self._uniforms[0]).astype(np.int64)
        self._moved = low + (self._point[axes] - low + steps) % (room + 1)
        points = self._point[None].repeat(self._count + math.isnan(self._value), axis=0)
        points[self._rows, axes] = self._moved
        return points

    def update(self, values: Floats) -> bool:
        if math.isnan(self._value):
            self._value = values[-1]
        self._evaluations += len(values)
        progress = self._evaluations / self._length
        order = values[: self._count].argsort(kind="stable")
        axes, ranked = self._axes[order], values[order]
        downhill = int(ranked.searchsorted(self._value, "right"))
        uphill = int(
            HEAT * self._count * max(1 - progress, 0) ** COOLING + self._ground.rng.random()
        )
        taken = min(downhill + uphill, self._count)

        waits = (self._waits[axes] * self._lateness).clip(1, LONGEST_WAIT)
        waits[:downhill] = 1
        self._waits[axes] = waits
        self._due[axes] = self._due[axes].max() + waits * (0.5 + self._uniforms[1])
        if taken:
            self._point[axes[:taken]] = self._moved[order[:taken]]
            self._value = ranked[0] if taken == 1 else math.nan
        if progress > 1 / 2:
            self.visited += self._point
            self.visits += 1
        if progress >= 1:
            self._cold.note(ranked[0], len(values))
        return self._cold.idle > PATIENCE * self._ground.n


class Walks:
    """Ever longer walks from new starts, and surveys of the coordinates that they disagree on."""

    def __init__(self, ground: Ground) -> None:
        self._ground, self.best = ground, Best(ground.start())
        self._evaluations, self._length = 0, float(FIRST_LENGTH * ground.n)
        self._visited, self._visits = np.zeros(ground.n), 0
        self._surveys = Ration(SURVEY_SHARE, SURVEY_GROWTH)
        self.phase: Phase = Walk(ground, self.best.point, length=1)  # a descent often suffices

    def propose(self) -> Ints:
        self._points = self.phase.propose()
        return self._points

    def update(self, values: Floats) -> None:
        over = self.phase.update(values)
        self._evaluations += len(values)
        self.best.note(self._points, values)
        if not over:
            return
        if isinstance(self.phase, Walk):
            self._visited += self.phase.visited
            self._visits += self.phase.visits
        ground, count = self._ground, min(self._ground.n, MOST_SURVEYED)
        if isinstance(self.phase, Survey):  # the fit's errors can hide the last few gains
            self.phase = Walk(ground, self.best.point, length=1)
        elif self._surveys.grant(self._evaluations, sample_size(count)):
            self.phase = Survey(ground, self.best, self._sample(count))
        else:
            self.phase = Walk(ground, ground.start(), self._length)
            self._length *= GROWTH

    def _sample(self, count: int) -> Sample:
        ground, best = self._ground, self.best.point
        doubt = np.abs(self._visited / self._visits - best)
        axes = doubt.argsort(kind="stable")[-count:]
        box = ground.low[axes], ground.high[axes] + 1
        values = ground.rng.integers(*box, size=(sample_size(count), count))
        return Sample.along_axes(ground, best, axes, values)
