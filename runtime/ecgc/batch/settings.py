"""This module checks the settings of a batch before any file is touched."""

from __future__ import annotations

import dataclasses
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ecgc._extras import require
from ecgc.batch.job import PARQUET, Job
from ecgc.io import registry
from ecgc.io.encoding import settings_for
from ecgc.model import EcgError, OptionError
from ecgc.privacy.pseudonyms import keyed_digest
from ecgc.render.style import PICTURES, style_of

# A file that says these itself is read the same with them, so they may be added for those that failed.
_ADDABLE_READ_OPTIONS = ("rate_hz", "unit", "calibration")


def target_format(to: str, options: Mapping[str, Any], analyze: bool) -> tuple[str, str]:
    """Check the output format and its options, and return its name and extension."""
    name = str(to).lower()
    if name == PARQUET:
        require("parquet", "Parquet")
        if options:
            raise OptionError(f"parquet has no option {next(iter(options))!r}; it has none")
    elif analyze:
        raise OptionError("--analyze adds columns to Parquet; other formats take our values with --measure")
    elif name in PICTURES:
        style_of(options)
    else:
        format = registry.by_name(name)
        settings = settings_for(format, None, options)
        for option in (option for option in format.options if option.name in settings):
            if not option.choices:
                raise OptionError(f"{option.name} would be the same for every file")
            option.check(settings[option.name])
        implied = (
            e for o in format.options for e, choice in o.by_extension if settings.get(o.name) == choice
        )
        return format.name, next(implied, format.extension)
    return name, f".{name}"


def read_options_of(given: Mapping[str, Any]) -> dict[str, Any]:
    """Check that some format has each read option. A format is later given only those that it has."""
    options = {
        "rate_hz" if name == "rate" else name: value for name, value in given.items() if value is not None
    }
    offered = (
        {option.name for format in registry.formats() for option in format.read_options} if options else ()
    )
    if stray := [name for name in options if name not in offered]:
        raise OptionError(f"no format has the read option {stray[0]!r}; `ecgc formats` lists them")
    return options


def check_paths(source: Path, target: Path, manifest: Path, is_private: bool) -> None:
    if not source.exists():
        raise EcgError(f"cannot read {source}: there is no such folder or file")
    if target.exists() and not target.is_dir():
        raise EcgError(f"{target} is no folder")
    if source.is_relative_to(target):
        raise EcgError(f"the output must not be the input's folder, nor hold it: {target}")
    if is_private and manifest.is_relative_to(target):
        raise EcgError("the manifest links each output to its source, so it must lie outside the output")


def manifest_settings(job: Job, source: Path, target: Path) -> dict[str, Any]:
    """Return all the settings that decide what an output holds, as the manifest stores them."""
    policy = job.policy and dataclasses.asdict(job.policy)
    if policy:
        policy["key"] = policy["key"] and keyed_digest(policy["key"], "fingerprint", b"")[:4].hex()
    names = ("to", "write_options", "format", "offset", "read_options", "start_s", "duration_s", "analyze")
    settings = {"source": source, "target": target, **{name: getattr(job, name) for name in names}}
    return dict(json.loads(json.dumps(settings | job.process._asdict() | {"anonymize": policy}, default=str)))


def check_same(earlier: Mapping[str, Any], now: Mapping[str, Any], manifest: Path) -> None:
    added = {name: value for name, value in now["read_options"].items() if name in _ADDABLE_READ_OPTIONS}
    earlier = {**earlier, "read_options": added | earlier.get("read_options", {})}
    if differing := [name for name in now if (earlier.get(name) or None) != (now[name] or None)]:
        raise EcgError(
            f"the batch in {manifest} was begun with another {differing[0].replace('_', ' ')} setting; "
            "choose another output, or start over with --force"
        )
