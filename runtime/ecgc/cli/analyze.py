"""This module is the command `ecgc analyze`, which measures, labels and screens a recording."""

from __future__ import annotations

from collections import Counter
from pathlib import Path
from typing import Any

import click

from ecgc.cli import options
from ecgc.cli.output import escape_controls, print_json, print_table, progress_bar, report
from ecgc.cli.screening_text import print_screening

_TITLES = {
    "heart_rate_bpm": "Heart rate, /min",
    "rr_ms": "RR, ms",
    "atrial_rate_bpm": "Atrial rate, /min",
    "pp_ms": "PP, ms",
    "p_duration_ms": "P, ms",
    "pr_ms": "PR, ms",
    "qrs_ms": "QRS, ms",
    "qt_ms": "QT, ms",
    "qtc_ms": "QTc, ms",
    "p_axis_deg": "P axis, deg",
    "qrs_axis_deg": "QRS axis, deg",
    "t_axis_deg": "T axis, deg",
}
_LEAD_COLUMNS = {
    "Q": "q_amplitude_uv",
    "R": "r_amplitude_uv",
    "S": "s_amplitude_uv",
    "J": "j_amplitude_uv",
    "J+60": "st_j60_uv",
}
_RHYTHMS = {
    "avb": "AV block",
    "afib": "atrial fibrillation",
    "bbb": "bundle branch block",
    None: "not to be told",
}
_LONG_S, _MAX_EPISODES = 60, 12


@click.command()
@click.argument("source", metavar="FILE")
@options.reading
@options.leads_to_search
@options.window
@click.option("--beats", "table", metavar="CSV", help="Also write a table with a row for each beat.")
@options.force
@options.as_json
def analyze(
    source: str,
    how: options.Input,
    leads: list[str] | None,
    start: float | None,
    duration: float | None,
    table: str | None,
    force: bool,
    as_json: bool,
) -> None:
    """Measure FILE beside its device's own values, name its beats and rhythms, and screen it."""
    from ecgc.analysis.summary import analysed, beat_table, summary
    from ecgc.io.files import exists_error, save

    if table == "-" and as_json:
        raise click.UsageError("--json and the table cannot both go to standard output")
    options.refuse_same_file(source, table or "-")
    if table and not force and Path(table).is_file():  # before a long recording is analysed in vain
        raise exists_error(Path(table))
    record = how.read(source, start_s=start, duration_s=duration)
    for warning in record.warnings:
        report("warning", warning)
    with progress_bar():
        analysis = analysed(record, leads)
    if table == "-":
        click.echo("".join(beat_table(analysis.labels)), nl=False)
        return
    if table:
        save({Path(table): (line.encode() for line in beat_table(analysis.labels))}, overwrite=force)
    if as_json:
        print_json(summary(analysis))
    else:
        _print(summary(analysis))


def _clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes else f"{round(seconds, 1):g} s"


def _number(value: float | None) -> str:
    return "-" if value is None else f"{round(value, 1):g}"


def _print(found: dict[str, Any]) -> None:
    leads = escape_controls(" ".join(found["leads"]) or "No leads")
    click.echo(f"{leads}; {_clock(found['duration_s'])} at {found['rate_hz']:g} Hz")
    if found["reason"]:
        click.echo(f"Note: {found['reason']}")
    elif found["unusable_s"]:
        click.echo(f"Note: {_clock(found['unusable_s'])} cannot be used")
    _print_measurements(found)
    if any(found["beats"].values()):
        _print_rhythm(found)
    if found["duration_s"] > _LONG_S and found["hrv"]["num_normal"]:
        click.echo("\nHeart rate variability in sinus rhythm")
        print_table(
            [(name, _number(value)) for name, value in found["hrv"].items() if name != "reason"], "  "
        )
    print_screening(found["screening"])
    click.echo("\necgc is a research aid, not a medical device.")


def _print_measurements(found: dict[str, Any]) -> None:
    ours, theirs, stretch = found["measurements"], found["device_measurements"], found["measured"]
    part = f" of {_clock(stretch['duration_s'])} from {_clock(stretch['start_s'])}"
    click.echo(f"\nMeasurements{part * (stretch['duration_s'] < found['duration_s'])}")
    others = ", ".join(
        f"{name.title()} {ms}" for name, ms in found["qtc_ms"].items() if ms and name != "bazett"
    )
    notes = {"qtc_ms": f"Bazett; {others}"} | found["reasons"]
    rows = [
        (title, _number(ours[name]), _number(theirs[name]), notes.get(name, ""))
        for name, title in _TITLES.items()
    ]
    has_device = any(value is not None for value in theirs.values())
    print_table(
        [row if has_device else (*row[:2], row[3]) for row in [("", "ecgc", "device", ""), *rows]], "  "
    )
    leads = [lead for lead in found["lead_measurements"] if "r_amplitude_uv" in lead]
    if not leads:
        click.echo(f"  No amplitudes: {found['reasons'].get('amplitudes', 'no lead is whole')}")
        return
    click.echo("\nAmplitudes, uV")
    lines = [(title, *(lead[name] for lead in leads)) for title, name in _LEAD_COLUMNS.items()]
    peaks = (
        max(lead.get("t_positive_uv"), lead.get("t_negative_uv"), key=lambda uv: abs(uv or 0))
        for lead in leads
    )
    print_table([("", *(lead["lead"] for lead in leads)), *lines, ("T", *map(_number, peaks))], "  ")


def _print_rhythm(found: dict[str, Any]) -> None:
    def titled(layer: str, name: str | None) -> str:
        return _RHYTHMS.get(name, str(name)) + " (experimental)" * (name in found["experimental"][layer])

    click.echo(f"\nBeats: {sum(found['beats'].values())}")
    print_table([(titled("beat", name), count) for name, count in found["beats"].items() if count], "  ")
    if found["pacemaker_spikes"]:
        click.echo(f"  Pacemaker spikes: {found['pacemaker_spikes']}")
    if found["duration_s"] > _LONG_S and (rate := found["heart_rate"]):
        least, most = (f"{rate[f'{end}_bpm']} at {_clock(rate[f'{end}_at_s'])}" for end in ("least", "most"))
        click.echo(f"\nHeart rate, /min: mean {rate['mean_bpm']}, least {least}, most {most}")
    click.echo("\nRhythm")
    episodes, seconds = found["episodes"], dict[str | None, float]()
    for episode in episodes:
        episode["duration_s"] = episode["stop_s"] - episode["start_s"]
        seconds[episode["rhythm"]] = seconds.get(episode["rhythm"], 0) + episode["duration_s"]
    counts, ranked = (
        Counter(episode["rhythm"] for episode in episodes),
        sorted(seconds, key=lambda name: -seconds[name]),
    )
    shares = ((name, f"{seconds[name] / found['duration_s']:.1%}", counts[name]) for name in ranked)
    print_table(
        [
            (titled("rhythm", name), share, f"{count} episode{'s' * (count > 1)}")
            for name, share, count in shares
        ],
        "  ",
    )
    rarer = sorted(
        (e for e in episodes if e["rhythm"] not in (ranked[0], None)), key=lambda e: -e["duration_s"]
    )
    if rarer:
        click.echo(
            "\nLongest other episodes; --json has all" if len(rarer) > _MAX_EPISODES else "\nOther episodes"
        )
        longest = sorted(rarer[:_MAX_EPISODES], key=lambda e: e["start_s"])
        print_table(
            [
                (
                    f"at {_clock(e['start_s'])}",
                    f"for {_clock(e['duration_s'])}",
                    titled("rhythm", e["rhythm"]),
                )
                for e in longest
            ],
            "  ",
        )
