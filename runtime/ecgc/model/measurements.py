"""These classes hold the intervals, axes and amplitudes that a device or program measured."""

from __future__ import annotations

import math
from dataclasses import field
from typing import Literal, get_args

from ecgc.model.errors import EcgError
from ecgc.model.leads import Lead
from ecgc.model.part import Part, merged

OVERALL = (
    *("heart_rate_bpm", "rr_ms", "atrial_rate_bpm", "pp_ms"),
    *("p_duration_ms", "pr_ms", "qrs_ms", "qt_ms", "qtc_ms"),
    *("p_axis_deg", "qrs_axis_deg", "t_axis_deg"),
)
QtcFormula = Literal["bazett", "fridericia", "hodges", "framingham"]
Morphology = Literal[
    "positive",
    "negative",
    "positive_negative",
    "negative_positive",
    "positive_negative_positive",
    "negative_positive_negative",
    "notched_m",
    "notched_w",
]


class LeadMeasurements(Part, kw_only=True):
    """The measurements of one lead. p2, r2, s2, t2 and r3 are the waves P', R', S', T' and R''.

    Amplitudes keep the sign that the source gave them: some devices store Q and S as positive depths. Onsets
    and offsets count from the start of the median. An area is in microvolts times milliseconds.

    Attributes:
        lead: The lead that was measured.
        pr_ms, qrs_ms, qt_ms, rr_ms, pp_ms, qtc_ms, pr_segment_ms: The intervals in this lead.
        p_duration_ms, q_duration_ms, r_duration_ms, s_duration_ms, r2_duration_ms, s2_duration_ms,
            r3_duration_ms, p2_duration_ms, st_duration_ms, t_duration_ms, t2_duration_ms: How long each wave
            or segment lasts.
        q_amplitude_uv, r_amplitude_uv, s_amplitude_uv, r2_amplitude_uv, s2_amplitude_uv, r3_amplitude_uv,
            j_amplitude_uv: The amplitude of each wave of the complex, and the level at the J point.
        p_positive_uv, p_negative_uv, t_positive_uv, t_negative_uv: The highest and lowest values of P and T.
        p_amplitude_uv, p2_amplitude_uv, t_amplitude_uv, t2_amplitude_uv: The first and second phases of P and
            T in order, whatever their signs.
        qrs_peak_to_peak_uv: The height of the complex from its lowest to its highest value.
        p_onset_ms, p_offset_ms, qrs_onset_ms, qrs_offset_ms, q_offset_ms, r_offset_ms, s_offset_ms,
            r2_offset_ms, s2_offset_ms, r3_offset_ms, t_onset_ms, t_offset_ms: Where each wave starts or ends.
        p_morphology, t_morphology: The shape of the P and the T wave.
        p_notch, r_notch: The source's code for a notch in the P or the R wave.
        isoelectric_at_qrs_onset_ms, isoelectric_at_qrs_offset_ms: How long this lead is flat at the start and
            at the end of the complex over all leads.
        intrinsicoid_deflection_ms: The time from the onset of the complex to the peak of R.
        st_j20_uv, st_j40_uv, st_j60_uv, st_j80_uv: The ST level so many milliseconds after the J point.
        st_rr16_uv, st_rr8_uv: The ST level a sixteenth and an eighth of the RR interval after the J point.
        st_mid_uv, st_end_uv: The ST level in the middle and at the end of the segment.
        st_slope_uv_per_s, st_slope_deg: The slope of the ST segment, and that as an angle on standard paper.
        st_shape: The shape of the ST segment.
        p_area_uv_ms, p2_area_uv_ms, qrs_area_uv_ms, t_area_uv_ms, t2_area_uv_ms: The area under each wave.
        quality_code: The source's code for the quality of the recording in this lead.
        vendor_data: Further values that only the device's maker can read.
    """

    lead: Lead
    p_duration_ms: float | None = None
    pr_ms: float | None = None
    qrs_ms: float | None = None
    qt_ms: float | None = None
    q_duration_ms: float | None = None
    r_duration_ms: float | None = None
    s_duration_ms: float | None = None
    r2_duration_ms: float | None = None
    s2_duration_ms: float | None = None
    r3_duration_ms: float | None = None
    q_amplitude_uv: float | None = None
    r_amplitude_uv: float | None = None
    s_amplitude_uv: float | None = None
    r2_amplitude_uv: float | None = None
    s2_amplitude_uv: float | None = None
    r3_amplitude_uv: float | None = None
    j_amplitude_uv: float | None = None
    p_positive_uv: float | None = None
    p_negative_uv: float | None = None
    t_positive_uv: float | None = None
    t_negative_uv: float | None = None
    st_slope_uv_per_s: float | None = None
    p_morphology: Morphology | None = None
    t_morphology: Morphology | None = None
    isoelectric_at_qrs_onset_ms: float | None = None
    isoelectric_at_qrs_offset_ms: float | None = None
    intrinsicoid_deflection_ms: float | None = None
    quality_code: int | None = None
    st_j20_uv: float | None = None
    st_j60_uv: float | None = None
    st_j80_uv: float | None = None
    st_rr16_uv: float | None = None
    st_rr8_uv: float | None = None
    qrs_onset_ms: float | None = None
    qrs_offset_ms: float | None = None
    q_offset_ms: float | None = None
    r_offset_ms: float | None = None
    s_offset_ms: float | None = None
    r2_offset_ms: float | None = None
    s2_offset_ms: float | None = None
    r3_offset_ms: float | None = None
    t_offset_ms: float | None = None
    p_notch: int | None = None
    r_notch: int | None = None
    p_onset_ms: float | None = None
    p_offset_ms: float | None = None
    t_onset_ms: float | None = None
    rr_ms: float | None = None
    pp_ms: float | None = None
    qtc_ms: float | None = None
    pr_segment_ms: float | None = None
    p2_duration_ms: float | None = None
    st_duration_ms: float | None = None
    t_duration_ms: float | None = None
    t2_duration_ms: float | None = None
    p_amplitude_uv: float | None = None
    p2_amplitude_uv: float | None = None
    t_amplitude_uv: float | None = None
    t2_amplitude_uv: float | None = None
    qrs_peak_to_peak_uv: float | None = None
    st_j40_uv: float | None = None
    st_mid_uv: float | None = None
    st_end_uv: float | None = None
    st_slope_deg: float | None = None
    st_shape: Literal["straight", "convex", "concave"] | None = None
    p_area_uv_ms: float | None = None
    p2_area_uv_ms: float | None = None
    qrs_area_uv_ms: float | None = None
    t_area_uv_ms: float | None = None
    t2_area_uv_ms: float | None = None
    vendor_data: bytes | None = None

    def __post_init__(self) -> None:
        if type(self.lead) is not Lead:
            object.__setattr__(self, "lead", Lead(self.lead))


class PacemakerSpike(Part, kw_only=True):
    """One stimulus of a pacemaker.

    Attributes:
        time_ms: When it comes, from the start of the recording.
        amplitude_uv, width_us: Its height and its width.
        triggers: What it sets off.
        source: Whether the pacemaker is implanted or outside the body.
        qrs_index: The complex that it triggers, from 0.
    """

    time_ms: float
    amplitude_uv: float | None = None
    width_us: float | None = None
    triggers: Literal["nothing", "qrs", "p_wave"] | None = None
    source: Literal["internal", "external"] | None = None
    qrs_index: int | None = None


class BeatMeasurements(Part, kw_only=True):
    """The wave boundaries of one beat over all leads, with its intervals and frontal axes.

    Attributes:
        p_onset_ms, p_offset_ms, qrs_onset_ms, qrs_offset_ms, t_onset_ms, t_offset_ms: The boundaries, in
            milliseconds.
        p_axis_deg, qrs_axis_deg, t_axis_deg: The frontal axes, in degrees from -180 to 180.
        p_duration_ms, pr_ms, qrs_ms, qt_ms, rr_ms, qtc_ms: The durations and intervals, in milliseconds.
    """

    p_onset_ms: float | None = None
    p_offset_ms: float | None = None
    qrs_onset_ms: float | None = None
    qrs_offset_ms: float | None = None
    t_onset_ms: float | None = None
    t_offset_ms: float | None = None
    p_axis_deg: float | None = None
    qrs_axis_deg: float | None = None
    t_axis_deg: float | None = None
    p_duration_ms: float | None = None
    pr_ms: float | None = None
    qrs_ms: float | None = None
    qt_ms: float | None = None
    rr_ms: float | None = None
    qtc_ms: float | None = None


class Measurements(BeatMeasurements, kw_only=True):
    """The measurements of a recording. Whatever was not measured is None or empty.

    It also has the boundaries, intervals and axes of `BeatMeasurements`. They are those of the dominant
    beat, and the boundaries count from the start of the median.

    Attributes:
        heart_rate_bpm, atrial_rate_bpm: The ventricular and atrial rates, in beats a minute.
        rr_ms, pp_ms: The RR and PP intervals, in milliseconds.
        qtc_ms: The corrected QT in milliseconds, as the source states it. `corrected_qt_ms` computes one.
        qtc_formula: The formula by which the source corrected it.
        other_beats: The other beat shapes, or each beat in turn, as the source has them.
        beat_types: The shape of each complex; 0 is the dominant one.
        spikes: The pacemaker spikes.
        leads: The measurements of each lead.

    Example:
        >>> measurements = ecgc.datasets.simulate(heart_rate_bpm=75).measurements
        >>> measurements.heart_rate_bpm, measurements.rr_ms
        (75, 800)
    """

    heart_rate_bpm: float | None = None
    atrial_rate_bpm: float | None = None
    pp_ms: float | None = None
    qtc_formula: QtcFormula | None = None
    other_beats: tuple[BeatMeasurements, ...] = field(default=(), metadata={"one_loss": True})
    beat_types: tuple[int, ...] = ()
    spikes: tuple[PacemakerSpike, ...] = ()
    leads: tuple[LeadMeasurements, ...] = field(default=(), metadata={"one_loss": True})

    def __post_init__(self) -> None:
        self._freeze("other_beats", "beat_types", "spikes", "leads")
        # Some formats store each measurement of each lead on its own.
        if self.leads[1:] and all(isinstance(lead, LeadMeasurements) for lead in self.leads):
            object.__setattr__(self, "leads", merged(self.leads, "lead"))

    def lead(self, name: str) -> LeadMeasurements | None:
        """Return one lead's measurements, or None if it has none.

        Args:
            name: The name of the lead.

        Example:
            >>> ecgc.measure(ecgc.datasets.simulate()).lead("II").r_amplitude_uv > 500
            True
        """
        wanted = Lead(name)
        return next((measured for measured in self.leads if measured.lead == wanted), None)

    def corrected_qt_ms(self, formula: QtcFormula = "bazett") -> float | None:
        """Return QT corrected for heart rate, in unrounded milliseconds.

        The result is None if there is no QT, or neither an RR interval nor a heart rate.

        Args:
            formula: `bazett`, `fridericia`, `hodges` or `framingham`.

        Example:
            >>> round(ecgc.Measurements(qt_ms=400, rr_ms=800).corrected_qt_ms("fridericia"))
            431
        """
        if formula not in get_args(QtcFormula):
            raise EcgError(f"the QTc formulas are {', '.join(get_args(QtcFormula))}, not {formula!r}")
        rr_ms = self.rr_ms or (60_000 / self.heart_rate_bpm if self.heart_rate_bpm else None)
        if self.qt_ms is None or rr_ms is None or rr_ms <= 0:
            return None
        rr_s = rr_ms / 1000
        match formula:
            case "bazett":
                return self.qt_ms / math.sqrt(rr_s)
            case "fridericia":
                return self.qt_ms / math.cbrt(rr_s)
            case "hodges":
                return self.qt_ms + 1.75 * ((self.heart_rate_bpm or 60 / rr_s) - 60)
            case "framingham":
                return self.qt_ms + 154 * (1 - rr_s)


class WaveformMeasurements(Measurements, kw_only=True):
    """Measurements that are about another waveform than the rhythm and its median, such as a later strip.

    Attributes:
        waveform: Which of `Record.waveforms` they are about.

    Example:
        >>> ecgc.model.WaveformMeasurements(waveform=2, heart_rate_bpm=140).heart_rate_bpm
        140
    """

    waveform: int


def stated(measurements: Measurements) -> dict[str, float | None]:
    """The rates, intervals and axes, also where a device gives only the boundaries."""
    values = {name: getattr(measurements, name) for name in OVERALL}
    ends = {"p_duration_ms": ("p_onset", "p_offset"), "pr_ms": ("p_onset", "qrs_onset")}
    ends |= {"qrs_ms": ("qrs_onset", "qrs_offset"), "qt_ms": ("qrs_onset", "t_offset")}
    for name, points in ends.items():
        start, stop = (getattr(measurements, f"{point}_ms") for point in points)
        if values[name] is None and start is not None and stop is not None and stop > start:
            values[name] = stop - start
    if values["heart_rate_bpm"] is None and measurements.rr_ms:
        values["heart_rate_bpm"] = round(60_000 / measurements.rr_ms)
    return values
