"""This module defines the arguments and options that several commands share."""

from __future__ import annotations

import functools
import re
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any, NamedTuple

import click

import ecgc
from ecgc._extras import importing_for

if TYPE_CHECKING:
    from ecgc.io.sources import Source
    from ecgc.model import Record
    from ecgc.wire import Format
    from ecgc_compiler.driver import Inspection

_SECONDS = {"h": 3600, "m": 60, "min": 60, "s": 1, "ms": 0.001}
_SPAN = re.compile(r"(\d+(?:\.\d*)?|\.\d+)(h|min|ms|m|s)")


def source_of(argument: str) -> Source:
    return sys.stdin.buffer.read() if argument == "-" else argument


def format_name(context: click.Context, parameter: click.Parameter, value: str | None) -> str | None:
    from ecgc.io import registry
    from ecgc.model import EcgError

    try:
        return value and registry.by_name(value).name
    except EcgError as error:
        raise click.BadParameter(str(error)) from None


def seconds(context: click.Context, parameter: click.Parameter, value: str | None) -> float | None:
    if value is None:
        return None
    if clock := re.fullmatch(r"(?:(\d+):)?(\d+):(\d\d(?:\.\d*)?)", value):
        return 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + float(clock[3])
    text = value + "s" if value[-1:].isdigit() and not _SPAN.match(value) else value
    if not text or _SPAN.sub("", text):
        raise click.BadParameter(f"{value!r} is not a time; write it like 90, 10s, 1h30m or 1:30:00")
    return sum(float(amount) * _SECONDS[unit] for amount, unit in _SPAN.findall(text))


def lead_names(context: click.Context, parameter: click.Parameter, value: str | None) -> list[str] | None:
    names = [name.strip() for name in (value or "").split(",") if name.strip()]
    if value is not None and not names:
        raise click.BadParameter("name at least one lead")
    return names or None


def refuse_same_file(source: str, target: str) -> None:
    """Refuse to write over the input, for a result that is not a recording and cannot replace it."""
    if (
        "-" not in (source, target)
        and Path(source).exists()
        and Path(target).exists()
        and Path(source).samefile(target)
    ):
        raise click.UsageError("OUT is the same file as IN")


class Input(NamedTuple):
    """How to read the input."""

    format: str | None
    offset: int
    options: dict[str, Any]

    def read(self, argument: str, **more: Any) -> Record:
        return ecgc.read(source_of(argument), self.format, offset=self.offset, **self.options, **more)


_FORMAT_OPTIONS = (
    click.option(
        "--from",
        "source_format",
        metavar="FORMAT",
        callback=format_name,
        help="The input's format, if not to be detected.",
    ),
    click.option("--offset", type=click.IntRange(0), default=0, help="Bytes to skip before the ECG."),
)
_READ_OPTIONS = (
    click.option(
        "--rate",
        metavar="HZ",
        type=click.FloatRange(0, min_open=True),
        help="The sampling rate, for input that does not say.",
    ),
    click.option(
        "--unit", metavar="UNIT", help="What its values are in: uV, mV, a step like 2.5uV, or counts."
    ),
    click.option(
        "--calibration",
        metavar="FACTOR",
        type=click.FloatRange(0, min_open=True),
        help="The factor that makes ECGDT's values millivolts.",
    ),
    click.option(
        "-i",
        "--input-option",
        "settings_in",
        metavar="NAME=VALUE",
        multiple=True,
        help="Another read option; `ecgc formats` lists them.",
    ),
)
_NOT_OPTIONS = ("source", "format", "offset", "start_s", "duration_s", "strict")


def decorated(options: Sequence[Callable[[Any], Any]], command: Callable[..., None]) -> Any:
    return functools.reduce(lambda inner, option: option(inner), reversed(options), command)


def all_of(*options: Callable[[Any], Any]) -> Callable[[Callable[..., None]], Any]:
    return functools.partial(decorated, options)


def read_options(command: Callable[..., None]) -> Any:
    """Add the options that say what a file does not. The command gets them as one, named `given`."""

    @functools.wraps(command)
    def gathered(settings_in: tuple[str, ...], **others: Any) -> None:
        flags = {
            "rate_hz": others.pop("rate"),
            "unit": others.pop("unit"),
            "calibration": others.pop("calibration"),
        }
        given = {name: value for name, value in flags.items() if value is not None}
        for name, _, value in (setting.partition("=") for setting in settings_in):
            if not value or name.replace("-", "_") in _NOT_OPTIONS:
                raise click.UsageError(
                    f"-i takes a read option as NAME=VALUE, not {name!r}; `ecgc formats` lists them"
                )
            given[name.replace("-", "_")] = value
        command(given=given, **others)

    return decorated(_READ_OPTIONS, gathered)


def reading(command: Callable[..., None]) -> Any:
    """Add all the options that say how to read the input. The command gets them as one, named `how`."""

    @functools.wraps(command)
    def gathered(source_format: str | None, offset: int, given: dict[str, Any], **others: Any) -> None:
        command(how=Input(source_format, offset, given), **others)

    return decorated(_FORMAT_OPTIONS, read_options(gathered))


def window(command: Callable[..., None]) -> Any:
    """Add --start and --duration."""
    helps = {"--start": "Where to start, like 90, 10s or 1h30m.", "--duration": "How much to take."}
    flags = [click.option(flag, metavar="TIME", callback=seconds, help=text) for flag, text in helps.items()]
    return decorated(flags, command)


def spec_paths() -> list[str]:
    """What --spec named, before the command or after it."""
    paths: list[str] = click.get_current_context().meta.setdefault("ecgc.specs", [])
    return paths


def added_formats() -> list[Format[Any]]:
    added: list[Format[Any]] = click.get_current_context().meta.setdefault("ecgc.formats", [])
    return added


def inspected_specs() -> dict[str, tuple[ModuleType, Inspection]]:
    """Return the specs that `dump` was given, each under the name of its format."""
    meta = click.get_current_context().meta
    specs: dict[str, tuple[ModuleType, Inspection]] = meta.setdefault("ecgc.inspected", {})
    return specs


def _add_specs(context: click.Context, parameter: click.Parameter, paths: tuple[str, ...]) -> None:
    for path in paths:
        spec_paths().append(path)
        if context.command.name == "dump":
            _add_unfinished(path)
        else:
            added_formats().append(ecgc.register(path).FORMAT)


def _add_unfinished(path: str) -> None:
    """Add a format of which only the layout need be sound, so that an unfinished spec can be tried."""
    from ecgc.api.extending import import_sources

    with importing_for("compiling a spec"):
        from ecgc_compiler.driver import compile_for_inspection

    inspection = compile_for_inspection(Path(path))
    module = ecgc.register(import_sources(inspection.sources))
    added_formats().append(module.FORMAT)
    inspected_specs()[module.FORMAT.name] = module, inspection


def _set_limits(context: click.Context, parameter: click.Parameter, settings: tuple[str, ...]) -> None:
    for setting in settings:
        from ecgc.model.limits import apply_setting

        try:
            apply_setting(setting)
        except ecgc.EcgError as error:
            raise click.BadParameter(str(error)) from None


def everywhere() -> list[click.Option]:
    """Return the options that every command has. They take effect before the others are parsed."""
    shared: dict[str, Any] = {"multiple": True, "is_eager": True, "expose_value": False}
    return [
        click.Option(
            ["--spec"], metavar="SPEC", callback=_add_specs, help="Add the format of this spec.", **shared
        ),
        click.Option(
            ["--limit"],
            metavar="NAME=VALUE",
            callback=_set_limits,
            help="Change a limit on what a file may ask for.",
            **shared,
        ),
    ]


as_json = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
strict = click.option(
    "--strict", is_flag=True, help="Fail on any flaw in IN, and on anything that OUT cannot hold."
)
force = click.option("--force", is_flag=True, help="Replace files that exist.")
leads_to_search = click.option(
    "--leads", "--lead", "leads", metavar="II,...", callback=lead_names, help="Look at these leads only."
)
