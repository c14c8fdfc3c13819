"""The whole job of solving a spec's quadratic problems exactly."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from threadpoolctl import threadpool_limits

from intes.errors import InputError
from intes.exact.programs import Unbounded
from intes.exact.solution import Solution
from intes.experiment.plan import Setting
from intes.experiment.spec.keys import Spec, SpecFile
from intes.experiment.spec.resolve import load_problems
from intes.inputs.values import FieldError
from intes.problems.compiled import Quadratic
from intes.problems.optima import solve_any
from intes.problems.stated import StatedQuadratic

COLUMNS = ("problem", "dimension", "best_f", "proven", "x", "run", "gap", "reason", "method")
_BEYOND_LIMIT = "its value improves up to ±2^52, the limit of intes, and its bounds lie beyond that"


@dataclass(frozen=True)
class Solved:
    problem: str
    dimension: int
    run: int | None  # if each run has an instance of its own
    solution: Solution

    @property
    def row(self) -> tuple[object, ...]:
        """Under `COLUMNS`. Without a feasible point, best_f and x are empty."""
        found = self.solution
        value, x = (None, None) if found.x is None else (found.fun, " ".join(self.coordinates))
        gap = found.gap if found.proven else None
        proof = gap, found.reason, found.method
        return self.problem, self.dimension, value, found.proven, x, self.run, *proof

    @property
    def coordinates(self) -> list[str]:
        """Whole numbers have no point, and the others read back exactly."""
        point = [] if self.solution.x is None else self.solution.x.tolist()
        return [str(value).removesuffix(".0") for value in point]


def solve_all(
    source: Path,
    file_keys: Mapping[str, object],
    node_limit: int | None,
    seconds: float,
    note: Callable[[str], None],
) -> Iterator[Solved]:
    """`source` is a spec, or an instance file that `file_keys` describe."""
    spec, settings = _load(source, file_keys)
    if others := dict.fromkeys(s.info.name for s in settings if not s.problem.quadratic):
        if not any(setting.problem.quadratic for setting in settings):
            raise InputError(f"{source} has no quadratic problem, and only those can be solved")
        note(f"Left out, since they are not given as quadratics: {', '.join(others)}.")
    for setting in (setting for setting in settings if setting.problem.quadratic):
        info = setting.info
        for run in range(1, spec.runs + 1) if info.varies_by_run else [None]:
            f = setting.problem.objective(setting.space, setting.instance_seed(spec.seed, run or 1))
            assert isinstance(f, Quadratic)
            try:
                with threadpool_limits(1):  # as in a campaign, so that both find the same point
                    solution = solve_any(f, setting.space.bounds, node_limit, seconds)
            except InputError as error:
                far = isinstance(setting.problem, StatedQuadratic) and setting.problem.far_bounds
                cause = _BEYOND_LIMIT if far and isinstance(error, Unbounded) else error
                raise InputError(f"{info.name}: {cause}") from None
            yield Solved(info.name, info.dimension, run, solution)


def _load(source: Path, file_keys: Mapping[str, object]) -> tuple[Spec, list[Setting]]:
    unused = {"strategy": "lattice"}  # a spec needs one, but solving does not
    if source.suffix.casefold() in (".yaml", ".yml"):
        if file_keys:
            raise InputError(f"--{next(iter(file_keys))} is for a file; a spec has it as a key")
        file = SpecFile.read(source, unused)
        with file.locating_errors():
            spec = Spec.parse(file.values)
            return spec, load_problems(spec, file.base)[0]
    try:
        spec = Spec.parse({"problem": {"file": source, **file_keys}, **unused})
        return spec, load_problems(spec, Path())[0]
    except FieldError as error:
        raise InputError(error.cause) from None
