language: 2

meta:
  id: raw
  title: Bare binary samples
  doc: >
    Samples with no header, so the reader is told what they are. By default they are 16 bits, little-endian,
    with a sample of each lead in turn.
  extensions: [.raw]

detect:
  - {if: _extension == ".raw", weak: true}

options:
  sample_type: {doc: A signed integer of so many bytes., choices: [s2, s3, s4]}
  byte_order: {doc: Little-endian or big-endian., choices: [le, be]}
  layout: {doc: "A sample of each lead in turn, or one whole lead after another.", choices: [interleaved, leads]}

read_options:
  rate_hz: {doc: The sampling rate., type: float, required: true, instead_of: rhythm.rate_hz, write: rhythm.rate_hz}
  unit:
    doc: What a count is worth, like 2.5uV; or counts, if that is not known.
    type: str
    required: true
    instead_of: rhythm.gain
    write: step
  leads: {doc: The leads' names in order., type: "list[str]", instead_of: rhythm.leads, write: rhythm.leads}
  num_leads: {doc: "How many leads there are, if they have no names.", type: int}
  num_samples: {doc: "How many samples a lead has, if more bytes follow them.", type: int}
  sample_type:
    doc: Signed, unsigned, offset binary or floating point, of so many bytes.
    choices: [s2, s1, s3, s4, u1, u2, u4, o1, o2, f4, f8]
    instead_of: rhythm.digital
    write: null if options.sample_type == "s2" else options.sample_type
  byte_order:
    doc: Little-endian or big-endian.
    choices: [le, be]
    instead_of: rhythm.digital
    write: null if options.byte_order == "le" else options.byte_order
  layout:
    doc: A sample of each lead in turn, or one whole lead after another.
    choices: [interleaved, leads]
    instead_of: rhythm.digital
    write: null if options.layout == "interleaved" else options.layout
  zero: {doc: The count for 0 V., type: int}

signals:
  groups:
    type: s2
    bits: '[16] if options.sample_type == "s2" else [24] if options.sample_type == "s3" else [32]'
    uncalibrated: true
    holds: [rhythm, leads]

seq:
  - {id: samples, type: data, size: rest}

values:
  step: {type: str}
  coding: {type: str, read: 'first(sample_type, "s2")', write: options.sample_type}
  big_endian: {type: bool, read: byte_order == "be", write: options.byte_order == "be"}
  interleaved: {type: bool, read: not layout == "leads", write: options.layout == "interleaved"}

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
        big_endian: big_endian
        interleaved: interleaved
        zero: first(zero, 0)
        count: num_samples
      - channel_groups
