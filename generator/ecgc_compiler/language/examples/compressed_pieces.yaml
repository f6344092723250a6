language: 2
meta:
  id: compressed-pieces
  doc: One stream of samples, which may be deflated and is cut into pieces that each have a length.
  extensions: [.cpz]
  endian: le
options:
  compression: {doc: How the samples are stored., choices: [deflate, none]}
signals:
  rhythm: {type: s3, length: {min: 1}}
seq:
  - {id: magic, contents: CPZ1}
  - {id: method, type: u1, enum: {0: none, 8: deflate}, bind: options.compression}
  - {id: rate, type: u2, unit: Hz, bind: rhythm.rate_hz}
  - {id: gain, type: u2, unit: nV, bind: rhythm.gain_uv}
  - {id: num_leads, type: u1, valid: {min: 1}, bind: lead_count}
  - {id: packets, type: packet, repeat: rest}
types:
  packet:
    seq:
      - {id: len_data, type: u2}
      - {id: data, size: len_data, bind: pieces}
values:
  pieces: {doc: The bytes of each packet., type: "list[bytes]"}
  lead_count: {type: int, write: rhythm.num_leads}
pipelines:
  - from: pieces
    to: rhythm.frames
    via:
      - {codec: joined_bytes, size: 4096}
      - {codec: deflate, if: options.compression == "deflate"}
      - {codec: interleaved, coding: s3, leads: lead_count}
quirks:
  slow_clock:
    doc: Firmware 1 states the rate of its display.
    if: rate == 25
    message: the rate of 25 Hz is probably that of the display
