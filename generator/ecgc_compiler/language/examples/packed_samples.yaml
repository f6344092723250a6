language: 2
meta:
  id: packed-samples
  doc: Signed samples of 12 bits, two in three bytes, after a count of 24 bits.
  extensions: [.p12]
  endian: le
seq:
  - {id: magic, contents: PK12}
  - {id: rate, type: u2, unit: Hz, bind: rhythm.rate_hz}
  - {id: num_leads, type: u1}
  - {id: num_samples, type: u3}
  # With le, the first sample takes the low bits. The lowest count means that a sample is missing.
  - id: samples
    type: sb12
    shape: [num_samples, num_leads]
    missing: -2048
    unit: uV
    scale: 4.88
    bind: rhythm.frames
