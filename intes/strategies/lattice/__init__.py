"""`lattice`, a CMA-ES in a reduced basis. docs/lattice.md explains it."""

from intes.moved import refuse_old_classes

__getattr__ = refuse_old_classes
