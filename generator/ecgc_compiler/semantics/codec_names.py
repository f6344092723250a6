"""This module maps the name of each codec or group of functions to the module that holds it."""

from __future__ import annotations

import pkgutil
from functools import cache
from importlib import import_module

from ecgc._forwards import MOVED_MODULES
from ecgc.wire import plugins
from ecgc_compiler.language.vocabulary import language_file

_CODECS = "ecgc.wire.codecs"


def _modules_of(package: str) -> dict[str, str]:
    found = pkgutil.iter_modules(import_module(package).__path__)
    return {module.name: f"{package}.{module.name}" for module in found if not module.name.startswith("_")}


@cache
def shipped_codecs() -> dict[str, str]:
    """Return the module of each codec of ecgc. In a container's package, codecs start with its name."""
    paths = _modules_of(_CODECS) | _modules_of("ecgc.wire.functions")
    for container in pkgutil.iter_modules(import_module("ecgc.wire.containers").__path__):
        if container.ispkg:
            modules = _modules_of(f"ecgc.wire.containers.{container.name}")
            paths |= {name: path for name, path in modules.items() if name.startswith(f"{container.name}_")}
    return dict(sorted(paths.items()))


@cache
def renamed_codecs() -> dict[str, str]:
    """Return the present name of each codec that had another in an earlier release."""
    moves = ((old.rpartition("."), new.rpartition(".")[2]) for old, new in MOVED_MODULES.items())
    return {old: new for (package, _, old), new in moves if package == _CODECS and old != new}


def is_older(name: str) -> bool:
    """Say whether only older specs have this name of a codec, of `codec.function` or of `function()`."""
    return name in renamed_codecs() or name in language_file("older")["codecs"]


def codec_paths() -> dict[str, str]:
    """Return the module for every name that a spec can use, with the present names first.

    Another package's codec cannot take the place of one that the first release had. It does come before one
    that was named later, so that a new release never changes what a user's spec means.
    """
    shipped, offered = shipped_codecs(), plugins.offered(plugins.CODECS)
    paths = shipped | {old: shipped[new] for old, new in renamed_codecs().items()}
    usable = (name for name in offered if name.isidentifier() and not name.startswith("_"))
    return paths | {name: offered[name].module for name in usable if name not in _FIRST_RELEASE}


def present_name(name: str) -> str:
    """Return the name under which generated code imports a codec, whichever of its names the spec has."""
    paths = codec_paths()
    return next(other for other, path in paths.items() if path == paths[name])


def codec_alias(name: str) -> str:
    """Return the variable for a codec's module, which must not hide an option or a value."""
    return f"{present_name(name)}_codec"


_FIRST_RELEASE = frozenset(
    """
    age_text annotation_words ascii_text bare_samples bcd beat_subtraction calendar_date calibration_tail
    channel_filters channel_groups character clock_time consecutive_rows data_records date_parts date_text
    decimation deflate delimited_table differences epoch event_steps fine_time huffman interleaved
    joined_bytes joined_text lead_blocks lead_code lead_reference limb_residuals line_fragments lzw_chunks
    measure named_date near_whole note_positions number_lines offset_binary packed_samples patterns
    printable quantity reciprocal sample_block sample_blocks sampling scientific segments short_float
    signal_files signed_angle subfields tag_walk time_parts time_text timed_notes two_point utc_offset words
    """.split()  # noqa: SIM905
)
