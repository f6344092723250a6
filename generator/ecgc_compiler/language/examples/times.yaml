language: 2
meta:
  id: times
  title: Dates and times
  doc: A moment is one entry, whether it is counted from an epoch, spelled by a pattern or stored as separate numbers.
  endian: le
seq:
  - {id: magic, contents: TIME}
  # Milliseconds since 1970 in UTC. The next field says how far the local clock was ahead.
  - {id: started, type: u8, absent: 0, time: {from: 1970-01-01Z, unit: ms, offset: zone * 15}, bind: acquisition}
  - {id: zone, doc: In quarters of an hour., type: s1, absent: -128, scale: 15, bind: acquisition.utc_offset_min}
  # The digits of a number, like 19610428.
  - {id: born, type: u4, absent: 0, time: YYYYMMDD, bind: patient.birth_date}
  # Two digits stand for a year from 1985 on. The second pattern is only read.
  - {id: saved, type: strz, size: 12, time: {pattern: [DD.MM.YY, D Mmm YYYY], from: 1985}, bind: acquisition.file_date}
  - {id: signed, type: clock, time: fields, bind: report}
  - {id: rate, type: u2, unit: Hz, bind: rhythm.rate_hz}
  - {id: samples, type: s2, shape: [rest, 1], bind: rhythm.frames}
types:
  clock:
    doc: The registers of a real-time clock, with a decimal digit in every four bits.
    seq:
      - {id: year, type: u1, add: 2000}
      - {id: month, type: u1, via: bcd}
      - {id: day, type: u1, via: bcd}
      - {id: hour, type: u1, via: bcd}
      - {id: minute, type: u1, via: bcd}
binding:
  - {fixed: 2.5, bind: rhythm.gain_uv}
  - {fixed: [II], bind: rhythm.leads}
