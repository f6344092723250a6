# The header has all the names, then all the converters' bits, and then all their ranges in microvolts.
language: 2
meta:
  id: lists-side-by-side
  doc: A list for each property of the channels, where a gain follows from the same item of two lists.
  extensions: [.sbs]
  endian: le
seq:
  - {id: magic, contents: SIDE}
  - {id: rate, type: u2, unit: Hz, bind: rhythm.rate_hz}
  - {id: num_leads, type: u1}
  - {id: leads, type: strz, size: 4, repeat: num_leads, bind: rhythm.leads}
  - {id: bits, type: u1, repeat: num_leads, fixed: 16}
  - id: ranges
    type: f8
    repeat: num_leads
    write: rhythm.gains_uv[_index] * 2 ** 16
    bind: {to: rhythm.gains_uv, read: "ranges[_index] / 2 ** bits[_index]", read_only: true}
  - {id: samples, type: s2, shape: [rest, num_leads], bind: rhythm.frames}
