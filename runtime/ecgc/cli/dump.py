"""This module is the command `ecgc dump`, which shows each field of a file and what it became."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

import click

import ecgc
from ecgc.cli import options
from ecgc.cli.output import print_json, report

if TYPE_CHECKING:
    from ecgc.cli.dump_bytes import Unclaimed
    from ecgc.io.sources import Opened, Source
    from ecgc.wire import Format
    from ecgc.wire.binary.reader import Span
    from ecgc_compiler.driver import Inspection

_MAX_LACKS_SHOWN = 3
_IN_COMPANION = re.compile(r"in the (\S+) file: ")


@click.command()
@click.argument("file")
@options.reading
@options.as_json
def dump(file: str, how: options.Input, as_json: bool) -> None:
    """Show each field of FILE with its place and bytes, and what it became in the record.

    A damaged file shows how far it reads, and the bytes at that place. The spec of --spec need not be
    finished: its layout is enough.
    """
    from ecgc.cli import dump_output
    from ecgc.cli.dump_meanings import Explainer, Row
    from ecgc.io.reading import read_found
    from ecgc.wire.observer import ReadObserver

    opened, format = _open_with_format(options.source_of(file), how)
    spans: list[Span] = []
    tree = failure = None
    with (observer := ReadObserver()).reading():
        try:
            tree = format.parse(opened.data, spans=spans, folder=opened.folder(), options=how.options)
        except ecgc.EcgError as error:
            failure = error
    found = dump_output.Dump(
        format,
        [Row(span._replace(raw=span.bytes_in(opened.data))) for span in spans if span.path],
        [flaw for flaws in observer.flaw_lists for flaw in flaws],
        _unclaimed(opened, format, spans, failure),
        failure,
    )
    if failure:
        found.failed_file = _companion_with(failure)
        found.failed_data = _data_of(opened, found.failed_file)
    else:
        # Fields that give no record are reported below.
        with contextlib.suppress(ecgc.EcgError):
            found.uninterpreted = read_found(format, opened, None, how.options, sparing=True).uninterpreted
    if inspected := _inspected(format):
        module, inspection = inspected
        found.mistakes, found.lacks = inspection.mistakes, inspection.lacks
        explainer = Explainer(found.rows, tree, module, inspection.trace)
        explainer.explain()
        found.record_flaws = [flaw for flaw in explainer.flaws if flaw not in found.flaws]
        found.record_failure = None if found.mistakes or found.lacks else explainer.failure
    if as_json:
        print_json(dump_output.described(found))
    else:
        click.echo("\n".join(dump_output.lines_of(found)))
    for flaw in (*found.flaws, *found.record_flaws):
        report("warning", str(flaw))
    if found.record_failure:
        report("warning", f"the fields give no record: {found.record_failure}")
    if found.mistakes:
        from ecgc_compiler import CompileError

        report("error", str(CompileError(found.mistakes)))
    else:
        for lack in found.lacks[:_MAX_LACKS_SHOWN]:
            report("unfinished", f"{lack.at.file}:{lack.at.line}: {lack.message}")
        if more := len(found.lacks[_MAX_LACKS_SHOWN:]):
            report("unfinished", f"and {more} more; `ecgc compile` lists them all, with advice")
    if failure or found.mistakes:
        raise failure or click.exceptions.Exit(1)


def _open_with_format(source: Source, how: options.Input) -> tuple[Opened, Format[Any]]:
    """Open the file and find its format. A spec given by --spec need not recognise its own files yet."""
    from ecgc.io.reading import find
    from ecgc.io.sources import suffix_of
    from ecgc.wire.formats import HEAD_BYTES

    drafts = options.added_formats()
    with contextlib.suppress(*[ecgc.EcgError] * bool(drafts)):
        opened, format = find(source, how.format, how.offset)
        if how.format or not drafts or (format in drafts and format.matches):
            return opened, format
        head, suffix = bytes(opened.data[:HEAD_BYTES]), suffix_of(opened.path or "")
        alike = [draft for draft in drafts if draft.resembles and draft.resembles(head, suffix)]
        if alike or format.matches:
            return opened, (*alike, format)[0]
    return find(source, drafts[0].name, how.offset)


def _inspected(format: Format[Any]) -> tuple[ModuleType, Inspection] | None:
    """Compile the functions that say what the fields become, if the spec and the compiler are at hand."""
    from ecgc.api.extending import import_sources
    from ecgc.io import registry

    if format.name in options.inspected_specs():
        return options.inspected_specs()[format.name]
    try:
        from ecgc_compiler import builtin_specs
        from ecgc_compiler.driver import compile_for_inspection
    except ModuleNotFoundError as error:
        report("note", f"showing what each field became needs the package {error.name}")
        return None
    # A --spec before the command's name was compiled before anything knew that this is a dump.
    given = dict(zip(options.added_formats(), map(Path, options.spec_paths()), strict=True))
    if not (format in given or registry.is_shipped(format)):
        report("note", f"to see what each field became, name the spec of {format.name} with --spec")
        return None
    spec = given.get(format) or builtin_specs() / f"{format.name}.yaml"
    inspection = compile_for_inspection(spec, only_parses=True)
    return import_sources(inspection.sources), inspection


def _companion_with(failure: ecgc.EcgError) -> str:
    """Return the extension of the companion file that an error lies in, if it is not in the main one."""
    match = _IN_COMPANION.match(failure.reason)
    return match[1] if match else ""


def _data_of(opened: Opened, extension: str) -> memoryview:
    return opened.folder().companion(extension, search=True).memory() if extension else opened.data


def _unclaimed(
    opened: Opened, format: Format[Any], spans: Sequence[Span], failure: ecgc.EcgError | None
) -> list[Unclaimed] | None:
    """Return the bytes of no field. The members of a document have no sizes, so for it there is no answer."""
    from ecgc.cli.dump_bytes import unclaimed_in

    files = dict.fromkeys(span.file for span in spans)
    files = {file: None for file in files if all(s.size is not None for s in spans if s.file == file)}
    if not files and (spans or failure or format.counts_lines):
        return None
    failed = failure and _companion_with(failure)
    stop = (failure.offset or 0) if failure else None
    return [
        stretch
        for file in files or [""]
        for stretch in unclaimed_in(_data_of(opened, file), spans, file, stop if file == failed else None)
    ]
