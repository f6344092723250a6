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
  groups: {type: s2}

constants:
  waves:
    doc: The Record has a place for the amplitudes of these.
    type: list[str]
    value: [IE_P, IE_PPM, IE_Q, IE_R, IE_S, IE_RPM, IE_SPM, IE_STJ, IE_STJ40, IE_STJ60, IE_STJ80, IE_T, IE_TPM]

structure: [MuseInfo, OriginalDiagnosis/Modality, StmtFlag, LeadHighLimit, LeadLowLimit]
depends_on:
  identity: ["*MDLastName", "*MDFirstName", "*MDID", "*HISID", "Editor*", "Overreader*", SecondaryID, RequisitionNumber,
             "HIS*Number", PharmaUniqueECGID]
  samples: [MeasurementMatrix, AmplitudeMeasurements, ACITIPIAnalysis]
  timing: [IntervalMeasurements]
  leads: [IntervalMeasurements]
  # The cart's own findings stay what they were, whatever a reader makes of them.
  nothing: [OriginalDiagnosis]

members:
  - {at: MuseInfo/MuseVersion, fixed: 9.0.0.0}
  - {id: version, at: MuseInfo/MuseVersion, read_only: true}
  - {id: patient, at: PatientDemographics, type: patient, write_if: true, bind: patient}
  - {id: test, at: TestDemographics, type: test, write_if: true}
  - {id: order, at: Order, type: order, bind: study}
  - {id: measurements, at: RestingECGMeasurements, type: measurements}
  - id: original_measurements
    doc: These are the cart's own, before any editing. The record has them only where the edited ones are missing.
    at: OriginalRestingECGMeasurements
    type: original_measurements
    read_only: true
  - {id: diagnosis, at: Diagnosis, type: diagnosis, write_if: len(statements) > 0}
  - id: intervals
    at: IntervalMeasurements[!IntervalMeasurementMode=Raw]
    type: intervals
    write_if: present(max(measurements.leads.qrs_onset_ms))
  - id: amplitudes
    at: AmplitudeMeasurements[AmplitudeMeasurementMode=Median]/MeasuredAmplitude
    type: amplitude
    repeat: any
    read_only: true
    bind: measurements.leads
  - {id: complexes, at: QRSTimesTypes/QRS, type: complex, repeat: any, bind: rhythm.qrs_zones}
  - id: global_rr
    at: QRSTimesTypes/GlobalRR
    type: int
    absent: 0
    scale: 1000 / rhythm.rate if quirks.times_in_samples else 1
    bind: measurements.rr_ms
  # Some data sets leave the type out. A median is then known by its length, which is 1.2 s.
  - id: median
    at:
      - Waveform[WaveformType=Median|MEDIAN|median]
      - Waveform[!WaveformType][LeadData/LeadSampleCountTotal=600|300]
    type: waveform
    write_if: median.has_samples
    bind: median
  - id: rhythm
    at:
      - Waveform[WaveformType=Rhythm|RHYTHM|rhythm]
      - Waveform[!WaveformType][!LeadData/LeadSampleCountTotal=600|300]
    type: waveform
    required: true
    bind: rhythm
  - id: further_waveforms
    at: Waveform[LeadData]
    type: waveform
    repeat: rest
    bind: {to: groups, where: &of_the_heart {kind: [rhythm, median]}}
  - {id: investigator, at: PharmaData/PharmaInvestigatorID, bind: trial.investigator}
  - {id: visit, at: PharmaData/PharmaVisitNumber, bind: trial.visit}
  - {id: visit_type, at: PharmaData/PharmaVisitType, bind: trial.visit_name}
  - {id: pp, at: PharmaData/PharmaPPinterval, type: int, absent: 0, bind: measurements.pp_ms}
  - {id: cart_id, at: PharmaData/PharmaCartID, bind: acquisition.device.serial_number}
  - {id: project, at: PharmaData/PharmaProjectCode, bind: trial.id}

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

  order:
    members:
      - {id: requisition, at: RequisitionNumber, bind: order_number}
      - {id: his_order, at: HISOrderNumber, bind: accession_number}
      - {id: his_account, at: HISAccountNumber, bind: admission_id}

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
      - {id: q_onset, at: QOnset, type: int, absent: 0, scale: 1000 / beat_rate_hz, bind: measurements.qrs_onset_ms}
      - {id: q_offset, at: QOffset, type: int, absent: 0, scale: 1000 / beat_rate_hz, bind: measurements.qrs_offset_ms}
      - {id: p_onset, at: POnset, type: int, absent: 0, scale: 1000 / beat_rate_hz, bind: measurements.p_onset_ms}
      - {id: p_offset, at: POffset, type: int, absent: 0, scale: 1000 / beat_rate_hz, bind: measurements.p_offset_ms}
      - {id: t_offset, at: TOffset, type: int, absent: 0, scale: 1000 / beat_rate_hz, bind: measurements.t_offset_ms}
      - id: points_per_second
        at: ECGSampleBase
        type: int
        absent: 0
        scale: 10 ** first(exponent, 0)
        bind: beat_rate_hz
      - {id: exponent, at: ECGSampleExponent, type: int, fixed: 0}

  original_measurements:
    members: [*rate, *pr, *qrs, *qt, *qtc, *p_axis, *qrs_axis, *t_axis]

  intervals:
    doc: These are the boundaries in each lead of the median. Those of the mode Raw are of single beats.
    members:
      - {at: IntervalMeasurementTimeResolution, fixed: "25"}
      - {at: IntervalMeasurementAmplitudeResolution, fixed: "10"}
      - {at: IntervalMeasurementFilter, fixed: NONE}
      - {id: mode, at: IntervalMeasurementMode, fixed: Medians}
      - {at: IntervalMeasurementMethodType, fixed: Interval}
      - {at: LeadIntervalCalculationMethod, fixed: Mean}
      - id: leads
        at: MeasuredInterval
        type: interval
        repeat: any
        bind: {to: measurements.leads, if: mode == "Medians"}

  interval:
    doc: The boundaries count steps of 2 ms, also in an export at 250 Hz.
    members:
      - {id: name, at: IntervalMeasurementLeadID, bind: lead}
      - {id: p_onset, at: IntervalMeasurementPOnset, type: int, absent: 0, scale: 2, bind: p_onset_ms}
      - {id: p_offset, at: IntervalMeasurementPOffset, type: int, absent: 0, scale: 2, bind: p_offset_ms}
      - id: q_onset
        at: IntervalMeasurementQOnset
        type: int
        absent: 0
        scale: 2
        keep_empty: true
        bind: qrs_onset_ms
      - id: q_offset
        at: IntervalMeasurementQOffset
        type: int
        absent: 0
        scale: 2
        keep_empty: true
        bind: qrs_offset_ms
      - id: t_offset
        at: IntervalMeasurementTOffset
        type: int
        absent: 0
        scale: 2
        keep_empty: true
        bind: t_offset_ms

  amplitude:
    doc: This is one wave of one lead. Q and S are given as positive depths, and PM stands for prime.
    members:
      - {id: name, at: AmplitudeMeasurementLeadID, bind: {to: lead, if: present(peak) and wave in waves}}
      - {id: wave, at: AmplitudeMeasurementWaveID}
      - id: peak
        at: AmplitudeMeasurementPeak
        type: int
        bind:
          - {to: p_amplitude_uv, if: wave == "IE_P"}
          - {to: p2_amplitude_uv, if: wave == "IE_PPM"}
          - {to: q_amplitude_uv, if: wave == "IE_Q"}
          - {to: r_amplitude_uv, if: wave == "IE_R"}
          - {to: s_amplitude_uv, if: wave == "IE_S"}
          - {to: r2_amplitude_uv, if: wave == "IE_RPM"}
          - {to: s2_amplitude_uv, if: wave == "IE_SPM"}
          - {to: j_amplitude_uv, if: wave == "IE_STJ"}
          - {to: st_j40_uv, if: wave == "IE_STJ40"}
          - {to: st_j60_uv, if: wave == "IE_STJ60"}
          - {to: st_j80_uv, if: wave == "IE_STJ80"}
          - {to: t_amplitude_uv, if: wave == "IE_T"}
          - {to: t2_amplitude_uv, if: wave == "IE_TPM"}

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
        bind: fiducial
    binding:
      - value: (time if quirks.times_in_samples else round(time * rhythm.rate_hz / 1000)) - min(rhythm.starts)
        bind: /annotations.sample
      - {fixed: unknown_beat, bind: /annotations.kind}

  waveform:
    members:
      - {id: kind, at: WaveformType}
      - id: start
        doc: It is zero in every known export. Another value is taken for milliseconds.
        at: WaveformStartTime
        type: int
        fixed: 0
        unit: ms
        bind: {to: start_s, read_only: true}
      - {id: num_leads, at: NumberofLeads, derive: len(leads)}
      - {at: SampleType, fixed: CONTINUOUS_SAMPLES}
      - id: rate
        at: SampleBase
        type: int
        required: true
        scale: 10 ** first(exponent, 0)
        bind: [rate_hz, {to: /beat_rate_hz, read_only: true}]
      - {id: exponent, at: SampleExponent, type: int, fixed: 0}
      - id: highpass
        at: HighPassFilter
        type: int
        absent: 0
        unit: cHz
        write_if: true
        bind: {to: /acquisition.filters.highpass_hz, secondary: true, if: not kind == "Median"}
      - id: lowpass
        at: LowPassFilter
        type: int
        absent: 0
        write_if: true
        bind: {to: /acquisition.filters.lowpass_hz, secondary: true, if: not kind == "Median"}
      - id: notch
        at: ACFilter
        enum: {NONE: null, "50": 50, "60": 60}
        write_if: true
        bind: {to: /acquisition.filters.notch_hz, secondary: true, if: not kind == "Median"}
      - {id: leads, at: LeadData, type: lead, repeat: any}
    binding:
      - {field: leads.time_offset, assume: 0, scale: rate / 1000, bind: {to: starts, read_only: true}}

  lead:
    members:
      - {id: num_bytes, at: LeadByteCountTotal, derive: 2 * len(samples)}
      - id: time_offset
        doc: It is zero in every known export. Another value is taken for milliseconds.
        at: LeadTimeOffset
        type: int
        fixed: 0
      - {id: num_samples, at: LeadSampleCountTotal, derive: len(samples)}
      - {id: gain, at: ., type: gain, bind: gains_uv}
      - {at: LeadHighLimit, fixed: "32767"}
      - {at: LeadLowLimit, fixed: "-32768"}
      - {id: name, at: LeadID, assume: Unknown, bind: leads}
      - id: first_sample
        doc: The lead starts at this sample of the waveform, as the ECG Toolkit reads and writes it.
        at: LeadOffsetFirstSample
        type: int
        absent: 0
        bind: starts
      - id: baseline
        doc: It is zero in GE's files. Subtracting it is what reproduces the one known writer that uses it.
        at: FirstSampleBaseline
        type: int
        assume: 0
        bind: baselines
      - {id: sample_size, at: LeadSampleSize, type: int, fixed: 2}
      - {at: LeadOff, fixed: "FALSE"}
      - {at: BaselineSway, fixed: "FALSE"}
      - {id: crc, at: LeadDataCRC32, derive: crc32(samples)}
      - {id: samples, at: WaveFormData, type: s2le, required: true, bind: rows}

  gain:
    members:
      - {id: value, at: LeadAmplitudeUnitsPerBit, type: decimal, keep_empty: true, unit: {from: unit}, bind: .}
      - {id: unit, at: LeadAmplitudeUnits, assume: uV, fixed: MICROVOLTS}

values:
  beat_rate_hz:
    doc: The boundaries count samples at this rate. Where the measurements state none, it is the first waveform's.
    type: float
    write: median.rate_hz if median.has_samples else rhythm.rate_hz
  fragments: {type: "list[str | None]"}
  line_ends: {type: "list[str | None]"}
  lines: {type: "list[str]"}

binding:
  - {field: median.kind, fixed: Median}
  - {field: rhythm.kind, fixed: Rhythm}
  - field: further_waveforms.kind
    enum: {Rhythm: rhythm, Median: median}
    bind: {to: groups.kind, where: *of_the_heart}
  - {field: lines, bind: statements.text}

pipelines:
  - from: fragments
    to: lines
    via:
      - {codec: muse_statement_fragments, marks: line_ends, mark: ENDSLINE}

quirks:
  other_sample_size:
    if: max(rhythm.leads.sample_size) > 2 or min(rhythm.leads.sample_size) == 1
    refuse: the samples are not words of 16 bits
  late_start:
    if: rhythm.start != 0 or max(further_waveforms.start) > 0 or max(rhythm.leads.time_offset) > 0
    message: a waveform or lead starts late; GE does not publish the unit of that, and milliseconds were taken
  times_in_samples:
    doc: Exports at 250 and 240 Hz do this. The heart rate tells which unit RR is in.
    if: >
      abs(global_rr * 1000 / max(rhythm.rate, 1) - 60000 / measurements.heart_rate)
      < abs(global_rr - 60000 / measurements.heart_rate) / 4
    message: the QRS times and the RR interval count samples, not milliseconds
