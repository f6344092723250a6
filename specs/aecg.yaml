language: 2

meta:
  id: aecg
  title: HL7 annotated ECG
  doc: >
    The message PORT_MT020001 of December 2003, in which drug trials submit ECGs. The trial, its protocol and its
    visits stay in the tree's document, but have no place in a record.
  extensions: [.xml]

detect:
  - if: root() == "AnnotatedECG"

document:
  xml:
    root: AnnotatedECG
    namespace: urn:hl7-org:v3
    prefixes: {xsi: "http://www.w3.org/2001/XMLSchema-instance"}

signals:
  groups: {length: {min: 1}}

members:
  - {id: id, at: id/@root, write: uuid()}
  - {at: code/@code, fixed: "93000"}
  - {at: code/@codeSystem, fixed: 2.16.840.1.113883.6.12}
  - {id: time, at: effectiveTime, type: period, write_if: true}
  - {id: assignment, at: componentOf/timepointEvent/componentOf/subjectAssignment, type: assignment, write_if: true, bind: patient}
  - {id: site, at: location/testingSite, type: site, bind: acquisition.site}
  - {id: age, at: "controlVariable[relatedObservation/code/@code=21612-7]/relatedObservation", type: age, bind: patient.age_years}
  - {id: comments, at: pertainsTo*/subjectFindingComment/text, repeat: any, bind: acquisition.comments}
  - {id: series, at: "component/series[!code/@code=REPRESENTATIVE_BEAT]", type: series, required: true}
  - id: sets
    doc: The first is the rhythm. Further series, and leads that were recorded in turn, are further waveforms.
    at: component/series[!code/@code=REPRESENTATIVE_BEAT]/component*/sequenceSet
    type: sequence_set
    repeat: any
    bind: groups
  - {id: findings, at: "component/series[!code/@code=REPRESENTATIVE_BEAT]", type: findings, write_if: true}
  - id: derived
    at: component/series/derivation/derivedSeries[code/@code=REPRESENTATIVE_BEAT]
    type: derived_series
    write_if: median.has_samples

binding:
  - {value: &start 'first(sets[0].time.stamp, series.time.low, series.time.center, time.low, time.center)',
     via: [{codec: date_text, pattern: YYYYMMDD}], bind: acquisition.date}
  - {value: *start, via: [{codec: time_text, pattern: YYYYMMDDhhmmss.f}], bind: acquisition.time}
  - {value: *start, via: [utc_offset], bind: acquisition.utc_offset_min}
  - {value: 32767, bind: {to: median.missing, if: quirks.filler_in_median}}

quirks:
  filler_in_median:
    doc: Philips.
    if: calibration_tail.ends_in(derived.beat.leads[0].digits, 32767)
    message: the representative beat is filled up with 32767, which was taken for no sample

types:
  period:
    members:
      - {id: unknown, at: "@nullFlavor", write: 'null if present(acquisition.date) else "NI"'}
      - {id: low, at: low/@value, write: &stamp "date_text.stamp(acquisition.date, acquisition.time, acquisition.utc_offset_min)"}
      - {id: center, at: center/@value}

  assignment:
    members:
      - {id: id, at: subject/trialSubject/id/@extension, bind: id}
      - {id: no_id, at: subject/trialSubject/id/@nullFlavor, write: 'null if present(id) else "NI"'}
      - {id: person, at: subject/trialSubject/subjectDemographicPerson, type: person}
      - {at: componentOf/clinicalTrial/id/@nullFlavor, fixed: NI}

  person:
    members:
      - {id: prefix, at: name/prefix, bind: name_prefix}
      - {id: given, at: name/given, bind: first_name}
      - {id: family, at: name/family, bind: last_name}
      - {id: suffix, at: name/suffix, bind: name_suffix}
      - {id: whole_name, doc: "Most producers give only this, and often initials.", at: name, read_only: true, bind: last_name}
      - {id: own_id, doc: "Mindray's, outside the schema.", at: PatientID, read_only: true, bind: id}
      - {id: sex, at: administrativeGenderCode, type: sex, bind: sex}
      - {id: birth_date, at: birthTime/@value, via: [{codec: date_text, pattern: YYYYMMDD}], bind: birth_date}
      - {id: race, at: raceCode, type: race, write_if: 'race in ["caucasian", "black", "asian"]', bind: race}

  sex:
    members:
      - {id: code, at: "@code", enum: {M: male, F: female, UN: other, U: null}, bind: .}
      - {at: "@codeSystem", fixed: 2.16.840.1.113883.5.1}

  race:
    members:
      - {id: code, at: "@code", enum: races, bind: .}
      - {at: "@codeSystem", fixed: 2.16.840.1.113883.5.104}

  site:
    members:
      - {at: id/@nullFlavor, fixed: NI}
      - {id: name, at: location/name, bind: institution}

  age:
    via: {codec: measure, to: a}
    members:
      - {at: code/@codeSystem, fixed: 2.16.840.1.113883.6.1}
      - &is_quantity {at: value/@xsi:type, fixed: PQ}
      - {id: value, at: value/@value, type: decimal}
      - {id: unit, at: value/@unit}

  series:
    members:
      - {at: code/@code, fixed: RHYTHM}
      - &of_hl7 {at: code/@codeSystem, fixed: 2.16.840.1.113883.5.4}
      - {id: time, at: effectiveTime, type: period, write_if: true}
      - {id: author, at: author/seriesAuthor, type: author, bind: acquisition.device}
      - {id: technician, at: secondaryPerformer/seriesPerformer/assignedPerson/name, bind: acquisition.staff.technician}
      - id: lowpass
        at: controlVariable[controlVariable/code/@code=MDC_ECG_CTL_VBL_ATTR_FILTER_LOW_PASS]/controlVariable
        type: cut_off
        bind: acquisition.filters.lowpass_hz
      - id: highpass
        at: controlVariable[controlVariable/code/@code=MDC_ECG_CTL_VBL_ATTR_FILTER_HIGH_PASS]/controlVariable
        type: cut_off
        bind: acquisition.filters.highpass_hz
      - id: notch
        at: controlVariable[controlVariable/code/@code=MDC_ECG_CTL_VBL_ATTR_FILTER_NOTCH]/controlVariable
        type: notch
        bind: acquisition.filters.notch_hz

  author:
    members:
      - {id: serial_number, at: manufacturedSeriesDevice/id/@extension, bind: serial_number}
      - {id: model, at: manufacturedSeriesDevice/manufacturerModelName, keep_empty: true, bind: model}
      - {id: software, at: manufacturedSeriesDevice/softwareName, bind: software_version}
      - {id: manufacturer, at: manufacturerOrganization/name, bind: manufacturer}

  cut_off:
    members:
      - &of_mdc {at: code/@codeSystem, fixed: 2.16.840.1.113883.6.24}
      - {id: frequency, at: "component[controlVariable/code/@code=MDC_ECG_CTL_VBL_ATTR_FILTER_CUTOFF_FREQ]/controlVariable", type: hertz, bind: .}

  notch:
    members:
      - *of_mdc
      - {id: frequency, at: "component[controlVariable/code/@code=MDC_ECG_CTL_VBL_ATTR_FILTER_NOTCH_FREQ]/controlVariable", type: hertz, bind: .}

  hertz:
    via: {codec: measure, to: Hz}
    members: &coded_quantity
      - *of_mdc
      - *is_quantity
      - {id: value, at: value/@value, type: decimal}
      - {id: unit, at: value/@unit}

  interval:
    doc: Philips gives no unit, and means milliseconds.
    via: {codec: measure, to: ms}
    members: *coded_quantity

  rate:
    doc: Producers spell the unit in several ways.
    members:
      - *of_mdc
      - *is_quantity
      - {id: value, at: value/@value, type: decimal, absent: 0, bind: .}
      - {at: value/@unit, fixed: /min}

  axis:
    members:
      - *of_mdc
      - *is_quantity
      - {id: value, at: value/@value, type: decimal, via: [signed_angle], bind: .}
      - {at: value/@unit, fixed: deg}

  seconds:
    via: {codec: measure, to: s}
    members: &quantity
      - {id: value, at: "@value", type: decimal}
      - {id: unit, at: "@unit"}

  milliseconds:
    via: {codec: measure, to: ms}
    members: *quantity

  microvolts:
    via: {codec: measure, to: uV}
    members: *quantity

  sequence_set:
    doc: A table. The first sequence is time, and the others are leads of equal length.
    members:
      - {id: time, at: "component[sequence/code/@code=TIME_RELATIVE|TIME_ABSOLUTE]/sequence", type: time_sequence, required: true}
      - {id: leads, at: "component*[!sequence/code/@code^=TIME_]/sequence", type: lead, repeat: any}

  time_sequence:
    doc: Absolute for a rhythm whose date and time are known, and otherwise from the start of the series.
    members:
      - {id: code, at: code/@code, write: '"TIME_ABSOLUTE" if role == "rhythm" and is_dated and start_s == 0 else "TIME_RELATIVE"'}
      - *of_hl7
      - {id: kind, at: value/@xsi:type, write: '"GLIST_TS" if role == "rhythm" and is_dated and start_s == 0 else "GLIST_PQ"'}
      - {id: stamp, at: "value[@xsi:type=GLIST_TS]/head/@value", write_if: role == "rhythm" and is_dated and start_s == 0, write: *stamp}
      - {id: head, at: "value[@xsi:type=GLIST_PQ]/head", type: seconds, write_if: not (role == "rhythm" and is_dated and start_s == 0), bind: start_s}
      - {id: increment, at: value/increment, type: seconds, required: true, unit: s, via: [near_whole], bind: rate_hz}
    binding:
      - {value: "date_text.seconds_between(_root.sets[0].time.stamp, stamp)", bind: start_s}

  lead:
    members:
      - {id: code, at: code/@code, via: [mdc_lead_id], bind: leads}
      - *of_mdc
      - {id: name, at: code/@displayName, bind: {to: leads, read: 'first(name, "Unknown")'}}
      - {at: value/@xsi:type, fixed: SLIST_PQ}
      - {id: origin, at: value/origin, type: microvolts, bind: offsets}
      - {id: scale, at: value/scale, type: microvolts, required: true, bind: gains_uv}
      - {id: digits, at: value/digits, type: integers, required: true, bind: rows}

  derived_series:
    members:
      - *of_hl7
      - {id: time, at: effectiveTime, type: period, write_if: true}
      - {id: beat, at: component/sequenceSet, type: sequence_set, required: true, bind: median}
      - {id: measured, at: ., type: measured, read_only: true, bind: measurements}
      - id: p_wave
        at: subjectOf/annotationSet/component[annotation/code/@code=MDC_ECG_WAVC|MDC_ECG_WAVC_TYPE][annotation/value/@code=MDC_ECG_WAVC_PWAVE]/annotation[!support/supportingROI/component/boundary/code/@code^=MDC_ECG_LEAD]
        type: wave
      - id: qrs_complex
        at: subjectOf/annotationSet/component[annotation/code/@code=MDC_ECG_WAVC|MDC_ECG_WAVC_TYPE][annotation/value/@code=MDC_ECG_WAVC_QRSWAVE]/annotation[!support/supportingROI/component/boundary/code/@code^=MDC_ECG_LEAD]
        type: wave
      - id: t_wave
        at: subjectOf/annotationSet/component[annotation/code/@code=MDC_ECG_WAVC|MDC_ECG_WAVC_TYPE][annotation/value/@code=MDC_ECG_WAVC_TWAVE]/annotation[!support/supportingROI/component/boundary/code/@code^=MDC_ECG_LEAD]
        type: wave
    binding:
      # The format has a place for these only if there is a representative beat.
      - {field: p_wave.extent.low, bind: {to: measurements.p_onset_ms, if: median.has_samples}}
      - {field: p_wave.extent.high, bind: {to: measurements.p_offset_ms, if: median.has_samples}}
      - {field: qrs_complex.extent.low, bind: {to: measurements.qrs_onset_ms, if: median.has_samples}}
      - {field: qrs_complex.extent.high, bind: {to: measurements.qrs_offset_ms, if: median.has_samples}}
      - {field: t_wave.extent.high, bind: {to: measurements.t_offset_ms, if: median.has_samples}}

  wave:
    doc: A wave over all leads of the representative beat.
    members:
      - *of_mdc
      - &is_code {at: value/@xsi:type, fixed: CE}
      - &value_of_mdc {at: value/@codeSystem, fixed: 2.16.840.1.113883.6.24}
      - &region {at: support/supportingROI/code/@code, fixed: ROIPS}
      - &region_of_hl7 {at: support/supportingROI/code/@codeSystem, fixed: 2.16.840.1.113883.5.4}
      - &extent {id: extent, at: "support/supportingROI/component[boundary/code/@code=TIME_RELATIVE]/boundary", type: extent, write_if: true}

  extent:
    members:
      - *of_hl7
      - {at: value/@xsi:type, fixed: IVL_PQ}
      - {id: low, at: value/low, type: milliseconds}
      - {id: high, at: value/high, type: milliseconds}
      - {id: instant, at: "value[@value]", type: milliseconds, read_only: true}

  measured:
    doc: The same codes come again inside each beat; only those of the annotation set itself are global.
    members:
      - {id: heart_rate, at: "subjectOf/annotationSet/component[annotation/code/@code=MDC_ECG_HEART_RATE]/annotation", type: rate, bind: heart_rate_bpm}
      - {id: atrial_rate, at: "subjectOf/annotationSet/component[annotation/code/@code=MDC_ECG_HEART_RATE_ATRIAL]/annotation", type: rate, bind: atrial_rate_bpm}
      - {id: rr, at: "subjectOf/annotationSet/component[annotation/code/@code=MDC_ECG_TIME_PD_RR]/annotation", type: interval, bind: rr_ms}
      - {id: pp, at: "subjectOf/annotationSet/component[annotation/code/@code=MDC_ECG_TIME_PD_PP]/annotation", type: interval, bind: pp_ms}
      - {id: p_duration, at: "subjectOf/annotationSet/component[annotation/code/@code=MDC_ECG_TIME_PD_P]/annotation", type: interval, bind: p_duration_ms}
      - {id: pr, at: "subjectOf/annotationSet/component[annotation/code/@code=MDC_ECG_TIME_PD_PR]/annotation", type: interval, bind: pr_ms}
      - {id: qrs, at: "subjectOf/annotationSet/component[annotation/code/@code=MDC_ECG_TIME_PD_QRS]/annotation", type: interval, bind: qrs_ms}
      - {id: qt, at: "subjectOf/annotationSet/component[annotation/code/@code=MDC_ECG_TIME_PD_QT]/annotation", type: interval, bind: qt_ms}
      - {id: qtc, at: "subjectOf/annotationSet/component[annotation/code/@code=MDC_ECG_TIME_PD_QTc]/annotation", type: interval, bind: qtc_ms}
      - {id: bazett, at: "subjectOf/annotationSet/component[annotation/code/@code=MDC_ECG_TIME_PD_QTcB]/annotation", type: interval, write_if: present(qtc_ms) and qtc_formula == "bazett", bind: qtc_ms}
      - {id: fridericia, at: "subjectOf/annotationSet/component[annotation/code/@code=MDC_ECG_TIME_PD_QTcF]/annotation", type: interval, write_if: present(qtc_ms) and qtc_formula == "fridericia", bind: qtc_ms}
      - {id: p_axis, at: "subjectOf/annotationSet/component[annotation/code/@code=MDC_ECG_ANGLE_P_FRONT|MINDRAY_ECG_P_AXIS]/annotation", type: axis, bind: p_axis_deg}
      - {id: qrs_axis, at: "subjectOf/annotationSet/component[annotation/code/@code=MDC_ECG_ANGLE_QRS_FRONT|MINDRAY_ECG_QRS_AXIS]/annotation", type: axis, bind: qrs_axis_deg}
      - {id: t_axis, at: "subjectOf/annotationSet/component[annotation/code/@code=MDC_ECG_ANGLE_T_FRONT|MINDRAY_ECG_T_AXIS]/annotation", type: axis, bind: t_axis_deg}
    binding:
      - {value: '"bazett"', bind: {to: qtc_formula, if: present(bazett.value) and not qtc.value != bazett.value}}
      - {value: '"fridericia"', bind: {to: qtc_formula, if: present(fridericia.value) and not qtc.value != fridericia.value}}

  findings:
    doc: The annotation sets of the rhythm, from the device and from people.
    members:
      - {id: measured, at: ., type: measured, bind: measurements}
      - {id: interpretation, at: "subjectOf/annotationSet/component[annotation/code/@code=MDC_ECG_INTERPRETATION]/annotation", type: interpretation}
      - {id: marks, at: "subjectOf/annotationSet/component*[annotation/support]/annotation", type: mark, repeat: any, bind: {to: annotations, where: {waveform: 0}}}
      - id: inner_marks
        doc: The waves of a beat, or the peak of a wave.
        at: subjectOf/annotationSet/component/annotation/component/annotation[support]
        type: mark
        repeat: any
        read_only: true
        bind: {to: annotations, where: {waveform: 0}}

  interpretation:
    members:
      - *of_mdc
      - {id: statements, at: "component*[annotation/code/@code=MDC_ECG_INTERPRETATION_STATEMENT]/annotation", type: text, repeat: any, bind: statements.text}
      - {id: summary, at: "component[annotation/code/@code=MDC_ECG_INTERPRETATION_SUMMARY]/annotation", type: text, bind: report.summary}

  text:
    members:
      - *of_mdc
      - {at: value/@xsi:type, fixed: ST}
      - {id: value, at: value, write_if: true, bind: .}

  mark:
    members:
      - id: code
        at: code/@code
        write: >
          "MDC_ECG_BEAT" if kind in ["normal_beat", "ventricular_beat", "supraventricular_beat", "paced_beat", "unknown_beat"]
          else "MDC_ECG_RHY" if kind == "sinus_rhythm" else "MDC_ECG_WAVC"
      - *of_mdc
      - {id: text, at: text, bind: text}
      - *is_code
      - {id: value, at: value/@code, enum: mark_kinds, write_if: true, bind: kind}
      - *value_of_mdc
      - {id: label, at: value/@displayName, bind: label}
      - *region
      - *region_of_hl7
      - {id: relative, at: "support/supportingROI/component[boundary/code/@code=TIME_RELATIVE]/boundary", type: stretch, write_if: true}
      - {id: absolute, at: "support/supportingROI/component[boundary/code/@code=TIME_ABSOLUTE]/boundary/value", type: stamps, read_only: true}
      - {id: lead, at: "support/supportingROI/component*[!boundary/code/@code^=TIME_]/boundary/code/@code", via: [mdc_lead_id], bind: lead}

  stretch:
    doc: A low end alone is an onset or an instant. A high end alone is an offset, and marks only that point.
    members:
      - *of_hl7
      - {at: value/@xsi:type, fixed: IVL_PQ}
      - {id: low, at: value/low/@value, type: decimal, write: 1000 * (rhythm.start_s + sample / rhythm.rate_hz)}
      - {id: low_unit, at: value/low/@unit, write: '"ms"'}
      - {id: high, at: value/high/@value, type: decimal, write: 1000 * (rhythm.start_s + stop / rhythm.rate_hz)}
      - {id: high_unit, at: value/high/@unit, write: '"ms" if present(stop) else null'}
      - {id: instant, at: value/@value, type: decimal, read_only: true}
      - {id: unit, at: value/@unit, read_only: true}
    binding:
      - value: >
          round(rhythm.rate_hz * (measure.converted(first(low, instant, high), first(low_unit, unit, high_unit, "ms"), "s") - rhythm.start_s))
        bind: sample
      - value: round(rhythm.rate_hz * (measure.converted(high, first(high_unit, "ms"), "s") - rhythm.start_s))
        bind: {to: stop, if: present(low)}

  stamps:
    members:
      - {id: low, at: low/@value}
      - {id: high, at: high/@value}
      - {id: instant, at: "@value"}
    binding:
      - {value: "round(rhythm.rate_hz * date_text.seconds_between(origin, first(low, instant, high)))", bind: sample}
      - {value: "round(rhythm.rate_hz * date_text.seconds_between(origin, high))", bind: {to: stop, if: present(low)}}

values:
  is_dated: {type: bool, default: false, write: present(acquisition.date) and present(acquisition.time)}
  origin: {type: str | None, read: *start, write: None}

enums:
  races:
    other: null
    values: {2106-3: caucasian, 2054-5: black, 2028-9: asian}
  mark_kinds:
    doc: A code that is not listed is its own kind.
    other: "{}"
    values:
      MDC_ECG_BEAT: unknown_beat
      MDC_ECG_BEAT_NORMAL: normal_beat
      MDC_ECG_BEAT_V_P_C: ventricular_beat
      MDC_ECG_BEAT_SV_P_C: supraventricular_beat
      MDC_ECG_BEAT_PACED: paced_beat
      MDC_ECG_RHY_SINUS_RHY: sinus_rhythm
      MDC_ECG_WAVC_PWAVE: p_wave
      MDC_ECG_WAVC_QWAVE: q_wave
      MDC_ECG_WAVC_RWAVE: r_wave
      MDC_ECG_WAVC_SWAVE: s_wave
      MDC_ECG_WAVC_TWAVE: t_wave
      MDC_ECG_WAVC_QRSWAVE: qrs_complex
      MDC_ECG_WAVC_QRSTWAVE: qrst_complex
      MDC_ECG_WAVC_PEAK: peak
