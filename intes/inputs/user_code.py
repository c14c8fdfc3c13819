"""Finds a user's function or class, and carries its source to workers that share no disk."""

import ast
import contextlib
import functools
import hashlib
import importlib
import os
import pickle
import pkgutil
import sys
import threading
import traceback
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from importlib.machinery import ModuleSpec, PathFinder
from multiprocessing.reduction import ForkingPickler
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, Self

import cloudpickle

from intes.errors import InputError, suggest
from intes.inputs.fingerprint import Fingerprint, is_found_by_name
from intes.inputs.labels import parse_text
from intes.inputs.shipping import pickled
from intes.inputs.syntax import syntax_digest
from intes.inputs.text import read_bytes
from intes.inputs.values import as_list, shown

MAX_MIB = 16
_LOADING = threading.RLock()
_OBJECT = "<Python object "
_SINCE = "; since store format 3, "


@dataclass(frozen=True)
class UserCode:
    """`file.py:name`, `package.module:name` or an object. Loading it runs the user's code."""

    location: str  # an absolute path, or a module's name
    attribute: str
    folder: str  # searched for imports, as for a script
    source: bytes | None  # of a file
    digest: str  # of what it computes
    text_digest: str  # by which store formats 1 and 2 knew it
    began_as: str | None = field(default=None, kw_only=True)  # its definition in such a store

    @classmethod
    def find(cls, reference: object, base: Path, called: bool = True) -> "UserCode":
        """Find and load the code that a spec names. It must be callable if it is to be `called`."""
        if not isinstance(reference, str | os.PathLike):
            names = any(isinstance(item, str) for item in as_list(reference))
            if callable(reference) or not (called or names):
                return UserObject.of(reference, base)
            raise InputError(f"expected 'file.py:name' or a function, got {shown(reference)}")
        reference = parse_text(reference)
        if reference.startswith(_OBJECT):
            raise InputError(
                f"{reference} stands for an object that a script or a notebook gave to intes.run; "
                "run it from there, or save it in a file and write 'file.py:name'"
            )
        location, _, attribute = reference.rpartition(":")
        if not location or not all(part.isidentifier() for part in attribute.split(".")):
            raise InputError(f"expected 'file.py:name' or 'package.module:name', got {reference!r}")
        try:
            if location.casefold().endswith(".py"):
                path = (base / Path(location).expanduser()).resolve()
                source = read_bytes(path, MAX_MIB)
                code = cls(str(path), attribute, str(path.parent), source, *_digests(source, path))
            else:
                _FOLDERS.prefer(str(base.resolve()))
                file = getattr(importlib.import_module(location), "__file__", None)
                content = Path(file).read_bytes() if file else location.encode()
                digests = _digests(content, Path(file or ""))
                code = cls(location, attribute, str(base.resolve()), None, *digests)
            if not callable(code.load()) and called:
                raise InputError(f"{reference} is not a function or a class")
        except InputError:
            raise
        except (Exception, SystemExit) as error:
            lines = [
                frame.lineno
                for frame in traceback.extract_tb(error.__traceback__)
                if Path(frame.filename).name == Path(location).name
            ]
            where = f"{location}:{lines[-1]}" if lines else location
            raise InputError(f"loading {where} raised {type(error).__name__}: {error}") from None
        return code

    @property
    def definition(self) -> str:
        """A text that changes with the code, but not with its comments or when the file moves."""
        return f"{self.began_as}{_SINCE}{self._by_code}" if self.began_as else self._by_code

    @property
    def seed_name(self) -> str:
        """What stands for it in seeds, so that an edit changes no random number."""
        return self.began_as or self.attribute

    def continuing(self, stored: object) -> Self:
        """Runs from before store format 3 were seeded by the code's text, and go on that way."""
        began_as, _, since = str(stored).partition(_SINCE)
        same = since == self._by_code if since else began_as == self._by_text
        return replace(self, began_as=began_as) if same else self

    @property
    def _by_code(self) -> str:
        return f"{self.attribute} in a file with code {self.digest}"

    @property
    def _by_text(self) -> str:
        return f"{self.attribute} in a file with content {self.text_digest}"

    @property
    def reference(self) -> str:
        """How a spec names it."""
        return f"{self.location}:{self.attribute}"

    @property
    def libraries(self) -> frozenset[str]:
        """The top-level modules that it imports, itself or through the code beside it."""
        names = _imports(self.source) if self.source else _with_parents(self.location.split("."))
        unread = list(names)
        while unread:
            further = _imports_of_module(unread.pop(), self.folder) - names
            names |= further
            unread += further
        return frozenset(name for name in names if "." not in name)

    def load(self) -> Any:
        with _LOADING:
            _FOLDERS.prefer(self.folder)
            found: Any = self._module()
        for name in self.attribute.split("."):
            if not hasattr(found, name):
                hint = suggest(name, (known for known in dir(found) if known[0] != "_"))
                raise InputError(f"{Path(self.location).name} has no {name!r}; {hint}")
            found = getattr(found, name)
        return found

    def _module(self) -> ModuleType:
        if self.source is None:
            return importlib.import_module(self.location)
        name = f"intes_user_{_digest(self.location.encode() + self.source)}"
        if name not in sys.modules:
            module = sys.modules[name] = ModuleType(name)
            module.__file__ = self.location
            try:
                exec(compile(self.source, self.location, "exec"), module.__dict__)
            except BaseException:
                del sys.modules[name]
                raise
            _FILES[name] = self
            cloudpickle.register_pickle_by_value(module)  # for the children of joblib and loky
        return sys.modules[name]


@dataclass(frozen=True)
class UserObject(UserCode):
    """A function, class or callable instance, as it was when it was given."""

    content: bytes = field(repr=False)
    used: frozenset[str] = field(repr=False)
    original: object = field(compare=False, repr=False)  # None in other processes

    @classmethod
    def of(cls, given: object, base: Path) -> Self:
        named = given
        while isinstance(named, functools.partial):
            named = named.func
        name = str(getattr(named, "__name__", type(named).__name__)).strip("<>")
        try:
            fingerprint = Fingerprint(given)
            content = pickled(given, fingerprint.users_modules)
        except Exception as error:
            raise InputError(
                f"{name} cannot be sent to the workers: {error}. "
                "Create that inside it, or save it in a file and write 'file.py:name'"
            ) from None
        used, digest = frozenset(fingerprint.libraries), fingerprint.digest
        return cls("", name, str(base.resolve()), None, digest, digest, content, used, given)

    @property
    def _by_code(self) -> str:
        return f"{self.attribute} with the code and data {self.digest}"

    @property
    def _by_text(self) -> str:
        return f"{self.attribute} with code and data {self.text_digest}"

    @property
    def reference(self) -> str:
        return f"{_OBJECT}{self.attribute}>"

    @property
    def libraries(self) -> frozenset[str]:
        return self.used

    def load(self) -> Any:
        """The object. A worker gets a new copy each time, so runs cannot affect each other."""
        if self.original is not None:  # to unpickle a class here would replace its methods
            return self.original
        with _LOADING:
            _FOLDERS.prefer(self.folder)
            return pickle.loads(self.content)

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"original": None}


def as_first_stored(value: object) -> object:
    """A part of a definition, without what `UserCode.continuing` adds to it."""
    return value.partition(_SINCE)[0] if isinstance(value, str) else value


def share_with_child_processes() -> None:
    """Let `multiprocessing` pass on users' functions and classes, which no child could import."""
    ForkingPickler.reducer_override = _reduce_for_a_child  # type: ignore[method-assign]
    _FOLDERS.exported = True


def _reduce_for_a_child(pickler: object, value: Any) -> Any:
    if not callable(value) or not hasattr(value, "__qualname__"):
        return NotImplemented
    if is_found_by_name(value):
        if code := _FILES.get(value.__module__):
            return UserCode.load, (replace(code, attribute=value.__qualname__),)
    elif isinstance(value, FunctionType | type):
        return pickle.loads, (pickled(value),)
    return NotImplemented


class _UsersFolders:
    """Finds the modules beside users' files: after installed ones, in the latest folder first.

    Entries of sys.path would do, but workers inherit those in an order of their own.
    """

    def __init__(self) -> None:
        self._folders: list[str] = []
        self.exported = False  # whether the latest also ends sys.path, which children inherit

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, self._folders) if path is None else None

    def prefer(self, folder: str) -> None:
        if self not in sys.meta_path:
            sys.meta_path.append(self)
        if self._folders[:1] == [folder]:
            return
        if self.exported:
            if sys.path[-1:] == self._folders[:1]:
                sys.path.pop()
            sys.path.append(folder)
        others = [other for other in self._folders if other != folder]
        self._folders = [folder, *others]
        own = {module.name for module in pkgutil.iter_modules([folder])}
        for name in [name for name in list(sys.modules) if name.partition(".")[0] in own]:
            file = Path(getattr(sys.modules[name], "__file__", None) or "")
            depth = name.count(".") + (file.stem == "__init__")
            if any(str(root) in others for root in file.parents[depth : depth + 1]):
                del sys.modules[name]  # a namesake; the code that imported it keeps it


_FOLDERS = _UsersFolders()
_FILES: dict[str, UserCode] = {}  # by the name of the module that each became


def _imports_of_module(name: str, folder: str) -> set[str]:
    """What a module imports, if it is the user's own and lies in this folder."""
    parts = name.split(".")
    if parts[0] != "intes":  # a user's file may lie in a checkout of it
        for *package, stem in ([*parts, "__init__"], parts):
            with contextlib.suppress(OSError, SyntaxError, ValueError):  # no such module there
                return _imports(Path(folder, *package, f"{stem}.py").read_bytes(), package)
    return set()


def _imports(source: bytes, package: Sequence[str] = ()) -> set[str]:
    """The full names of all that may be modules among the imports of a file in this package."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name.split(".") for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else ()
            module = node.module.split(".") if node.module else []
            names += [[*base, *module, alias.name] for alias in node.names]
    return set().union(*map(_with_parents, names))


def _with_parents(parts: list[str]) -> set[str]:
    return {".".join(parts[: last + 1]) for last in range(len(parts))}


def _digests(content: bytes, path: Path) -> tuple[str, str]:
    text = _digest(content)
    return syntax_digest(content, str(path)) if path.suffix.casefold() == ".py" else text, text


def _digest(content: bytes) -> str:
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:16]
