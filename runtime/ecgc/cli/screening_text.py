"""This module prints the screening results of `ecgc analyze` as text."""

from __future__ import annotations

from typing import Any

import click

from ecgc.cli.output import print_table

_RATES = {"slow": "under 60", "normal": "from 60 to 100", "fast": "over 100"}
_VERDICTS = {True: "ok", False: "BROKEN", None: "unknown"}
_SHOWN_CONTRIBUTIONS = 3


def print_screening(found: dict[str, Any]) -> None:
    click.echo(f"\nScreening\n  {_rate(found['rate'])}")
    conditions = found["conditions"]
    first = next(iter(conditions.values()))
    if first["probability"] is None:
        click.echo(f"  No probabilities: {first['reason']}")
    else:
        if first["windows"]:
            click.echo(f"  Medians over {len(first['windows'])} windows of 10 s")
        rows = [row for name, finding in conditions.items() for row in _rows(name, finding)]
        print_table([("", "probability", "threshold", "moved most by (log odds)"), *rows], "  ")
    for note in found["notes"]:
        click.echo(f"  Note: {note}")
    if any(rule["passed"] is not None for rule in found["rules"]):
        click.echo("\nRules")
        print_table([_rule(rule) for rule in found["rules"]], "  ")


def _rate(rate: dict[str, Any]) -> str:
    if rate["bpm"] is None:
        return "Rate: not found"
    text = f"Rate: {rate['bpm']} a minute, {_RATES[rate['finding']]}"
    if rate["slow_share"] is None:
        return text
    return f"{text}; under 60 for {rate['slow_share']:.0%} of the time, over 100 for {rate['fast_share']:.0%}"


def _amount(value: float | None, unit: str) -> str:
    return "not found" if value is None else f"{value:g} {unit}".rstrip()


def _rows(name: str, finding: dict[str, Any]) -> list[tuple[str, ...]]:
    lines = [
        f"{part['log_odds']:+.1f} {part['title']}: {_amount(part['value'], part['unit'])} "
        f"(typical {part['typical']:g})"
        for part in finding["contributions"][:_SHOWN_CONTRIBUTIONS]
    ]
    if windows := [probability for _, probability in finding["windows"]]:
        above = sum(probability >= finding["threshold"] for probability in windows)
        lines.append(f"{above} of the windows pass the threshold; the highest is {max(windows):.3f}")
    probability = f"{finding['probability']:.3f}{' ABOVE' * finding['positive']}"
    head = ("WPW" if name == "wpw" else name.title(), probability, f"{finding['threshold']:g}")
    return [(*head, lines[0]), *(("", "", "", line) for line in lines[1:])]


def _rule(rule: dict[str, Any]) -> tuple[str, ...]:
    value = (
        "" if rule["value"] is None else f"{_amount(rule['value'], rule['unit'])}, limit {rule['limit']:g}"
    )
    about = "; ".join(filter(None, (" ".join(rule["leads"]), rule["note"])))
    return f"{rule['number']:>2}", rule["title"], _VERDICTS[rule["passed"]], value, about
