# An invented format: one gzipped stream of 24-bit samples, cut into packets whose length counts their head.
language: 1
meta: {id: packets, extensions: [.pkt], endian: be}
signals:
  rhythm: {type: s3, min_samples: 1}
seq:
  - {id: rate, type: u2, valid: {min: 1}, unit: Hz, bind: rhythm.rate_hz}
  - {id: gain, type: f8, bind: rhythm.gain_uv}
  - {id: num_leads, type: u1, valid: {min: 1, max: 8}, bind: lead_count}
  - {id: packets, type: packet_list}
types:
  packet_list:
    tags: {key: u1, length: u1, overhead: 2, checksum: {algorithm: fletcher16, type: u2, from: value}}
    members:
      - {key: 1, id: pieces, repeat: any, bind: pieces}
values:
  lead_count: {type: int, write: rhythm.num_leads}
  pieces: {type: "list[bytes]"}
pipelines:
  - field: pieces
    to: rhythm.frames
    steps:
      - {codec: joined_bytes, size: 200}
      - {codec: deflate, wrapper: '"gzip"'}
      - {codec: interleaved, coding: '"s3"', leads: lead_count, big_endian: true}
