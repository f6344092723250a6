language: 2
meta:
  id: float-samples
  doc: Samples that are millivolts in 32-bit floats, with NaN for a missing one.
  extensions: [.flt]
  endian: le
seq:
  - {id: magic, contents: FLT4}
  - {id: rate, type: f4, unit: Hz, bind: rhythm.rate_hz}
  - {id: num_leads, type: u1}
  # No field holds a gain. The unit is enough, and the counts and their step are worked out on reading.
  - {id: samples, type: f4, shape: [rest, num_leads], unit: mV, bind: rhythm.frames}
