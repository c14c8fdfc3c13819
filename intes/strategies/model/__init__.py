"""`model`, which identifies a quadratic from its values and solves it. See docs/model.md.

strategy.py        the ask/tell interface, and the handover to `lattice`
interpolation.py   the stages: test, measure, solve and verify
probes.py          where f is evaluated, and the quadratic through those values
minimiser.py       the minimum of that quadratic within the bounds
"""

from intes.strategies.model.strategy import Model, ModelOptions

__all__ = ["Model", "ModelOptions"]
