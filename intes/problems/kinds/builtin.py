"""The built-in families, which the spec's own keys `hessian`, `condition` and `reals` name."""

import math
from dataclasses import dataclass, replace

import numpy as np

from intes.arrays import Mask
from intes.problems.base import Facts, Problem, last_are_real
from intes.problems.compiled import Quadratic
from intes.problems.quadratics import (
    DEFAULT_ANGLE,
    DRAWN_OPTIMA,
    FAMILIES,
    SEPARABLE,
    check_family,
    quadratic,
)
from intes.space import Space


@dataclass(frozen=True)
class BuiltinProblem(Problem):
    hessian: str
    condition: float | None
    optimum: str | tuple[float, ...] = "alternating"
    spectrum: str = "geometric"
    angle: float = DEFAULT_ANGLE
    reals: float = 0.0  # the share of the variables that are real

    quadratic = True

    @property
    def name(self) -> str:
        name, power = self.hessian, self._power_of_ten
        if self.condition is not None:
            name += f"_c1e{power}" if power and power > 1 else f"_c{_shortest(self.condition)}"
        return f"{name}_r{_shortest(self.reals)}" if self.reals else name

    @property
    def standard_id(self) -> int | None:
        """1 for the sphere and 100k + j for H-k at c = 10^j, if all settings are the defaults."""
        if set(self.definition) - {"hessian", "condition"} or self.hessian == "random-ellipse":
            return None
        if self.hessian == "sphere":
            return 1
        power = self._power_of_ten
        return None if power is None else 100 * list(FAMILIES).index(self.hessian) + power

    @property
    def definition(self) -> dict[str, object]:
        definition: dict[str, object] = {"hessian": self.hessian, "condition": self.condition}
        if self.optimum != "alternating":
            definition["optimum"] = self.optimum
        if self.spectrum != "geometric" and self.hessian not in SEPARABLE:
            definition["spectrum"] = self.spectrum
        if self.angle != DEFAULT_ANGLE and self.hessian == "H-3":
            definition["angle"] = self.angle
        if self.reals:
            definition["reals"] = self.reals
        return definition

    def own_integrality(self, dimension: int) -> Mask | None:
        return last_are_real(self.reals, dimension)

    def objective(self, space: Space, seed: int) -> Quadratic:
        return self._quadratic(self.hessian, space, seed)

    def facts(self, space: Space) -> Facts:
        check_family(self.hessian, space.dimension)
        known = Facts(
            floor=0.0,
            separable=self.hessian in SEPARABLE,
            varies_by_run=self.optimum in DRAWN_OPTIMA or self.hessian == "random-ellipse",
            relative=self.optimum == "fractional",
            function_id=None if space.bounded or space.mixed else self.standard_id,
        )
        center = self._quadratic("sphere", space, 0).optimum
        nearest = np.where(space.integer, np.rint(center), center).clip(*space.bounds)
        if known.relative or (nearest == center).all():
            return replace(known, optimum=0.0, proven=True)
        if known.separable:
            return replace(known, optimum=self.objective(space, 0)(nearest), proven=True)
        return known

    def _quadratic(self, hessian: str, space: Space, seed: int) -> Quadratic:
        return quadratic(
            hessian,
            space.dimension,
            self.condition,
            optimum=self.optimum,
            spectrum=self.spectrum,
            angle=self.angle,
            seed=seed,
            start=space.start,
            integrality=space.integrality,
        )

    @property
    def _power_of_ten(self) -> int | None:
        power = round(math.log10(self.condition or 1))
        return power if float(f"1e{power}") == self.condition else None


def _shortest(number: float) -> str:
    return repr(number).removesuffix(".0")
