"""These tests check ECG paper."""

import io
import itertools
import json
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from lxml import etree
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.image import imread

import ecgc
from ecgc import dsp
from ecgc.datasets import simulate
from ecgc.render.layouts import Plan
from ecgc.render.style import LAYOUTS, Style
from support import STANDARD, corpus_file, in_turn, oracle, paths


@pytest.fixture(scope="module")
def resting():
    return simulate()


def pdf_of(record, **options):
    file = io.BytesIO()
    losses = ecgc.write(record, file, "pdf", **options)
    return oracle("pypdfium2").PdfDocument(file.getvalue()), losses


def text_of(document):
    return [page.get_textpage().get_text_range() for page in document]


def texts(figure):
    return [text.get_text() for text in figure.axes[0].texts]


def traces(figure):
    return [line.get_xydata() for line in figure.axes[0].lines if len(line.get_xdata()) > 6]


def centres(profile):
    """Of each run of ink."""
    inked = np.flatnonzero(profile > profile.max() / 2)
    return np.array([run.mean() for run in np.split(inked, np.flatnonzero(np.diff(inked) > 1) + 1)])


@pytest.mark.parametrize(
    ("options", "size_mm", "second_mm", "millivolt_mm"),
    [
        ({}, (297, 210), 25, 10),
        ({"paper": "letter", "speed_mm_s": 50, "gain_mm_mv": 20}, (279.4, 215.9), 50, 20),
    ],
)
def test_a_rasterised_pdf_is_true_to_scale(options, size_mm, second_mm, millivolt_mm):
    square = 1000.0 * (np.arange(4000) // 1000 % 2)
    with matplotlib.rc_context({"savefig.bbox": "tight", "figure.autolayout": True}):
        document, _ = pdf_of(ecgc.Record.from_array([square], 1000, ["II"]), **options)
    per_mm = 20
    pixels = document[0].render(scale=per_mm * 25.4 / 72).to_numpy()[..., :3].astype(int)
    assert np.array(pixels.shape[1::-1]) / per_mm == pytest.approx(size_mm, abs=0.1)
    left, top = (size_mm[0] - 260) / 2, (size_mm[1] - 210) / 2

    def part(x0, x1, y0, y1):
        return pixels[round((top + y0) * per_mm) : round((top + y1) * per_mm)][
            :, round((left + x0) * per_mm) : round((left + x1) * per_mm)
        ]

    trace, pulse = (part(*across, 44, 120).max(2) < 100 for across in ((20, 259), (0.5, 9.5)))
    assert np.diff(centres(trace.sum(0))) / per_mm == pytest.approx([second_mm] * 2, rel=0.01)
    assert np.diff(centres(trace.sum(1))) / per_mm == pytest.approx([millivolt_mm], rel=0.01)
    assert np.diff(centres(pulse.sum(1))[:2]) / per_mm == pytest.approx([millivolt_mm], rel=0.01)
    greens = part(100.5, 150.5, 150.3, 150.7)[..., 1].mean(0)
    assert np.diff(centres(greens < 240)) / per_mm == pytest.approx([1] * 49, abs=0.1)
    assert np.diff(centres(greens < 185)) / per_mm == pytest.approx([5] * 9, abs=0.05)
    assert f"{second_mm} mm/s" in text_of(document)[0]
    assert f"{millivolt_mm} mm/mV" in text_of(document)[0]
    assert not [each for each in document[0].get_objects() if isinstance(each, oracle("pypdfium2").PdfImage)]


def test_columns_follow_in_time_and_limb_leads_are_derived(resting):
    eight = dsp.select_leads(resting, [*STANDARD[:2], *STANDARD[6:]])
    figure = ecgc.plot(eight)
    microvolts, drawn = dsp.twelve_leads(eight).rhythm.microvolts(), traces(figure)
    assert len(drawn) == 13
    for (row, column), points in zip(itertools.product(range(3), range(4)), drawn, strict=False):
        wanted = microvolts[3 * column + row, 1250 * column : 1250 * (column + 1)]
        assert np.ptp(points[:, 1] + wanted / 100) < 1e-6
        assert points[0, 0] == 10 + 62.5 * column


def test_cabrera_turns_avr_over(resting):
    figure = ecgc.plot(resting, "12x1", cabrera=True)
    titles = [text for text in texts(figure) if text.lstrip("-") in STANDARD]
    assert titles == ["aVL", "I", "-aVR", "II", "aVF", "III", *STANDARD[6:]]
    assert np.ptp(traces(figure)[2][:, 1] - resting.rhythm.microvolts()[3] / 100) < 1e-6


def test_leads_recorded_in_turn_show_their_own_turn(resting):
    microvolts = np.full((12, 5000), np.nan)
    for row in range(12):
        turn = slice(1250 * (3 - row // 3), 1250 * (4 - row // 3))
        microvolts[row, turn] = resting.rhythm.microvolts()[row, turn]
    drawn = traces(ecgc.plot(ecgc.Waveform.from_array(microvolts, 500, STANDARD)))
    assert not np.isnan(drawn[:12]).any()


@pytest.mark.parametrize("layout", ["3x4", "3x4+3", "3x5", "6x2", "12x1"])
@pytest.mark.parametrize("columns", [4, 2])
def test_every_layout_draws_a_column_at_the_time_it_was_recorded(resting, layout, columns):
    rhythm = in_turn(resting.rhythm, columns)
    plan = Plan(ecgc.Record(rhythm), Style(layout))
    panels = [panel for row in plan.rows(0) for panel in row.panels if panel.waveform]
    assert ({panel.title for panel in panels}, plan.remark) == (set(STANDARD), "leads recorded in turn")
    for panel in panels:
        shown = ~np.isnan(values := panel.values())
        assert shown.sum() == min(len(values), 5000 // columns)
        whole = resting.rhythm.microvolts()[STANDARD.index(panel.title), panel.start :][: len(values)]
        assert np.ptp((values - whole)[shown]) < 1e-9
        if layout in ("6x2", "12x1") or (layout, columns) == ("3x4", 2):
            assert panel.start == panel.left_mm * 20


def test_columns_with_pauses_between_them_are_all_on_the_first_page(resting):
    microvolts = np.full((12, 11_000), np.nan)
    for row, lead in enumerate(resting.rhythm.microvolts()):
        microvolts[row, 3250 * (row // 3) :][:1250] = lead[:1250]
    record = ecgc.Record.from_array(microvolts, 500, STANDARD)
    assert not np.isnan(traces(ecgc.plot(record))[:12]).any()
    assert Plan(record, Style("3x4")).losses == []
    assert Plan(record, Style("12x1")).num_pages == 3


def test_a_lead_that_starts_late_is_named_where_it_starts(resting):
    figure = ecgc.plot(in_turn(resting.rhythm), "6x2")
    places = {text.get_text(): text.get_position()[0] for text in figure.axes[0].texts}
    assert [round((places[lead] - 10) / 62.5) for lead in ("I", "aVR", "V1", "V4")] == [0, 1, 2, 3]


def test_the_strip_is_a_lead_that_was_recorded_throughout(resting):
    plan = Plan(ecgc.Record(in_turn(resting.rhythm, strips=["V2"])), Style("3x4"))
    assert plan.rows(0)[-1].panels[0].title == "V2"


def assert_tidy(figure):
    renderer = FigureCanvasAgg(figure).get_renderer()
    boxes = {text: text.get_window_extent(renderer).padded(-1.5) for text in figure.axes[0].texts}
    margin = 3 / 25.4 * figure.dpi
    for text, box in boxes.items():
        assert all(figure.bbox.padded(-margin).contains(*corner) for corner in box.corners()), text
    assert [(a, b) for a, b in itertools.combinations(boxes, 2) if boxes[a].overlaps(boxes[b])] == []


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("name", ["muse/muse9_mac55.xml", "sierra/v104_15lead.xml"])
def test_no_text_overlaps_or_leaves_the_page(name, layout):
    assert_tidy(ecgc.plot(ecgc.read(corpus_file(name)), layout, paper="letter", overlay=["waves"]))


def test_hostile_text_stays_text_and_none_of_it_is_lost(resting):
    lines = [
        r"$\frac{1}{0$ <b>&amp;</b> 100%",
        "Синусовый ритм\x00\x1b",
        "x" * 300,
        *(f"line {n}" for n in range(50)),
    ]
    patient = ecgc.Patient(last_name="Ω" * 500, id="$a^b$ \U0010fffd")
    record = resting.replace(statements=lines, patient=patient)
    assert_tidy(ecgc.plot(record))
    assert_tidy(ecgc.plot(record, page=2))
    document, losses = pdf_of(record)
    text = "".join(text_of(document))
    assert all(line in text for line in (lines[0], "$a^b$", "line 49", "page 3 of 3"))
    assert text_of(document)[1].count("x") >= 300
    svg = io.BytesIO()
    ecgc.write(record, svg, "svg")
    assert {lines[0], "Синусовый ритм"} <= set(etree.fromstring(svg.getvalue()).itertext())
    assert losses == []
    assert paths(pdf_of(resting.replace(statements=["\U00016f00\U0001e900"]))[1]) == ["text"]


def test_the_header_has_the_facts(resting):
    record = dsp.notch(resting, 50).replace(
        measurements=ecgc.Measurements(qrs_onset_ms=400, qrs_offset_ms=497)
    )
    shown = " ".join(texts(ecgc.plot(record)))
    taken = record.acquisition
    for fact in (
        record.patient.last_name,
        record.patient.id,
        str(taken.date),
        taken.device.model,
        "notch 50 Hz",
        "97",
    ):
        assert fact in shown
    assert record.statements[0].text in shown


def test_a_long_recording_takes_many_pages_and_says_what_a_picture_lacks(tmp_path):
    record = dsp.select_leads(simulate(130, 250), "II")
    document, losses = pdf_of(record)
    assert (len(document), losses) == (3, [])
    assert "0:02:00" in text_of(document)[2]
    assert "page 1 of 3" in ecgc.write(record, tmp_path / "a.png", dpi=50)[0]
    assert imread(tmp_path / "a.png").shape[:2] == (413, 584)
    assert ecgc.write(record, tmp_path / "a.svg", page=3) == []
    with pytest.raises(ecgc.EcgError, match="strict"):
        ecgc.write(record, tmp_path / "b.svg", strict=True)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.png", "a.svg"]


def test_what_is_not_drawn_is_a_loss(resting):
    assert "9 of 12" in pdf_of(resting, layout="strips")[1][0]
    assert "cut at the edge" in pdf_of(dsp.scale(resting, 20))[1][0]
    assert "the last 2 s" in pdf_of(simulate(12))[1][0]


def test_an_uncalibrated_lead_has_no_pulse_and_says_so():
    rhythm = ecgc.Waveform(np.arange(1000)[None], 250, [ecgc.Channel("ECG", None)])
    figure = ecgc.plot(rhythm)
    assert "ECG  (not to scale)" in texts(figure)
    assert len(figure.axes[0].lines) == 1


def test_overlays_mark_each_beat_its_waves_and_notes(resting):
    record = resting.replace(annotations=[ecgc.Annotation(1000, text="chest pain")])
    figure = ecgc.plot(record, "strips", strips=["II"], overlay=["beats", "waves", "notes"])
    marks = [text.get_position()[0] for text in figure.axes[0].texts if text.get_text() == "N"]
    assert marks == pytest.approx(10.8 + resting.annotations.samples / 20, abs=0.5)
    assert [len(shades.get_paths()) for shades in figure.axes[0].collections[2:5]] == [len(marks)] * 3
    assert "chest pain" in texts(figure)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"layout": "4x3"}, "one of auto, 3x4"),
        ({"speed_mm_s": 0}, "from 1 to 200"),
        ({"gain_mm_mv": float("nan")}, "gain_mm_mv"),
        ({"strips": ["V9"]}, "no lead V9"),
        ({"overlay": ["all"]}, "any of beats"),
        ({"page": 2}, "no page 2"),
    ],
)
def test_a_bad_option_is_named(resting, options, message):
    with pytest.raises(ecgc.EcgError, match=message):
        ecgc.plot(resting, **options)


def test_the_commands(run):
    run("convert a.scp b.svg -o layout=6x2 -o cabrera -o speed-mm-s=50")
    assert "-aVR" in Path("b.svg").read_text("utf-8")
    assert run("plot a.scp --layout median --notch 50").stdout == "a.pdf\n"
    assert Path("a.pdf").read_bytes().startswith(b"%PDF")
    assert "exists" in run("plot a.scp", 1).stderr
    assert "layout is one of" in run("plot a.scp --layout wide", 2).stderr
    assert "no option" in run("convert a.scp c.pdf -o huffman=none", 2).stderr
    assert run("plot a.scp - --to png --dpi 30").stdout_bytes.startswith(b"\x89PNG")
    assert {"pdf", "svg", "png"} == {
        f["name"] for f in json.loads(run("formats --json").stdout) if not f["read"]
    }
