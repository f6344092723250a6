"""This module reports a package that some feature needs, and that is not installed, in one line.

Every command imports it, so it imports the model, and with that numpy, only to report something.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import NoReturn

_MODULES = {
    "parquet": ("pyarrow",),
    "dask": ("distributed",),
    "viewer": ("fastapi", "uvicorn"),
}


def require(extra: str, feature: str) -> None:
    """Raise an error unless the packages of one of ecgc's extras are installed."""
    if lacking := [module for module in _MODULES[extra] if find_spec(module) is None]:
        from ecgc.model.errors import EcgError

        raise EcgError(f"{feature} needs {' and '.join(lacking)}: install ecgc with the extra '{extra}'")


@contextmanager
def importing_for(feature: str) -> Iterator[None]:
    """Turn the failure to find a package inside the block into an error that names it and the feature."""
    try:
        yield
    except ModuleNotFoundError as error:
        from ecgc.model.errors import EcgError, needs_package

        if reason := needs_package(feature, error):
            raise EcgError(reason) from None
        raise


class MissingModule:
    """This takes the place of a module that could not be imported, so that only using it is an error."""

    def __init__(self, feature: str, error: ImportError) -> None:
        from ecgc.model.errors import needs_package

        self._reason = needs_package(feature, error) or f"{feature} is not available: {error}"

    def __getattr__(self, name: str) -> NoReturn:
        from ecgc.model.errors import EcgError

        # Tools such as doctest and pickle probe any object for private names.
        raise AttributeError(name) if name.startswith("_") else EcgError(self._reason)
