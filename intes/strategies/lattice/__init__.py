"""`lattice`: a CMA-ES that searches in a reduced basis of the integer lattice, with local searches.

docs/lattice.md explains the idea and lists the sources. Read the files in this order:

    strategy.py       the options, and the ask/tell interface
    schedules.py      which schedule a problem gets, and how each divides its evaluations
    portfolio.py      the usual schedule: restarts of the CMA-ES, each in rounds of phases
    noisy.py          the schedule for noisy problems: one CMA-ES whose population grows
    tuning.py         the tuned constants, each with its reason

These are the searches that the schedules are made of:

    cma_phases.py     the phases in which the CMA-ES runs, and when each of them ends
    local_search.py   the phases that go on from the best points
    surrogate.py      the phase that fits a quadratic to ranks, and evaluates its minima
    binary.py         the local search for binary and ternary variables
    walks.py          the local searches under linear constraints

And these are what the searches are built on:

    interfaces.py     what a schedule and a phase are, and the records that they keep
    variables.py      the variables that are not fixed, and how reals stay within their bounds
    cma.py            one generation of the CMA-ES
    distribution.py   its normal distribution, with the basis reduction and the rounding
    lagrangian.py     how it ranks points under black-box constraints
    rank_fit.py       the surrogate's mathematics
    recommendation.py which point the noisy search recommends
    regression.py     the least-squares fits behind that recommendation

old_revisions.py holds what only earlier revisions need. The inner loops are compiled, and lie in
`intes.kernels.lattice` and `intes.kernels.walks`.
"""

from intes.strategies.lattice.strategy import Lattice, LatticeOptions

__all__ = ["Lattice", "LatticeOptions"]
