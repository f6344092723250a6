"""These tests check raw samples without a header."""

import numpy as np
import pytest

import ecgc
from support import assert_windows, corpus_file, counts_record, noise, paths

EIGHT = ["I", "II", "V1", "V2", "V3", "V4", "V5", "V6"]


def test_a_real_file_is_the_signal_that_its_scp_twin_was_made_from():
    raw = ecgc.read(
        corpus_file("scp/PFE105.dat"), "raw", rate_hz=500, unit="uV", leads=EIGHT, strict=True
    ).rhythm
    twin = ecgc.read(corpus_file("scp/PFE105_redred.scp")).rhythm
    assert raw.leads == twin.leads
    assert np.abs(raw.microvolts() - twin.microvolts()).max() <= twin.channels[0].gain


@pytest.mark.parametrize("layout", ["interleaved", "leads"])
@pytest.mark.parametrize("order", ["le", "be"])
@pytest.mark.parametrize(
    ("name", "dtype"), [("s1", "i1"), ("s2", "i2"), ("s4", "i4"), ("u2", "u2"), ("f4", "f4"), ("f8", "f8")]
)
def test_each_layout_reads_as_numpy_wrote_it(name, dtype, order, layout, tmp_path):
    counts = noise(3, 101, 50) + 60
    stored = (counts.T if layout == "interleaved" else counts).astype({"le": "<", "be": ">"}[order] + dtype)
    (tmp_path / "r.raw").write_bytes(b"head" + stored.tobytes())
    options = {"rate": 250, "unit": "0.005 mV", "num_leads": 3, "zero": 60, "offset": 4}
    options |= {"sample_type": name, "byte_order": order, "layout": layout}
    np.testing.assert_allclose(
        ecgc.read(tmp_path / "r.raw", strict=True, **options).rhythm.microvolts(),
        5 * (counts - 60),
        atol=1e-9,
    )
    assert_windows(tmp_path / "r.raw", [(1, 7), (100, 1)], **options)


@pytest.mark.parametrize("options", [{}, {"sample_type": "s3", "byte_order": "be", "layout": "leads"}])
def test_the_losses_say_how_to_read_it_back(options, tmp_path):
    record = counts_record(noise(2, 99), 360)
    losses = ecgc.write(record, tmp_path / "r.raw", **options)
    assert paths(losses)[:3] == ["rhythm.rate_hz", "rhythm.gain", "rhythm.leads"]
    for told in (
        "--rate 360",
        "--unit 2.5uV",
        "-i leads=I,II",
        *(f"-i {name}={v}" for name, v in options.items()),
    ):
        assert any(told in loss for loss in losses)
    assert ecgc.read(tmp_path / "r.raw", rate_hz=360, unit="2.5uV", leads="I,II", **options) == record


def test_what_is_lacking_or_wrong_is_named():
    with pytest.raises(ecgc.EcgError, match=r"--rate .* and --unit"):
        ecgc.read(bytes(8), "raw")
    for options, reason in (
        ({"rate_hz": -1}, "above zero"),
        ({"unit": "kg"}, "takes uV"),
        ({"sample_type": "x"}, "takes 's2'"),
    ):
        with pytest.raises(ecgc.EcgError, match=reason):
            ecgc.read(bytes(8), "raw", **{"rate_hz": 1, "unit": "counts", **options})
    assert "2 bytes" in ecgc.read(bytes(8), "raw", rate_hz=1, unit="counts", num_leads=3).warnings[0]
