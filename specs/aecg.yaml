language: 2

meta:
  id: aecg
  title: HL7 annotated ECG
  doc: >
    Drug trials submit their ECGs in this message. It names the trial, the subject and the visit, and holds series
    of waveforms. Each series has its own annotations, and may have a representative beat.
  doc-ref: HL7 version 3, annotated ECG, message PORT_MT020001 of December 2003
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

constants:
  event: {at: componentOf/timepointEvent}
  is_median: {params: [series], at: $series/code/@code=REPRESENTATIVE_BEAT}
  first_series: {at: "component[!$is_median(series)][0]/series"}
  control: {params: [holder, code], at: "$holder[controlVariable/code/@code=$code]/controlVariable"}
  filter: {params: [holder, name], at: "$control($holder, MDC_ECG_CTL_VBL_ATTR_FILTER_$name)"}
  set: {doc: "A series has any number of these, from the device and from people.", at: subjectOf/annotationSet}
  code: {at: annotation/code/@code}
  overall:
    doc: A measurement without a region is about all leads and the whole series.
    params: [codes]
    at: $set/component[$code=$codes][!annotation/support]/annotation
  region:
    doc: A region of this code covers the whole of any dimension, such as the leads, for which it has no boundary.
    at: support/supportingROI[code/@code?=ROIPS][code/@codeSystem?=2.16.840.1.113883.5.4]
  time: {params: [code], at: "$region/component[boundary/code/@code=$code]/boundary"}
  lead:
    params: [which]
    at: $region/component*[!boundary/code/@code^=TIME_]$which/boundary/code[@codeSystem?=2.16.840.1.113883.6.24]
  has_lead: {at: annotation/$region/component/boundary/code/@code^=MDC_ECG_LEAD}
  is_wave: {at: $code=MDC_ECG_WAVC|MDC_ECG_WAVC_TYPE}
  wave: {params: [code], at: "$set/component[$is_wave][annotation/value/@code=$code][!$has_lead]/annotation"}
  marks:
    doc: These are the annotations that have a time, or that contain others.
    at: "component*[annotation/component|annotation/$region/component/boundary[code/@code^=TIME_]]\
      [!$code^=MDC_ECG_INTERPRETATION]/annotation"
  quantities: {at: "component*[annotation/value/@value]"}

# HL7 fixes these attributes in its schema, or uses them for the wording of a code. The id is the file's own.
structure: [
  "@xsi:*", "/@type", "@classCode", "@moodCode", "@typeCode", "@determinerCode", "@context*", "@inclusive",
  "@codeSystem*", "@displayName", /id,
]
depends_on:
  identity: ["*Person/name", "*Performer/id/@extension", "trialInvestigator/id/@extension",
    "assignedEntity/id/@extension"]
  # An annotation's codes, units and positions name nobody, unlike its free text.
  timing: &of_annotations [annotation/code, annotation/value/@code, annotation/support]
  leads: *of_annotations

members:
  - {id: id, at: id/@root, write: uuid()}
  - {at: code/@code, fixed: "93000"}
  - {at: code/@codeSystem, fixed: 2.16.840.1.113883.6.12}
  - {id: time, at: effectiveTime, type: period, write_if: true}
  - {id: visit, at: $event/code, type: trial_code, bind: trial.visit}
  - {id: assignment, at: $event/componentOf/subjectAssignment, type: assignment, write_if: true, bind: patient}
  - {id: time_point, at: definition/relativeTimepoint, type: time_point, bind: trial}
  - {id: site, at: location/testingSite, type: site, bind: acquisition.site}
  - id: age
    at: controlVariable[relatedObservation/code/@code=21612-7]/relatedObservation
    type: age
    bind: patient.age_years
  - {id: comments, at: pertainsTo*/subjectFindingComment/text, repeat: any, bind: acquisition.comments}
  - {id: series, at: $first_series, type: series, required: true}
  - id: sets
    doc: These are the sets of the first series. It has several if its leads were recorded in turn.
    at: $first_series/component*/sequenceSet
    type: sequence_set
    repeat: any
    bind: series[0].groups
  - {id: findings, at: $first_series, type: findings, write_if: true, bind: "series[0]"}
  - id: derived
    at: $first_series/derivation[$is_median(derivedSeries)]/derivedSeries
    type: derived_series
    write_if: present(series[0].derived[0])
    bind: series[0].derived[0]
  - id: further_derived
    at:
      - $first_series/derivation*[$is_median(derivedSeries)][1:]/derivedSeries
      - $first_series/derivation*[!$is_median(derivedSeries)]/derivedSeries
    type: derived_series
    repeat: any
    bind: series[0].derived[1:]
  - id: further_series
    at: ["component*[!$is_median(series)][1:]/series", "component*[$is_median(series)]/series"]
    type: further_series
    repeat: any
    bind: series[1:]

binding:
  - {field: time.low, bind: acquisition}
  - {field: time.center, bind: {to: acquisition, read_only: true}}
  - {field: series.time.low, bind: "series[0].start"}
  - {field: series.time.center, bind: {to: "series[0].rough_start", read_only: true}}
  - {field: visit.name, bind: trial.visit_name}

quirks:
  filler_in_median:
    doc: Philips makes the representative beat twice as long as its samples.
    if: calibration_tail.ends_in(derived.beat.leads[0].digits, 32767)
    message: the representative beat is filled up with 32767, which was taken for no sample

types:
  period:
    doc-ref: HL7 version 3 data types, IVL_TS
    members:
      - {id: unknown, at: "@nullFlavor", fixed: NI, write_if: not present(acquisition.date)}
      - {id: low, at: low/@value, time: &stamp "YYYYMMDD[hhmmss.f[+hhmm]]"}
      - {id: center, at: center/@value, time: *stamp}

  # The trial and its subject

  assignment:
    doc-ref: PORT_MT020001, SubjectAssignment
    members:
      - id: id
        doc: The person has only this one identifier, so a writer prefers the one that the trial gave.
        at: subject/trialSubject/id/@extension
        bind: [{to: /trial.subject_id, write_only: true}, id]
      - {id: root, at: subject/trialSubject/id/@root, bind: /trial.subject_root}
      - id: no_id
        at: subject/trialSubject/id/@nullFlavor
        fixed: NI
        write_if: not present(first(id, trial.subject_id, trial.subject_root))
      - {id: person, at: subject/trialSubject/subjectDemographicPerson, type: person}
      - {id: group, at: definition/treatmentGroupAssignment/code, type: trial_code, bind: /trial.treatment_group}
      - {id: trial, at: componentOf/clinicalTrial, type: clinical_trial, write_if: true, bind: /trial}

  person:
    doc-ref: PORT_MT020001, DemographicPerson
    members:
      - {id: prefix, at: name/prefix, bind: name_prefix}
      - {id: given, at: "name/given[0]", bind: first_name}
      - {id: middle, at: "name/given[1]", bind: middle_name}
      - {id: family, at: name/family, bind: last_name}
      - {id: suffix, at: name/suffix, bind: name_suffix}
      - id: whole_name
        doc: Most producers give only this, and often just initials.
        at: name
        read_only: true
        bind: last_name
      - {id: own_id, doc: Mindray adds this outside the schema., at: PatientID, read_only: true, bind: id}
      - {id: sex, at: administrativeGenderCode, type: sex, bind: sex}
      - {id: birth_date, at: birthTime/@value, time: YYYYMMDD, bind: birth_date}
      - {id: race, at: raceCode, type: race, write_if: 'race in ["caucasian", "black", "asian"]', bind: race}

  sex:
    doc-ref: HL7 version 3 data types, CE
    members:
      - {id: code, at: "@code", enum: {M: male, F: female, UN: other, U: null}, bind: .}
      - {at: "@codeSystem", fixed: 2.16.840.1.113883.5.1}

  race:
    doc-ref: HL7 version 3 data types, CE
    members:
      - {id: code, at: "@code", enum: races, bind: .}
      - {at: "@codeSystem", fixed: 2.16.840.1.113883.5.104}

  clinical_trial:
    doc: The schema wants an identifier for each of its parts, even where none is known.
    doc-ref: PORT_MT020001, ClinicalTrial
    members:
      - {id: id, at: id/@extension, bind: id}
      - {id: root, at: id/@root, bind: id_root}
      - {id: no_id, at: id/@nullFlavor, fixed: NI, write_if: "not present(first(id, id_root))"}
      - {id: title, at: title, bind: title}
      - {id: protocol, at: componentOf/clinicalTrialProtocol, type: protocol}
      - {id: sponsor, at: author/clinicalTrialSponsor/sponsorOrganization/name, bind: sponsor}
      - {id: site, at: location/trialSite, type: trial_site}
      - {id: investigator, at: responsibleParty/trialInvestigator, type: investigator}

  protocol:
    doc-ref: PORT_MT020001, ClinicalTrialProtocol
    members:
      - {id: id, at: id/@extension, bind: protocol_id}
      - {id: root, at: id/@root, bind: protocol_root}
      - {id: no_id, at: id/@nullFlavor, fixed: NI, write_if: "not present(first(protocol_id, protocol_root))"}
      - {id: title, at: title, bind: protocol_title}

  trial_site:
    doc: The subject is enrolled here.
    doc-ref: PORT_MT020001, TrialSite
    members:
      - {id: id, at: id/@extension, bind: site_id}
      - {id: root, at: id/@root, bind: site_root}
      - {id: no_id, at: id/@nullFlavor, fixed: NI, write_if: "not present(first(site_id, site_root))"}
      - {id: name, at: location/name, bind: site_name}

  investigator:
    doc-ref: PORT_MT020001, TrialInvestigator
    members:
      - &unknown_id {at: id/@nullFlavor, fixed: NI}
      - {id: name, at: investigatorPerson/name, bind: investigator}

  time_point:
    doc: The protocol plans the ECG for a time after an event, such as a dose, during a visit.
    doc-ref: PORT_MT020001, RelativeTimepoint
    members:
      - {id: code, at: code, type: trial_code, write_if: true, bind: time_point}
      - {id: pause, at: componentOf/pauseQuantity, type: seconds}
      - id: visit
        at: componentOf/protocolTimepointEvent/code
        type: trial_code
        write_if: true
        bind: {to: visit, secondary: true}
      - id: event
        at: componentOf/protocolTimepointEvent/component/referenceEvent/code
        type: trial_code
        write_if: true
        bind: reference_event
    binding:
      - {field: code.name, bind: time_point_name}
      - {field: pause.value, unit: {from: pause.unit}, bind: time_point_offset_s}
      - {field: visit.name, bind: {to: visit_name, secondary: true}}

  trial_code:
    doc: The sponsor defines these codes.
    doc-ref: HL7 version 3 data types, CE
    members:
      - {id: code, at: "@code", without: " ", bind: .}
      - {id: system, at: "@codeSystem", bind: {to: /trial.code_system, secondary: true}}
      - {id: name, at: "@displayName"}

  site:
    doc: The ECG was taken here.
    doc-ref: PORT_MT020001, TestingSite
    members:
      - *unknown_id
      - {id: name, at: location/name, bind: institution}

  age:
    doc-ref: PORT_MT020001, RelatedObservation
    members:
      - {at: code/@codeSystem, fixed: 2.16.840.1.113883.6.1}
      - &is_quantity {at: value/@xsi:type, fixed: PQ}
      - &quantity {id: value, at: value/@value, type: decimal, unit: {from: unit}, bind: .}
      - {id: unit, at: value/@unit, assume: years, fixed: a}

  # Series and their samples

  series:
    doc: The device, the technician and the filters of the first series are those of the record.
    doc-ref: PORT_MT020001, Series
    members:
      - {at: code/@code, fixed: RHYTHM}
      - &of_hl7 {at: code/@codeSystem, fixed: 2.16.840.1.113883.5.4}
      - &period {id: time, at: effectiveTime, type: period, write_if: true}
      - {id: author, at: author/seriesAuthor, type: author, bind: acquisition.device}
      - {id: technician, at: secondaryPerformer/seriesPerformer/assignedPerson/name, bind: acquisition.staff.technician}
      - {id: lowpass, at: "$filter(controlVariable, LOW_PASS)", type: cut_off, bind: acquisition.filters.lowpass_hz}
      - {id: highpass, at: "$filter(controlVariable, HIGH_PASS)", type: cut_off, bind: acquisition.filters.highpass_hz}
      - {id: notch, at: "$filter(controlVariable, NOTCH)", type: notch, bind: acquisition.filters.notch_hz}

  further_series:
    doc-ref: PORT_MT020001, Series
    members:
      - &heading
        - {id: code, at: code/@code, enum: series_kinds, bind: kind}
        - *of_hl7
        - {id: label, at: code/@displayName, bind: label}
        - *period
      - {id: sets, at: component*/sequenceSet, type: sequence_set, repeat: any, bind: groups}
      - {id: measured, at: ., type: measured, bind: measurements}
      - &quantities
        id: quantities
        doc: These measurements have a region, which names their lead.
        at: $set/$quantities[annotation/support]/annotation
        type: quantity
        repeat: any
        bind: quantities
      - &marks {id: marks, at: $set/$marks, type: mark, repeat: any, bind: marks}
      - {id: derived, at: derivation*/derivedSeries, type: derived_series, repeat: any, bind: derived}
    binding:
      - &start {field: time.low, bind: start}
      - &rough_start {field: time.center, bind: {to: rough_start, read_only: true}}

  derived_series:
    doc: This is most often the representative beat of the series that it lies in.
    doc-ref: PORT_MT020001, Series
    members:
      - *heading
      - {id: beat, at: component/sequenceSet, type: sequence_set, required: true, bind: "groups[0]"}
      - {id: further_sets, at: "component*[1:]/sequenceSet", type: sequence_set, repeat: any, bind: "groups[1:]"}
      - {id: measured, at: ., type: measured, bind: measurements}
      - *quantities
      - *marks
      - {id: p_wave, at: $wave(MDC_ECG_WAVC_PWAVE), type: wave}
      - {id: qrs_complex, at: $wave(MDC_ECG_WAVC_QRSWAVE), type: wave}
      - {id: t_wave, at: $wave(MDC_ECG_WAVC_TWAVE), type: wave}
    binding:
      - *start
      - *rough_start
      - field: p_wave.extent.low.value
        unit: {from: p_wave.extent.low.unit}
        bind: {to: measurements.p_onset_ms, read_only: true}
      - field: p_wave.extent.high.value
        unit: {from: p_wave.extent.high.unit}
        bind: {to: measurements.p_offset_ms, read_only: true}
      - field: qrs_complex.extent.low.value
        unit: {from: qrs_complex.extent.low.unit}
        bind: {to: measurements.qrs_onset_ms, read_only: true}
      - field: qrs_complex.extent.high.value
        unit: {from: qrs_complex.extent.high.unit}
        bind: {to: measurements.qrs_offset_ms, read_only: true}
      - field: t_wave.extent.high.value
        unit: {from: t_wave.extent.high.unit}
        bind: {to: measurements.t_offset_ms, read_only: true}
      - {fixed: 32767, bind: {to: "groups[0].missing", if: quirks.filler_in_median}}
      # Philips states every boundary as a low end, the end of the T wave included, and has Q and S in place of QRS.
      - value: >
          present(t_wave.extent.low) and not present(t_wave.extent.high) and not present(qrs_complex)
          and "MDC_ECG_WAVC_QWAVE" in marks.value
        bind: unsided

  author:
    doc-ref: PORT_MT020001, SeriesAuthor
    members:
      - {id: serial_number, at: manufacturedSeriesDevice/id/@extension, bind: serial_number}
      - {id: model, at: manufacturedSeriesDevice/manufacturerModelName, keep_empty: true, bind: model}
      - {id: software, at: manufacturedSeriesDevice/softwareName, bind: software_version}
      - {id: manufacturer, at: manufacturerOrganization/name, bind: manufacturer}

  cut_off:
    doc-ref: PORT_MT020001, ControlVariable
    members:
      - &of_mdc {at: code/@codeSystem, fixed: 2.16.840.1.113883.6.24}
      - {id: frequency, at: "$filter(component, CUTOFF_FREQ)", type: hertz, bind: .}

  notch:
    doc-ref: PORT_MT020001, ControlVariable
    members:
      - *of_mdc
      - {id: frequency, at: "$filter(component, NOTCH_FREQ)", type: hertz, bind: .}

  hertz:
    doc-ref: PORT_MT020001, ControlVariable
    members: [*of_mdc, *is_quantity, *quantity, {id: unit, at: value/@unit, assume: Hz}]

  sequence_set:
    doc: This is a table. Its first sequence is time, and the others are leads of equal length.
    doc-ref: PORT_MT020001, SequenceSet
    members:
      - id: time
        at: component[sequence/code/@code=TIME_RELATIVE|TIME_ABSOLUTE]/sequence
        type: time_sequence
        required: true
      - {id: leads, at: "component*[!sequence/code/@code^=TIME_]/sequence", type: lead, repeat: any}

  time_sequence:
    doc: >
      Relative time counts from the low end of the series' effective time. A writer uses absolute time for a set
      that starts with its series, if the date and the time of day are known.
    doc-ref: HL7 version 3 data types, GLIST_TS and GLIST_PQ
    members:
      - id: code
        at: code/@code
        write: {from: &is_absolute present(start) and start_s == 0, values: {true: TIME_ABSOLUTE}, other: TIME_RELATIVE}
      - *of_hl7
      - {id: kind, at: value/@xsi:type, write: {from: *is_absolute, values: {true: GLIST_TS}, other: GLIST_PQ}}
      - id: stamp
        at: value[!@xsi:type=GLIST_PQ][!head/@unit]/head/@value
        time: *stamp
        write_if: *is_absolute
        bind: start
      - id: head
        doc: A unit shows that the time is relative, also where the name of the type has a prefix.
        at: ["value[@xsi:type=GLIST_PQ]/head", "value/head[@unit]"]
        type: seconds
        write_if: not (present(start) and start_s == 0)
      - {id: increment, at: value/increment, type: seconds, required: true}
    binding:
      - {field: head.value, unit: {from: head.unit}, bind: start_s}
      - {field: increment.value, unit: {from: increment.unit}, via: near_whole, bind: rate_hz}

  lead:
    doc-ref: HL7 version 3 data types, SLIST_PQ
    members:
      - {id: code, at: code/@code, via: mdc_lead_id, bind: leads}
      - *of_mdc
      - {id: name, at: code/@displayName, assume: Unknown, bind: leads}
      - {at: value/@xsi:type, fixed: SLIST_PQ}
      - {id: origin, at: value/origin, type: microvolts, bind: offsets}
      - {id: scale, at: value/scale, type: microvolts, required: true, bind: gains_uv}
      - {id: digits, at: value/digits, type: integers, required: true, bind: rows}

  seconds:
    doc-ref: HL7 version 3 data types, PQ
    members:
      - {id: value, at: "@value", type: decimal}
      - {id: unit, at: "@unit", assume: s, fixed: s}

  milliseconds:
    doc-ref: HL7 version 3 data types, PQ
    members:
      - {id: value, at: "@value", type: decimal}
      - {id: unit, at: "@unit", assume: ms}

  microvolts:
    doc-ref: HL7 version 3 data types, PQ
    members:
      - {id: value, at: "@value", type: decimal, unit: {from: unit}, bind: .}
      - {id: unit, at: "@unit", assume: uV}

  # Annotations

  findings:
    doc: These are the annotations of the first series.
    doc-ref: PORT_MT020001, AnnotationSet
    members:
      - {id: measured, at: ., type: measured, bind: /measurements}
      - id: interpretation
        at:
          - $set/component[$code=MDC_ECG_INTERPRETATION]/annotation
          - derivation/derivedSeries/$set/component[$code=MDC_ECG_INTERPRETATION]/annotation
        type: interpretation
      - id: coded
        doc: A coded annotation without a region or parts, such as the rhythm, is a finding.
        at: "$set/component[annotation/value/@code][!annotation/support][!annotation/component]\
          [!$code^=MDC_ECG_BEAT|MDC_ECG_WAVC|MDC_ECG_INTERPRETATION]/annotation"
        type: text
        repeat: any
        read_only: true
        bind: /statements
      - id: loose_statements
        at: $set/component[$code=MDC_ECG_INTERPRETATION_STATEMENT]/annotation
        type: text
        repeat: any
        read_only: true
        bind: /statements
      - *quantities
      - *marks
      - id: inner_marks
        doc: This is a second look at those parts of the marks that have a region.
        at: $set/component/annotation/component/annotation[support]
        type: mark
        repeat: any
        read_only: true
        bind: []

  measured:
    doc: The same codes come again for single leads and inside each beat, and are then quantities.
    doc-ref: ISO/IEEE 11073-10102
    members:
      - {id: heart_rate, at: $overall(MDC_ECG_HEART_RATE), type: rate, bind: heart_rate_bpm}
      - {id: atrial_rate, at: $overall(MDC_ECG_HEART_RATE_ATRIAL), type: rate, bind: atrial_rate_bpm}
      - {id: rr, at: $overall(MDC_ECG_TIME_PD_RR|MDC_ECG_TIME_PD_RR_GL), type: interval, bind: rr_ms}
      - {id: pp, at: $overall(MDC_ECG_TIME_PD_PP|MDC_ECG_TIME_PD_PP_GL), type: interval, bind: pp_ms}
      - {id: p_duration, at: $overall(MDC_ECG_TIME_PD_P|MDC_ECG_TIME_PD_P_GL), type: interval, bind: p_duration_ms}
      - {id: pr, at: $overall(MDC_ECG_TIME_PD_PR|MDC_ECG_TIME_PD_PR_GL), type: interval, bind: pr_ms}
      - {id: qrs, at: $overall(MDC_ECG_TIME_PD_QRS|MDC_ECG_TIME_PD_QRS_GL), type: interval, bind: qrs_ms}
      - {id: qt, at: $overall(MDC_ECG_TIME_PD_QT|MDC_ECG_TIME_PD_QT_GL), type: interval, bind: qt_ms}
      - {id: qtc, at: $overall(MDC_ECG_TIME_PD_QTc), type: interval, bind: qtc_ms}
      - id: bazett
        at: $overall(MDC_ECG_TIME_PD_QTcB)
        type: interval
        write_if: present(qtc_ms) and qtc_formula == "bazett"
        bind: qtc_ms
      - id: fridericia
        at: $overall(MDC_ECG_TIME_PD_QTcF)
        type: interval
        write_if: present(qtc_ms) and qtc_formula == "fridericia"
        bind: qtc_ms
      - {id: p_axis, at: $overall(MDC_ECG_ANGLE_P_FRONT|MINDRAY_ECG_P_AXIS), type: axis, bind: p_axis_deg}
      - {id: qrs_axis, at: $overall(MDC_ECG_ANGLE_QRS_FRONT|MINDRAY_ECG_QRS_AXIS), type: axis, bind: qrs_axis_deg}
      - {id: t_axis, at: $overall(MDC_ECG_ANGLE_T_FRONT|MINDRAY_ECG_T_AXIS), type: axis, bind: t_axis_deg}
    binding:
      - {fixed: bazett, bind: {to: qtc_formula, if: present(bazett.value) and not qtc.value != bazett.value}}
      - fixed: fridericia
        bind: {to: qtc_formula, if: present(fridericia.value) and not qtc.value != fridericia.value}

  interval:
    doc: Philips gives no unit, and means milliseconds.
    doc-ref: PORT_MT020001, Annotation
    members: [*of_mdc, *is_quantity, *quantity, {id: unit, at: value/@unit, assume: ms}]

  rate:
    doc: Producers spell the unit in several ways.
    doc-ref: PORT_MT020001, Annotation
    members:
      - *of_mdc
      - *is_quantity
      - {id: value, at: value/@value, type: decimal, absent: 0, bind: .}
      - {at: value/@unit, fixed: /min}

  axis:
    doc-ref: PORT_MT020001, Annotation
    members:
      - *of_mdc
      - *is_quantity
      - {id: value, at: value/@value, type: decimal, via: signed_angle, bind: .}
      - {at: value/@unit, fixed: deg}

  quantity:
    doc: This is a measurement of one lead, or of the beat that contains it.
    doc-ref: PORT_MT020001, Annotation
    members:
      - {id: code, at: code/@code, enum: measurement_names, bind: name}
      - *of_mdc
      - *is_quantity
      - {id: value, at: value/@value, type: decimal, bind: value}
      - {id: unit, at: value/@unit, bind: unit}
      - &leads
        - {id: lead, at: "$lead([0])/@code", via: mdc_lead_id, bind: lead}
        - {id: lead_name, at: "$lead([0])/@displayName", bind: lead}
        - {id: further_leads, at: "$lead([1:])/@code", repeat: any, via: mdc_lead_id, bind: further_leads}

  interpretation:
    doc-ref: PORT_MT020001, Annotation
    members:
      - *of_mdc
      - id: statements
        at: component*[$code=MDC_ECG_INTERPRETATION_STATEMENT]/annotation
        type: text
        repeat: any
        bind: /statements
      - {id: summary, at: "component[$code=MDC_ECG_INTERPRETATION_SUMMARY]/annotation", type: text, bind: []}
    binding:
      - {field: summary.value, bind: /report.summary}
      - {field: summary.coded.meaning, bind: {to: /report.summary, read_only: true}}

  text:
    doc: A statement is plain text, or else a code with its meaning.
    doc-ref: PORT_MT020001, Annotation
    members:
      - *of_mdc
      - id: value
        at: ["value[@xsi:type?=ST]", value/originalText]
        write_if: not (present(code) and present(scheme))
        bind: text
      - id: coded
        doc: A program's own code, which has no scheme, is not written, since some readers look only for plain text.
        at: value[@code][@xsi:type?=CE]
        type: coded
        write_if: present(code) and present(scheme)
        bind: {to: ., secondary: true}

  coded:
    doc-ref: HL7 version 3 data types, CE
    members:
      - {id: meaning, at: "@displayName", bind: text}
      - {id: code, at: "@code", without: " ", bind: [code, {to: text, read_only: true}]}
      - id: system
        at: "@codeSystem"
        enum: schemes
        write_if: scheme in ["MDC", "SCT", "LN", "DCM"] or starts(scheme, "1.") or starts(scheme, "2.")
        bind: scheme
      - {id: system_name, at: "@codeSystemName", bind: scheme}

  mark:
    doc: A beat contains its waves and measurements, and a wave its peak. A container need have no region.
    doc-ref: PORT_MT020001, Annotation
    members:
      - &mark
        - id: code
          at: code/@code
          absent: MDC_ECG_WAVC_TYPE  # This older code of a wave says no more than the one that is written.
          write: >
            "MDC_ECG_BEAT" if is_beat
            else "MDC_ECG_RHY" if kind == "sinus_rhythm" or starts(kind, "MDC_ECG_RHY") else "MDC_ECG_WAVC"
        - *of_mdc
        - {id: purpose, at: code/@displayName, enum: purposes, bind: only_boundary}
        - {id: text, at: text, bind: text}
        - &is_code {at: value/@xsi:type, fixed: CE}
        - {id: value, at: value/@code, enum: mark_kinds, without: " ", bind: kind}
        - &value_of_mdc {at: value/@codeSystem, fixed: 2.16.840.1.113883.6.24}
        - {id: label, at: value/@displayName, bind: label}
        - {id: relative, at: $time(TIME_RELATIVE), type: stretch, write_if: has_time}
        - {id: absolute, at: $time(TIME_ABSOLUTE)/value, type: stamps, read_only: true}
      - *leads
      - {id: parts, at: $marks, type: inner_mark, repeat: any, bind: parts}
      - &inner_quantities {id: quantities, at: $quantities/annotation, type: quantity, repeat: any, bind: quantities}

  inner_mark:
    doc-ref: PORT_MT020001, Annotation
    members:
      - *mark
      - *leads
      - {id: parts, at: $marks, type: innermost_mark, repeat: any, bind: parts}
      - *inner_quantities

  innermost_mark:
    doc-ref: PORT_MT020001, Annotation
    members: [*mark, *leads, *inner_quantities]

  stretch:
    doc: A low end alone is an onset, and a high end alone is an offset.
    doc-ref: HL7 version 3 data types, IVL_PQ
    members:
      - *of_hl7
      - {at: value/@xsi:type, fixed: IVL_PQ}
      - {id: kind, at: value/@xsi:type, fixed: PQ, write_if: present(instant_s)}
      - {id: low, at: value/low/@value, type: decimal, unit: {from: low_unit}, bind: onset_s}
      - {id: low_unit, at: value/low/@unit, assume: ms, fixed: ms}
      - {id: high, at: value/high/@value, type: decimal, unit: {from: high_unit}, bind: offset_s}
      - {id: high_unit, at: value/high/@unit, assume: ms, fixed: ms}
      - {id: instant, at: value/@value, type: decimal, unit: {from: unit}, bind: instant_s}
      - {id: unit, at: value/@unit, assume: ms, fixed: ms}

  stamps:
    doc-ref: HL7 version 3 data types, IVL_TS
    members:
      - {id: low, at: low/@value, time: *stamp, bind: onset}
      - {id: high, at: high/@value, time: *stamp, bind: offset}
      - {id: instant, at: "@value", time: *stamp, bind: instant}

  wave:
    doc: This is a second look at the first mark of a wave over all leads. A new file has it among the marks.
    doc-ref: PORT_MT020001, Annotation
    members:
      - *of_mdc
      - *is_code
      - *value_of_mdc
      - {id: extent, at: $time(TIME_RELATIVE), type: extent}

  extent:
    doc-ref: PORT_MT020001, Boundary
    members:
      - *of_hl7
      - {at: value/@xsi:type, fixed: IVL_PQ}
      - {id: low, at: value/low, type: milliseconds}
      - {id: high, at: value/high, type: milliseconds}
      - {id: instant, at: "value[@value]", type: milliseconds, read_only: true}

enums:
  series_kinds:
    other: null
    values: {RHYTHM: rhythm, REPRESENTATIVE_BEAT: median}

  races:
    other: null
    values: {2106-3: caucasian, 2054-5: black, 2028-9: asian}

  schemes:
    doc: These are DICOM's names for HL7's code systems. Any other is named by its OID.
    other: "{}"
    values:
      2.16.840.1.113883.6.24: MDC
      2.16.840.1.113883.6.96: SCT
      2.16.840.1.113883.6.1: LN
      1.2.840.10008.2.16.4: DCM

  purposes:
    doc: A writer gives this name to a wave that the record has as a measurement, and not as an annotation.
    other: null
    values: {Measured boundaries: true}

  mark_kinds:
    doc: A code that is not listed is its own kind.
    doc-ref: ISO/IEEE 11073-10102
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
      MDC_ECG_WAVC_UWAVE: u_wave
      MDC_ECG_WAVC_QRSWAVE: qrs_complex
      MDC_ECG_WAVC_QRSTWAVE: qrst_complex
      MDC_ECG_WAVC_PEAK: peak

  measurement_names:
    doc-ref: ISO/IEEE 11073-10102, as DICOM PS3.16 lists it in the context groups 3687 to 3689
    other: null
    values:
      MDC_ECG_HEART_RATE: heart_rate_bpm
      MDC_ECG_HEART_RATE_ATRIAL: atrial_rate_bpm
      MDC_ECG_TIME_PD_RR: rr_ms
      MDC_ECG_TIME_PD_PP: pp_ms
      MDC_ECG_TIME_PD_P: p_duration_ms
      MDC_ECG_TIME_PD_PR: pr_ms
      MDC_ECG_TIME_PD_PQ_SEG: pr_segment_ms
      MDC_ECG_TIME_PD_QRS: qrs_ms
      MDC_ECG_TIME_PD_QT: qt_ms
      MDC_ECG_TIME_PD_QTc: qtc_ms
      MDC_ECG_TIME_PD_Q: q_duration_ms
      MDC_ECG_TIME_PD_R_1: r_duration_ms
      MDC_ECG_TIME_PD_R_2: r2_duration_ms
      MDC_ECG_TIME_PD_R_3: r3_duration_ms
      MDC_ECG_TIME_PD_S_1: s_duration_ms
      MDC_ECG_TIME_PD_S_2: s2_duration_ms
      MDC_ECG_TIME_PD_VENT_ACTIV: intrinsicoid_deflection_ms
      MDC_ECG_AMPL_P_MAX: p_positive_uv
      MDC_ECG_AMPL_P_MIN: p_negative_uv
      MDC_ECG_AMPL_Q: q_amplitude_uv
      MDC_ECG_AMPL_R: r_amplitude_uv
      MDC_ECG_AMPL_S: s_amplitude_uv
      MDC_ECG_AMPL_J: j_amplitude_uv
      MDC_ECG_AMPL_T_MAX: t_positive_uv
      MDC_ECG_AMPL_T_MIN: t_negative_uv
      MDC_ECG_ELEC_POTL_R_1: r_amplitude_uv
      MDC_ECG_ELEC_POTL_R_2: r2_amplitude_uv
      MDC_ECG_ELEC_POTL_R_3: r3_amplitude_uv
      MDC_ECG_ELEC_POTL_S_1: s_amplitude_uv
      MDC_ECG_ELEC_POTL_S_2: s2_amplitude_uv
      MDC_ECG_ELEC_POTL_ST_20: st_j20_uv
      MDC_ECG_ELEC_POTL_ST_40: st_j40_uv
      MDC_ECG_ELEC_POTL_ST_60: st_j60_uv
      MDC_ECG_ELEC_POTL_ST_80: st_j80_uv
      MDC_ECG_ANGLE_P_FRONT: p_axis_deg
      MDC_ECG_ANGLE_QRS_FRONT: qrs_axis_deg
      MDC_ECG_ANGLE_T_FRONT: t_axis_deg
