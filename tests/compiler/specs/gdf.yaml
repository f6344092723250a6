language: 2
meta:
  id: gdf
  title: GDF 2.21 and later
  doc: BioSig's General Data Format, for files whose channels share one rate and one type of sample.
  extensions: [.gdf]
  endian: le
  encoding: utf-8
seq:
  - {id: magic, contents: GDF 2.}
  - {id: minor_version, type: int, size: 2, valid: {min: 21}, default: 51, message: older files differ}
  - id: patient_text
    type: str
    size: 66
    words: {absent: X, space: _}
    members: [{id: code, bind: patient.id}, {id: name, bind: patient.last_name}]
  - {id: reserved, size: 10}
  - {id: habits, type: u1, default: 0}
  - {id: weight, type: u1, absent: [0, 255], bind: patient.weight_kg}
  - {id: height, type: u1, absent: [0, 255], bind: patient.height_cm}
  - {id: sex, type: b2, enum: {0: null, 1: male, 2: female, 3: null}, bind: patient.sex}
  - {id: traits, type: b6, default: 0}
  - {id: recording_text, type: str, size: 64, bind: "acquisition.comments[0]"}
  - {id: location, size: 16}
  # These count days from the year 0, with 32 bits after the point. Day 719529 is the first of 1970.
  - id: started
    type: u8
    absent: 0
    time: &days {from: 1970-01-01, unit: d, add: -3090353523523584, scale: 1/4294967296}
    bind: acquisition
  - {id: born, type: u8, absent: 0, time: *days, bind: patient.birth_date}
  - {id: header_blocks, type: u2}
  - {id: equipment_and_head, size: 50}
  - {id: num_records, type: s8}
  - {id: record_duration, type: f8, unit: s, scale: "1 / per_record[0]", bind: rhythm.rate_hz}
  - {id: num_leads, type: u2, valid: {min: 1, max: 65534}}
  - {id: zone, size: 2}
  # Each of the following fields comes once for every channel.
  - {id: labels, type: str, size: 16, repeat: num_leads, bind: rhythm.leads}
  - {id: sensors, size: 80 * num_leads, pad: 0}
  - {id: unit_texts, size: 6 * num_leads, pad: 0}
  - id: units
    type: u2
    repeat: num_leads
    enum: {0: null, 4256: V, 4274: mV, 4275: uV, 4276: nV}
    bind: rhythm.units
  - id: low_values
    type: f8
    repeat: num_leads
    write: rhythm.offsets[_index] - 32768 * rhythm.gains[_index]
    bind:
      to: rhythm.offsets
      read_only: true
      read: >
        (low_values[_index] * high_counts[_index] - high_values[_index] * low_counts[_index])
        / (high_counts[_index] - low_counts[_index])
  - id: high_values
    type: f8
    repeat: num_leads
    write: rhythm.offsets[_index] + 32767 * rhythm.gains[_index]
    bind:
      to: rhythm.gains
      read_only: true
      read: (high_values[_index] - low_values[_index]) / (high_counts[_index] - low_counts[_index])
  - {id: low_counts, type: f8, repeat: num_leads, fixed: -32768}
  - {id: high_counts, type: f8, repeat: num_leads, fixed: 32767}
  - {id: filters, size: 80 * num_leads, pad: 0}
  - {id: per_record, type: u4, repeat: num_leads, fixed: 1}
  - {id: sample_types, type: u4, repeat: num_leads, default: 3}
  - {id: electrodes, size: 32 * num_leads, pad: 0}
  - {id: tags, size: 256, repeat: header_blocks - num_leads - 1}
  - id: records
    type: record(num_leads, per_record[0], sample_types[0])
    repeat: num_records
  - {id: events, type: events, optional: true}
quirks:
  mixed_channels:
    if: min(per_record) != max(per_record) or min(sample_types) != max(sample_types)
    refuse: its channels differ in their rate or their type of sample
  sparse_channels:
    if: per_record[0] == 0
    in: gdf
    before: records
    refuse: its samples are in the table of events
types:
  record:
    params: {num_leads: int, length: int, sample_type: int}
    seq:
      - id: samples
        type: {from: sample_type, values: {3: s2, 5: s4, 16: f4}}
        shape: [num_leads, length]
        bind: rhythm.matrix
  events:
    seq:
      - {id: mode, type: u1, fixed: 1}
      - {id: count, type: u3}
      - {id: rate, type: f4, write: rhythm.rate_hz}
      - {id: positions, type: u4, repeat: count, add: -1, bind: annotations.sample}
      - {id: codes, type: u2, repeat: count, enum: {0: null, 0x501: normal_beat}, bind: annotations.kind}
      - {id: channels, type: u2, repeat: count, if: mode == 3, default: 0}
      - {id: durations, type: u4, repeat: count, if: mode == 3, default: 0}
