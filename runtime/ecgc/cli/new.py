"""This module is the command `ecgc new`, which writes the first version of a spec."""

from __future__ import annotations

import keyword
import re
import shlex
from pathlib import Path
from typing import TYPE_CHECKING

import click

import ecgc
from ecgc._extras import importing_for
from ecgc.cli import options
from ecgc.cli.output import escape_controls, print_table, report

if TYPE_CHECKING:
    from ecgc_compiler.drafting.spec_text import Draft

_SUFFIXES = (".yaml", ".yml")


@click.command()
@click.argument("name")
@click.option(
    "--kind",
    type=click.Choice(["binary", "xml", "json", "text"]),
    help="What the format's files are. By default binary, or what the sample is.",
)
@click.option(
    "--from",
    "sample",
    metavar="SAMPLE",
    help="Draft the spec from a file of the format, or from a Kaitai Struct .ksy.",
)
@options.force
def new(name: str, kind: str | None, sample: str | None, force: bool) -> None:
    """Write NAME.yaml, a commented spec for a new format, and say what to do next.

    Without --from, it is a starter that works as it is. NAME may have a folder before it.
    """
    from ecgc.io import registry
    from ecgc.io.files import save
    from ecgc.io.sources import open_source, suffix_of

    with importing_for("writing a spec"):
        from ecgc_compiler import drafting

    path = Path(name if name.lower().endswith(_SUFFIXES) else f"{name}.yaml")
    _check_name(path.stem)
    if path.exists() and not (force or path.is_dir()):
        raise ecgc.EcgError(f"{path} exists; to replace it, use --force")
    if sample is None:
        draft = drafting.starter(path.stem, kind or "binary")
    else:
        if sample != "-" and path.exists() and Path(sample).exists() and path.samefile(sample):
            raise click.UsageError("the spec would replace the sample")
        data = open_source(options.source_of(sample)).data
        try:
            draft = drafting.from_sample(path.stem, data, suffix_of(sample), kind)
        except ecgc.EcgError as error:
            raise ecgc.EcgError(f"cannot draft a spec from {sample}: {error}") from None
    is_finished = _is_finished(draft, path)
    save({path: [draft.text.encode()]}, overwrite=force)
    click.echo(escape_controls(f"wrote {path}"))
    if path.stem.replace("_", "-") in registry.names():
        report("warning", f"ecgc has a format named {path.stem} already, which --spec will replace")
    if sample is not None and draft.kind in ("xml", "json", "text"):
        _try_on_sample(path, data)
    if draft.guesses:
        targets = dict.fromkeys(re.sub(r"\[\d+\]", "", target) for target in draft.guesses)
        report("guessed", ", ".join(targets))
    for label, remarks in (("gap", draft.gaps), ("check", draft.doubts), ("left out", draft.left_out)):
        for what in remarks:
            report(label, what.replace("\n", " "))
    click.echo("next:")
    is_own_file = sample not in (None, "-") and draft.kind != "kaitai"
    print_table(_next_steps(path, sample if is_own_file else "FILE" if sample else None, is_finished), "  ")


def _check_name(name: str) -> None:
    if not re.fullmatch(r"[a-z][a-z0-9]*([-_][a-z0-9]+)*", name) or keyword.iskeyword(name):
        like = re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-").lstrip("-0123456789")
        example = "my-device" if not like or keyword.iskeyword(like) else like
        reason = "it starts with a letter, and has only small letters, digits and hyphens"
        reason = "it is a word of Python, and will name a module" if keyword.iskeyword(name) else reason
        raise click.BadParameter(f"{name!r} cannot name a format: {reason}. Try {example}", param_hint="NAME")


def _is_finished(draft: Draft, path: Path) -> bool:
    """Have the compiler look at a draft before it is saved, and say whether it lacks nothing."""
    from ecgc_compiler.unfinished import findings_in

    mistakes, lacks = findings_in(draft.text, path.name)
    for mistake in mistakes:
        if mistake.message.startswith(f"the name '{path.stem.replace('-', '_')}' is"):
            reason = f"the language uses the name {path.stem!r} itself. Try my-{path.stem}"
            raise click.BadParameter(reason, param_hint="NAME")
    for mistake in mistakes:
        report("warning", f"{path}:{mistake.at.line} needs mending: {mistake.message}; {mistake.suggestion}")
    return not (mistakes or lacks or draft.gaps)


def _try_on_sample(path: Path, data: memoryview) -> None:
    from ecgc.api.extending import import_sources
    from ecgc_compiler.driver import compile_for_inspection

    try:
        import_sources(compile_for_inspection(path, only_parses=True).sources).FORMAT.parse(data)
    except ecgc.EcgError as error:
        report("warning", f"the draft needs mending before it reads all of the sample: {error}")


def _next_steps(path: Path, sample: str | None, is_finished: bool) -> list[tuple[str, str]]:
    spec, name = shlex.quote(str(path)), path.stem
    if sample is None:
        return [
            ("ecgc demo --out demo", "# makes a simulated ECG"),
            (
                f"ecgc convert demo/demo.scp demo/first --to {name} --spec {spec}",
                "# writes it in your format",
            ),
            (f"ecgc dump demo/first --spec {spec}", "# shows each field and what it becomes"),
            (f"ecgc conformance {spec}", "# tests the spec on generated files"),
        ]
    file = shlex.quote(sample)
    steps = [(f"ecgc dump {file} --spec {spec}", "# shows each field and what it becomes")]
    if is_finished:
        steps.append(
            (f"ecgc plot {file} first.png --spec {spec}", "# shows whether the rate and the gain are right")
        )
    return [
        *steps,
        (f"ecgc conformance {spec}", "# tests the spec" + ", or says what it lacks" * (not is_finished)),
    ]
