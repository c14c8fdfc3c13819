"""The product of n(n-1)/2 plane rotations, for 16 offspring at a time, one in each lane.

Angles are float32 fractions of a turn, laid out as [angle, lane]. They are handled a few rows
(i, i+1) ... (i, n-1) at a time, which stay in the first-level cache. An offspring's angles are
never stored: they are a function of its parents and its random streams, so those of the few
that are selected are drawn a second time.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from intes.arrays import Floats, Ints, Mask, Singles, Words
from intes.kernels.compiling.jit import vector_function, vector_inline, vector_kernel
from intes.kernels.vectors import simd
from intes.kernels.vectors.buffers import aligned
from intes.kernels.vectors.elementary import TURN, sin_cos
from intes.kernels.vectors.simd import LANES, Vector, convert, fma, load, store, where
from intes.kernels.vectors.streams import STATE_WORDS, fill_normal, new_streams, random_bits

NOISE, COINS = 0, 1
_BATCH = 160  # angles; a longer row is a batch of its own
_COINS_PER_WORD = 32
_NO_ANGLES = np.empty(0, bool)


class Lineage(NamedTuple):
    """All that decides the angles of some offspring, as [block of 16, ..., lane]."""

    parents: NDArray[np.int32]  # [block, 2, lane]
    spread: Singles  # [block, lane]: the standard deviation of an angle's mutation
    streams: Words  # [block, NOISE or COINS, word, lane]


class Angles(NamedTuple):
    dimension: int  # 0 if steps are not rotated
    averaged: bool  # intermediate recombination
    values: Singles  # [2, block, angle, lane]: the parents' angles, and room for the next ones
    current: Ints  # [1]: which of the two is the parents'
    offspring: Lineage
    selected: Lineage
    streams: Words  # a working copy of one block's streams
    batch: Singles  # [angle, lane]
    fixed: Mask = _NO_ANGLES  # [angle]: which planes are never rotated in; empty if all are


def new_angles(
    rng: np.random.Generator,
    dimension: int = 0,
    parents: int = 1,
    offspring: int = 1,
    beta: float = 0.0,
    averaged: bool = False,
    fixed: Mask = _NO_ANGLES,
) -> Angles:
    """Angles that are all 0, and that mutate with a standard deviation of `beta` radians."""

    def lineage(count: int) -> Lineage:
        blocks = simd.padded(count) // LANES
        spread = np.full((blocks, LANES), beta / TURN, np.float32)
        return Lineage(aligned((blocks, 2, LANES), np.int32), spread, new_streams(rng, blocks, 2))

    selected = lineage(parents)
    shape = (2, len(selected.spread), dimension * (dimension - 1) // 2, LANES)
    return Angles(
        dimension=dimension,
        averaged=averaged,
        values=aligned(shape, np.float32),
        current=np.zeros(1, np.int64),
        offspring=lineage(offspring),
        selected=selected,
        streams=new_streams(rng, 2),
        batch=aligned((max(dimension, _BATCH) + 1, LANES), np.float32),
        fixed=fixed,
    )


def fixed_angles(dimension: int, radians: Floats) -> Angles:
    """The same given angles for every offspring."""
    angles = new_angles(np.random.default_rng(0), dimension)
    angles.values[0, 0, :, 0] = radians / TURN - np.rint(radians / TURN)
    return angles


@vector_inline
def _row_start(n: int, i: int) -> int:
    return i * (2 * n - i - 1) // 2


@vector_inline
def _parents_angle(values: Singles, blocks: int, at: int, parent: Vector) -> Vector:
    angle = simd.permute(load(values, at), parent)
    for block in range(1, blocks):
        other = simd.permute(load(values, block * values.shape[1] * LANES + at), parent)
        angle = where(parent > block * LANES - 1, other, angle)
    return angle


@vector_inline
def _batch_start(n: int, last_row: int) -> int:
    """The first row of the batch that ends just before `last_row`."""
    first_row = last_row - 1
    while first_row > 0 and _row_start(n, last_row) - _row_start(n, first_row - 1) <= _BATCH:
        first_row -= 1
    return first_row


@vector_function
def _inherit(angles: Angles, lineage: Lineage, block: int, start: int, out: Singles) -> None:
    """Fill `out` with recombined and mutated angles, from angle number `start` on."""
    fill_normal(angles.streams[NOISE], angles.batch, out.size)
    values = angles.values[angles.current[0]]
    if len(values) == 1 and not angles.averaged:  # constants give the default a tighter loop
        _recombine(angles, values, 1, False, lineage, block, start, out)
    else:
        _recombine(angles, values, len(values), angles.averaged, lineage, block, start, out)


@vector_inline
def _recombine(
    angles: Angles,
    values: Singles,
    blocks: int,
    averaged: bool,
    lineage: Lineage,
    block: int,
    start: int,
    out: Singles,
) -> None:
    mother, father = load(lineage.parents[block], 0), load(lineage.parents[block], LANES)
    spread = load(lineage.spread, block * LANES)
    for group in range(0, out.size, _COINS_PER_WORD * LANES):
        coins = convert(random_bits(angles.streams[COINS]), np.int32)
        for at in range(group, min(group + _COINS_PER_WORD * LANES, out.size), LANES):
            there = start * LANES + at
            if averaged:
                angle = _parents_angle(values, blocks, there, mother)
                angle = (angle + _parents_angle(values, blocks, there, father)) * 0.5
            else:
                angle = _parents_angle(values, blocks, there, where(coins < 0, mother, father))
                coins = coins + coins
            angle = fma(load(angles.batch, at), spread, angle)
            store(out, at, angle - simd.rint(angle))


@vector_inline
def _rotate_row(row: Singles, columns: Vector, i: int, n: int, both_parts: bool) -> None:
    second = columns.shape[1]
    first_i, second_i = load(columns, i * LANES), load(columns, second + i * LANES)
    for j in range(n - 1, i, -1):
        sin, cos = sin_cos(load(row, (j - i - 1) * LANES))
        sin, cos = convert(sin, columns), convert(cos, columns)
        first_i = _rotate_plane(first_i, columns, j * LANES, sin, cos)
        if both_parts:
            second_i = _rotate_plane(second_i, columns, second + j * LANES, sin, cos)
    store(columns, i * LANES, first_i)
    store(columns, second + i * LANES, second_i)


@vector_inline
def _rotate_plane(z_i: Vector, columns: Vector, at: int, sin: Vector, cos: Vector) -> Vector:
    z_j = load(columns, at)
    store(columns, at, fma(sin, z_i, cos * z_j))
    return fma(cos, z_i, sin * z_j * -1)


@vector_inline
def _copy_streams(source: Words, target: Words) -> None:
    for at in range(0, source.size, LANES):
        store(target, at, load(source, at))


@vector_function
def rotate_block(angles: Angles, block: int, columns: Vector, both_parts: bool) -> None:
    """Rotate `columns`, [part, coordinate·16 + lane], by the angles of one block of offspring."""
    _copy_streams(angles.offspring.streams[block], angles.streams)
    n = angles.dimension
    last_row = n - 1
    while last_row > 0:  # the last angle acts first
        first_row = _batch_start(n, last_row)
        start, stop = _row_start(n, first_row), _row_start(n, last_row)
        _inherit(angles, angles.offspring, block, start, angles.batch[: stop - start])
        for angle in range(start, min(stop, len(angles.fixed))):
            if angles.fixed[angle]:
                store(angles.batch, (angle - start) * LANES, 0)
        for i in range(last_row - 1, first_row - 1, -1):
            _rotate_row(angles.batch[_row_start(n, i) - start :], columns, i, n, both_parts)
        last_row = first_row


@vector_kernel
def rotate_columns(angles: Angles, columns: Floats) -> None:
    """`rotate_block` for callers outside the kernels."""
    rotate_block(angles, 0, columns, False)


@vector_function
def assign_parents(angles: Angles, couples: NDArray[np.int32], stream: Words) -> None:
    """Give the offspring their parents and fresh streams. Siblings share their coins and have
    their parents swapped, so each takes the angle that the other leaves."""
    lineage = angles.offspring
    for block in range(len(lineage.streams)):
        mothers, fathers = (
            load(couples[0], block * LANES // 2),
            load(couples[1], block * LANES // 2),
        )
        store(lineage.parents[block], 0, simd.interleave(mothers, fathers)[0])
        store(lineage.parents[block], LANES, simd.interleave(fathers, mothers)[0])
        for word in range(STATE_WORDS):
            store(lineage.streams[block, NOISE], word * LANES, _seed_word(stream))
            coins = _seed_word(stream)
            store(lineage.streams[block, COINS], word * LANES, simd.interleave(coins, coins)[0])


@vector_inline
def _seed_word(stream: Words) -> Vector:
    # Multiplying keeps a new stream from being a simple function of the one that seeds it.
    bits = random_bits(stream) * 0x9E3779B1
    return (bits ^ bits >> 15) * 0x85EBCA6B


@vector_function
def keep_angles(angles: Angles, chosen: Ints, first_parent: int) -> None:
    """Make the angles of the chosen the parents' angles. From `first_parent` on, an index in
    `chosen` is that of a parent that survives."""
    n, old, new = angles.dimension, angles.offspring, angles.selected
    for rank in range(len(chosen)):
        block, lane = divmod(rank, LANES)
        if chosen[rank] >= first_parent:
            new.spread[block, lane] = 0
            for side in range(2):
                new.parents[block, side, lane] = chosen[rank] - first_parent
            continue
        old_block, old_lane = divmod(chosen[rank], LANES)
        new.spread[block, lane] = old.spread[old_block, old_lane]
        for side in range(2):
            new.parents[block, side, lane] = old.parents[old_block, side, old_lane]
            for word in range(STATE_WORDS):
                new.streams[block, side, word, lane] = old.streams[old_block, side, word, old_lane]
    for block in range(len(new.streams)):
        target = angles.values[1 - angles.current[0], block]
        _copy_streams(new.streams[block], angles.streams)
        last_row = n - 1
        while last_row > 0:  # the same batches as in `rotate_block`, so the same numbers
            first_row = _batch_start(n, last_row)
            start, stop = _row_start(n, first_row), _row_start(n, last_row)
            _inherit(angles, new, block, start, target[start:stop])
            last_row = first_row
    angles.current[0] = 1 - angles.current[0]
