"""This module is the command `ecgc conformance`, which tests a format and prints the results."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import ecgc
from ecgc.cli import options
from ecgc.cli.output import escape_controls, print_json, print_table

if TYPE_CHECKING:
    from ecgc.conformance.run.results import Report, Result
    from ecgc.wire import Format

_MAX_UNREACHED = 20


@click.command()
@click.argument("subject", metavar="[SPEC|FORMAT]", required=False)
@click.argument("folder", required=False, type=click.Path(path_type=Path))
@click.option(
    "--examples",
    type=click.IntRange(0),
    default=100,
    show_default=True,
    help="How many to generate for each property; 0 checks only the samples.",
)
@click.option("--seed", type=int, default=0, help="Another seed gives other examples.")
@click.option("--strict", is_flag=True, help="Count warnings as failures.")
@click.option(
    "--failures",
    type=click.Path(file_okay=False, path_type=Path),
    default="ecgc-failures",
    show_default=True,
    help="The folder for the files that show a failure.",
)
@click.option("--verbose", "-v", is_flag=True, help="List all that the samples never reached.")
@options.read_options
@options.as_json
@click.option("--junit", is_flag=True, help="Print the result as JUnit XML.")
def conformance(
    subject: str | None,
    folder: Path | None,
    examples: int,
    seed: int,
    strict: bool,
    failures: Path,
    verbose: bool,
    given: dict[str, Any],
    as_json: bool,
    junit: bool,
) -> None:
    """Test a format on generated files, on damaged ones, and on the samples in FOLDER.

    With no SPEC or FORMAT, test those of --spec, or else all. The exit status is 1 if a check fails.
    """
    from ecgc.conformance.run.runner import Settings, run

    if as_json and junit:
        raise click.UsageError("give one of --json and --junit")
    formats, folder = _chosen(subject, folder)
    if not (examples or folder):
        raise click.UsageError("with --examples 0 and no FOLDER there is nothing to check")
    if folder and not folder.exists():
        raise ecgc.EcgError(f"there is no folder {folder}")
    reports = []
    for report in run(formats, folder, Settings(examples, seed, strict, failures, given)):
        reports.append(report)
        if report.results and not (as_json or junit):
            _print(report, verbose)
    is_ok = all(report.ok for report in reports)
    if as_json:
        print_json({"ok": is_ok, "counts": _counts(reports), "formats": list(map(_described, reports))})
    elif junit:
        sys.stdout.buffer.write(_as_junit(reports))
    else:
        click.echo(", ".join(f"{count} {status}" for status, count in _counts(reports).items()))
    click.get_current_context().exit(0 if is_ok else 1)


def _chosen(subject: str | None, folder: Path | None) -> tuple[list[Format[Any]], Path | None]:
    """Return the formats to test and the folder of samples.

    A lone argument is a spec or a format if it can be one, and else the folder.
    """
    from ecgc.io import registry

    if subject and (subject.lower().endswith((".yaml", ".yml")) or (folder and Path(subject).is_file())):
        return [ecgc.register(subject).FORMAT], folder
    if subject:
        try:
            return [registry.by_name(subject)], folder
        except ecgc.EcgError as error:
            if folder or not Path(subject).exists():
                raise click.UsageError(str(error)) from None
    return options.added_formats() or registry.formats(), Path(subject) if subject else None


def _counts(reports: Sequence[Report]) -> dict[str, int]:
    counts = Counter(result.status for report in reports for result in report.results)
    return {status: counts[status] for status in ("passed", "warning", "skipped", "failed")}


def _detail(result: Result) -> str:
    return result.detail + (f" (saved as {result.saved})" if result.saved else "")


def _print(report: Report, verbose: bool) -> None:
    click.echo(report.format)
    print_table(
        [
            (r.subject, r.check, r.status.upper() if r.status == "failed" else r.status, _detail(r))
            for r in report.results
        ],
        "  ",
    )
    for line in _coverage_lines(report, None if verbose else _MAX_UNREACHED):
        click.echo(escape_controls(f"  {line}"))
    click.echo()


def _coverage_lines(report: Report, most: int | None) -> Iterator[str]:
    for kind, (total, unreached) in (report.coverage or {}).items():
        if total:
            yield f"the samples reach {total - len(unreached)} of {total} {kind}" + ", but never:" * bool(
                unreached
            )
        yield from (f"  {name}" for name in unreached[:most])
        if most and unreached[most:]:
            yield f"  and {len(unreached) - most} more, which --verbose lists"


def _described(report: Report) -> dict[str, object]:
    return {
        "format": report.format,
        "ok": report.ok,
        "checks": [
            result._asdict()
            | {"seconds": round(result.seconds, 3), "saved": result.saved and str(result.saved)}
            for result in report.results
        ],
        "coverage": report.coverage and {kind: tally._asdict() for kind, tally in report.coverage.items()},
    }


def _as_junit(reports: Sequence[Report]) -> bytes:
    from lxml import etree

    def totals(some: Sequence[Report]) -> dict[str, str]:
        counts = _counts(some)
        seconds = sum(result.seconds for report in some for result in report.results)
        numbers = {"tests": sum(counts.values()), "failures": counts["failed"], "skipped": counts["skipped"]}
        return {**{name: str(n) for name, n in numbers.items()}, "errors": "0", "time": f"{seconds:.3f}"}

    root = etree.Element("testsuites", totals(reports), name="ecgc conformance")
    for report in reports:
        suite = etree.SubElement(root, "testsuite", totals([report]), name=report.format)
        for result in report.results:
            name, detail = (
                escape_controls(f"{result.subject}: {result.check}"),
                escape_controls(_detail(result)),
            )
            case = etree.SubElement(
                suite, "testcase", classname=report.format, name=name, time=f"{result.seconds:.3f}"
            )
            if tag := {"failed": "failure", "skipped": "skipped"}.get(result.status):
                etree.SubElement(case, tag, message=detail)
            elif detail:
                etree.SubElement(case, "system-out").text = detail
        if report.coverage:
            lines = map(escape_controls, _coverage_lines(report, None))
            etree.SubElement(suite, "system-out").text = "\n".join(lines)
    return etree.tostring(root, xml_declaration=True, encoding="utf-8", pretty_print=True)
