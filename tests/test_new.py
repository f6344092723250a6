"""`ecgc new` writes starters that work, and drafts that read their sample without repeating it."""

import base64
import json
import re
import shlex
import zlib
from pathlib import Path

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

import ecgc
from ecgc_compiler import drafting
from ecgc_compiler.drafting.spec_text import flow
from support import corpus_file

ONE = np.rint(200 * np.sin(np.arange(120) / 9)).astype(int)
TWO = 40 - ONE // 2
BOTH = np.array([ONE, TWO])
SECRETS = ("Okafor", "Adaeze", "P-4711", "1961", "2024", "20:16")


def joined(numbers, separator=" "):
    return separator.join(map(str, numbers))


def encoded(numbers, dtype, pack=bytes):
    return base64.b64encode(pack(np.asarray(numbers, dtype).tobytes())).decode()


def rows(form):
    return "".join(form.format(n=n, t=n / 250, a=a, b=b) + "\n" for n, (a, b) in enumerate(BOTH.T))


PATIENT = {"id": "P-4711", "lastName": "Okafor", "sex": "F", "birthDate": "28.04.1961", "weight": "154 lb"}
PLAIN = {"sampleRate": 250, "uV/count": 2}
FRAMES = {**PLAIN, "leads": ["I", "II"], "data": BOTH.T.tolist()}
# Each has the two leads at 250 Hz, and 2 uV for a count.
SAMPLES = {
    "leads.json": {
        **PLAIN,
        "patient": PATIENT,
        "startTime": 1715938200000,
        "leads": [{"name": "I", "samples": ONE.tolist()}, {"name": "II", "samples": TWO.tolist()}],
    },
    "keys.json": {"fs": "250", "countsPerMv": 500, "ecg": {"I": ONE.tolist(), "II": TWO.tolist(), "n": 120}},
    "frames.json": {"interval_ms": 4, "unit": "uV", "channels": ["I", "II"], "data": (2 * BOTH.T).tolist()},
    "rows.json": {**PLAIN, "leadNames": ["I", "II"], "rows": BOTH.tolist()},
    "interleaved.json": {**PLAIN, "leads": "I,II", "data": encoded(BOTH.T, ">i2")},
    "one_by_one.json": {**PLAIN, "leads": "I,II", "data": encoded(BOTH, "<i4", zlib.compress)},
    "objects.json": {
        **PLAIN,
        "samples": [{"t": 4 * n, "i": int(a), "ii": int(b)} for n, (a, b) in enumerate(BOTH.T)],
    },
    "by_device.json": {"20:16:02:26": {**PLAIN, "ecg": {"I": ONE.tolist(), "II": TWO.tolist()}}},
    "packets.ndjson": "\n".join(
        map(
            json.dumps,
            [
                {"type": "header", **PLAIN, "leads": ["I", "II"], "subject": PATIENT},
                *({"seq": n, "samples": BOTH.T[40 * n :][:40].tolist()} for n in range(3)),
            ],
        )
    ),
    "groups.xml": f"""<e:Ecg xmlns:e="urn:example:ecg" xmlns:x="urn:example:more" x:site="Okafor">
        <e:Doctor><e:LastName>Adaeze</e:LastName></e:Doctor>
        <e:Patient><e:LastName>Okafor</e:LastName><e:ID>P-4711</e:ID></e:Patient>
        <e:Wave kind="Median"><e:SampleRate>500</e:SampleRate>
        <e:Lead id="I">{joined(ONE[:9])}</e:Lead></e:Wave>
        <e:Wave kind="Rhythm"><e:SampleRate>250</e:SampleRate><e:Resolution unit="mV">0.002</e:Resolution>
        <e:Lead id="I">{joined(ONE)}</e:Lead><e:Lead id="II">{joined(TWO)}</e:Lead></e:Wave></e:Ecg>""",
    "floats.xml": f"""<Trace hertz="250" units="mV"><Leads><I>{encoded(ONE / 500, "<f4")}</I>
        <II>{encoded(TWO / 500, "<f4")}</II></Leads></Trace>""",
    "elements.xml": '<Ecg rate="250 Hz" gain="2 uV">' + rows('<s n="{n}" I="{a}" II="{b}"/>') + "</Ecg>",
    "labels.txt": "Okafor, Adaeze\nOkafor: dizzy since 2024\nPatient ID: P-4711\n"
    "Sample rate: 250 Hz\nResolution (uV): 2\nLeads: I, II\n[Data]\n" + rows("{a}\t{b}"),
    "headings.csv": "Okafor;Adaeze\nSampling rate;250\nGain uV;2,0\nI;II\n" + rows("{a};{b}"),
    "quoted.csv": '"Sampling rate","250"\n"Gain (uV)","2"\n"I","II","Note"\n'
    + rows('"{a}","{b}","ok"')
    + ",,\n",
    "commas.csv": "fs=250\nunit=mV\nindex;I;II\n"
    + "".join(f"{n};{a / 500};{b / 500}\n".replace(".", ",") for n, (a, b) in enumerate(BOTH.T)),
    "embedded.xml": f"<Ecg><Json>{json.dumps(FRAMES)}</Json></Ecg>",
    "lead_lines.txt": f"rate,250\ngain (uV),2\nI,{joined(ONE, ',')}\nII,{joined(TWO, ',')}\n",
    "times.csv": "Name,Okafor\ntime (s),I (uV),II (uV)\n"
    + "".join(f"{n / 250},{2 * a},{2 * b}\n" for n, (a, b) in enumerate(BOTH.T)),
    "counter.txt": '# {"20:16:02:26": {"sampling rate": 250, "gain_uv": 2}}\nindex I II\n'
    + rows("{n} {a} {b}")
    + "END\n",
}


def draft(run, name, content, status=0, flags=""):
    text = content if isinstance(content, str | bytes) else json.dumps(content)
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return run(f"new draft --from {name} {flags}", status)


@pytest.mark.parametrize("kind", ["binary", "xml", "json", "text"])
def test_a_starter_converts_both_ways_by_the_commands_that_it_prints(run, simulated, kind):
    _, _, first, *commands = run(f"new my-device --kind {kind}").stdout.splitlines()
    assert first.split()[:2] == ["ecgc", "demo"]
    Path("demo").mkdir()
    Path("a.scp").rename("demo/demo.scp")
    for command in commands:
        words = shlex.split(command, comments=True)[1:]
        run(" ".join(words) + " --examples 4" * (words[0] == "conformance"))
    record = ecgc.read("demo/first")
    assert (record.format, record.patient.id) == ("my-device", simulated.patient.id)
    assert (record.rhythm.leads, record.rhythm.rate_hz) == (simulated.rhythm.leads, 500)
    assert (record.rhythm.microvolts() == simulated.rhythm.microvolts()).all()
    if kind != "binary":
        shown = re.findall(r"^#   (.*)", Path("my-device.yaml").read_text(), re.M)
        assert ecgc.read("\n".join(shown).encode()).rhythm.microvolts()[0, :2].tolist() == [30, 37.5]


def test_names_and_existing_files(run):
    assert "Try my-device" in run("new My.Device", 2).stderr
    assert "a word of Python" in run("new class", 2).stderr
    assert "Try my-data" in run("new data", 2).stderr
    Path("specs").mkdir()
    assert "named scp already" in run("new specs/scp.yaml").stderr
    Path("specs/scp.yaml").write_text("mine")
    assert "use --force" in run("new specs/scp", 1).stderr
    assert "would replace the sample" in run("new specs/scp --force --from specs/scp.yaml", 2).stderr
    assert Path("specs/scp.yaml").read_text() == "mine"
    run("new specs/scp --force")
    assert "id: scp" in Path("specs/scp.yaml").read_text()
    assert sorted(path.name for path in Path().rglob("*.y*")) == ["scp.yaml"]


@pytest.mark.parametrize("name", SAMPLES)
def test_a_draft_reads_its_sample(run, name):
    assert "gap" not in draft(run, name, SAMPLES[name]).stderr
    text = Path("draft.yaml").read_text()
    assert [secret for secret in SECRETS if secret.lower() in text.lower()] == []
    assert text.count("bind:") + text.count("to: groups") <= text.count("# GUESS")
    module = ecgc.register("draft.yaml")
    record = ecgc.read(name, strict=True)
    assert (record.format, record.rhythm.rate_hz, record.rhythm.leads) == ("draft", 250, ["I", "II"])
    assert np.allclose(record.rhythm.microvolts(), 2 * BOTH, atol=1e-3)
    if name in ("leads.json", "packets.ndjson"):
        patient = record.patient
        assert (patient.id, patient.last_name, patient.sex) == ("P-4711", "Okafor", "female")
        assert (str(patient.birth_date), round(patient.weight_kg)) == ("1961-04-28", 70)
    if name == "groups.xml":
        assert (record.patient.last_name, record.patient.id) == ("Okafor", "P-4711")
    if name == "leads.json":
        assert f"{record.acquisition.date} {record.acquisition.time}" == "2024-05-17 09:30:00"
    if "only reads" not in text:
        written = module.build(module.from_record(record))
        assert np.allclose(ecgc.read(written, "draft").rhythm.microvolts(), 2 * BOTH, atol=1e-3)


@pytest.mark.parametrize(
    ("stated", "gaps"),
    [
        ({}, ["rate_hz", "gain_uv"]),
        ({"period": 4, "gain": 2, "heartRate": 120}, ["rate_hz", "gain_uv"]),
        ({"rate": 72, "gain_uv": 2}, ["rate_hz"]),
        # This gain is counts for a millivolt. Taken the other way, the signal would have 200 V.
        ({"fs": 250, "gain": 500, "unit": "mV"}, ["gain_uv"]),
    ],
)
def test_a_rate_or_gain_that_is_not_stated_is_a_gap_which_the_compiler_names(run, stated, gaps):
    assert draft(run, "a.json", {**stated, "samples": ONE.tolist()}).stderr.count("gap: ") == len(gaps)
    named = r"still a gap: the spec must say what 'rhythm\.(\w+)'"
    assert re.findall(named, run("compile draft.yaml", 1).stderr) == gaps
    dumped = run("dump a.json --spec draft.yaml")
    assert (re.findall(named, dumped.stderr), "-> rhythm.frames" in dumped.stdout) == (gaps, True)
    Path("draft.yaml").write_text(Path("draft.yaml").read_text().replace("TODO", "2"))
    ecgc.register("draft.yaml")
    assert (ecgc.read("a.json").rhythm.microvolts() == 2 * ONE).all()


def test_a_date_that_could_be_read_two_ways_is_not_bound(run):
    draft(run, "a.json", {**SAMPLES["rows.json"], "recorded": "05/10/2021", "birth_date": "05/28/1961"})
    ecgc.register("draft.yaml")
    record = ecgc.read("a.json")
    assert (record.acquisition.date, str(record.patient.birth_date)) == (None, "1961-05-28")
    assert "DD/MM/YYYY or MM/DD/YYYY" in Path("draft.yaml").read_text()


def test_a_baseline_that_is_not_bound_is_pointed_out(run):
    assert "check:" not in draft(run, "a.json", {**FRAMES, "baseline": 0}).stderr
    assert (
        "check: baseline is not zero"
        in draft(run, "a.json", {**FRAMES, "baseline": 2048}, flags="--force").stderr
    )


def test_a_file_with_other_headings_is_refused(run):
    draft(run, "a.csv", SAMPLES["headings.csv"])
    Path("b.csv").write_text(SAMPLES["headings.csv"].replace("I;II", "II;I"))
    assert "found '0;40'" in run("info b.csv --spec draft.yaml --from draft", 1).stderr


def test_the_bytes_of_large_samples_are_not_taken_for_two_leads(run):
    draft(run, "a.json", {"fs": 250, "gain_nv": 10, "data": encoded(30 * ONE + TWO, "<i2")})
    assert "type: s2le" in Path("draft.yaml").read_text()


def test_leads_that_take_turns_in_blocks_are_a_gap(run, simulated):
    blocks = simulated.rhythm.digital[:3, :900].reshape(3, 9, 100).transpose(1, 0, 2)
    sample = {**PLAIN, "leads": ["I", "II", "III"], "data": blocks.ravel().tolist()}
    assert "gap: the order of the samples" in draft(run, "a.json", sample).stderr
    assert "its samples" in run("compile draft.yaml", 1).stderr


def test_twelve_columns_after_a_counter(run, simulated):
    counts = simulated.rhythm.digital[:, :300]
    table = "".join(f"{n} {joined(frame)}\n" for n, frame in enumerate(counts.T))
    draft(run, "a.txt", f"fs=500\ngain_uv=2.5\n{table}")
    ecgc.register("draft.yaml")
    assert (ecgc.read("a.txt").rhythm.microvolts() == 2.5 * counts).all()


def test_a_binary_sample_gives_its_magic_number(run):
    assert (
        "every field after the magic" in draft(run, "Okafor.e12", b"\x89EC\0" + bytes(90) + b"Okafor").stderr
    )
    spec = yaml.safe_load(text := Path("draft.yaml").read_text())
    assert (spec["seq"][0]["contents"], spec["meta"]["extensions"]) == ([0x89, 69, 67, 0], [".e12"])
    assert "Okafor" not in text


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.xml", '<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>', "declares entities"),
        ("a.xml", "<a><b></a>", "damaged XML"),
        ("a.xml", '<?xml version="1.0"?>', "damaged XML"),
        ("a.xml", "<a>" * 200 + "</a>" * 200, "levels deep"),
        ("a.json", "[" * 100_000, "nests more than"),
        ("a.json", '{"a": [1, 2', "cut off"),
        ("a.json", {f"key_{a}_{b}": 1 for a in range(60) for b in range(60)}, "different paths"),
        ("a.txt", "", "is empty"),
        ("a.txt", " \n\n", "no line"),
        ("a.txt", "1 2\n3 4\n5 6\n7\n8 9\n", "line 4"),
        ("a.csv", "1,2,3\n4,5,x\n7,8,9\n1,2,3\n", "line 2"),
        ("a.gz", b"\x1f\x8b\x08", "unpack it first"),
        ("a.ksy", "meta: [", "invalid YAML"),
        ("a.ksy", "- 1", "no Kaitai Struct file"),
        ("a.ksy", "meta: {id: a}\nseq: 3", "'seq' must be a list"),
        (
            "a.ksy",
            "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(9)),
            "aliases",
        ),
    ],
    ids=lambda value: str(value)[:16],
)
def test_a_bad_sample_gets_a_clear_error_and_no_spec(run, name, content, cause):
    assert cause in draft(run, name, content, 1).stderr
    assert not Path("draft.yaml").exists()


def test_odd_names_stay_text(run):
    keys = [
        "a: b",
        "x\ny",
        "#",
        "{}",
        "it's",
        '"',
        "@id",
        "a/b[0]",
        "null",
        "class",
        "rest",
        "体重",
        " ",
        ".",
        "1",
    ]
    result = draft(run, "a.json", {**SAMPLES["rows.json"], "odd": {key: f"<{key}>" for key in keys}})
    assert "left out: a key that no path can spell" in result.stderr
    found = {
        field["value"]
        for field in json.loads(run("dump a.json --spec draft.yaml --json").stdout)["fields"]
        if isinstance(field["value"], str)
    }
    assert [key for key in keys if f"<{key}>" not in found] == ["x\ny", "it's"]


@given(st.text())
def test_any_text_stays_text_in_yaml(text):
    assert yaml.safe_load(f"- {{key: {flow(text)}}}") == [{"key": text}]
    assert flow(text).isprintable()


def test_what_follows_the_last_dot_of_a_name_is_not_always_an_extension():
    assert "okafor" not in drafting.from_sample("draft", b'{"a": 1}', ".okafor").text


@pytest.mark.parametrize(
    "name",
    [
        "muse/muse7_250hz.xml",
        "aecg/amps_3lead_relative.xml",
        "cardiosoft/cardiosoft_671.xml",
        "schiller/sema_at110.xml",
    ],
)
def test_a_draft_from_a_real_file_gives_the_rhythm_that_the_shipped_spec_does(run, name):
    expected = ecgc.read(path := corpus_file(name))
    run(f"new draft --from {path}")
    ecgc.register("draft.yaml")
    found = ecgc.read(path)
    assert (found.format, found.patient.id) == ("draft", expected.patient.id)
    assert (found.rhythm.leads, found.rhythm.rate_hz) == (expected.rhythm.leads, expected.rhythm.rate_hz)
    assert np.allclose(found.rhythm.microvolts(), expected.rhythm.microvolts(), equal_nan=True)
