"""One generation of the standard IES: recombine, mutate, select."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from intes.arrays import Floats, Ints, Points, Singles
from intes.kernels.compiling.jit import long_vector_kernel, vector_inline
from intes.kernels.paper.rotation import assign_parents, keep_angles
from intes.kernels.paper.stepping import Stepper, add_steps
from intes.kernels.vectors.elementary import clip, exp
from intes.kernels.vectors.simd import LANES, Vector, convert, fma, load, store, where
from intes.kernels.vectors.streams import fill_normal, normal_pair, random_bits


class Population(NamedTuple):
    """The state of the strategy.

    The rows of `points`, `means` and `values` hold the offspring, then from `first_parent` on the
    parents, and then μ spare rows. `means` are the step sizes, as each coordinate's mean step.
    """

    stepper: Stepper
    offspring: int
    first_parent: int
    plus: bool
    averaged: bool
    global_rate: float
    local_rate: float
    floor: Singles  # per coordinate, on the mean step s = S/n
    ceiling: Singles
    points: Points
    means: Singles
    values: Floats
    generation: Ints  # [1]
    couples: NDArray[np.int32]  # [mother or father, couple]
    global_noise: Singles
    chosen: Ints  # [μ]: rows, the best first


@long_vector_kernel
def breed(population: Population) -> tuple[int, int]:
    """Make the next points, and return the range of their rows."""
    stepper, first_parent = population.stepper, population.first_parent
    if population.generation[0] == 0:
        return first_parent, first_parent + len(population.chosen)
    _match_couples(population)
    fill_normal(stepper.sampler.stream, population.global_noise, first_parent)
    angles: Any = stepper.angles  # never None, so that one kernel serves with and without rotation
    if angles.dimension:
        assign_parents(angles, population.couples, stepper.sampler.stream)
    for first in range(0, population.offspring, LANES):
        last = min(first + LANES, population.offspring)
        for child in range(first, last, 2):
            _breed_siblings(population, child)
        add_steps(stepper, population.points[first:last], first // LANES)
    return 0, population.offspring


@vector_inline
def _match_couples(population: Population) -> None:
    """Two different parents per couple, if there are two."""
    stream, mu = population.stepper.sampler.stream, len(population.chosen)
    for at in range(0, population.couples.shape[1], LANES):
        mother = convert(random_bits(stream), np.int64) * mu >> 32
        father = mother + 1 + (convert(random_bits(stream), np.int64) * (mu - 1) >> 32)
        store(population.couples[0], at, convert(mother, np.int32))
        store(population.couples[1], at, convert(where(father < mu, father, father - mu), np.int32))


@vector_inline
def _breed_siblings(population: Population, child: int) -> None:
    """Recombine two parents into rows `child` and `child + 1`, and mutate their step sizes."""
    points, means, stream = population.points, population.means, population.stepper.sampler.stream
    mother = population.first_parent + population.couples[0, child // 2]
    father = population.first_parent + population.couples[1, child // 2]
    for at in range(0, points.shape[1], LANES):
        coins = convert(random_bits(stream), np.int32)
        first, second = _cross(coins < 0, load(points[mother], at), load(points[father], at))
        store(points[child], at, first)
        store(points[child + 1], at, second)
        mothers, fathers = load(means[mother], at), load(means[father], at)
        if population.averaged:
            mothers = fathers = (mothers + fathers) * 0.5
        inherited = _cross(coins + coins < 0, mothers, fathers)
        noise = normal_pair(stream, means)
        _mutate_means(population, child, at, inherited[0], noise[0])
        _mutate_means(population, child + 1, at, inherited[1], noise[1])


@vector_inline
def _cross(heads: Vector, mothers: Vector, fathers: Vector) -> tuple[Vector, Vector]:
    return where(heads, mothers, fathers), where(heads, fathers, mothers)


@vector_inline
def _mutate_means(population: Population, child: int, at: int, old: Vector, noise: Vector) -> None:
    shared = convert(population.global_noise[child], old) * population.global_rate
    new = old * exp(fma(noise, population.local_rate, shared))
    new = clip(new, load(population.floor, at), load(population.ceiling, at))
    store(population.means[child], at, new)
    store(population.stepper.means[child % LANES], at, new)


@long_vector_kernel
def select(population: Population) -> None:
    """Make the μ best rows of `population.values` the parents. On a tie, offspring come first."""
    population.generation[0] += 1
    if population.generation[0] == 1:
        return
    chosen, first_parent, mu = population.chosen, population.first_parent, len(population.chosen)
    for row in range(population.offspring):
        _insert(chosen, row, row, population.values)
    if population.plus:
        for parent in range(mu):
            _insert(chosen, population.offspring + parent, first_parent + parent, population.values)
    angles: Any = population.stepper.angles
    if angles.dimension:
        keep_angles(angles, chosen, first_parent)
    # Surviving parents change places, so with plus selection all go through the spare rows.
    for rank in range(mu):
        _copy_row(population, chosen[rank], first_parent + population.plus * mu + rank)
    if population.plus:
        for rank in range(mu):
            _copy_row(population, first_parent + mu + rank, first_parent + rank)


@vector_inline
def _insert(best: Ints, seen: int, row: int, values: Floats) -> None:
    """Put `row` in its place among the best of the rows seen so far."""
    place = min(seen, len(best))
    while place > 0 and values[row] < values[best[place - 1]]:
        if place < len(best):
            best[place] = best[place - 1]
        place -= 1
    if place < len(best):
        best[place] = row


@vector_inline
def _copy_row(population: Population, source: int, target: int) -> None:
    population.values[target] = population.values[source]
    for at in range(0, population.points.shape[1], LANES):
        store(population.points[target], at, load(population.points[source], at))
        store(population.means[target], at, load(population.means[source], at))
