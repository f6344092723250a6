language: 2
meta:
  id: numbers-as-text
  doc: Interleaved decimal numbers in one text, with words for a missing sample.
  extensions: [.xml]
document:
  xml: {root: Sampled}
members:
  - {id: period, at: Period, type: decimal, unit: ms, required: true, bind: rhythm.rate_hz}
  # A member that stands alone in a shape is worked out on writing.
  - {id: dimensions, at: Dimensions, type: int, required: true}
  - id: data
    at: Data
    type: decimals
    shape: [rest, dimensions]
    missing: [E, L, U]
    unit: mV
    required: true
    bind: rhythm.frames
