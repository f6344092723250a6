language: 2

meta:
  id: mortara
  title: Mortara ELI XML
  doc: >
    The resting ECGs that the ELI carts and ELI Link of Mortara (now Welch Allyn and Hillrom) export. This spec is
    untested on device output: no schema is public and no real file was at hand, so it rests on what open-source
    readers do. All data is in attributes.
  doc-ref: The Mortara reader of ecgdatakit 2.0, against which both directions are tested
  extensions: [.xml]

detect:
  # Other vendors call their root ECG too.
  - if: root() == "ECG" and has("@ACQUISITION_TIME")
  - if: root() == "ECG" and (has("CHANNEL/@UNITS_PER_MV") or has("TYPICAL_CYCLE/@UNITS_PER_MV"))

document:
  xml: {root: ECG}

enums:
  genders:
    other: null
    values: {Male: male, Female: female, M: male, F: female}

signals:
  rhythm: {length: {min: 1}}

quirks:
  other_coding:
    doc: No export with other samples is known.
    if: present(other_coding)
    refuse: its samples are not signed 16-bit numbers in base64, which is the only coding that is known
  offset:
    doc: Readers disagree on whether to add it to the counts, and it is said to be 0 in all known exports.
    if: present(offset)
    message: a channel has an OFFSET, whose meaning is not documented; it was not applied

members:
  - {id: time_with_zone, at: "@ACQUISITION_TIME_XML", time: iso8601, bind: acquisition}
  - {id: time, at: "@ACQUISITION_TIME", time: "YYYYMMDD[hhmmss]", bind: acquisition}
  - {id: room, at: "@ROOM", bind: acquisition.site.room}
  - {id: location, at: "@LOCATION", bind: acquisition.site.department}
  - {id: comment, at: "@COMMENT", bind: "acquisition.comments[0]"}
  - id: age
    at: "@AGE"
    type: decimal
    absent: 0
    unit: {from: age_units, values: {Y: years, M: mo, W: wk, D: d, H: h}}
    bind: patient.age_years
  - {id: age_units, at: "@AGE_UNITS", assume: Y}
  - id: height
    at: "@HEIGHT"
    type: decimal
    absent: 0
    unit: {from: height_units, values: {CM: cm, C: cm, IN: in, I: in}}
    bind: patient.height_cm
  - {id: height_units, at: "@HEIGHT_UNITS"}
  - id: weight
    at: "@WEIGHT"
    type: decimal
    absent: 0
    unit: {from: weight_units, values: {KG: kg, K: kg, LB: lb, L: lb, G: g}}
    bind: patient.weight_kg
  - {id: weight_units, at: "@WEIGHT_UNITS"}
  - {id: rr, at: "@AVERAGE_RR", type: int, absent: 0, bind: measurements.rr_ms}
  - {id: heart_rate, at: "@VENT_RATE", type: int, absent: 0, bind: measurements.heart_rate_bpm}
  - {id: technician, at: "@TECHNICIAN", bind: acquisition.staff.technician}
  - {id: systolic, at: "@SYSTOLIC_BP", type: int, absent: 0, bind: patient.systolic_mmhg}
  - {id: diastolic, at: "@DIASTOLIC_BP", type: int, absent: 0, bind: patient.diastolic_mmhg}
  - {id: sequence_number, at: "@SEQUENCE_NUMBER", bind: acquisition.sequence_number}
  - {id: subject, at: SUBJECT, type: subject, write_if: true, bind: patient}
  - {id: demographics, at: DEMOGRAPHIC_FIELDS, type: demographics, read_only: true, bind: patient}
  - {id: drugs, at: "MEDICATION[@NAME]/@NAME", repeat: any, bind: patient.drugs.name}
  - {id: cart, at: SOURCE, type: cart, write_if: true, bind: acquisition}
  - {id: statements, at: "AUTOMATIC_INTERPRETATION/STATEMENT[@TEXT]", type: statement, repeat: any, bind: statements}
  - {id: typical_cycle, at: TYPICAL_CYCLE, type: typical_cycle, bind: measurements}
  - {id: channels, at: CHANNEL, type: channel, repeat: any, required: true, bind: rhythm}
  # The quirks above test these two.
  - {id: offset, at: "CHANNEL[@OFFSET][!@OFFSET=0]/@OFFSET", read_only: true}
  - id: other_coding
    at:
      - CHANNEL[@BITS][!@BITS=16]/name()
      - CHANNEL[@FORMAT][!@FORMAT=SIGNED]/name()
      - CHANNEL[@ENCODING][!@ENCODING=BASE64]/name()
      - TYPICAL_CYCLE[@BITS][!@BITS=16]/name()
      - TYPICAL_CYCLE[@FORMAT][!@FORMAT=SIGNED]/name()
      - TYPICAL_CYCLE[@ENCODING][!@ENCODING=BASE64]/name()
    read_only: true

types:
  subject:
    members:
      - {id: last_name, at: "@LAST_NAME", keep_empty: true, bind: last_name}
      - {id: first_name, at: "@FIRST_NAME", keep_empty: true, bind: first_name}
      - {id: gender, at: "@GENDER", enum: genders, bind: sex}
      - {id: id, at: "@ID", keep_empty: true, bind: id}
      - {id: born, at: "@DOB", doc: All zeros where it is not known., time: YYYYMMDD, bind: birth_date}
      - {id: born_in_iso, at: "@DOB_XML", time: YYYY-MM-DD, bind: birth_date}

  demographics:
    doc: What was typed in at the cart. The labels are in the user's language, so a field is known by its ID.
    members:
      - {id: last_name, at: "DEMOGRAPHIC_FIELD[@ID=1]/@VALUE", bind: last_name}
      - {id: first_name, at: "DEMOGRAPHIC_FIELD[@ID=7]/@VALUE", bind: first_name}
      - {id: id, at: "DEMOGRAPHIC_FIELD[@ID=2]/@VALUE", bind: id}
      - {id: sex, at: "DEMOGRAPHIC_FIELD[@ID=4]/@VALUE", enum: genders, bind: sex}

  cart:
    doc: BASELINE_ROLL_FILTER and FILTER_BITMAP are not documented, and so are not interpreted.
    members:
      - {at: "@TYPE", fixed: RESTING}
      - {id: manufacturer, at: "@MANUFACTURER", bind: device.manufacturer}
      - {id: model, at: "@MODEL", bind: device.model}
      - {id: lowpass, at: "@LOW_PASS_FILTER", type: decimal, absent: 0, bind: filters.lowpass_hz}
      - {id: software, at: "@ACQUIRING_DEVICE_SW_VERSION", bind: device.software_version}
      - {id: analysis, at: "@ACQUIRING_DEVICE_INTERPRETATION_SW_VERSION", bind: device.analysis_version}
      - {id: serial_number, at: "@ACQUIRING_DEVICE_SERIAL_NUMBER", bind: device.serial_number}
      - {id: institution, at: "@ACQUIRING_DEVICE_SITE_NAME", bind: site.institution}

  statement:
    members:
      - {id: number, at: "@STATEMENT_NUMBER", type: int, write: _index + 1}
      - {id: text, at: "@TEXT", required: true, bind: text}
      - {id: reason, at: "@REASON", keep_empty: true, bind: reason}

  typical_cycle:
    doc: >
      The measurements and the median beat. R_PEAK is taken to count samples, and the wave boundaries to be
      milliseconds from it; neither is documented. QTC has a correction of the vendor's own.
    members:
      - {id: r_peak, at: "@R_PEAK", type: int, bind: /median.fiducial}
      - {id: p_onset, at: "@P_ONSET", type: int, add: &peak r_peak * 1000 / rate, bind: p_onset_ms}
      - {id: p_offset, at: "@P_OFFSET", type: int, add: *peak, bind: p_offset_ms}
      - {id: q_onset, at: "@Q_ONSET", type: int, add: *peak, bind: qrs_onset_ms}
      - {id: q_offset, at: "@Q_OFFSET", type: int, add: *peak, bind: qrs_offset_ms}
      - {id: t_offset, at: "@T_OFFSET", type: int, add: *peak, bind: t_offset_ms}
      - {id: p_duration, at: "@P_DURATION", type: int, absent: 0, bind: p_duration_ms}
      - {id: pr, at: "@PR_DURATION", type: int, absent: 0, bind: pr_ms}
      - {id: qrs, at: "@QRS_DURATION", type: int, absent: 0, bind: qrs_ms}
      - {id: qt, at: "@QT", type: int, absent: 0, bind: qt_ms}
      - {id: qtc, at: "@QTC", type: int, absent: 0, bind: qtc_ms}
      - {id: qtc_bazett, at: "@QTB", type: int}
      - {id: qtc_fridericia, at: "@QTF", type: int}
      - {id: p_axis, at: "@P_AXIS", type: int, absent: 999, bind: p_axis_deg}
      - {id: qrs_axis, at: "@QRS_AXIS", type: int, absent: 999, bind: qrs_axis_deg}
      - {id: t_axis, at: "@T_AXIS", type: int, absent: 999, bind: t_axis_deg}
      - &bits {at: "@BITS", fixed: 16}
      - &format {at: "@FORMAT", fixed: SIGNED}
      - {id: units_per_mv, at: "@UNITS_PER_MV", type: int, unit: per_mV, bind: /median.gain_uv}
      - {id: duration, at: "@DURATION", type: int, write: median.num_samples}
      - {id: rate, at: "@SAMPLE_FREQ", type: int, bind: /median.rate_hz}
      - &encoding {at: "@ENCODING", fixed: BASE64}
      - {id: channels, at: TYPICAL_CYCLE_CHANNEL, type: median_channel, repeat: any, bind: /median}

  median_channel:
    members:
      - &name {id: name, at: "@NAME", assume: Unknown, bind: leads}
      - &samples {id: samples, at: "@DATA", type: s2le, required: true, bind: rows}

  channel:
    doc: One lead of the rhythm. DURATION counts samples, not milliseconds.
    members:
      - {at: "@OFFSET", fixed: 0}
      - *bits
      - *format
      - {id: units_per_mv, at: "@UNITS_PER_MV", type: int, unit: per_mV, required: true, bind: gains_uv}
      - {id: duration, at: "@DURATION", derive: len(samples)}
      - {id: rate, at: "@SAMPLE_FREQ", type: int, required: true, bind: rate_hz}
      - *name
      - *encoding
      - *samples
