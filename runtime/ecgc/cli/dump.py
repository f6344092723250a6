"""This module is the command `ecgc dump`, which shows each field of a file with its offset and bytes."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import click

import ecgc
from ecgc.cli import options
from ecgc.cli.output import escape_controls, print_json, report

if TYPE_CHECKING:
    from ecgc.io.sources import Opened, Source
    from ecgc.wire import Format
    from ecgc.wire.binary.reader import Span

_MAX_SHOWN = 16
_BYTES_SHOWN, _BYTES_IN_JSON = 8, 64

Line = tuple[int | str, int | str, str, str]
"""The place, the size, the bytes and the field."""


@click.command()
@click.argument("file")
@options.reading
@options.as_json
def dump(file: str, how: options.Input, as_json: bool) -> None:
    """Show each field of FILE with its offset, size and bytes. A damaged file shows how far it reads.

    The spec of --spec need have no binding yet.
    """
    from ecgc.wire.observer import ReadObserver

    opened, format = _open_with_format(options.source_of(file), how)
    spans: list[Span] = []
    failure = None
    with (observer := ReadObserver()).reading():
        try:
            format.parse(opened.data, spans=spans, folder=opened.folder(), options=how.options)
        except ecgc.EcgError as error:
            failure = error
    flaws = [flaw for found in observer.flaw_lists for flaw in found]
    fields = [span._replace(raw=span.bytes_in(opened.data)) for span in spans]
    if as_json:
        described = [_described(span, format.counts_lines) for span in fields]
        error_text = failure and str(failure)
        print_json({"format": format.name, "fields": described, "warnings": flaws, "error": error_text})
    else:
        lines = list(_tree_lines(fields))
        if failure and failure.offset is not None and not format.counts_lines:
            lines.append((failure.offset, "", _hex(opened.data[failure.offset :]), "(reading stops here)"))
        _print(lines, format.counts_lines)
    for flaw in flaws:
        report("warning", flaw)
    if failure:
        raise failure


def _open_with_format(source: Source, how: options.Input) -> tuple[Opened, Format[Any]]:
    """Open the file and find its format. A spec given by --spec need not recognise its own files yet."""
    from ecgc.io.reading import find

    drafts = options.added_formats()
    with contextlib.suppress(*[ecgc.EcgError] * bool(drafts)):
        opened, format = find(source, how.format, how.offset)
        if how.format or format.matches or not drafts:
            return opened, format
    return find(source, drafts[0].name, how.offset)


def _hex(raw: bytes | memoryview | None) -> str:
    return "" if raw is None else raw[:_BYTES_SHOWN].hex(" ") + " .." * (len(raw) > _BYTES_SHOWN)


def _described(span: Span, counts_lines: bool) -> dict[str, object]:
    raw = None if span.raw is None else span.raw[:_BYTES_IN_JSON].hex()
    place = (
        {"line": span.offset}
        if counts_lines and not span.file
        else {"offset": span.offset, "size": span.size, "bytes": raw}
    )
    return {
        "path": span.path,
        **({"file": span.file} if span.file else {}),
        **place,
        "value": _json_value(span.value),
    }


def _print(lines: Sequence[Line], counts_lines: bool) -> None:
    width = len(_hex(bytes(_BYTES_SHOWN + 1)))
    heading = ("line" if counts_lines else "offset", "size", "bytes", "field")
    click.echo(
        "\n".join(
            f"{at:>8}  {text}" if counts_lines else f"{at:>8} {size:>8}  {raw:<{width}}  {text}"
            for at, size, raw, text in (heading, *lines)
        )
    )


def _json_value(value: Any) -> object:
    """Return a field's value for JSON: complete, except that samples and blobs are only described."""
    if hasattr(value, "chunks"):
        return {"file": value.name} if value.name else {"size": value.size}
    return {"dtype": value.dtype.name, "shape": value.shape} if hasattr(value, "dtype") else value


def _brief(value: Any) -> str:
    if hasattr(value, "dtype"):
        first = _brief(value.flat[: _MAX_SHOWN + 1].tolist())
        return f"{value.dtype.name} {' x '.join(map(str, value.shape))}: {first}"
    if isinstance(value, bytes | list):
        shown = value[:_MAX_SHOWN]
        text = shown.hex(" ") if isinstance(shown, bytes) else ", ".join(map(str, shown))
        return (text or "(empty)") + (" ..." if len(value) > _MAX_SHOWN else "")
    return repr(value)


def _tree_lines(spans: Sequence[Span]) -> Iterator[Line]:
    open_nodes: list[str] = []
    for span in spans:
        *nodes, name = span.path.split(".")
        shared = next(
            (n for n, pair in enumerate(zip(nodes, open_nodes, strict=False)) if pair[0] != pair[1]),
            len(open_nodes),
        )
        for depth in range(shared, len(nodes)):
            yield span.offset, "", "", "  " * depth + nodes[depth]
        open_nodes = nodes
        size = "" if span.size is None else span.size
        yield (
            span.offset,
            size,
            _hex(span.raw),
            f"{'  ' * len(nodes)}{name} = {escape_controls(_brief(span.value))}"
            + (span.file and f"  (in the {span.file} file)"),
        )
