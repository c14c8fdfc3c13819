"""The built-in strategies by name."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from intes.distributions import DISTRIBUTIONS
from intes.inputs.values import Settings, fold, match_name
from intes.space import Space
from intes.strategies.base import Strategy
from intes.strategies.baselines.anneal import Anneal
from intes.strategies.baselines.random_search import RandomSearch
from intes.strategies.lattice.strategy import Lattice
from intes.strategies.model.strategy import Model
from intes.strategies.paper.correlated import Correlated
from intes.strategies.paper.mies import Mies
from intes.strategies.paper.one_plus_one import OnePlusOne
from intes.strategies.paper.options import StepOptions
from intes.strategies.paper.uncorrelated import Uncorrelated
from intes.strategies.revisions import FIRST_REVISION
from intes.strategies.third_party.cma_ih import CmaIh
from intes.strategies.third_party.cma_margin import CmaMargin
from intes.strategies.third_party.de import DifferentialEvolution
from intes.strategies.third_party.ines import Ines
from intes.strategies.third_party.nomad import Nomad

# Each name's class, and the step distribution that the name stands for.
STRATEGIES: dict[str, tuple[type[Strategy[Any]], str | None]] = {
    **{f"(1+1)-{distribution}": (OnePlusOne, distribution) for distribution in DISTRIBUTIONS},
    **{
        f"uncorrelated{distribution}": (Uncorrelated, distribution)
        for distribution in DISTRIBUTIONS
    },
    **{f"correlated{distribution}": (Correlated, distribution) for distribution in ("DG", "TN")},
    "mies": (Mies, None),
    "lattice": (Lattice, None),
    "model": (Model, None),
    "ines": (Ines, None),
    "cma-ih": (CmaIh, None),
    "cma-margin": (CmaMargin, None),
    "de": (DifferentialEvolution, None),
    "nomad": (Nomad, None),
    "anneal": (Anneal, None),
    "random-search": (RandomSearch, None),
}
_SPELLINGS = {
    spelling: name
    for name in STRATEGIES
    for spelling in (name, name.replace("correlated", "corr"), name.replace("(1+1)", "1+1"))
} | {"uncorrelated": "uncorrelatedDG", "correlated": "correlatedDG", "(1+1)": "(1+1)-DG"}


@dataclass(frozen=True)
class BuiltinStrategy:
    """A built-in strategy with checked options, from which runs are started."""

    name: str
    options: Settings

    @classmethod
    def parse(cls, name: object, options: Mapping[str, object]) -> Self:
        canonical = match_name(name, _SPELLINGS, "strategy")
        kind, distribution = STRATEGIES[canonical]
        if distribution and not any(
            fold(key).removesuffix("s") == "distribution" for key in options
        ):
            options = {"distribution": distribution, **options}
        parsed = kind.Options.parse(options)
        if distribution:  # the name always tells the truth about the distribution
            canonical = canonical.removesuffix(distribution) + parsed.model_dump()["distribution"]
        return cls(canonical, parsed)

    @property
    def definition(self) -> dict[str, object]:
        """What decides its behaviour. Defaults are left out, so new options change no old run."""
        changed = self.options.model_dump(by_alias=True, exclude_defaults=True)
        if STRATEGIES[self.name][1]:
            changed.pop("distribution", None)
        changed.pop("revision", None)
        if self.revision > FIRST_REVISION:
            changed["revision"] = self.revision
        return {"name": self.name, **changed}

    @property
    def kind(self) -> type[Strategy[Any]]:
        return STRATEGIES[self.name][0]

    @property
    def uses_rows(self) -> bool:
        return self.kind.uses_rows(self.options)

    @property
    def revision(self) -> int:
        return int(getattr(self.options, "revision", FIRST_REVISION))

    def continuing(self, stored: Mapping[str, object]) -> Self:
        """This strategy at the revision of a stored `definition`, unless the user named one."""
        if stored.get("name") != self.name or "revision" in self.options.model_fields_set:
            return self
        revision = stored.get("revision", FIRST_REVISION)
        if revision not in range(FIRST_REVISION, self.revision):
            return self
        return replace(self, options=self.options.model_copy(update={"revision": revision}))

    def under_noise(self) -> Self:
        """This strategy for a noisy problem: its option `noisy`, if it is left open, is true."""
        if getattr(self.options, "noisy", False) is not None:
            return self
        return replace(self, options=self.options.model_copy(update={"noisy": True}))

    def check(self, space: Space) -> None:
        self.kind.check_kinds(self.name, space)
        self.kind.check(space, self.options)
        if self.kind is OnePlusOne and isinstance(self.options, StepOptions):
            self.options.warn_of_stall(self.name, space)

    def create(self, space: Space, seed: int | None) -> Strategy[Any]:
        self.check(space)
        return self.kind(space, seed, self.options)
