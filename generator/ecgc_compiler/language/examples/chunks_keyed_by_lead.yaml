language: 2
meta:
  id: chunks_keyed_by_lead
  doc: A header, then chunks in any order. Each lead is a chunk whose key names it, and any of them may be missing.
  extensions: [.ckl]
  endian: le
seq:
  - {id: magic, contents: CKLD}
# The rest of the file is a list of four letters, a length and a value, padded to an even size as in RIFF.
tags: {key: str, length: u4, align: 2}
members:
  - {key: "fmt ", id: format, type: format, required: true}
  - {key: NAME, id: name, type: str, bind: patient.last_name}
  - id: leads
    key: {enum: {"ld 1": I, "ld 2": II, "ld 3": III, ldv1: V1, ldv5: V5}, bind: rhythm.leads}
    type: s2
    shape: [rest]
    required: true
    bind: rhythm.rows
binding:
  # Chunks that the spec does not name stay in the tree. These two lines carry them through a record as well.
  - {field: tags.unknown.key, bind: {to: vendor_blocks.tag, where: {origin: ckl.chunk}}}
  - {field: tags.unknown.value, bind: {to: vendor_blocks.data, where: {origin: ckl.chunk}}}
types:
  format:
    seq:
      - {id: rate, type: u2, unit: Hz, bind: rhythm.rate_hz}
      - {id: gain, type: u2, unit: nV, bind: rhythm.gain_uv}
