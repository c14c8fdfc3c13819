"""A digest of a Python object that changes with what the object would compute, and only with that.

A pickle would not do: it holds line numbers, file names, and sets in an order that varies.
"""

import dis
import hashlib
import site
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from intes.inputs.shipping import recipe_for
from intes.moved import MOVED

_FIRST_NAMES = {new: old for old, new in MOVED.items()}  # moving a module changes no user's code
_LIBRARY_FOLDERS = [
    Path(folder).resolve()
    for folder in (
        sysconfig.get_path("stdlib"),
        *site.getsitepackages(),
        site.getusersitepackages(),
        str(Path(__file__).parents[1]),
    )
]
# What Python notes in a class beside its behaviour, partly only once the class has been used.
_CLASS_NOTES = {"_abc_impl", "__annotations__", "__dict__", "__doc__", "__firstlineno__"}
_CLASS_NOTES |= {"__module__", "__slotnames__", "__weakref__"}


class Fingerprint:
    """Follows a user's code through its defaults, closures and globals. Libraries count by name."""

    def __init__(self, root: object) -> None:
        self.users_modules: set[ModuleType] = set()
        self.libraries: set[str] = set()
        self._seen: dict[int, tuple[object, bytes]] = {}  # holds each object, so no id is reused
        self._names: set[str] = set()  # of the attributes and globals that any code mentions
        self._held_modules: list[ModuleType] = []
        content = self._of(root)
        self.digest = hashlib.sha256(content + self._module_members()).hexdigest()[:16]

    @property
    def held(self) -> list[object]:
        """All objects that were met, apart from numbers and texts, in the order of meeting them."""
        return [value for value, _ in self._seen.values()]

    def _module_members(self) -> bytes:
        """Digest the members of the user's modules that the code names, directly or not."""
        found: dict[tuple[str, str], bytes] = {}
        while new := [
            (module, name)
            for module in self._held_modules
            for name in sorted(self._names & vars(module).keys())
            if (module.__name__, name) not in found and not name.startswith("__")
        ]:
            found |= {(m.__name__, name): self._of(vars(m)[name]) for m, name in new}
        return self._of(found)

    def _of(self, value: object) -> bytes:
        if value is None or type(value) in (bool, int, float, complex, str):
            return ascii(value).encode()
        if type(value) in (bytes, bytearray):
            return hashlib.sha256(value).digest()  # type: ignore[arg-type]
        if id(value) not in self._seen:
            self._seen[id(value)] = value, b"itself"
            parts = b"\0".join(self._of(part) for part in self._parts(value))
            self._seen[id(value)] = value, hashlib.sha256(parts).digest()
        return self._seen[id(value)][1]

    def _parts(self, value: Any) -> list[object]:
        if type(value) in (list, tuple):
            return [type(value).__name__, *value]
        if type(value) is dict:
            return ["dict", *value.items()]
        if type(value) in (set, frozenset):
            return ["set", *sorted(map(self._of, value))]
        if isinstance(value, ModuleType):
            self._held_modules += [value] if self._is_users(value) else []
            return [value.__name__]
        if isinstance(value, CodeType):
            counts = value.co_argcount, value.co_kwonlyargcount, value.co_exceptiontable
            return [value.co_code, value.co_consts, value.co_names, value.co_varnames, counts]
        if isinstance(value, FunctionType | type) and self._is_from_a_library(value):
            return [_FIRST_NAMES.get(value.__module__, value.__module__), value.__qualname__]
        if isinstance(value, FunctionType):
            return self._function_parts(value)
        if isinstance(value, type):
            members = {k: v for k, v in vars(value).items() if k not in _CLASS_NOTES}
            return [value.__name__, value.__bases__, members]
        return _instance_parts(value)

    def _function_parts(self, function: FunctionType) -> list[object]:
        codes = list(_nested(function.__code__))
        steps = [step for code in codes for step in dis.get_instructions(code)]
        read = [step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")]
        used = {name: function.__globals__[name] for name in read if name in function.__globals__}
        self.libraries |= {s.argval.split(".")[0] for s in steps if s.opname == "IMPORT_NAME"}
        self._names.update(*(code.co_names for code in codes))
        defaults = function.__defaults__, function.__kwdefaults__
        return [function.__code__, defaults, function.__closure__, vars(function), used]

    def _is_from_a_library(self, value: FunctionType | type) -> bool:
        module = sys.modules.get(value.__module__)
        if module is None or self._is_users(module):
            return False
        if isinstance(value, type):
            return "<locals>" not in value.__qualname__
        return is_found_by_name(value)

    def _is_users(self, module: ModuleType) -> bool:
        """Whether it is a script, a notebook, or Python source that was not installed."""
        file = getattr(module, "__file__", None)
        if module.__name__ == "__main__" or not (file or module.__spec__):
            return True
        path = Path(file or "").resolve()
        if path.suffix == ".py" and not any(map(path.is_relative_to, _LIBRARY_FOLDERS)):
            self.users_modules.add(module)
            return True
        self.libraries.add(module.__name__.partition(".")[0])
        return False


def is_found_by_name(value: Any) -> bool:
    """Whether a function or class is what its module holds under its name."""
    found: object = sys.modules.get(getattr(value, "__module__", ""))
    for name in value.__qualname__.split("."):
        found = getattr(found, name, None)
    return found is value or getattr(found, "__func__", None) is value


def _instance_parts(value: Any) -> list[object]:
    if type(value).__module__.startswith("numba.") and hasattr(value, "py_func"):
        return [value.py_func]  # its pickle holds a random id
    reduce = cloudpickle.Pickler.dispatch_table.get(type(value))
    try:
        recipe = recipe_for(value) or (reduce(value) if reduce else value.__reduce_ex__(4))
    except Exception:  # such as a lock or a connection, which holds nothing to compare
        return [type(value)]
    if isinstance(recipe, str):
        return [recipe, getattr(value, "__wrapped__", None)]
    return [list(part) if isinstance(part, Iterator) else part for part in recipe]


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)
