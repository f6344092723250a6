language: 2

meta:
  id: fhir
  title: HL7 FHIR Observation
  doc: >
    An Observation in JSON whose leads are SampledData, in R4 or R5. It may stand alone, in a Bundle, or on a line of
    NDJSON. It is written alone and on one line, which is both JSON and NDJSON, and contains its Patient and Device.
  doc-ref: HL7 FHIR R4 and R5, JSON Representation of Resources
  extensions: [.json, .ndjson]

detect:
  # HealthKit names the resource's type behind the samples, further on than detection sees.
  - if: has("*/component/valueSampledData") or has("*/valueSampledData")
  - if: has("*/entry/resource[component/valueSampledData|valueSampledData]")
  - {if: has("*/entry/resource") or has("*/resourceType"), weak: true}

document:
  json: {lines: true}

options:
  release: {doc: The version of FHIR. R4B is the same as R4 here., choices: [R4, R5]}

read_options:
  recording: {doc: "Which of a file's Observations with samples to read, counting from 1.", type: int}
  unit: {doc: "The unit of the samples, for a file that states none.", choices: [uV, mV, V, nV]}

enums:
  voltages:
    doc: UCUM's codes, and what producers write in their place. Any other unit is kept as it is.
    other: "{}"
    values: {uV: uV, µV: uV, μV: uV, microvolt: uV, microvolts: uV, mV: mV, millivolt: mV, millivolts: mV}

signals:
  rhythm: {uncalibrated: true, length: {min: 1}}

quirks:
  no_unit:
    doc: HL7's own example, whose origin looks like a count to subtract. With a unit, it is added as the standard says.
    if: present(observation.without_unit) and not present(unit)
    message: the samples have no unit, so they are uncalibrated; give one with --unit (in Python, unit=...)
  period_in_seconds:
    doc: HealthKitOnFHIR. A period of less than 0.1 ms would be over 10,000 Hz.
    if: present(observation.healthkit) and observation.leads[0].samples.period < 0.1
    message: the period is in seconds, not milliseconds
  start_after_end:
    doc: HealthKitOnFHIR.
    if: >
      clock.seconds_between(observation.start.date, observation.start.time, observation.start.utc_offset_min,
      observation.end.date, observation.end.time, observation.end.utc_offset_min) < 0
    message: the recording starts after it ends, so its end was taken for its start
  entered_in_error:
    if: observation.status == "entered-in-error"
    message: the Observation has been withdrawn, as entered in error
  offsets:
    doc: R5 can give each sample a time of its own.
    if: present(observation.with_offsets)
    refuse: its samples have offsets in place of an interval, so they are not evenly spaced

binding:
  # What a reference says of itself counts only where the file does not have the resource.
  - {field: observation.subject_id, bind: patient.id}
  - field: observation.subject.id
    bind:
      to: patient.id
      if: starts(observation.subject, "Patient/")
      read_only: true
  - {field: observation.subject_name, bind: patient.last_name}
  - {field: observation.device_name, bind: acquisition.device.model}

# These are the wording of codes, the standard's own tables, and the names by which resources refer to each other.
structure: [coding/display, coding/system, valueQuantity/system, origin/unit, /category, text/status,
  fullUrl, contained/id]
depends_on:
  identity: [identifier/value, subject/display, performer, encounter, basedOn]
  record: [text/div, meta]

members:
  - id: observation
    at:
      - "*[resourceType=Observation][component/valueSampledData|valueSampledData]"
      - "*/entry/resource[resourceType=Observation][component/valueSampledData|valueSampledData]"
    type: observation
    pick: recording
    required: true
  - id: entries
    at: ["*/entry[resource/resourceType=Patient|Device]", "*[resourceType=Patient|Device]"]
    type: entry
    repeat: any
    read_only: true

types:
  entry:
    doc: A resource beside the Observation. It counts only if the Observation refers to it, by its id or its URL.
    doc-ref: HL7 FHIR, Resource Bundle, Resolving references in Bundles
    members:
      - {id: url, at: fullUrl}
      - id: patient
        at: ["resource[resourceType=Patient]", ".[resourceType=Patient]"]
        type: patient
        bind: {to: patient, if: "_root.observation.subject.id in [patient.id, url]"}
      - id: device
        at: ["resource[resourceType=Device]", ".[resourceType=Device]"]
        type: device
        bind: {to: acquisition.device, if: "_root.observation.device.id in [device.id, url]"}

  observation:
    doc-ref: HL7 FHIR, Resource Observation
    members:
      - id: own_patient
        at: contained[resourceType=Patient]
        type: patient
        write_if: true
        bind: {to: patient, if: subject.id == own_patient.id}
      - id: own_device
        at: contained[resourceType=Device]
        type: device
        write_if: true
        bind: {to: acquisition.device, if: device.id == own_device.id}
      - {id: status, at: status, fixed: final}
      - at: category*/coding*[system=http://terminology.hl7.org/CodeSystem/observation-category]/code
        fixed: procedure
      - {at: "code/coding[system=urn:iso:std:iso:11073:10101][code='131328']/display", fixed: MDC_ECG_ELEC_POTL}
      - id: subject
        at: subject/reference
        pattern: &reference ["#{id}", "{_}/{id:name}/_history/{_}", "{_}/{id:name}", "{id}"]
        classes: &name {name: "[^/]+"}
        members: [{id: id, fixed: patient}]
      - {id: moment, at: [effectiveDateTime, effectiveInstant], time: iso8601}
      - {id: start, at: effectivePeriod/start, time: iso8601, read_only: true}
      - {id: end, at: effectivePeriod/end, time: iso8601, read_only: true}
      - {id: notes, at: note*/text, repeat: any, bind: acquisition.comments}
      - {id: findings, at: interpretation*/text, repeat: any, bind: statements.text}
      - {id: device, at: device/reference, pattern: *reference, classes: *name, members: [{id: id, fixed: device}]}
      - {id: leads, at: ["component[valueSampledData]", ".[valueSampledData]"], type: lead, repeat: any, bind: rhythm}
      - id: local_time
        doc: FHIR allows a time of day in effectiveDateTime only with a zone. Without one, it goes here.
        at: component[code/text=Local time of day]/valueTime
        time: hh:mm:ss.f
        write_if: >
          present(acquisition.time)
          and not (present(acquisition.date) and -720 <= acquisition.utc_offset_min <= 840)
        bind: acquisition.time
      - {id: measurements, at: ., type: measurements, bind: measurements}
      - {id: healthkit, at: "code/coding[code=HKElectrocardiogram]/code", read_only: true}
      - id: without_unit
        at:
          - component/valueSampledData[!origin/code|origin/unit]/dimensions
          - valueSampledData[!origin/code|origin/unit]/dimensions
        read_only: true
      - id: classification
        at: component[code/coding/code=HKElectrocardiogram.Classification]/valueString
        absent: notSet
        repeat: any
        read_only: true
        bind: {to: statements.text, where: {kind: text}}
      - {id: subject_name, at: subject/display, read_only: true}
      - {id: subject_id, at: subject/identifier/value, read_only: true}
      - {id: device_name, at: device/display, read_only: true}
      - {id: with_offsets, at: [component/valueSampledData/offsets, valueSampledData/offsets], read_only: true}
    binding:
      - {field: moment.date, bind: acquisition.date}
      - {field: moment.utc_offset_min, bind: acquisition.utc_offset_min}
      - field: moment.time
        write: acquisition.time if -720 <= acquisition.utc_offset_min <= 840 else null
        bind: {to: acquisition.time, read_only: true}
      - {field: start, bind: {to: acquisition, if: not quirks.start_after_end}}
      - {field: end, bind: {to: acquisition, if: quirks.start_after_end}}
      - {value: present(healthkit), bind: rhythm.in_pieces}

  lead:
    doc: A component, or the Observation itself.
    doc-ref: HL7 FHIR, Resource Observation, Observation.component
    members:
      - id: code
        doc: MDC_ECG_ELEC_POTL or MDC_ECG_LEAD_CONFIG, plus the lead's number in SCP-ECG.
        at: code/coding[system=urn:iso:std:iso:11073:10101|urn:oid:2.16.840.1.113883.6.24]/code
        via: [{codec: mdc_lead_code, prefixes: [""], origins: [131328, 131072]}]
        bind: leads
      - {id: name, at: code/text, bind: leads}
      - {id: display, at: code/coding/display, absent: MDC_ECG_ELEC_POTL, assume: Unknown, read_only: true, bind: leads}
      - {id: samples, at: valueSampledData, type: sampled_data, required: true, bind: .}

  sampled_data:
    doc: >
      A value is origin + factor x number, in the unit of the origin. E, L and U stand for an error and for a value
      below or above the limits. Several dimensions are interlaced leads, which have no names.
    doc-ref: HL7 FHIR, Datatypes, SampledData
    members:
      - {id: origin, at: origin/value, type: decimal, assume: 0, default: 0, write_if: true, bind: offsets}
      - id: unit
        at: ["origin/.[system=http://unitsofmeasure.org]/code", origin/code, origin/unit]
        enum: voltages
        assume: _root.unit
        bind: units
      - id: period
        at: period
        type: decimal
        via: near_whole
        write_if: options.release == "R4"
        bind:
          - {to: rate_hz, unit: ms, if: not quirks.period_in_seconds}
          - {to: rate_hz, unit: s, if: quirks.period_in_seconds, read_only: true}
      - id: interval
        at: interval
        type: decimal
        unit: {from: interval_unit}
        via: near_whole
        write_if: options.release == "R5"
        bind: rate_hz
      - {id: interval_unit, at: intervalUnit, fixed: ms, write_if: options.release == "R5"}
      - {id: factor, at: factor, type: decimal, assume: 1, bind: {to: gains, if: "present(first(unit, _root.unit))"}}
      - {id: dimensions, at: dimensions, type: int, required: true}
      - id: data
        at: data
        type: decimals
        separator: " "
        missing: [E, L, U]
        shape: [rest, dimensions]
        required: true
        bind: rows

  measurements:
    doc: Components that are known by their codes in LOINC.
    doc-ref: HL7 FHIR, Resource Observation, Observation.component
    members:
      - id: heart_rate
        at: component[code/coding[system=http://loinc.org]/code=8867-4]/valueQuantity
        type: rate
        bind: heart_rate_bpm
      - id: rr
        at: component[code/coding[system=http://loinc.org]/code=8637-1]/valueQuantity
        type: duration
        bind: rr_ms
      - id: pr
        at: component[code/coding[system=http://loinc.org]/code=8625-6]/valueQuantity
        type: duration
        bind: pr_ms
      - id: qrs
        at: component[code/coding[system=http://loinc.org]/code=8633-0]/valueQuantity
        type: duration
        bind: qrs_ms
      - id: qt
        at: component[code/coding[system=http://loinc.org]/code=8634-8]/valueQuantity
        type: duration
        bind: qt_ms
      - id: qtc
        at: component[code/coding[system=http://loinc.org]/code=8636-3]/valueQuantity
        type: duration
        bind: qtc_ms
      - id: p_axis
        at: component[code/coding[system=http://loinc.org]/code=8626-4]/valueQuantity
        type: angle
        bind: p_axis_deg
      - id: qrs_axis
        at: component[code/coding[system=http://loinc.org]/code=8632-2]/valueQuantity
        type: angle
        bind: qrs_axis_deg
      - id: t_axis
        at: component[code/coding[system=http://loinc.org]/code=8638-9]/valueQuantity
        type: angle
        bind: t_axis_deg

  rate:
    doc-ref: &quantity HL7 FHIR, Datatypes, Quantity
    members:
      - {id: value, at: value, type: decimal, bind: .}
      - &ucum {at: system, fixed: "http://unitsofmeasure.org"}
      - {at: code, fixed: /min}

  duration:
    doc-ref: *quantity
    members:
      - {id: value, at: value, type: decimal, unit: {from: unit}, bind: .}
      - *ucum
      - {id: unit, at: [code, unit], fixed: ms}

  angle:
    doc-ref: *quantity
    members:
      - {id: value, at: value, type: decimal, bind: .}
      - *ucum
      - {at: code, fixed: deg}

  patient:
    doc-ref: HL7 FHIR, Resource Patient
    members:
      - {id: id, at: id, fixed: patient}
      - {id: identifier, at: identifier*/value, bind: id}
      - {id: name, at: "name*[!use=old|maiden]", type: human_name, bind: .}
      - {id: gender, at: gender, enum: {male: male, female: female, other: other, unknown: null}, bind: sex}
      - {id: born, at: birthDate, time: YYYY-MM-DD, bind: birth_date}

  human_name:
    doc-ref: HL7 FHIR, Datatypes, HumanName
    members:
      - {id: family, at: family, bind: last_name}
      - {id: given, at: given*, bind: first_name}
      - {id: middle, at: "given[1]", read_only: true, bind: middle_name}
      - {id: prefix, at: prefix*, bind: name_prefix}
      - {id: suffix, at: suffix*, bind: name_suffix}

  device:
    doc-ref: HL7 FHIR, Resource Device
    members:
      - {id: id, at: id, fixed: device}
      - {id: manufacturer, at: manufacturer, bind: manufacturer}
      - {id: serial_number, at: serialNumber, bind: serial_number}
      - {id: model, at: [modelNumber, deviceName/name, name/value], bind: model}
      - {id: version, at: version*/value, bind: software_version}
