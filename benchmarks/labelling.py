"""This benchmark scores beat and rhythm labels on patients kept out of training, and times a day's labels."""

from __future__ import annotations

import sys
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

import ecgc
import holter
import ptbxl
from ecgc import datasets, dsp
from episodes import episodes_of, rhythm_of_statements
from harness import corpus
from splits import TEST_VFDB

Pairs = Iterator[tuple[str, str]]

_DATASETS = corpus().parent / "datasets"
_SYMBOLS = {"NLRejAaJSn": "sinus", "VE": "vpc", "Ff": "fusion", "/": "paced", "Q?": "unknown"}
_BY_SYMBOL = {symbol: name for symbols, name in _SYMBOLS.items() for symbol in symbols}
_RHYTHMS = dict(enumerate(ecgc.Labels.names["rhythm"]))
_MAX_S, _MAX_MB = 60, 500


def print_scores(title: str, pairs: Iterable[tuple[str, str]], floors: dict[str, float]) -> bool:
    """Each pair is the truth and our label."""
    counts, reached = Counter(pairs), True
    print(f"\n| {title} | Count | Sensitivity | Precision | F1 |\n|---|--:|--:|--:|--:|")
    for name in sorted({truth for truth, _ in counts}):
        hits, true, said = (
            counts[name, name],
            *(sum(n for pair, n in counts.items() if pair[side] == name) for side in (0, 1)),
        )
        f1 = 2 * hits / (true + said)
        verdict = " MISSED" if f1 < floors.get(name, 0) else ""
        print(
            f"| {name} | {true} | {hits / true:.3f} | {hits / max(said, 1):.3f} | {f1:.3f}{verdict} |",
            flush=True,
        )
        reached &= not verdict
    return reached


def second_set(*, but: str = "") -> Iterator[ecgc.Record]:
    entries = datasets.mitdb(_DATASETS / "mitdb").items()
    return (entry.record for name, entry in entries if entry.labels["split"] == "DS2" and name != but)


def beats_in_windows(records: Iterable[ecgc.Record]) -> Pairs:
    """openecg's protocol: 10 s at a time at 500 Hz, and the commonest label within 20 ms of each mark."""
    for record in records:
        record = dsp.resample(dsp.select_leads(record, 0), 500)
        starts = range(0, record.rhythm.num_samples - 4999, 5000)
        layer = np.concatenate([ecgc.label(record.rhythm.window(at, at + 5000)).beat for at in starts])
        for mark in record.annotations:
            if mark.label in _BY_SYMBOL and mark.sample < len(layer):
                near = layer[max(mark.sample - 10, 0) : mark.sample + 11]
                yield _BY_SYMBOL[mark.label], ecgc.Labels.names["beat"][np.bincount(near).argmax()]


def beats_in_whole(records: Iterable[ecgc.Record]) -> Pairs:
    """A whole record at once, with supraventricular beats apart. The complex within 100 ms counts."""
    truths = _BY_SYMBOL | dict.fromkeys("AaJS", "supraventricular") | dict.fromkeys("VE", "ventricular")
    for record in records:
        labels = ecgc.label(record, 0)
        peaks = labels.waves.qrs_peak
        for mark in record.annotations:
            if mark.label in truths:
                nearest = int(np.abs(peaks - mark.sample).argmin())
                is_near = abs(peaks[nearest] - mark.sample) <= 0.1 * labels.rate_hz
                yield truths[mark.label], labels.beat_classes[nearest] if is_near else "none"


def resting_rhythms() -> Pairs:
    for leads, row in ptbxl.records(_DATASETS / "ptbxl", [9]):
        if truth := rhythm_of_statements(row):
            commonest = np.bincount(ecgc.label(leads[1], rate_hz=ptbxl.RATE_HZ).rhythm).argmax()
            yield truth, _RHYTHMS.get(int(commonest), "none")


def records_with_spikes() -> Pairs:
    rows = {int(row["ecg_id"]): row for _, row in ptbxl.records(_DATASETS / "ptbxl", [9])}
    for number, leads in ptbxl.unpacked(_DATASETS / "ptbxl/500hz.npz"):
        if row := rows.get(number):
            is_paced, spikes = (
                row["paced"] == "1" or row["pacemaker"],
                ecgc.delineate(leads, rate_hz=500).spikes,
            )
            yield "paced" if is_paced else "not paced", "paced" if len(spikes) else "not paced"


def ventricular_seconds() -> Pairs:
    for name in sorted(TEST_VFDB):
        record = ecgc.read(_DATASETS / f"vfdb/{name}.hea")
        layer = ecgc.label(record, 0).rhythm
        for start, stop, mark in episodes_of(record):
            if mark not in ("NOISE", "VF", "VFIB", "ASYS", "HGEA"):
                truth = "ventricular" if mark in ("VT", "VFL", "VER") else "other"
                yield from (
                    (truth, "ventricular" if _RHYTHMS.get(n) == "ventricular" else "other")
                    for n in layer[start:stop:250]
                )


def day_fits() -> bool:
    leads = [entry.record.rhythm.digital[0] for entry in datasets.mitdb(_DATASETS / "mitdb").values()]
    day = ecgc.Waveform(
        np.resize(np.concatenate(leads), (1, 86_400 * 360)), 360, (ecgc.Channel(ecgc.Lead("II"), 5),)
    )
    script = (
        "import ecgc, sys; found = ecgc.label(ecgc.read(sys.argv[1])); found.frame, found.beat, found.rhythm"
    )
    with tempfile.TemporaryDirectory(prefix="ecgc-holter-") as scratch:
        ecgc.write(ecgc.Record(day), path := Path(scratch) / "day.ecg")
        seconds, peak = holter.measured(sys.executable, "-c", script, path)
    verdict = "" if seconds < _MAX_S and peak < _MAX_MB else " MISSED"
    print(f"\nLabelling 24 h of one lead: {seconds:.1f} s of {_MAX_S}, {peak:.0f} MB of {_MAX_MB}{verdict}")
    return not verdict


def main() -> bool:
    met = [
        print_scores("DS2, in windows", beats_in_windows(second_set()), {"vpc": 0.93}),
        # Record 202 is the patient of 201, which is in DS1.
        print_scores("DS2 but for 202, in windows", beats_in_windows(second_set(but="202")), {"vpc": 0.93}),
        print_scores("DS2 but for 202, whole", beats_in_whole(second_set(but="202")), {}),
        print_scores("PTB-XL fold 9, lead II", resting_rhythms(), {"afib": 0.85}),
        print_scores("PTB-XL fold 9 at 500 Hz, any spike", records_with_spikes(), {}),
        print_scores("vfdb, seconds", ventricular_seconds(), {}),
        day_fits(),
    ]
    return all(met)


if __name__ == "__main__":
    sys.exit(not main())
