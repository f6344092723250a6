language: 2
meta:
  id: tags_that_use_other_tags
  doc: >
    One-byte tags with lengths of three bytes, as in GDF. The samples need the list of leads, which may come
    before or after them.
  extensions: [.tlv]
  endian: le
seq:
  - {id: magic, contents: TLV3}
  - {id: rate, type: u2, unit: Hz, bind: rhythm.rate_hz}
  - {id: gain, type: u2, unit: nV, bind: rhythm.gain_uv}
tags: {key: u1, length: u3, end: 0}
members:
  - {key: 1, id: montage, type: montage, required: true}
  # A member can use those that are listed before it, wherever they lie in the file.
  - {key: 2, id: samples, type: s2, shape: [rest, len(montage.leads)], required: true, bind: rhythm.frames}
  # The key says what kind of text it is. Each kind may come any number of times.
  - id: statements
    key: {enum: {0x10: finding, 0x11: advice}, bind: statements.code}
    repeat: any
    type: str
    bind: statements.text
signals:
  rhythm: {length: {min: 1}}
types:
  montage:
    seq:
      - {id: num_leads, type: u1}
      - {id: leads, type: strz, size: 4, repeat: num_leads, bind: rhythm.leads}
