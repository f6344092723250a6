"""How the fixtures describe a record and an interface. The release ran this very code to make them."""

import hashlib
import inspect
import json

import numpy as np


def leaves(value, path=""):
    """Each value in some JSON, by its path."""
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from leaves(inner, f"{path}.{key}" if path else key)
    elif isinstance(value, list) and value:
        for index, inner in enumerate(value):
            yield from leaves(inner, f"{path}[{index}]")
    else:
        yield path, value


def meaning(record):
    """The signals to the nanovolt, and each fact that the record has."""
    found = {}
    for name in ("rhythm", "median"):
        if (waveform := getattr(record, name)) is not None:
            nanovolts = np.rint(waveform.microvolts() * 1000).astype("<i8")
            digest = hashlib.sha256(nanovolts.tobytes()).hexdigest()[:16]
            found[name] = (
                f"{' '.join(waveform.leads)}; {waveform.num_samples} at {waveform.rate_hz:g} Hz; {digest}"
            )
    facts = json.loads(record.to_json())
    parts = ("patient", "acquisition", "measurements", "statements", "annotations", "warnings")
    return found | {
        path: value
        for path, value in leaves({part: facts[part] for part in parts})
        if value not in (None, [])
    }


def parameters(function):
    """Each parameter's name. `*` before it means keyword-only, and `=` after it that it has a default."""
    try:
        declared = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        "*" * (p.kind == p.KEYWORD_ONLY) + p.name + "=" * (p.default is not p.empty)
        for p in declared
        if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD) and not p.name.startswith("_")
    ]
