language: 2

meta:
  id: omron
  title: Omron HeartScan HCG-801
  doc: >
    This is a hand-held recorder of one lead. No file from a device was at hand. The files end in .ecg, as
    ISHNE's do.
  doc-ref: There is no public description, so this follows the reader of the C# ECG Toolkit.
  endian: le

detect:
  - if: text(0, 4) == "ECG\n" and u2(4) == 0x2716

signals:
  # With an odd number, other readers take the last sample to be a byte short.
  rhythm: {type: b12, zero: 1024, length: {min: 2, align: 2}}

seq:
  - {id: magic, contents: [ECG, 0x0a, 0x16, 0x27]}
  - {id: reserved, size: 2}
  - id: started
    doc: This counts seconds on the device's clock. The Toolkit refuses 0, so 1 is written for no time.
    type: u4
    absent: [1, 0]
    time: {from: 1970-01-01, unit: s}
    bind: acquisition
  - {id: num_samples, type: s4, valid: {min: 0}, write: rhythm.num_samples}
  - {id: reserved_2, size: 2}
  - {id: rate, type: s2, valid: {min: 1}, unit: Hz, bind: rhythm.rate_hz}
  - {id: reserved_3, size: 40}
  - {id: samples, doc: "Two samples share three bytes, and the first has the low 12 bits.", size: rest}

binding:
  - {fixed: 10, bind: rhythm.gain_uv}
  - {fixed: [Unknown], bind: rhythm.leads}

pipelines:
  - from: samples
    to: rhythm.matrix
    via:
      - {codec: packed_samples, coding: packed_12_unsigned, count: num_samples}
