"""Pickles a user's function or class so that a process without its source can call it."""

import contextlib
import functools
import io
import random
import sys
from collections.abc import Callable, Iterable
from types import ModuleType
from typing import Any

import cloudpickle
import numpy as np

_CACHED_FUNCTION = type(functools.cache(len))


def pickled(value: object, modules: Iterable[ModuleType] = ()) -> bytes:
    """Pickle `value` with the code and the present globals of what it uses from these modules.

    If those hold something that cannot be pickled, the other process imports the modules instead.
    """
    registered = cloudpickle.list_registry_pickle_by_value()
    added = [m for m in modules if m.__name__ in sys.modules and m.__name__ not in registered]
    with contextlib.suppress(Exception), contextlib.ExitStack() as registrations:
        for module in added:
            cloudpickle.register_pickle_by_value(module)
            registrations.callback(cloudpickle.unregister_pickle_by_value, module)
        return _dumps(value)
    return _dumps(value)


def recipe_for(value: Any) -> tuple[Any, ...] | None:
    """How to pickle the things that cloudpickle refuses, or would copy wrongly."""
    for name in ("random", "numpy.random"):
        if value is _global_generator(name):  # a copy would escape the seeding of each run
            return _global_generator, (name,)
    if isinstance(value, functools.cached_property):  # holds a lock before Python 3.12
        return functools.cached_property, (value.func,), {"attrname": value.attrname}
    return None


def _global_generator(name: str) -> object:
    module: Any = random if name == "random" else np.random
    return module.uniform.__self__


def _dumps(value: object) -> bytes:
    buffer = io.BytesIO()
    _Pickler(buffer).dump(value)
    return buffer.getvalue()


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, _CACHED_FUNCTION):  # cloudpickle leaves these to an import
            by_value = ("__main__", *cloudpickle.list_registry_pickle_by_value())
            if value.__wrapped__.__module__ in by_value or "<locals>" in repr(value.__wrapped__):
                return _with_cache, (value.__wrapped__, value.cache_parameters())
        return recipe_for(value) or super().reducer_override(value)


def _with_cache(function: Callable[..., Any], parameters: dict[str, Any]) -> object:
    return functools.lru_cache(**parameters)(function)
