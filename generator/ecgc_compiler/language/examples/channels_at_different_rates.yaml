language: 2
meta:
  id: two-rates
  doc: Frames of eight ECG samples and one of acceleration, four in a block with one temperature.
  extensions: [.two]
  endian: le
signals:
  rhythm: {leads: [II]}
  # Any other name is a further waveform. Its rate follows from its share of each block.
  acceleration: {leads: [acc_x, acc_y, acc_z]}
  temperature: {leads: [skin]}
seq:
  - {id: magic, contents: TWOR}
  - {id: rate, type: u2, unit: Hz, bind: rhythm.rate_hz}
  - {id: g_per_count, type: f4, bind: acceleration.gain}
  - {id: blocks, type: block, repeat: rest}
types:
  block:
    seq:
      - {id: battery, type: b4, default: 15}
      - {id: number, type: b12, bind: rhythm.block_numbers}
      - {id: skin, type: s2, shape: [1], missing: -32768, unit: Cel, scale: 0.01, bind: temperature.frames}
      - {id: frames, type: frame, repeat: 4}
  frame:
    seq:
      - {id: ecg, type: s3, shape: [8], unit: nV, scale: 125, bind: rhythm.frames}
      - {id: motion, type: s1, shape: [1, 3], unit: g, bind: acceleration.frames}
