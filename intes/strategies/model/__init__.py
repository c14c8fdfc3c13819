"""`model`, which identifies a quadratic from its values and solves it."""

from intes.moved import refuse_old_classes

__getattr__ = refuse_old_classes
