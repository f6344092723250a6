"""This script compiles specs that are made up or changed at random, and reports each kind of fault once.

A spec must be refused with a diagnostic, or compile to code that writes records and reads them back. The
shortest spec for each kind of fault is saved.
"""

from __future__ import annotations

import argparse
import re
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from random import Random

import ecgc_compiler
from random_specs import checks, texts

KINDS = ("new", "new-changed", "example", "shipped")


def spec_text(kind: str, seed: int) -> str:
    if kind.startswith("new"):
        return texts.made_up(seed) if kind == "new" else texts.mutated(texts.made_up(seed), seed)
    source = Random(seed).choice(texts.EXAMPLES if kind == "example" else texts.SHIPPED)
    return texts.mutated(source.read_text(encoding="utf-8"), seed)


def _run(seed: int, kind: str, examples: int) -> tuple[str, checks.Outcome]:
    text = spec_text(kind, seed)
    return text, checks.check(text, is_sound=kind == "new", examples=examples if kind != "shipped" else 0)


def _kind_of(message: str) -> str:
    return re.sub(
        r"'[^']*'|[-\d.]*\d|(?<=came back as ).*|(?<=: )[\w.\[\]]+(?=[: ])|(?<=\().*", "_", message
    )[:130]


def lint(specs: dict[str, str]) -> list[str]:
    """Return what ruff and strict mypy say of the code for these specs, which are given by name."""
    with tempfile.TemporaryDirectory() as folder:
        for name, text in specs.items():
            (path := Path(folder, f"{name}.yaml")).write_text(text.replace("id: fuzz", f"id: {name}", 1))
            for file, source in ecgc_compiler.compile_specs([path]).items():
                Path(folder, file).write_text(source, encoding="utf-8")
        commands = (
            ["ruff", "check", "--no-cache", "--quiet", "--output-format=concise"],
            ["mypy", "--strict"],
        )
        run = partial(subprocess.run, cwd=Path(__file__).parents[1], capture_output=True, text=True)
        runs = [run([sys.executable, "-m", *command, folder]) for command in commands]
    return [line for done in runs if done.returncode for line in (done.stdout + done.stderr).splitlines()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="*", default=KINDS, help=f"any of {', '.join(KINDS)}")
    parser.add_argument("--specs", type=int, default=5000, help="of each kind")
    parser.add_argument("--seed", type=int, default=0, help="of the first spec")
    parser.add_argument("--examples", type=int, default=10, help="for each property")
    parser.add_argument("--lint", type=int, default=200, help="how many new specs ruff and mypy look at")
    parser.add_argument("--refusals", action="store_true", help="also list the diagnostics")
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--out", type=Path, default=Path("build/fuzz/specs"))
    given = parser.parse_args()
    given.out.mkdir(parents=True, exist_ok=True)
    seeds, counts, sound = range(given.seed, given.seed + given.specs), Counter[str](), dict[str, str]()
    shortest: dict[str, tuple[int, str, str, str]] = {}
    with ProcessPoolExecutor(given.jobs) as pool:
        for kind in given.kinds:
            results = list(pool.map(partial(_run, kind=kind, examples=given.examples), seeds, chunksize=20))
            for seed, (text, outcome) in zip(seeds, results, strict=True):
                refusals = [f"refused: {outcome.refusal}"] * bool(given.refusals and outcome.refusal)
                for message in (*outcome.faults, *refusals):
                    counts[key := _kind_of(message)] += 1
                    found = len(text), f"{kind}-{seed}.yaml", message, text
                    shortest[key] = min(shortest.get(key, found), found)
                if kind == "new" and outcome.written and len(sound) < given.lint:
                    sound[f"new{seed}"] = text
            refused, written, faulty = (
                sum(bool(getattr(o, n)) for _, o in results) for n in ("refusal", "written", "faults")
            )
            print(f"{kind}: {len(seeds)} specs, {refused} refused, {written} wrote records, {faulty} faulty")
    for key, count in counts.most_common():
        _, name, message, text = shortest[key]
        (given.out / name).write_text(text, encoding="utf-8")
        print(f"{count:4} {name}: {message}")
    complaints = lint(sound) if sound else []
    print(*complaints, sep="\n")
    sys.exit(bool(complaints) or any(not key.startswith("refused") for key in counts))


if __name__ == "__main__":
    main()
