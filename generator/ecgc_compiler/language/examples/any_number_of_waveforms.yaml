language: 2
meta:
  id: any-number-of-waveforms
  doc: An XML file with any number of strips, each with its own label, rate, start and leads.
  extensions: [.xml]
document:
  xml: {root: Strips}
signals:
  groups: {type: s2, length: {min: 1}}
members:
  - {id: strips, at: Strip, type: strip, repeat: any, required: true, bind: groups}
types:
  strip:
    members:
      - id: label
        at: "@label"
        write: {from: role, values: {rhythm: RHYTHM, median: MEDIAN BEAT}, other: OTHER}
        bind: {to: label, read_only: true}
      - {id: rate, at: "@hertz", type: decimal, required: true, bind: rate_hz}
      - {id: offset, at: "@startMs", type: decimal, unit: ms, bind: start_s}
      - {id: leads, at: Lead, type: lead, repeat: any}
  lead:
    members:
      - {id: name, at: "@name", required: true, bind: leads}
      - {id: gain, at: "@microvolts", type: decimal, required: true, bind: gains_uv}
      - {id: samples, at: ., type: integers, required: true, bind: rows}
