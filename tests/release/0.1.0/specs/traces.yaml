# An invented XML format with any number of waveforms.
language: 1
meta: {id: traces, title: Traces XML, extensions: [.xml]}
document:
  xml: {root: Recording, namespace: "urn:example:traces", no_value: [NA]}
signals:
  groups: {type: s2, min_samples: 1}
members:
  - {at: "@version", fixed: "1"}
  - {id: uuid, at: "@uuid", write: uuid()}
  - {id: id, at: "Person[Role=patient]/@id", bind: patient.id}
  - {id: name, at: "Person[Role=patient]/Name", bind: patient.last_name}
  - {id: sex, at: "Person[Role=patient]/Sex", enum: {M: male, F: female}, bind: patient.sex}
  - {id: day, at: Taken/@day, via: [{codec: date_text, pattern: '"YYYY-MM-DD"'}], bind: acquisition.date}
  - {id: hour, at: Taken/@hour, via: [{codec: time_text, pattern: '"hh:mm:ss"'}], bind: acquisition.time}
  - {id: qrs, at: QRS, type: number("ms"), bind: measurements.qrs_ms}
  - {id: statements, at: Findings/Line, repeat: any, bind: statements.text}
  - {id: histogram, at: Histogram, type: integers}
  - {id: waveforms, at: Waveform, type: waveform, repeat: any, essential: true, bind: groups}
types:
  number:
    params: [unit]
    members:
      - {id: value, at: "@value", type: int, bind: .}
      - {at: "@unit", fixed: $unit}
  waveform:
    members:
      - {id: kind, at: "@kind", write: '"median" if role == "median" else "rhythm"', bind: {to: label, read_only: true}}
      - {id: rate, at: "@hertz", type: decimal, essential: true, bind: rate_hz}
      - {id: num_leads, at: "@leads", derive: len(leads)}
      - {id: leads, at: Lead, type: lead, repeat: any}
  lead:
    members:
      - {id: name, at: "@code", essential: true, via: [lead_reference], bind: leads}
      - {id: gain, at: "@mv", type: decimal, essential: true, unit: mV, bind: gains_uv}
      - {id: samples, at: ., type: s2be, essential: true, bind: rows}
