language: 2
meta:
  id: part-of-a-word
  doc: Unsigned samples in the high 12 bits of 16-bit words, whose low bits hold flags.
  extensions: [.w12]
  endian: be
seq:
  - {id: magic, contents: WD12}
  - {id: rate, type: u2, unit: Hz, bind: rhythm.rate_hz}
  - {id: gain, type: u2, unit: nV, bind: rhythm.gain_uv}
  # Bit 0 is the lowest. The flags are kept when a parsed tree is built again, and are 0 in a new file.
  - {id: samples, type: u2, bits: 4-15, zero: 2048, shape: [rest, 2], bind: rhythm.frames}
binding:
  - {fixed: [I, II], bind: rhythm.leads}
