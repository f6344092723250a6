language: 2
meta:
  id: base64-attribute
  doc: Each lead's samples in an XML attribute, as differences that are deflated and then spelled in base64.
  extensions: [.xml]
  endian: le
document:
  xml: {root: Packed}
members:
  - {id: rate, at: "@hertz", type: decimal, required: true, bind: rhythm.rate_hz}
  - {id: gain, at: "@microvolts", type: decimal, required: true, bind: rhythm.gain_uv}
  - {id: leads, at: Lead, type: lead, repeat: any}
types:
  lead:
    members:
      - {id: name, at: "@name", required: true, bind: rhythm.leads}
      # Binary samples in text are base64 unless `encoding: hex` is given. Steps are in reading order.
      - {id: samples, at: "@data", type: s2, via: [deflate, differences], required: true, bind: rhythm.rows}
