"""This module loads LUDB, QTDB, MIT-BIH, PTB-XL, ISP and BUT PDB from folders in their published layouts."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Literal

import numpy as np

from ecgc.analysis.waves import ABSENT, Waves, waves_from
from ecgc.datasets.entries import Dataset, Entry, Folder, inside, listed, table_in
from ecgc.io.reading import read
from ecgc.model import Annotations, EcgError, Record, Waveform

_SAME_PATIENT = {"202": "201", "e0126": "e0124", "e0133": "e0129"}
_TRIPLE = re.compile(r"[(\[]\s*([012])\s*,\s*(\d+)\s*,\s*(\d+)\s*[)\]]")


def _marks(header: Path, annotator: str, rate_hz: float) -> Annotations:
    return read(header.with_suffix(f".{annotator}"), "wfdb-annotations", rate_hz=rate_hz).annotations


def _marked_waves(marks: Annotations, rhythm: Waveform) -> Waves:
    """A wave is a peak, with the brackets right beside it if there are any. U waves are left out."""
    labels, samples = [None, *marks.labels, None], [ABSENT, *marks.samples.tolist(), ABSENT]
    rows: dict[str, list[tuple[int, int, int]]] = {"p": [], "qrs": [], "t": []}
    for n, mark in enumerate(marks, 1):
        kind = "qrs" if (mark.kind or "").endswith("_beat") else mark.label
        if kind in rows:
            on, off = (
                samples[at] if labels[at] == sign else ABSENT for at, sign in ((n - 1, "("), (n + 1, ")"))
            )
            rows[kind].append((on, mark.sample, off))
    p, qrs, t = (np.array(found, np.int64) for found in rows.values())
    return waves_from(p, qrs, t, rhythm.rate_hz, rhythm.num_samples)


def ludb(folder: Folder) -> Dataset:
    """Return the Lobachevsky University Electrocardiography Database (LUDB).

    It has the waves of each of 12 leads, but for the first and last beats. Counts are taken as microvolts.

    Args:
        folder: The folder of its WFDB records, as published.

    Example:
        >>> record = ecgc.dsp.select_leads(ecgc.datasets.simulate(), "II")  # stands in for the download
        >>> losses = ecgc.write(record, "1.hea") + ecgc.write(record, "1.ii", "wfdb-annotations")
        >>> len(ecgc.datasets.ludb(".")["1"].waves["II"].qrs_peak)
        10
    """
    headers, table = listed(folder), Path(folder) / "ludb.csv"
    labels = {row["ID"]: row for row in table_in(table, "ID")} if table.is_file() else {}

    def load(name: str) -> Entry:
        record = read(headers[name])
        rhythm = record.rhythm
        # The headers' gains make every lead 1 mV high.
        rhythm = rhythm.replace(channels=[c.replace(gain=1, baseline=0, unit="uV") for c in rhythm.channels])
        waves = {}
        for lead in rhythm.leads:
            # Release 1.0.0 names the files otherwise.
            annotator = (
                lead.lower()
                if headers[name].with_suffix(f".{lead.lower()}").exists()
                else f"atr_{lead.lower()}"
            )
            waves[str(lead)] = _marked_waves(_marks(headers[name], annotator, rhythm.rate_hz), rhythm)
        return Entry(
            name=name,
            patient=name,
            record=record.replace(rhythm=rhythm),
            waves=waves,
            labels=labels.get(name, {}),
        )

    return Dataset(headers, load)


def qtdb(folder: Folder, annotator: str = "q1c") -> Dataset:
    """Return the QT Database, with the waves of selected beats.

    They are the same for both leads, and most T waves have no onset.

    Args:
        folder: The folder of its WFDB records, as published.
        annotator: The extension of the annotation files. Records that have none are left out.

    Example:
        >>> record = ecgc.datasets.simulate()  # stands in for the download
        >>> losses = ecgc.write(record, "sel1.hea") + ecgc.write(record, "sel1.q1c", "wfdb-annotations")
        >>> len(ecgc.datasets.qtdb(".")["sel1"].waves["II"].qrs_peak)
        10
    """
    headers = {
        name: path for name, path in listed(folder).items() if path.with_suffix(f".{annotator}").exists()
    }

    def load(name: str) -> Entry:
        record, number = read(headers[name]), name.removeprefix("sel")
        waves = _marked_waves(_marks(headers[name], annotator, record.rhythm.rate_hz), record.rhythm)
        leads = map(str, record.rhythm.leads)
        return Entry(
            name=name,
            patient=_SAME_PATIENT.get(number, number),
            record=record,
            waves=dict.fromkeys(leads, waves),
        )

    return Dataset(headers, load)


def mitdb(folder: Folder) -> Dataset:
    """Return the MIT-BIH Arrhythmia Database, with its beats and rhythms as annotations.

    An entry's `labels["split"]` is DS1, DS2 or paced (de Chazal, 2004).

    Args:
        folder: The folder of its WFDB records, as published.

    Example:
        >>> losses = ecgc.write(ecgc.datasets.simulate(), "101.hea")  # stands in for the download
        >>> entry = ecgc.datasets.mitdb(".")["101"]
        >>> entry.labels["split"], len(entry.record.annotations)
        ('DS1', 10)
    """
    headers = listed(folder)
    first = "101 106 108 109 112 114 115 116 118 119 122 124 201 203 205 207 208 209 215 220 223 230"
    splits = dict.fromkeys(first.split(), "DS1") | dict.fromkeys(("102", "104", "107", "217"), "paced")

    def load(name: str) -> Entry:
        labels = {"split": splits.get(name, "DS2")}
        return Entry(
            name=name, patient=_SAME_PATIENT.get(name, name), record=read(headers[name]), labels=labels
        )

    return Dataset(headers, load)


def ptbxl(folder: Folder, rate_hz: Literal[100, 500] = 100) -> Dataset:
    r"""Return the resting ECGs of PTB-XL by `ecg_id`, with the columns of ptbxl_database.csv as labels.

    Args:
        folder: The folder that holds ptbxl_database.csv.
        rate_hz: Which copy of the signals to read: that at 100 or that at 500 hertz.

    Example:
        >>> losses = ecgc.write(ecgc.datasets.simulate(), "1_hr.hea")  # stands in for the download
        >>> with open("ptbxl_database.csv", "w") as table:
        ...     print("ecg_id,patient_id,filename_hr", "1,77.0,1_hr", sep="\n", file=table)
        >>> ecgc.datasets.ptbxl(".", rate_hz=500)["1"].patient
        '77'
    """
    if rate_hz not in (100, 500):
        raise EcgError(f"PTB-XL is at 100 and at 500 Hz, not at {rate_hz}")
    column = "filename_lr" if rate_hz == 100 else "filename_hr"
    rows = {
        row["ecg_id"]: row
        for row in table_in(Path(folder) / "ptbxl_database.csv", "ecg_id", "patient_id", column)
    }

    def load(name: str) -> Entry:
        row = rows[name]
        record = read(inside(Path(folder), row[column]))
        return Entry(name=name, patient=row["patient_id"].removesuffix(".0"), record=record, labels=row)

    return Dataset(rows, load)


def isp(folder: Folder, split: Literal["train", "test"] = "test") -> Dataset:
    r"""Return the ISP delineation data set, with onsets and offsets that are the same for all 12 leads.

    Peaks are not annotated, and are put in the middle of their waves.

    Args:
        folder: The folder `isp_delineation_dataset`, or the one that holds it.
        split: `train` or `test`.

    Example:
        >>> import os
        >>> os.mkdir("test_data")
        >>> losses = ecgc.write(ecgc.datasets.simulate(), "test_data/1.hea")  # stands in for the download
        >>> with open("test_isp_delineation_data.csv", "w") as table:
        ...     print("file_name,target", '1,"[(1, 235, 281)]"', sep="\n", file=table)
        >>> ecgc.datasets.isp(".")["1"].waves["II"].qrs_on.tolist()
        [235]
    """
    root = Path(folder) / "isp_delineation_dataset"
    root = root if root.is_dir() else Path(folder)
    table = table_in(root / f"{split}_isp_delineation_data.csv", "file_name", "target")
    targets = {row["file_name"]: row["target"] for row in table}

    def load(name: str) -> Entry:
        record = read(inside(root / f"{split}_data", name))
        triples = sorted(tuple(map(int, found)) for found in _TRIPLE.findall(targets[name]))
        if 3 * len(triples) != len(re.findall(r"\d+", targets[name])):
            raise EcgError(f"the target of record {name} is no list of (class, onset, offset)")
        p, qrs, t = (
            np.array([(a, (a + b) // 2, b) for c, a, b in triples if c == kind], np.int64)
            for kind in range(3)
        )
        return _for_all_leads(
            name, record, waves_from(p, qrs, t, record.rhythm.rate_hz, record.rhythm.num_samples)
        )

    return Dataset(targets, load)


def but_pdb(folder: Folder) -> Dataset:
    """Return the Brno University of Technology P wave database (BUT PDB).

    It has the peaks of P waves and of QRS complexes, without their boundaries.

    Args:
        folder: The folder of its WFDB records, as published.

    Example:
        >>> record = ecgc.datasets.simulate()  # stands in for the download
        >>> losses = ecgc.write(record, "01.hea") + ecgc.write(record, "01.qrs", "wfdb-annotations")
        >>> p_waves = record.replace(annotations=[ecgc.Annotation(177, "p")])
        >>> losses = ecgc.write(p_waves, "01.pwave", "wfdb-annotations")
        >>> ecgc.datasets.but_pdb(".")["01"].waves["II"]
        <Waves: 1 P, 10 QRS, 0 T>
    """
    headers = listed(folder)

    def load(name: str) -> Entry:
        record = read(headers[name], annotator="qrs")
        rhythm, beats = (
            record.rhythm,
            [m.sample for m in record.annotations if (m.kind or "").endswith("_beat")],
        )
        peaks = (_marks(headers[name], "pwave", rhythm.rate_hz).samples.tolist(), beats, list[int]())
        p, qrs, t = (np.array([(ABSENT, at, ABSENT) for at in found], np.int64) for found in peaks)
        return _for_all_leads(name, record, waves_from(p, qrs, t, rhythm.rate_hz, rhythm.num_samples))

    return Dataset(headers, load)


def _for_all_leads(name: str, record: Record, waves: Waves) -> Entry:
    return Entry(
        name=name, patient=name, record=record, waves=dict.fromkeys(map(str, record.rhythm.leads), waves)
    )
