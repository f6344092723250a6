"""The packages that only some features need."""

from __future__ import annotations

from importlib.util import find_spec

from ecgc.model import EcgError

_MODULES = {
    "parquet": ("pyarrow",),
    "dask": ("distributed",),
    "viewer": ("fastapi", "uvicorn"),
}


def require(extra: str, feature: str) -> None:
    if lacking := [module for module in _MODULES[extra] if find_spec(module) is None]:
        raise EcgError(f"{feature} needs {' and '.join(lacking)}: install ecgc with the extra '{extra}'")
