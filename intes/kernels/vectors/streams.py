"""Random numbers, 16 at a time, from one xoshiro128 generator (Blackman and Vigna) per lane.

A stream is a (4, 16) array of state words. No lane's numbers depend on another lane's, so a
lane that is copied into any other stream repeats its numbers there.
"""

import numpy as np

from intes.arrays import Words
from intes.kernels.compiling.jit import vector_inline
from intes.kernels.vectors import simd
from intes.kernels.vectors.buffers import aligned
from intes.kernels.vectors.elementary import log, sin_cos
from intes.kernels.vectors.simd import LANES, Vector, convert, fma, load, store, view, where

STATE_WORDS = 4
_COARSE = 2**20  # below this a word has too few significant bits to stand alone


def new_streams(rng: np.random.Generator, *shape: int) -> Words:
    """One stream, or an array of this shape of them, with independent random states."""
    states = aligned((*shape, STATE_WORDS, LANES), np.uint32)
    states[...] = rng.integers(1, 2**32, states.shape, dtype=np.uint32)
    return states


@vector_inline
def _state(stream: Words) -> tuple[Vector, Vector, Vector, Vector]:
    return load(stream, 0), load(stream, LANES), load(stream, 2 * LANES), load(stream, 3 * LANES)


@vector_inline
def _advance(stream: Words) -> Vector:
    """The output of xoshiro128+. Its lowest bits are weak, so it is only ever read as a real."""
    a, b, c, d = _state(stream)
    store(stream, 0, a ^ b ^ d)
    store(stream, LANES, a ^ b ^ c)
    store(stream, 2 * LANES, a ^ c ^ (b << 9))
    store(stream, 3 * LANES, (b ^ d) << 11 | (b ^ d) >> 21)
    return a + d


@vector_inline
def random_bits(stream: Words) -> Vector:
    """The output of xoshiro128++: every bit is a fair coin."""
    a = load(stream, 0)
    word = _advance(stream)
    return (word << 7 | word >> 25) + a


@vector_inline
def _advance_where(stream: Words, mask: Vector) -> Vector:
    before = _state(stream)
    word = _advance(stream)
    for row in range(STATE_WORDS):
        store(stream, row * LANES, where(mask, load(stream, row * LANES), before[row]))
    return word


@vector_inline
def uniform(stream: Words, like: Vector) -> Vector:
    """Uniform on (0, 1], in the precision of `like`, and as fine as 2^-64 near 0.

    Rare events and far tails come from small uniforms, so those get a second word.
    """
    word = _advance(stream)
    coarse = word == word if simd.is_double(like) else word < _COARSE
    if not simd.any_lane(coarse):
        return convert(word, like) * 2.0**-32
    fine = (convert(_advance_where(stream, coarse), like) + 0.5) * 2.0**-32
    return (convert(word, like) + where(coarse, fine, 0)) * 2.0**-32


@vector_inline
def normal_pair(stream: Words, like: Vector) -> tuple[Vector, Vector]:
    """Two independent standard normal vectors, by Box and Muller. They reach 9.4 σ."""
    radius = simd.sqrt(log(uniform(stream, like)) * -2)
    turns = convert(view(_advance(stream), np.int32), like)
    if simd.is_double(like):
        turns = fma(convert(_advance(stream), like), 2.0**-32, turns)
    sin, cos = sin_cos(turns * 2.0**-32)
    return radius * sin, radius * cos


@vector_inline
def fill_normal(stream: Words, out: Vector, count: int) -> None:
    """Fill `out` with at least `count` standard normals: a whole number of vector pairs."""
    for at in range(0, count, 2 * LANES):
        first, second = normal_pair(stream, out)
        store(out, at, first)
        store(out, at + LANES, second)
