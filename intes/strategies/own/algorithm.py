"""A user's optimiser that keeps its own loop. `engine/own_loop.py` runs it."""

import copy
import inspect
from dataclasses import dataclass
from typing import Any

from intes.errors import InputError
from intes.space import Space
from intes.strategies.own.custom import UsersOptimiser


@dataclass(frozen=True)
class OwnLoop(UsersOptimiser):
    """A function or an instance, called as `solve(problem, **options)`; or a class, whose
    instances are built from the options and called with the problem alone."""

    @property
    def definition(self) -> dict[str, object]:
        return {"algorithm": self.code.definition, **self.options}

    def check(self, space: Space) -> None:
        found = self.code.load()
        built = _has_callable_instances(found)
        if inspect.isclass(found) and not built and hasattr(found, "ask"):
            raise InputError(f"{self.name} has ask() and tell(), so its key is `class`")
        keywords = self.options | self._asked_of(space)
        try:
            inspect.signature(found).bind(*([] if built else ["problem"]), **keywords)
        except TypeError as error:
            how = "built from" if built else "called with the problem and"
            raise InputError(f"{self.name} is {how} its options, but: {error}") from None
        except ValueError:  # compiled code may have no signature
            pass

    def solve(self, space: Space, problem: object) -> None:
        """One start of the optimiser, from the state in which the user gave it."""
        found, options = (
            self.code.load(),
            copy.deepcopy(self.options) | self._asked_of(space),
        )
        if _has_callable_instances(found):
            found(**options)(problem)
        else:
            copy.deepcopy(found)(problem, **options)


def _has_callable_instances(found: Any) -> bool:
    return inspect.isclass(found) and any("__call__" in vars(base) for base in found.__mro__)
