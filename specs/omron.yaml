language: 2

meta:
  id: omron
  title: Omron HeartScan HCG-801
  doc: >
    A hand-held recorder of one lead. There is no public description, and no file from a device was at hand:
    this follows the reader of the C# ECG Toolkit. The files end in .ecg, as ISHNE's do.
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
    doc: Seconds since 1970 on the device's clock. The Toolkit refuses 0, so 1 is written for no time.
    type: u4
    absent: [1, 0]
    write: epoch.seconds(acquisition.date, acquisition.time)
  - {id: num_samples, type: s4, valid: {min: 0}, write: rhythm.num_samples}
  - {id: reserved_2, size: 2}
  - {id: rate, type: s2, valid: {min: 1}, unit: Hz, bind: rhythm.rate_hz}
  - {id: reserved_3, size: 40}
  - {id: samples, doc: "Two in three bytes, the first in the low 12 bits.", size: rest}

binding:
  - {value: 10, bind: rhythm.gain_uv}
  - {value: '["Unknown"]', bind: rhythm.leads}
  - {value: epoch.date_of(started), bind: acquisition.date}
  - {value: epoch.time_of(started), bind: acquisition.time}

pipelines:
  - from: samples
    to: rhythm.matrix
    via:
      - {codec: packed_samples, coding: packed_12_unsigned, count: num_samples}
