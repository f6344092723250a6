"""A real file of every format, into every format."""

import io
import re
from functools import cache

import numpy as np
import pytest

import ecgc
from ecgc.io import registry
from support import STANDARD, corpus_file, corpus_names, paths

SOURCES = {
    "aecg": corpus_names("aecg", "*.xml")[0],
    "apple-watch": "consumer-csv/apple_watch_nl.csv",
    "atc": "atc/6_lead_ef.atc",
    "cardiosoft": corpus_names("cardiosoft", "*.xml")[0],
    "csv": "ecgdt/rdsamp-c-p-v.csv",
    "dicom": corpus_names("dicom", "mortara*.dcm")[0],
    "ecgdt": "ecgdt/ecgdt-export-mv.txt",
    "edf": "edf/chtypes_edf.edf",
    "fhir": "fhir/healthkit_watch.json",
    "ishne": "ishne/ECG_P28.01.ecg",
    "mfer": "mfer/ECG02.mwf",
    "mortara": corpus_names("dicom", "mortara*.dcm")[0],  # written anew, since no device's XML is at hand
    "muse": corpus_names("muse", "*.xml")[0],
    "omron": "omron/made-omron.ecg",
    "raw": "scp/PFE105.dat",
    "schiller": corpus_names("schiller", "*.xml")[0],
    "scp": "scp/toolkit-example.scp",
    "sierra": corpus_names("sierra", "*.xml")[0],
    "wfdb": "wfdb/100s.hea",
    "wfdb-annotations": "wfdb/100s.atr",
}
TOLD = {"raw": {"rate_hz": 500, "unit": "uV", "leads": "I,II,V1,V2,V3,V4,V5,V6"}}


@cache
def source(name):
    record = ecgc.read(
        corpus_file(SOURCES[name]), name if name in TOLD else None, duration_s=60, **TOLD.get(name, {})
    )
    if name == "mortara":
        ecgc.write(record, file := io.BytesIO(), name)
        record = ecgc.read(file.getvalue())
    assert record.format == name
    return record


def test_every_format_has_a_source():
    assert sorted(SOURCES) == sorted(registry.names())


@pytest.mark.parametrize("target", SOURCES)
@pytest.mark.parametrize("name", SOURCES)
def test_the_microvolts_and_leads_are_the_same_or_a_loss_says_what_changed(name, target, tmp_path):
    record, path = source(name), tmp_path / "copy.out"
    if not record.rhythm.leads and target != name:
        with pytest.raises(ecgc.EcgError, match="only annotations"):
            ecgc.write(record, path, target)
        return
    # The key of an ATC block is the only place for a lead's name, so other leads cannot be stored.
    rows = [row for row, lead in enumerate(record.rhythm.leads) if target != "atc" or lead in STANDARD]
    if record.rhythm.leads and not rows:
        with pytest.raises(ecgc.EcgError, match="can store only I, II"):
            ecgc.write(record, path, target)
        return
    losses = ecgc.write(record, path, target)
    told = dict(re.findall(r"in Python, (\w+)='(.*)'\)", "\n".join(losses)))
    copy = ecgc.read(path, "raw" if target == "raw" else None, **told)
    old, new, reasons = (
        record.rhythm,
        copy.rhythm,
        {loss.path: loss.reason for loss in losses if "not stored" not in loss},
    )
    assert copy.format == target
    assert (new.leads != old.leads) == ("rhythm.leads" in reasons)
    assert (new.rate_hz != pytest.approx(old.rate_hz, rel=1e-9)) == ("rhythm.rate_hz" in reasons)
    assert (new.num_samples != old.num_samples) == ("rhythm.num_samples" in reasons)
    common = min(old.num_samples, new.num_samples)
    before, after = old.microvolts()[rows[: len(new.leads)], :common], new.microvolts()[:, :common]
    assert (np.isnan(before) != np.isnan(after)).any() == ("rhythm.missing" in reasons)
    error = np.nanmax(np.abs(before - after), initial=0)
    if "rhythm.samples" in paths(losses):
        assert error == pytest.approx(float(reasons["rhythm.samples"].split()[-2]), rel=0.01)
    else:
        assert error <= 1e-6
