language: 2

meta:
  id: cardiosoft
  title: GE CardioSoft XML
  doc: >
    These are the resting ECGs that CardioSoft 6.7 exports. What CardioSoft itself would import is not known.
    An unknown value is an empty element.
  doc-ref: Exports of GE CardioSoft V6.71 and V6.73, as no schema is public
  extensions: [.xml]

imports: [common/words]

detect:
  - if: root() == "CardiologyXML"

document:
  xml: {root: CardiologyXML}

signals:
  rhythm: {length: {min: 1}}
  groups: {type: s4}

structure: ["@units"]
depends_on:
  identity: [DICOMStudyUID]
  samples: [MeasurementTable, VectorLoops, SokolovLVHIndex]
  timing: [ArrhythmiaResults, EventList]
  statements: [Conclusion]

members:
  - {at: ObservationType, fixed: RestECG}
  - {id: observed, at: ObservationDateTime, type: moment, write_if: true, bind: acquisition}
  - {id: study_uid, at: UID/DICOMStudyUID, bind: study.uid}
  - {id: reasons, at: ClinicalInfo/ReasonForStudy, repeat: any, bind: patient.referral_reasons}
  - {id: technician, at: ClinicalInfo/Technician, type: person, bind: acquisition.staff.technician}
  - {id: comments, at: ClinicalInfo/ObservationComment, repeat: any, bind: acquisition.comments}
  - {id: device, at: ClinicalInfo/DeviceInfo, type: device, bind: acquisition.device}
  - {id: visit, at: PatientVisit, type: visit}
  - {id: patient, at: PatientInfo, type: patient, write_if: true, bind: patient}
  - {id: filters, at: FilterSetting, type: filters, bind: acquisition.filters}
  - {id: diagnosis, at: Interpretation/Diagnosis/DiagnosisText, repeat: any, bind: statements.text}
  - {id: measurements, at: RestingECGMeasurements, type: measurements, write_if: true, bind: measurements}
  - {id: median, at: RestingECGMeasurements/MedianSamples, type: strip, write_if: median.has_samples, bind: median}
  - {id: strip, at: StripData, type: strip, required: true, bind: rhythm}
  - {id: beats, at: StripData/ArrhythmiaResults/Time, type: beat_time, repeat: any, read_only: true, bind: annotations}
  - {id: full_disclosure, at: "FullDisclosure[FullDisclosureData]", type: full_disclosure, bind: "groups[0]"}

types:
  moment:
    doc: The time is local, as the format has no zone.
    members:
      - {id: time, at: ., type: time, time: fields, bind: time}
      - {id: date, at: ., type: date, time: fields, bind: date}

  time:
    members:
      - {id: hour, at: Hour, type: int, keep_empty: true}
      - {id: minute, at: Minute, type: int, keep_empty: true}
      - {id: second, at: Second, type: int, keep_empty: true}

  date:
    members:
      - {id: day, at: Day, type: int, keep_empty: true}
      - {id: month, at: Month, type: int, keep_empty: true}
      - {id: year, at: Year, type: int, keep_empty: true}

  person:
    members:
      - {id: family, at: FamilyName, bind: {to: ., read: 'join(" ", [given, family])'}}
      - {id: given, at: GivenName}

  device:
    members:
      - {id: model, at: Desc, bind: model}
      - {id: software, at: SoftwareVer, bind: software_version}
      - {id: analysis, at: AnalysisVer, bind: analysis_version}

  visit:
    members:
      - {id: room, at: PatientRoom, bind: acquisition.site.room}
      - {id: referrer, at: ReferringDoctor, type: person, bind: acquisition.staff.referring_physician}
      - {id: institution, at: ServicingFacility/Name, bind: acquisition.site.institution}
      - {id: systolic, at: SysBP, type: number("mmHg"), bind: patient.systolic_mmhg}
      - {id: diastolic, at: DiaBP, type: number("mmHg"), bind: patient.diastolic_mmhg}
      - {id: history, at: MedicalHistory/MedicalHistoryText, repeat: any, bind: patient.history}
      - {id: order, at: OrderNumber, bind: study.order_number}
      - {id: drugs, at: Medications/Drug, repeat: any, bind: patient.drugs.name}

  patient:
    members:
      - {id: id, at: PID, keep_empty: true, bind: id}
      - {id: last_name, at: Name/FamilyName, bind: last_name}
      - {id: first_name, at: Name/GivenName, bind: first_name}
      - {id: age, at: Age, type: age, bind: age_years}
      - {id: birth_date, at: BirthDateTime, type: date, time: fields, bind: birth_date}
      - {id: sex, at: Gender, enum: sex_words, write_if: true, bind: sex}
      - {id: race, at: Race, enum: race_words, bind: race}
      - {id: height, at: Height, type: height, bind: height_cm}
      - {id: weight, at: Weight, type: weight, bind: weight_kg}
      - {id: pacemaker, at: PaceMaker, enum: {"no": none, "yes": type_unknown}, bind: pacemaker}

  age:
    members:
      - id: value
        at: .
        type: decimal
        unit: {from: unit, values: {YEARS: years, MONTHS: mo, WEEKS: wk, DAYS: d, HOURS: h}}
        bind: .
      - {id: unit, at: "@units", assume: YEARS}

  height:
    members:
      - &amount {id: value, at: ., type: decimal, unit: {from: unit}, bind: .}
      - {id: unit, at: "@units", assume: cm, fixed: CENTIMETERS}

  weight:
    members:
      - *amount
      - {id: unit, at: "@units", assume: kg, fixed: KILOGRAMS}

  resolution:
    members:
      - *amount
      - {id: unit, at: "@units", assume: uV, fixed: uVperLsb}

  number:
    params: [units]
    members:
      - {at: "@units", fixed: $units}
      - {id: value, at: ., type: decimal, bind: .}

  axis:
    members:
      - {at: "@units", fixed: degrees}
      - {id: value, at: ., type: decimal, via: signed_angle, bind: .}

  filters:
    members:
      - {id: spline, at: CubicSpline, enum: {"No": false, "Yes": true}, bind: baseline}
      - {id: notch_50_hz, at: Filter50Hz, enum: {"No": null, "Yes": 50}, write_if: true, bind: notch_hz}
      - {id: notch_60_hz, at: Filter60Hz, enum: {"No": null, "Yes": 60}, write_if: true, bind: notch_hz}
      - {id: lowpass, at: LowPass, type: number("Hz"), bind: lowpass_hz}
      - {id: highpass, at: HighPass, type: number("Hz"), bind: highpass_hz}

  measurements:
    doc: The boundaries are milliseconds into the median beat.
    members:
      - {id: heart_rate, at: VentricularRate, type: number("BPM"), bind: heart_rate_bpm}
      - {id: pr, at: PQInterval, type: number("ms"), bind: pr_ms}
      - {id: p_duration, at: PDuration, type: number("ms"), bind: p_duration_ms}
      - {id: qrs, at: QRSDuration, type: number("ms"), bind: qrs_ms}
      - {id: qt, at: QTInterval, type: number("ms"), bind: qt_ms}
      - {id: qtc, at: QTCInterval, type: number("ms"), bind: qtc_ms}
      - {id: rr, at: RRInterval, type: number("ms"), bind: rr_ms}
      - {id: pp, at: PPInterval, type: number("ms"), bind: pp_ms}
      - {id: p_axis, at: PAxis, type: axis, bind: p_axis_deg}
      - {id: qrs_axis, at: RAxis, type: axis, bind: qrs_axis_deg}
      - {id: t_axis, at: TAxis, type: axis, bind: t_axis_deg}
      - {id: table, at: MeasurementTable, type: table, bind: .}
      - {id: p_onset, at: POnset, type: number("ms"), bind: p_onset_ms}
      - {id: p_offset, at: POffset, type: number("ms"), bind: p_offset_ms}
      - {id: qrs_onset, at: QOnset, type: number("ms"), bind: qrs_onset_ms}
      - {id: qrs_offset, at: QOffset, type: number("ms"), bind: qrs_offset_ms}
      - {id: t_offset, at: TOffset, type: number("ms"), bind: t_offset_ms}

  table:
    doc: >
      Each row has a cell for each lead. Q and S are given as positive depths, and a 1 stands for prime. JX and JXE
      lie a sixteenth and an eighth of the RR interval after J, as the samples of real files show.
    members:
      - {id: leads, at: LeadOrder, separator: ",", bind: leads.lead}
      - {id: q_duration, at: QDuration, type: row("ms")}
      - {id: r_duration, at: RDuration, type: row("ms")}
      - {id: s_duration, at: SDuration, type: row("ms")}
      - {id: qt, at: QTDuration, type: row("ms")}
      - {id: p_amplitude, at: PAmplitude, type: row("uV")}
      - {id: q_amplitude, at: QAmplitude, type: row("uV")}
      - {id: r_amplitude, at: RAmplitude, type: row("uV")}
      - {id: s_amplitude, at: SAmplitude, type: row("uV")}
      - {id: r2_amplitude, at: R1Amplitude, type: row("uV")}
      - {id: s2_amplitude, at: S1Amplitude, type: row("uV")}
      - {id: j_amplitude, at: JAmplitude, type: row("uV")}
      - {id: st_rr16, at: JXAmplitude, type: row("uV")}
      - {id: t_amplitude, at: TAmplitude, type: row("uV")}
      - {id: st_slope, at: JXSlope, type: row("uV/s")}
      - {id: r2_duration, at: R1Duration, type: row("ms")}
      - {id: p2_amplitude, at: P1Amplitude, type: row("uV")}
      - {id: st_rr8, at: JXEAmplitude, type: row("uV")}
      - {id: t2_amplitude, at: T1Amplitude, type: row("uV")}
      - {id: p_onset, at: POnset, type: row("ms")}
      - {id: p_offset, at: POffset, type: row("ms")}
      - {id: qrs_onset, at: QOnset, type: row("ms")}
      - {id: qrs_offset, at: QOffset, type: row("ms")}
      - {id: t_offset, at: TOffset, type: row("ms")}
    binding:
      - {field: q_duration.cells, bind: leads.q_duration_ms}
      - {field: r_duration.cells, bind: leads.r_duration_ms}
      - {field: s_duration.cells, bind: leads.s_duration_ms}
      - {field: qt.cells, bind: leads.qt_ms}
      - {field: p_amplitude.cells, bind: leads.p_amplitude_uv}
      - {field: q_amplitude.cells, bind: leads.q_amplitude_uv}
      - {field: r_amplitude.cells, bind: leads.r_amplitude_uv}
      - {field: s_amplitude.cells, bind: leads.s_amplitude_uv}
      - {field: r2_amplitude.cells, bind: leads.r2_amplitude_uv}
      - {field: s2_amplitude.cells, bind: leads.s2_amplitude_uv}
      - {field: j_amplitude.cells, bind: leads.j_amplitude_uv}
      - {field: st_rr16.cells, bind: leads.st_rr16_uv}
      - {field: t_amplitude.cells, bind: leads.t_amplitude_uv}
      - {field: st_slope.cells, bind: leads.st_slope_uv_per_s}
      - {field: r2_duration.cells, bind: leads.r2_duration_ms}
      - {field: p2_amplitude.cells, bind: leads.p2_amplitude_uv}
      - {field: st_rr8.cells, bind: leads.st_rr8_uv}
      - {field: t2_amplitude.cells, bind: leads.t2_amplitude_uv}
      - {field: p_onset.cells, bind: leads.p_onset_ms}
      - {field: p_offset.cells, bind: leads.p_offset_ms}
      - {field: qrs_onset.cells, bind: leads.qrs_onset_ms}
      - {field: qrs_offset.cells, bind: leads.qrs_offset_ms}
      - {field: t_offset.cells, bind: leads.t_offset_ms}

  row:
    params: [units]
    members:
      - {at: "@units", fixed: $units}
      - {id: cells, at: ., type: decimal, separator: ",", absent: ""}

  strip:
    members:
      - {id: num_leads, at: NumberOfLeads, derive: len(leads)}
      - &rate {id: rate, at: SampleRate, type: decimal, required: true, bind: rate_hz}
      - &hertz {at: SampleRate/@units, fixed: Hz}
      - {id: num_samples, at: ChannelSampleCountTotal, derive: "len(leads[0].samples)"}
      - &resolution {id: resolution, at: Resolution, type: resolution, required: true, bind: gain_uv}
      - {id: leads, at: WaveformData, type: lead, repeat: any}

  lead:
    members:
      - {id: name, at: "@lead", assume: Unknown, bind: leads}
      - {id: samples, at: ., type: integers, separator: ",", required: true, bind: rows}

  full_disclosure:
    doc: This is a longer recording, in blocks of one second of each lead. The strip is no slice of it.
    members:
      - {id: num_leads, at: NumberOfChannels, derive: len(leads)}
      - *rate
      - *hertz
      - *resolution
      - {id: leads, at: LeadOrder, separator: ",", bind: leads}
      - id: samples
        at: FullDisclosureData
        type: integers
        separator: ","
        required: true
        write: lead_blocks.values(matrix, round(rate_hz))
      - {id: num_values, at: FullDisclosureData/SampleCountTotal, derive: len(samples)}
    binding:
      - {value: "lead_blocks.matrix(samples, len(leads), round(rate))", bind: matrix}
      - {fixed: full disclosure, bind: label}

  beat_time:
    members:
      - {id: ms, at: ., type: int, scale: rhythm.rate_hz / 1000, bind: sample}
    binding:
      - {fixed: unknown_beat, bind: kind}
