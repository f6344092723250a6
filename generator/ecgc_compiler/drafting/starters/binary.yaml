# This spec works as it is. Change it, a field at a time, into your format.
${sample_note}language: 2

meta:
  id: $name
  title: $title
  extensions: [$extension]
  endian: le  # or be
  encoding: utf-8

# These are the fields of a file, in order. `bind` says where a field goes in the record. Reading and writing
# both follow from that.
seq:
  # Files are recognised by the fixed bytes that they start with.
  - {id: magic, contents: $magic}
  # Text of 24 bytes, filled up with zeros.
  - {id: patient_id, type: strz, size: 24, bind: patient.id}
  - {id: last_name, type: strz, size: 24, bind: patient.last_name}
  # u1, u2, u4 and u8 are unsigned integers of so many bytes. s1 to s8 are signed, and f4 and f8 are floats.
  - {id: sex, type: u1, enum: {0: null, 1: male, 2: female}, bind: patient.sex}
  # Seconds since 1970 on the device's clock, where 0 means unknown. A pattern like YYYYMMDD works too.
  - {id: started, type: u4, absent: 0, time: {from: 1970-01-01, unit: s}, bind: acquisition}
  # Name the unit that the file uses, and the value is converted. An interval, in `us`, also gives a rate.
  - {id: rate, type: u2, unit: Hz, bind: rhythm.rate_hz}
  # This is the voltage of one count.
  - {id: resolution, type: u2, unit: nV, bind: rhythm.gain_uv}
  # Counts, lengths and checksums need no `bind`. A writer works them out.
  - {id: num_leads, type: u1}
  - {id: num_samples, type: u4}
  - {id: leads, type: strz, size: 8, repeat: num_leads, bind: rhythm.leads}
  # Each instant has a sample of every lead. For one lead after another, swap the shape and bind rhythm.matrix.
  - {id: samples, type: s2, shape: [num_samples, num_leads], missing: -32768, bind: rhythm.frames}
  - {id: crc, type: u4, checksum: {algorithm: crc32, from: magic, to: samples}}
