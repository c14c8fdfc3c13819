"""Calls kernels from Python, one short step at a time."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba

Result = TypeVar("Result")


class Caller:
    """Finds the types of a kernel's arguments only once: that takes far longer than a step."""

    def __init__(self) -> None:
        self._entries: dict[object, Any] = {}

    def __call__(self, kernel: Callable[..., Result], *arguments: object) -> Result:
        if (entry := self._entries.get(kernel)) is None:
            entry = kernel.compile(tuple(map(numba.typeof, arguments)))  # type: ignore[attr-defined]
            self._entries[kernel] = entry
        result: Result = entry(*arguments)
        return result

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return type(self), ()
