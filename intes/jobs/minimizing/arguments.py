"""Checks what a caller gives `minimize` and `create_strategy`."""

import os
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from intes.errors import InputError
from intes.inputs.labels import parse_text
from intes.inputs.values import (
    FieldError,
    at,
    fold,
    match_name,
    parse_flag,
    parse_integer,
    parse_real,
    shown,
)
from intes.problems.failures import ON_ERROR
from intes.problems.objective import DEFAULT_REPLICATIONS, FEWEST_REPLICATIONS, parse_replications
from intes.strategies.registry import BuiltinStrategy

Seed = int | np.random.Generator | np.random.RandomState | np.random.SeedSequence | None

# What to write instead of the keywords of scipy's and pycma's optimisers.
_INSTEAD = {
    "write budget=, the most evaluations": "maxfev maxfun maxfevals maxeval maxevals max_nfev",
    "write budget=, which counts evaluations, not iterations": "maxiter niter iters iterations",
    "write strategy=, with a name that `intes list` prints": "method algorithm optimizer",
    "give budget=, max_time= and the strategy's options as keywords": "options inopts",
    "write seed=": "rng random_state",
    "leave it out: a search ends at its budget=, target= or max_time=": (
        "tol atol ftol xtol gtol fatol xatol tolfun tolx"
    ),
    "write target=": "ftarget f_target f_min",
    "write max_time=, in seconds": "timeout time_limit",
    "write progress=True": "disp verbose verb_disp",
    "write lambda_=": "popsize",
    "write integrality=, with 1 for each integer variable and 0 for a real": "integer_variables",
    "write workers=": "n_jobs",
    "write initial_step=, which lattice and the paper's strategies take": "sigma sigma0",
    "leave it out: no strategy uses derivatives": "jac hess hessp polish",
}


def parse_strategy(name: object, options: Mapping[str, object]) -> BuiltinStrategy:
    try:
        return BuiltinStrategy.parse(name, options)
    except FieldError as error:
        if error.cause.startswith("unknown key"):
            for advice, keywords in _INSTEAD.items():
                if fold(error.path[-1]) in map(fold, keywords.split()):
                    raise FieldError(error.path, f"intes has no such keyword; {advice}") from None
        raise


def parse_seed(seed: object) -> int | None:
    """The seed as an integer. A generator gives one draw, so two calls with it differ."""
    if isinstance(seed, np.random.RandomState):
        return int(seed.randint(2**63, dtype=np.int64))
    if isinstance(seed, np.random.Generator | np.random.SeedSequence):
        return int(np.random.default_rng(seed).integers(2**63))
    if seed is not None and parse_integer(seed) < 0:
        raise InputError(f"the seed must not be negative, got {seed}")
    return None if seed is None else parse_integer(seed)


def parse_seconds(seconds: object) -> float:
    with at("max_time"):
        if (number := parse_real(seconds)) <= 0:
            raise InputError(f"expected a positive number of seconds, got {shown(seconds)}")
    return number


def parse_skipping(on_error: object) -> bool:
    with at("on_error"):
        return match_name(on_error, {name: name for name in ON_ERROR}, "value") == "skip"


def parse_noisy(noisy: object) -> bool | None:
    """True or False if the caller says whether f is noisy, and None if that is to be checked."""
    with at("noisy"):
        return None if noisy is None else parse_flag(noisy)


def count_replications(noisy: bool | None, replications: object, budget: int, cache: bool) -> int:
    """How many evaluations of the budget go to the final replications. None do without noise."""
    if not noisy:
        if replications is not None:
            raise InputError("replications goes only with noisy=True")
        return 0
    if cache:
        raise InputError("a cache keeps one draw for each point, so it cannot go with noisy=True")
    count = max(FEWEST_REPLICATIONS, min(DEFAULT_REPLICATIONS, budget // 10))
    if replications is not None:
        with at("replications"):
            count = parse_replications(replications)
    if count >= budget:
        cause = f"{count:,} replications come out of the budget, so it must be above {count:,}"
        raise InputError(f"with noisy=True, {cause}; got {budget:,}")
    return count


def parse_path(history: object) -> Path | None:
    with at("history"):
        if not isinstance(history, str | os.PathLike | None):
            raise InputError(f"expected the path of a CSV file, got {shown(history)}")
        return None if history is None else Path(parse_text(history)).expanduser()
