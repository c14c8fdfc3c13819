"""Ask, evaluate, record and tell without leaving compiled code.

These call the very kernels that ask/tell calls, so both ways give the same trace.
"""

from intes.arrays import Floats, Points
from intes.kernels.compiling.jit import vector_inline, vector_kernel
from intes.kernels.paper.one_plus_one import Climber, accept, mutate
from intes.kernels.paper.population import Population, breed, select
from intes.kernels.quadratic import Form
from intes.kernels.recording import EVALUATIONS, FINISHED, Log, score


@vector_inline
def _score(points: Points, values: Floats, rows: tuple[int, int], form: Form, log: Log) -> bool:
    """Evaluate and record these rows. Returns whether the run goes on."""
    score(log, form, points[rows[0] : rows[1]], values[rows[0] : rows[1]])
    return not log.counts[FINISHED]


@vector_kernel
def evolve(population: Population, form: Form, log: Log, until: int) -> None:
    while log.counts[EVALUATIONS] < until and _score(
        population.points, population.values, breed(population), form, log
    ):
        select(population)


@vector_kernel
def climb(climber: Climber, form: Form, log: Log, until: int) -> None:
    while log.counts[EVALUATIONS] < until and _score(
        climber.points, climber.values, mutate(climber), form, log
    ):
        accept(climber)
