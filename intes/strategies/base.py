"""The ask/tell interface that every strategy stands behind."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, Generic, Protocol, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from intes.arrays import Floats, Points
from intes.errors import InputError
from intes.feasibility import ranked_last, tolerated
from intes.inputs.returned import ConstraintValues, real_values
from intes.inputs.values import Settings, shown
from intes.moved import PickledBy, check_pickle
from intes.space import Space

OptionsT = TypeVar("OptionsT", bound=Settings)
MAX_STATE_BYTES = 4 * 2**30
# run(loop, state, batch) calls the kernel loop(state, form, log, until), and returns how many
# evaluations it made. The kernel scores at most `batch` points at a time, until the log has counted
# `until` of them or is finished.
CompiledRun = Callable[[Callable[..., None], Any, int], int]


def check_memory(what: str, size: int) -> None:
    if size > MAX_STATE_BYTES:
        limit = f"the limit is {MAX_STATE_BYTES // 2**30} GiB per worker"
        raise InputError(f"{what} would take {size / 2**30:.1f} GiB of memory; {limit}")


def _ranked(values: Any) -> Floats:
    """The values as a flat array, with infinity for those that are undefined."""
    single = values
    if type(values) is np.ndarray and values.size == 1:
        single = values.item()
    elif type(values) is list and len(values) == 1:
        single = values[0]
    if isinstance(single, float):  # spares a (1+1) strategy most of NumPy's overhead
        return np.array([single if single == single else math.inf])
    try:
        return np.fmin(real_values(values), math.inf)
    except (TypeError, ValueError):
        try:  # text, such as a simulation's output
            return np.fmin(np.asarray(values, str).astype(np.float64).ravel(), math.inf)
        except ValueError:
            raise InputError(f"tell() needs real numbers, got {shown(values)}") from None


class AskTell(Protocol):
    """All that the engine needs of a strategy, a user's own included."""

    def ask(self) -> Points: ...

    def tell(self, values: Floats, constraints: Floats | None = None, /) -> None: ...


class Strategy(ABC, Generic[OptionsT]):
    """A minimiser that proposes points and learns nothing but their values.

    A subclass names its `Options` model and implements `_propose`, `_update` and `step_size`.
    """

    Options: ClassVar[type[Settings]]
    takes_reals: ClassVar[bool] = False
    time_exponent: ClassVar[int] = 2  # its time per evaluation grows with this power of n
    takes_constraints = False  # it implements `_update_constrained`
    reads_old_pickles: ClassVar[bool] = False  # those that other versions of intes wrote
    _constraints: ConstraintValues | None = None

    def __new__(cls, *arguments: object, **keywords: object) -> Self:
        """Pickle calls this before it reads any state, so another version's is refused in time."""
        if cls.__module__.startswith("intes.") and not (cls.reads_old_pickles or keywords):
            check_pickle(cls.__name__, arguments)
        return super().__new__(cls)

    def __getnewargs__(self) -> tuple[object, ...]:
        return () if self.reads_old_pickles else (PickledBy(),)

    def __init__(self, space: Space, seed: int | None, options: OptionsT) -> None:
        self.space = space
        self.options = options
        self.rng = np.random.default_rng(seed)
        self._asked: Points | None = None

    @classmethod
    def check(cls, space: Space, options: OptionsT) -> None:
        """Raise `InputError` if the strategy cannot run here. Called before any work starts."""

    @classmethod
    def check_kinds(cls, name: str, space: Space) -> None:
        if space.mixed and not cls.takes_reals:
            raise InputError(f"{name} searches only integers, but this problem has real variables")

    @classmethod
    def is_linear_on(cls, space: Space, options: OptionsT) -> bool:
        """Whether its memory, and its time per evaluation, grow at most as n does on this space."""
        return cls.time_exponent == 1

    @classmethod
    def uses_rows(cls, options: OptionsT) -> bool:
        """Whether it reads the space's linear constraints, and proposes points that meet them."""
        return False

    @property
    def keeps_rows(self) -> bool:
        """`uses_rows`, for the options of this instance."""
        return self.uses_rows(self.options)

    def run_compiled(self, run: CompiledRun) -> bool:
        """Do on a quadratic what ask and tell would, or return False if no kernel can just now."""
        return False

    def close(self) -> None:
        """Free any thread or process that it holds. It can still go on afterwards."""

    def ask(self) -> Points:
        """The next points, of shape (k, n) and the space's dtype. They stay until `tell`."""
        if self._asked is None:
            self._asked = self._propose()
        return self._asked.copy()

    def tell(self, values: ArrayLike, constraints: ArrayLike | None = None) -> None:
        """Take one objective value per point of the last `ask`. Undefined values rank worst.

        `constraints` has a row for each point, of numbers that must be at most 0.
        """
        if self._asked is None:
            raise InputError("tell() needs an ask() before it")
        if values is None:
            raise InputError("tell() needs the objective values, got None")
        told = _ranked(values)
        if len(told) != len(self._asked):
            raise InputError(f"tell() got {len(told)} values for {len(self._asked)} points")
        overshoots = None if constraints is None else self._read(constraints, len(told))
        self._asked = None
        if overshoots is None or not overshoots.size:
            self._update(told)
        elif self.takes_constraints:
            self._update_constrained(told, overshoots)
        else:
            self._update(ranked_last(told, overshoots))

    def recommend(self) -> Points | None:
        """The point that it now believes to be best, or None to stand by the best one observed.

        On a noisy problem the best observed value is mostly luck, so a run's result is this point.
        It lies within the bounds and has the space's dtype, but need not have been evaluated.
        This may be called at any time, and changes nothing in the search.
        """
        return None

    def _read(self, constraints: ArrayLike, count: int) -> Floats:
        self._constraints = self._constraints or ConstraintValues("tell()'s constraints")
        try:
            return tolerated(self._constraints.read(constraints, count))
        except TypeError as error:
            raise InputError(str(error)) from None

    @property
    @abstractmethod
    def step_size(self) -> float:
        """The mutation strength S: about the mean ℓ1 length of a whole step."""

    @abstractmethod
    def _propose(self) -> Points:
        """Draw the next points, all within the bounds."""

    @abstractmethod
    def _update(self, values: Floats) -> None:
        """Learn from the values of the proposed points, in which NaN has become infinity."""

    def _update_constrained(self, values: Floats, constraints: Floats) -> None:
        """Likewise, with a row for each point that is at most 0 where a constraint is met."""
        self._update(ranked_last(values, constraints))
