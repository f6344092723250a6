language: 2
meta:
  id: chunks-with-checksums
  doc: Chunks whose length comes first and counts the whole chunk, each with a CRC after its value.
  extensions: [.cwc]
  endian: be
signals:
  rhythm: {leads: [I]}
seq:
  - {id: magic, contents: CWC1}
tags:
  key: str
  length: u4
  length_first: true
  overhead: 12
  checksum:
    type: u4
    algorithm: crc32
    from: key
    mismatch: error
    quirks:
      sum_of_value: {algorithm: sum32, from: value, message: the chunks have a sum in place of a CRC}
members:
  - {key: RATE, id: rate, type: u2, unit: Hz, required: true, bind: rhythm.rate_hz}
  - {key: NAME, id: name, type: str, keep_empty: true, bind: patient.last_name}
  - {key: NOTE, id: notes, type: str, repeat: any, bind: acquisition.comments}
  - {key: DATA, id: samples, type: s2, shape: [rest], unit: uV, required: true, bind: rhythm.frames}
