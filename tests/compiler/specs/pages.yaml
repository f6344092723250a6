# An invented format of equal pages, lead after lead, of which the last is filled up; then a footer.
language: 1
meta: {id: pages, extensions: [.pgs], endian: le}
imports: [common/leads]
signals:
  rhythm: {zero: 2048, block_samples: 16}
seq:
  - {id: magic, contents: PGS2}
  - {id: started, type: u4, absent: 0, write: "epoch.seconds(acquisition.date, acquisition.time)"}
  - {id: interval, type: u2, unit: us, bind: rhythm.rate_hz}
  - {id: num_samples, type: u4, bind: rhythm.length}
  - {id: page_samples, type: u1, default: 16}
  - {id: leads, type: u1, repeat: 3, enum: lead_codes, default: 0, bind: rhythm.leads}
  - {id: pages, type: page(page_samples), repeat: rest, while: 'text(_pos, 2) == "PG"'}
  - {id: footer, contents: END}
  - {id: id, type: strz, bind: patient.id}
binding:
  - {value: 4.88, bind: rhythm.gain_uv}
  - {value: epoch.date_of(started), bind: acquisition.date}
  - {value: epoch.time_of(started), bind: acquisition.time}
types:
  page:
    params: {length: int}
    seq:
      - {id: mark, contents: PG}
      - {id: samples, type: u2, shape: [3, length], bind: rhythm.matrix}
      - {id: crc, type: u2, checksum: {algorithm: crc16_modbus, from: mark, to: samples}}
