"""The vector functions against NumPy in float64, at the errors that their docstrings state."""

import numba
import numpy as np

from intes.kernels.vectors.elementary import exp, log, sin_cos
from intes.kernels.vectors.simd import LANES, load, store
from intes.kernels.vectors.streams import new_streams, random_bits, uniform

COUNT = 2**20


@numba.njit
def apply(x, out):
    for at in range(0, len(x), LANES):
        sin, cos = sin_cos(load(x, at))
        store(out[0], at, sin)
        store(out[1], at, cos)
        store(out[2], at, log(load(x, at)))
        store(out[3], at, exp(load(x, at)))


def applied(values):
    x, out = values.astype(np.float32), np.empty((4, len(values)), np.float32)
    apply(x, out)
    return x.astype(np.float64), out


def test_sine_and_cosine():
    turns, (sin, cos, _, _) = applied(np.r_[np.linspace(-0.5, 0.5, COUNT - 1), 0])
    assert abs(sin - np.sin(2 * np.pi * turns)).max() < 1e-6
    assert abs(cos - np.cos(2 * np.pi * turns)).max() < 1e-6
    assert (sin[-1], cos[-1]) == (0, 1)


def test_logarithm():
    x, out = applied(np.r_[np.geomspace(1e-20, 1e20, COUNT), np.linspace(0.5, 2, COUNT)])
    assert (abs(out[2] - np.log(x)) <= 5e-7 * abs(np.log(x))).all()


def test_exponential():
    x, out = applied(np.linspace(-86, 86, COUNT))
    assert (abs(out[3] / np.exp(x) - 1) < 3e-7 + 1e-7 * abs(x)).all()


@numba.njit
def draw(stream, words, reals):
    for at in range(0, words.size, LANES):
        store(words, at, random_bits(stream))
    store(reals, 0, uniform(stream, reals))


def test_every_lane_is_a_plain_xoshiro128_plus_plus():
    def rotated(word, bits):
        return word << bits | word >> (32 - bits)

    stream, words = new_streams(np.random.default_rng(1)), np.empty((50, LANES), np.uint32)
    state = stream.copy()
    draw(stream, words, np.empty(LANES, np.float32))
    for row in words:
        assert (row == rotated(state[0] + state[3], 7) + state[0]).all()
        shifted = state[1] << 9
        for target, source in ((2, 0), (3, 1), (1, 2), (0, 3)):
            state[target] ^= state[source]
        state[2] ^= shifted
        state[3] = rotated(state[3], 11)


def test_a_word_of_zero_is_refined_without_touching_other_lanes():
    stream, twin = (new_streams(np.random.default_rng(1)) for _ in range(2))
    stream[[0, 3], 0] = 0  # the next word of lane 0 is now 0
    reals, no_words = np.empty((2, LANES), np.float32), np.empty((0, LANES), np.uint32)
    draw(stream, no_words, reals[0])
    draw(twin, no_words, reals[1])
    assert 0 < reals[0, 0] <= 2**-32
    assert (reals[0, 1:] == reals[1, 1:]).all()
    assert (stream[:, 1:] == twin[:, 1:]).all()
