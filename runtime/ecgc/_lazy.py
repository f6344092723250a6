"""This module lets a package import each of its names on first use."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping
from importlib import import_module
from types import ModuleType

from ecgc._forwards import old_names


def loader(
    package: str, homes: Mapping[str, str], subpackages: tuple[str, ...] = ()
) -> Callable[[str], object]:
    """Make a package's `__getattr__`. `homes` has the names of each of its modules, between spaces."""
    modules = {name: module for module, names in homes.items() for name in names.split()}

    def imported(module: str, name: str) -> ModuleType:
        from ecgc._extras import importing_for  # it imports numpy, which `ecgc --help` does without

        with importing_for(f"{package}.{name}"):
            return import_module(f"{package}.{module}")

    def load(name: str) -> object:
        if name in subpackages:
            return imported(name, name)
        if name not in modules:
            return old_names(package)(name)
        value = getattr(imported(modules[name], name), name)
        setattr(sys.modules[package], name, value)
        return value

    return load
