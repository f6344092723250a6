"""This module is the command `ecgc demo`, which compiles a spec and converts a simulated ECG with it."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

import ecgc
from ecgc.cli import options
from ecgc.cli.output import print_table

if TYPE_CHECKING:
    from ecgc.model import Record


@click.command()
@click.option(
    "--out", type=click.Path(file_okay=False, path_type=Path), help="A folder to keep the files in."
)
@options.force
def demo(out: Path | None, force: bool) -> None:
    """Compile a spec, write a simulated ECG with the result, convert it and read it back."""
    import tempfile

    if out:
        out.mkdir(parents=True, exist_ok=True)
        _run(out, force)
        click.echo(f"\nThe files are in {out}. Try: ecgc info {out / 'demo.scp'}")
    else:
        with tempfile.TemporaryDirectory(prefix="ecgc-demo-") as folder:
            _run(Path(folder), force)
        click.echo("\nTo keep the files: ecgc demo --out FOLDER. For your own: ecgc convert IN OUT")


def _run(folder: Path, force: bool) -> None:
    import ecgc_compiler
    from ecgc.api.extending import import_sources
    from ecgc.datasets.simulator import simulate
    from ecgc.io.files import save

    spec = ecgc_compiler.builtin_specs() / "scp.yaml"
    source = ecgc_compiler.compile_specs([spec])["scp.py"]
    save({folder / "scp.py": [source.encode()]}, overwrite=force)
    scp = import_sources({"scp.py": source})
    click.echo(f"1. Compiled {spec.name} to {len(source.splitlines())} lines of Python.")

    original = simulate().replace(annotations=())
    data = scp.build(scp.from_record(original))
    save({folder / "demo.scp": [data]}, overwrite=force)
    click.echo(f"2. Wrote a simulated 12-lead ECG with the fresh module: demo.scp, {len(data)} bytes.")

    from_scp = ecgc.read(folder / "demo.scp")
    losses = ecgc.write(from_scp, folder / "demo.ecg", overwrite=force)
    ecgc.write(from_scp, folder / "demo.csv", overwrite=force)
    click.echo("3. Converted it to ISHNE (demo.ecg) and CSV (demo.csv). ISHNE reports these losses:")
    for loss in losses:
        click.echo(f"     {loss}")

    click.echo("4. Read both back, and compared them with the simulation:")
    columns = [_kept(original, copy) for copy in (from_scp, ecgc.read(folder / "demo.ecg"))]
    print_table(
        [("", "SCP-ECG", "ISHNE"), *((name, *(column[name] for column in columns)) for name in columns[0])],
        " " * 5,
    )
    if any(column["largest error"] != "0 uV" for column in columns):
        raise ecgc.EcgError("the samples did not survive")


def _kept(original: Record, copy: Record) -> dict[str, str]:
    rhythm = copy.rhythm
    same = {
        "lead names": rhythm.leads == original.rhythm.leads,
        "patient": copy.patient == original.patient,
        "date and time": copy.acquisition.started_at == original.acquisition.started_at,
        "median beat": copy.median == original.median,
        "heart rate": copy.measurements.heart_rate_bpm == original.measurements.heart_rate_bpm,
        "statements": copy.statements == original.statements,
    }
    return {
        "samples": f"{len(rhythm.leads)} x {rhythm.num_samples} at {rhythm.rate_hz:g} Hz",
        "largest error": f"{abs(rhythm.microvolts() - original.rhythm.microvolts()).max():g} uV",
        **{name: "kept" if kept else "lost" for name, kept in same.items()},
    }
