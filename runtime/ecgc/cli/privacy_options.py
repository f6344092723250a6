"""This module defines the command-line options for de-identification."""

from __future__ import annotations

import functools
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from ecgc.cli import options
from ecgc.cli.output import report

_KEY_VARIABLE = "ECGC_KEY"
_SAFE_KEY_BYTES = 16
_FLAGS = {
    "keep_age": "Keep the age, in whole years and at most 90.",
    "keep_sex": "Keep the sex.",
    "drop_statements": "Drop the interpretation, instead of scrubbing it.",
    "mask": "Only put stars for the name and id, as the ECG Toolkit does. That is no de-identification.",
}
_OPTIONS = (
    *(click.option(f"--{name.replace('_', '-')}", is_flag=True, help=text) for name, text in _FLAGS.items()),
    click.option(
        "--key-file",
        type=click.Path(exists=True, dir_okay=False, path_type=Path),
        help=f"Give pseudonyms and shift dates by the secret in this file, or else in ${_KEY_VARIABLE}.",
    ),
)
_SWITCH = click.option("--anonymize", is_flag=True, help="De-identify the output.")


def _key(file: Path | None) -> bytes | None:
    from ecgc.privacy.pseudonyms import checked_key

    if file is None and _KEY_VARIABLE not in os.environ:
        return None
    key = checked_key(file.read_bytes() if file else os.environ[_KEY_VARIABLE])
    if len(key) < _SAFE_KEY_BYTES:
        report("warning", "so short a key can be guessed; make one with `openssl rand -hex 32`")
    return key


def privacy(*, always: bool = False) -> Callable[[Callable[..., None]], Any]:
    """Add the options. The command gets `anonymize`, as the library takes it."""

    def decorate(command: Callable[..., None]) -> Any:
        @functools.wraps(command)
        def gathered(key_file: Path | None, anonymize: bool = always, **others: Any) -> None:
            chosen: dict[str, Any] = {name: True for name in _FLAGS if others.pop(name)}
            if not anonymize and (stray := [*chosen, *["key_file"] * bool(key_file)]):
                raise click.UsageError(f"--{stray[0].replace('_', '-')} needs --anonymize")
            if "mask" in chosen:
                if key_file or "drop_statements" in chosen:
                    raise click.UsageError("--mask goes with neither --key-file nor --drop-statements")
                report(
                    "warning", "masking is no de-identification: dates, staff, comments and statements stay"
                )
            elif anonymize:
                chosen["key"] = _key(key_file)
            command(anonymize=chosen if anonymize else False, **others)

        return options.decorated(_OPTIONS if always else (_SWITCH, *_OPTIONS), gathered)

    return decorate
