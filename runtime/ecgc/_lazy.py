"""Names that a package loads on first use."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping
from importlib import import_module

from ecgc._forwards import old_names


def loader(
    package: str, homes: Mapping[str, str], subpackages: tuple[str, ...] = ()
) -> Callable[[str], object]:
    """Make a package's `__getattr__`. `homes` has the names of each of its modules, between spaces."""
    modules = {name: module for module, names in homes.items() for name in names.split()}

    def load(name: str) -> object:
        if name in subpackages:
            return import_module(f"{package}.{name}")
        if name not in modules:
            return old_names(package)(name)
        value = getattr(import_module(f"{package}.{modules[name]}"), name)
        setattr(sys.modules[package], name, value)
        return value

    return load
