language: 2

meta:
  id: raw
  title: Bare binary samples
  doc: >
    These are samples with no header, so the reader is told what they are. By default they have 16 bits and are
    little-endian, with a sample of each lead in turn.
  doc-ref: There is no standard. The C# ECG Toolkit reads and writes such files.
  extensions: [.raw]

options:
  sample_type: {doc: A sample is a signed integer of so many bytes., choices: [s2, s3, s4]}
  byte_order: {doc: Samples are little-endian or big-endian., choices: [le, be]}
  layout:
    doc: The file has a sample of each lead in turn, or one whole lead after another.
    choices: [interleaved, leads]

# After writing, the losses tell the caller which of these to give.
read_options:
  rate_hz:
    doc: This is the sampling rate.
    type: float
    required: true
    instead_of: rhythm.rate_hz
    write: rhythm.rate_hz
  unit:
    doc: A count is worth this much, like 2.5uV. If that is not known, give counts.
    type: str
    required: true
    instead_of: rhythm.gain
    write: step
  leads: {doc: These are the leads' names in order., type: "list[str]", instead_of: rhythm.leads, write: rhythm.leads}
  num_leads: {doc: "There are this many leads, if they have no names.", type: int}
  num_samples: {doc: "A lead has this many samples, if more bytes follow them.", type: int}
  sample_type:
    doc: A sample is signed, unsigned, offset binary or floating point, and has so many bytes.
    choices: [s2, s1, s3, s4, u1, u2, u4, o1, o2, f4, f8]
    instead_of: rhythm.digital
  byte_order:
    doc: Samples are little-endian or big-endian.
    choices: [le, be]
    instead_of: rhythm.digital
  layout:
    doc: The file has a sample of each lead in turn, or one whole lead after another.
    choices: [interleaved, leads]
    instead_of: rhythm.digital
  zero: {doc: This count stands for 0 V., type: int}

signals:
  groups:
    type: s2
    bits: {from: options.sample_type, values: {s2: [16], s3: [24], s4: [32]}}
    uncalibrated: true
    holds: [rhythm, leads]

seq:
  - {id: samples, type: data, size: rest}

values:
  step: {doc: A count that was written is worth this much., type: str}
  coding: {type: str, write: options.sample_type}

# A read option stands where another format would have a field that records the write option.
binding:
  - {field: sample_type, assume: s2, write_if: options.sample_type != "s2", bind: coding}
  - field: byte_order
    enum: {le: le, be: be}
    assume: le
    write_if: options.byte_order != "le"
    bind: options.byte_order
  - field: layout
    enum: {interleaved: interleaved, leads: leads}
    assume: interleaved
    write_if: options.layout != "interleaved"
    bind: options.layout

pipelines:
  - from: samples
    to: groups
    via:
      - codec: raw_samples
        leads: raw_samples.names(leads, num_leads)
        rate_hz: rate_hz
        unit: unit
        written_unit: step
        coding: coding
        big_endian: options.byte_order == "be"
        interleaved: options.layout == "interleaved"
        zero: first(zero, 0)
        count: num_samples
      - channel_groups
