language: 2
meta:
  id: plover
  title: Plover P1
  doc: >
    Sectors of 512 bytes, each with a sequence number, signed 12-bit samples and a CRC. A jump in the numbers is
    a gap, and a window of a long file is read without the rest.
  extensions: [.plv]
  endian: le
signals:
  rhythm: {leads: [I, II, V5]}
seq:
  - {id: magic, contents: PLVR}
  - {id: rate, type: u2, unit: Hz, bind: rhythm.rate_hz}
  - {id: num_samples, type: u4, bind: rhythm.length}
  - {id: patient_id, type: strz, size: 22, bind: patient.id}
  - {id: reserved, size: 480}
  - {id: blocks, type: block, repeat: rest}
types:
  block:
    seq:
      - {id: mark, contents: [0xa5, 0x5a]}
      - {id: number, type: u4, bind: rhythm.block_numbers}
      - {id: samples, type: sb12, shape: [112, 3], unit: uV, scale: 5, bind: rhythm.frames}
      - {id: crc, type: u2, checksum: {algorithm: crc16_ccitt, from: mark, to: samples}}
