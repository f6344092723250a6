language: 2
meta:
  id: chosen-type
  doc: Fields that say in which type and byte order the samples and a single number are stored.
  extensions: [.cht]
  endian: le
seq:
  - {id: magic, contents: CHTY}
  # These three need no binding. A writer takes the first byte order, and the first type that holds the value.
  - {id: order, type: str, size: 2}
  - {id: rate_type, type: u1}
  - {id: sample_type, type: u1}
  - {id: rate, type: {from: rate_type, values: {1: u1, 2: u2, 8: f8}}, unit: Hz, bind: rhythm.rate_hz}
  - {id: gain, type: f8, bind: rhythm.gain_uv}
  - {id: num_leads, type: u1}
  - id: samples
    type: {from: sample_type, values: {0: s1, 1: s2, 2: s3, 3: f4}}
    endian: {from: order, values: {II: le, MM: be}}
    shape: [rest, num_leads]
    bind: rhythm.frames
