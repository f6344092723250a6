language: 2
meta:
  id: embedded-json
  title: A document inside a binary file
  doc: A field of text or bytes can hold a whole JSON or XML document, whose members are bound like any others.
  endian: le
seq:
  - {id: magic, contents: EJSN}
  - {id: len_header, type: u4}
  - id: header
    size: len_header
    document: {json: {}}
    members:
      - {id: subject, at: subject/id, bind: patient.id}
      - {id: started, at: start, time: iso8601, bind: acquisition}
      - {id: rate, at: hertz, type: decimal, required: true, bind: rhythm.rate_hz}
      - {id: step, at: microvolts, type: decimal, required: true, bind: rhythm.gain_uv}
  - {id: samples, type: s2, shape: [rest, 1], bind: rhythm.frames}
binding:
  - {fixed: [I], bind: rhythm.leads}
