"""These helpers make DICOM files with pydicom, and check ours with dciodvfy."""

import io
import subprocess

import numpy as np

import ecgc
from support import oracle, paths, tool

IMPLICIT, EXPLICIT, DEFLATED, BIG = (f"1.2.840.10008.1.2{end}" for end in ("", ".1", ".1.99", ".2"))
CLASS = "1.2.840.10008.5.1.4.1.1.9.1."


def item(**elements):
    dataset = oracle("pydicom").Dataset()
    for keyword, value in elements.items():
        setattr(dataset, keyword, value)
    return dataset


def saved(dataset, syntax=EXPLICIT):
    dataset.SOPClassUID, dataset.SOPInstanceUID = f"{CLASS}2", "1.2.3"
    dataset.file_meta = oracle("pydicom").dataset.FileMetaDataset(item(TransferSyntaxUID=syntax))
    dataset.save_as(file := io.BytesIO(), enforce_file_format=True)
    return file.getvalue()


def ecg(counts=(1, -2, 3, 4), dtype="<i2", interpretation="SS", unit="uV", padding=None, **channel):
    definition = item(
        ChannelSourceSequence=[item(CodeValue="5.6.3-9-61", CodingSchemeDesignator="SCPECG")],
        ChannelSensitivityUnitsSequence=[item(CodeValue=unit)],
        **{"ChannelSensitivity": 2.5, **channel},
    )
    group = item(
        NumberOfWaveformChannels=1,
        NumberOfWaveformSamples=len(counts),
        SamplingFrequency=500,
        ChannelDefinitionSequence=[definition],
        WaveformBitsAllocated=8 * np.dtype(dtype).itemsize,
        WaveformSampleInterpretation=interpretation,
    )
    group.add_new("WaveformData", "OW", np.array(counts, dtype).tobytes())
    if padding is not None:
        group.add_new("WaveformPaddingValue", "OW", np.array([padding], dtype).tobytes())
    return item(WaveformSequence=[group])


def dciodvfy_errors(path):
    run = subprocess.run([tool("dciodvfy", "dicom3tools"), path], capture_output=True, check=False)
    lines = run.stderr.decode(errors="replace").splitlines()
    assert any("ECG" in line and not line.startswith(("Error", "Warning")) for line in lines), lines
    return [line for line in lines if line.startswith("Error")]


def written(record, folder):
    """Write valid DICOM. Return the paths of the losses, and the file as pydicom and as we read it."""
    losses = ecgc.write(record, path := folder / f"{len(list(folder.iterdir()))}.dcm")
    errors = dciodvfy_errors(path)
    assert not errors, errors
    return paths(losses), oracle("pydicom").dcmread(path), ecgc.read(path, strict=True)
