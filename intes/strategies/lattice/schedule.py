"""The former home of these two."""

from intes.strategies.lattice.alternation import Alternation
from intes.strategies.lattice.method import Method

__all__ = ["Alternation", "Method"]
