"""Keeps every name of `apps.old_names` importable.

An old module path gives the very module that it became, so classes stay the same objects. An old name inside a module
is looked up only when a program asks for it, so the table adds no import and no import circle.
"""

import importlib
import inspect
import sys
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

from apps.old_names import MODULES, NAMES


def resolve(target: str) -> Any:
    """What `module:name`, or a module's path alone, stands for."""
    path, _, name = target.partition(":")
    module = importlib.import_module(path)
    return getattr(module, name) if name else module


def _old_names_by_module() -> dict[str, dict[str, str]]:
    """For each module, the old names that it must answer to, under both its old path and today's."""
    found: dict[str, dict[str, str]] = defaultdict(dict)
    for old, new in NAMES.items():
        path, name = old.split(":")
        found[path][name] = found[MODULES.get(path, path)][name] = new
    return dict(found)


OLD_NAMES = _old_names_by_module()
_OLD_PACKAGES = {path.rpartition(".")[0] for path in MODULES}


class _FormerMember:
    """A method that became a function of its instance. A former property is marked with `()` in the table."""

    def __init__(self, target: str) -> None:
        self.target, self.is_property = target.removesuffix("()"), target.endswith("()")

    def __get__(self, instance: object, owner: type) -> Any:
        if instance is None:
            return self if self.is_property else resolve(self.target)
        function = resolve(self.target)
        return function(instance) if self.is_property else function.__get__(instance, owner)


class _OldNames:
    """The `__getattr__` of a module that lost names, or of a package that was once a single module."""

    def __init__(self, module: ModuleType) -> None:
        self.module = module
        self.names = {old: new for old, new in OLD_NAMES.get(module.__name__, {}).items() if "." not in old}
        self.successor = MODULES.get(module.__name__)

    @cached_property
    def everything(self) -> list[str]:
        """What `import *` gives."""
        holder = importlib.import_module(self.successor) if self.successor else self.module
        public = [name for name, value in vars(holder).items() if name[0] != "_" and not inspect.ismodule(value)]
        return [*public, *self.names]

    def __call__(self, name: str) -> Any:
        if name in self.names:
            return resolve(self.names[name])
        if name == "__all__":
            return self.everything
        if self.successor and not name.startswith("__") and not self._has_submodule(name):
            return resolve(f"{self.successor}:{name}")
        raise AttributeError(f"module {self.module.__name__!r} has no attribute {name!r}")

    def _has_submodule(self, name: str) -> bool:
        return PathFinder.find_spec(f"{self.module.__name__}.{name}", self.module.__path__) is not None


class _WithOldNames(Loader):
    """Loads one of today's modules, then gives it its old names."""

    def __init__(self, loader: Any) -> None:
        self.loader = loader

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__
        module.__loader__ = module.__spec__.loader = self.loader
        self.loader.exec_module(module)
        old_names = vars(module)["__getattr__"] = _OldNames(module)
        if "__all__" in vars(module):
            vars(module)["__all__"] += list(old_names.names)
        for old, new in OLD_NAMES.get(module.__name__, {}).items():
            owner, _, member = old.rpartition(".")
            if owner:
                setattr(getattr(module, owner), member, _FormerMember(new))


class _MovedModule(Loader):
    """Answers an old path with today's module. One with no single successor gets a stand-in for its names."""

    def exec_module(self, module: ModuleType) -> None:
        if module.__name__ in MODULES:
            sys.modules[module.__name__] = resolve(MODULES[module.__name__])
        else:
            vars(module)["__getattr__"] = _OldNames(module)


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name not in MODULES and name not in OLD_NAMES and name not in _OLD_PACKAGES:
            return None
        spec = PathFinder.find_spec(name, path)
        # An upgrade in place can leave a moved folder behind with only its __pycache__, which has no origin.
        if spec is None or spec.origin is None:
            return ModuleSpec(name, _MovedModule(), is_package=name in _OLD_PACKAGES)
        if name in MODULES or name in OLD_NAMES:
            spec.loader = _WithOldNames(spec.loader)
        return spec


def install() -> None:
    """Put the finder before Python's own."""
    sys.meta_path.insert(0, _Finder())
