"""Seeds the random generators that a user's function draws from.

A process that gets a copy of a function also gets a copy of each generator that it holds. Unless
those are given new states, all copies of a noisy function draw the same numbers.
"""

import random

import numpy as np

from intes.inputs.fingerprint import Fingerprint
from intes.inputs.shipping import recipe_for

Generator = np.random.Generator | np.random.RandomState | random.Random
_HELD = int.from_bytes(b"held")  # keeps these streams apart from a strategy's with the same seed


def seed_generators(seed: int, noisy_function: object = None) -> None:
    """Seed the global generators, and give each one that the function holds a stream of its own."""
    random.seed(seed)
    np.random.seed(seed % 2**32)  # noqa: NPY002
    for place, generator in enumerate(_held_by(noisy_function)):
        _restart(generator, np.random.SeedSequence([seed, place, _HELD]))


def _held_by(function: object) -> list[Generator]:
    try:
        held = Fingerprint(function).held
    except RecursionError:  # its data are nested too deeply to follow
        return []
    # Only the global generators have a recipe, and they are seeded already.
    return [value for value in held if isinstance(value, Generator) and not recipe_for(value)]


def _restart(generator: Generator, seed: np.random.SeedSequence) -> None:
    if isinstance(generator, np.random.Generator):
        generator.bit_generator.state = type(generator.bit_generator)(seed).state
    elif isinstance(generator, random.Random):
        generator.seed(seed.generate_state(4).tobytes())
    elif kind := getattr(np.random, generator.get_state(legacy=False)["bit_generator"], None):
        generator.set_state(np.random.RandomState(kind(seed)).get_state(legacy=False))
