language: 2

meta:
  id: muse
  title: GE MUSE RestingECG XML
  doc: >
    This is what GE's MUSE 7 to 9 export. GE's own DTD is not public, so it rests on real exports. Anonymisers delete
    whole sections and put XX into numbers and dates, so only the rhythm is needed.
  doc-ref: restecg.xsd, a third party's schema for GE MUSE XML
  extensions: [.xml]

imports: [common/words]

detect:
  - if: root() == "RestingECG"

document:
  xml: {root: RestingECG}

signals:
  rhythm: {type: s2, length: {min: 1}}
  median: {type: s2}

members:
  - {at: MuseInfo/MuseVersion, fixed: 9.0.0.0}
  - {id: version, at: MuseInfo/MuseVersion, read_only: true}
  - {id: patient, at: PatientDemographics, type: patient, write_if: true, bind: patient}
  - {id: test, at: TestDemographics, type: test, write_if: true}
  - {id: measurements, at: RestingECGMeasurements, type: measurements}
  - id: original_measurements
    doc: These are the cart's own, before any editing. The record has them only where the edited ones are missing.
    at: OriginalRestingECGMeasurements
    type: original_measurements
    read_only: true
  - {id: diagnosis, at: Diagnosis, type: diagnosis, write_if: len(statements) > 0}
  - {id: complexes, at: QRSTimesTypes/QRS, type: complex, repeat: any, bind: rhythm.qrs_zones}
  - id: global_rr
    at: QRSTimesTypes/GlobalRR
    type: int
    absent: 0
    scale: 1000 / rhythm.rate if quirks.times_in_samples else 1
    bind: measurements.rr_ms
  - {id: median, at: "Waveform[WaveformType=Median]", type: waveform, write_if: median.has_samples, bind: median}
  - {id: rhythm, at: "Waveform[WaveformType=Rhythm]", type: waveform, required: true, bind: rhythm}
  - {id: pp, at: PharmaData/PharmaPPinterval, type: int, absent: 0, bind: measurements.pp_ms}
  - {id: cart_id, at: PharmaData/PharmaCartID, bind: acquisition.device.serial_number}

types:
  patient:
    members:
      - {id: id, at: PatientID, keep_empty: true, bind: id}
      - {id: age, at: ., type: age, bind: age_years}
      - {id: birth_date, at: DateofBirth, time: MM-DD-YYYY, bind: birth_date}
      - {id: sex, at: Gender, enum: sex_words, bind: sex}
      - {id: race, at: Race, enum: race_words, bind: race}
      - {id: height_cm, at: HeightCM, type: int, absent: 0, bind: height_cm}
      - {id: height_in, at: HeightIN, type: decimal, read_only: true, absent: 0, unit: in, bind: height_cm}
      - {id: weight_kg, at: WeightKG, type: int, absent: 0, bind: weight_kg}
      - {id: weight_lb, at: WeightLBS, type: decimal, read_only: true, absent: 0, unit: lb, bind: weight_kg}
      - {id: last_name, at: PatientLastName, bind: last_name}
      - {id: first_name, at: PatientFirstName, bind: first_name}

  age:
    members:
      - id: value
        at: PatientAge
        type: decimal
        unit: {from: unit, values: {YEARS: years, MONTHS: mo, WEEKS: wk, DAYS: d, HOURS: h}}
        bind: .
      - {id: unit, at: AgeUnits, assume: YEARS}

  test:
    doc: Times are local, as the format has no zone.
    members:
      - {at: DataType, fixed: RESTING}
      - {id: site, at: Site, type: int, default: 1, write_if: true, bind: acquisition.device.institution_number}
      - {id: site_name, at: SiteName, bind: acquisition.site.institution}
      - {id: device, at: AcquisitionDevice, bind: acquisition.device.model}
      - id: status
        at: Status
        enum: {UNCONFIRMED: original, CONFIRMED: confirmed}
        default: UNCONFIRMED
        write_if: true
        bind: report.status
      - {id: location_name, at: LocationName, bind: acquisition.site.department}
      - {id: room, at: RoomID, bind: acquisition.site.room}
      - {id: time, at: AcquisitionTime, keep_empty: true, time: "hh:mm:ss", bind: acquisition.time}
      - {id: date, at: AcquisitionDate, keep_empty: true, time: MM-DD-YYYY, bind: acquisition.date}
      - {id: cart, at: CartNumber, type: int, bind: acquisition.device.device_number}
      - {id: software, at: AcquisitionSoftwareVersion, bind: acquisition.device.software_version}
      - {id: analysis, at: AnalysisSoftwareVersion, bind: acquisition.device.analysis_version}
      - {id: edit_time, at: EditTime, time: "hh:mm:ss", bind: report.time}
      - {id: edit_date, at: EditDate, time: MM-DD-YYYY, bind: report.date}
      - {id: reasons, at: TestReason, repeat: any, bind: patient.referral_reasons}
      - id: referrer_last_name
        at: ReferringMDLastName
        bind: {to: acquisition.staff.referring_physician, read: 'join(" ", [referrer_first_name, referrer_last_name])'}
      - {id: referrer_first_name, at: ReferringMDFirstName}
      - id: reader_last_name
        at: OverreaderLastName
        bind: {to: acquisition.staff.confirming_physician, read: 'join(" ", [reader_first_name, reader_last_name])'}
      - {id: reader_first_name, at: OverreaderFirstName}
      - id: technician_last_name
        at: AcquisitionTechLastName
        bind: {to: acquisition.staff.technician, read: 'join(" ", [technician_first_name, technician_last_name])'}
      - {id: technician_first_name, at: AcquisitionTechFirstName}

  measurements:
    members:
      - {id: systolic, at: SystolicBP, type: int, absent: 0, bind: patient.systolic_mmhg}
      - {id: diastolic, at: DiastolicBP, type: int, absent: 0, bind: patient.diastolic_mmhg}
      - &rate {id: heart_rate, at: VentricularRate, type: int, absent: 0, bind: measurements.heart_rate_bpm}
      - {id: atrial_rate, at: AtrialRate, type: int, absent: 0, bind: measurements.atrial_rate_bpm}
      - &pr {id: pr, at: PRInterval, type: int, absent: 0, bind: measurements.pr_ms}
      - &qrs {id: qrs, at: QRSDuration, type: int, absent: 0, bind: measurements.qrs_ms}
      - &qt {id: qt, at: QTInterval, type: int, absent: 0, bind: measurements.qt_ms}
      - &qtc {id: qtc, at: QTCorrected, type: int, absent: 0, bind: measurements.qtc_ms}
      - &p_axis {id: p_axis, at: PAxis, type: int, via: signed_angle, bind: measurements.p_axis_deg}
      - &qrs_axis {id: qrs_axis, at: RAxis, type: int, via: signed_angle, bind: measurements.qrs_axis_deg}
      - &t_axis {id: t_axis, at: TAxis, type: int, via: signed_angle, bind: measurements.t_axis_deg}
      # These five count samples of the median beat.
      - id: q_onset
        at: QOnset
        type: int
        absent: 0
        scale: &ms_per_point >
          1000 / first(points_per_second, median.rate_hz if median.has_samples else rhythm.rate_hz)
        bind: measurements.qrs_onset_ms
      - {id: q_offset, at: QOffset, type: int, absent: 0, scale: *ms_per_point, bind: measurements.qrs_offset_ms}
      - {id: p_onset, at: POnset, type: int, absent: 0, scale: *ms_per_point, bind: measurements.p_onset_ms}
      - {id: p_offset, at: POffset, type: int, absent: 0, scale: *ms_per_point, bind: measurements.p_offset_ms}
      - {id: t_offset, at: TOffset, type: int, absent: 0, scale: *ms_per_point, bind: measurements.t_offset_ms}
      - id: points_per_second
        at: ECGSampleBase
        type: int
        absent: 0
        write: median.rate_hz if median.has_samples else rhythm.rate_hz
      - {at: ECGSampleExponent, fixed: "0"}

  original_measurements:
    members: [*rate, *pr, *qrs, *qt, *qtc, *p_axis, *qrs_axis, *t_axis]

  diagnosis:
    members:
      - {at: Modality, fixed: RESTING}
      - {id: fragments, at: DiagnosisStatement, type: fragment, repeat: any}

  fragment:
    doc: This is part of a line. Some sites export only a code, like Statement Text(22).
    members:
      - {id: ends_line, at: "StmtFlag[.=ENDSLINE]", bind: line_ends}
      - {id: text, at: StmtText, keep_empty: true, bind: fragments}

  complex:
    members:
      - {id: number, at: Number, type: int, write: _index + 1}
      - {id: shape, at: Type, type: int, bind: beat_type}
      - id: time
        at: Time
        type: int
        scale: 1 if quirks.times_in_samples else _root.rhythm.rate / 1000
        bind: [fiducial, {to: /annotations.sample, read_only: true}]
    binding:
      - {fixed: unknown_beat, bind: /annotations.kind}

  waveform:
    members:
      - {at: WaveformStartTime, fixed: "0"}
      - {id: num_leads, at: NumberofLeads, derive: len(leads)}
      - {at: SampleType, fixed: CONTINUOUS_SAMPLES}
      - id: rate
        at: SampleBase
        type: int
        required: true
        scale: 10 ** first(exponent, 0)
        bind: rate_hz
      - {id: exponent, at: SampleExponent, type: int, fixed: 0}
      - id: highpass
        at: HighPassFilter
        type: int
        absent: 0
        unit: cHz
        write_if: true
        bind: {to: /acquisition.filters.highpass_hz, secondary: true}
      - id: lowpass
        at: LowPassFilter
        type: int
        absent: 0
        write_if: true
        bind: {to: /acquisition.filters.lowpass_hz, secondary: true}
      - id: notch
        at: ACFilter
        enum: {NONE: null, "50": 50, "60": 60}
        write_if: true
        bind: {to: /acquisition.filters.notch_hz, secondary: true}
      - {id: leads, at: LeadData, type: lead, repeat: any}

  lead:
    members:
      - {id: num_bytes, at: LeadByteCountTotal, derive: 2 * len(samples)}
      - {id: time_offset, doc: No export with leads that start late is known., at: LeadTimeOffset, derive: 0}
      - {id: num_samples, at: LeadSampleCountTotal, derive: len(samples)}
      - {id: gain, at: ., type: gain, bind: gains_uv}
      - {at: LeadHighLimit, fixed: "32767"}
      - {at: LeadLowLimit, fixed: "-32768"}
      - {id: name, at: LeadID, assume: Unknown, bind: leads}
      - {at: LeadOffsetFirstSample, fixed: "0"}
      - id: baseline
        doc: It is zero in GE's files. Subtracting it is what reproduces the one known writer that uses it.
        at: FirstSampleBaseline
        type: int
        assume: 0
        bind: baselines
      - {id: sample_size, at: LeadSampleSize, derive: 2}
      - {at: LeadOff, fixed: "FALSE"}
      - {at: BaselineSway, fixed: "FALSE"}
      - {id: crc, at: LeadDataCRC32, derive: crc32(samples)}
      - {id: samples, at: WaveFormData, type: s2le, required: true, bind: rows}

  gain:
    members:
      - {id: value, at: LeadAmplitudeUnitsPerBit, type: decimal, keep_empty: true, unit: {from: unit}, bind: .}
      - {id: unit, at: LeadAmplitudeUnits, assume: uV, fixed: MICROVOLTS}

values:
  fragments: {type: "list[str | None]"}
  line_ends: {type: "list[str | None]", write: "[]"}
  lines: {type: "list[str]"}

binding:
  - {field: lines, bind: statements.text}

pipelines:
  - from: fragments
    to: lines
    via:
      - {codec: muse_statement_fragments, marks: line_ends, mark: ENDSLINE}

quirks:
  times_in_samples:
    doc: Exports at 250 and 240 Hz do this. The heart rate tells which unit RR is in.
    if: >
      abs(global_rr * 1000 / max(rhythm.rate, 1) - 60000 / measurements.heart_rate)
      < abs(global_rr - 60000 / measurements.heart_rate) / 4
    message: the QRS times and the RR interval count samples, not milliseconds
