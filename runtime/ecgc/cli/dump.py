from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import click

from ecgc.cli import options
from ecgc.cli.output import harmless, print_json, report

if TYPE_CHECKING:
    from ecgc.wire.reader import Span

_MOST_SHOWN = 16


@click.command()
@click.argument("file")
@options.reading
@options.as_json
def dump(file: str, how: options.Input, as_json: bool) -> None:
    """Show the parse tree of FILE, with offsets and sizes. A damaged file shows how far it reads."""
    from ecgc.io.reading import find

    opened, format = find(options.source_of(file), how.format, how.offset)
    spans: list[Span] = []
    try:
        for warning in format.parse(
            opened.data, spans=spans, folder=opened.folder(), options=how.options
        ).warnings:
            report("warning", warning)
    finally:
        if as_json:
            print_json({"format": format.name, "fields": [_described(s, format.counts_lines) for s in spans]})
        else:
            heading = f"{'line' if format.counts_lines else 'offset':>10} {'size':>9}  field"
            click.echo("\n".join([heading, *_tree_lines(spans)]))


def _described(span: Span, counts_lines: bool) -> dict[str, object]:
    place = {"line": span.offset} if counts_lines else {"offset": span.offset, "size": span.size}
    return {"path": span.path, **place, "value": _whole(span.value)}


def _whole(value: Any) -> object:
    """A value for programs: all of it, but for samples."""
    if hasattr(value, "chunks"):
        return {"file": value.name} if value.name else {"size": value.size}
    return {"dtype": value.dtype.name, "shape": value.shape} if hasattr(value, "dtype") else value


def _brief(value: Any) -> str:
    if hasattr(value, "dtype"):
        first = _brief(value.flat[: _MOST_SHOWN + 1].tolist())
        return f"{value.dtype.name} {' x '.join(map(str, value.shape))}: {first}"
    if isinstance(value, bytes | list):
        shown = value[:_MOST_SHOWN]
        text = shown.hex(" ") if isinstance(shown, bytes) else ", ".join(map(str, shown))
        return (text or "(empty)") + (" ..." if len(value) > _MOST_SHOWN else "")
    return repr(value)


def _tree_lines(spans: Sequence[Span]) -> Iterator[str]:
    open_nodes: list[str] = []
    for span in spans:
        *nodes, name = span.path.split(".")
        shared = next(
            (n for n, pair in enumerate(zip(nodes, open_nodes, strict=False)) if pair[0] != pair[1]),
            len(open_nodes),
        )
        for depth in range(shared, len(nodes)):
            yield f"{span.offset:>10} {'':>9}  {'  ' * depth}{nodes[depth]}"
        open_nodes = nodes
        size = "" if span.size is None else span.size
        yield f"{span.offset:>10} {size:>9}  {'  ' * len(nodes)}{name} = {harmless(_brief(span.value))}"
