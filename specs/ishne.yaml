language: 2

meta:
  id: ishne
  title: ISHNE 1.0 Holter
  doc: >
    The Holter format of the International Society for Holter and Noninvasive Electrocardiology (Badilini,
    1998), and the annotation file that the THEW archive keeps beside it. Both start with the same header.
    A number that is not given is -9.
  doc-ref: &paper "F. Badilini, The ISHNE Holter Standard Output File Format, 1998"
  extensions: [.ecg]
  endian: le
  encoding: latin-1

imports: [common/codes]

detect:
  - if: text(0, 8) in ["ISHNE1.0", "ANN  1.0"]

options:
  part:
    doc: Which of the two files to make. Writing a recording to a path makes both.
    choices: [recording, annotations]

companions:
  - {extension: .ann, holds: annotations, options: {part: annotations}}

signals:
  rhythm: {missing: -32768}

enums:
  lead_codes:
    doc: Codes 0 and 1 can come more than once in a file.
    doc-ref: *paper
    other: code{}
    values: {
      0: Unknown, 1: Bipolar, 2: X, 3: Y, 4: Z, 5: I, 6: II, 7: III, 8: aVR, 9: aVL, 10: aVF,
      11: V1, 12: V2, 13: V3, 14: V4, 15: V5, 16: V6, 17: ES, 18: AS, 19: AI
    }
  beat_kinds:
    doc: These are the labels of an annotation file.
    other: null
    values:
      U: unknown_beat
      N: normal_beat
      V: ventricular_beat
      S: supraventricular_beat
      B: bundle_branch_block_beat
      P: paced_beat
      C: calibration
      X: artefact

seq:
  - id: magic
    type: str
    size: 8
    valid: {choices: ["ISHNE1.0", "ANN  1.0"]}
    enum: {"ISHNE1.0": recording, "ANN  1.0": annotations}
    bind: options.part
  - id: crc
    doc: It is zero where the producer did not compute it. The samples are not covered.
    type: u2
    checksum: {algorithm: crc16_ccitt, from: len_variable_block, to: gap, absent: 0}
  - {id: len_variable_block, type: s4}
  - id: num_samples
    doc: Producers count either per lead or over all leads, so the size of the file decides.
    type: s4
    derive: [len(samples), len(samples) * len(header.leads)]
    message: the file is cut short or its header is wrong, and the samples that are there were read
    write: rhythm.num_samples
  - id: ofs_variable_block
    type: s4
    derive: offset(variable_block)
  - id: ofs_samples
    doc: An annotation file may have anything here.
    type: s4
    default: 522
  - {id: header, type: header}
  - id: variable_block
    doc: This is free text, or the vendor's own bytes.
    size: len_variable_block
    bind: {to: "vendor_blocks[0].data", where: {origin: ishne.variable_block}}
  - {id: gap, size: ofs_samples - _pos, if: magic == "ISHNE1.0"}
  - id: samples
    type: s2
    shape: [rest, len(header.leads)]
    if: magic == "ISHNE1.0"
    bind: rhythm.frames
  - {id: annotations, type: annotation_list, if: magic != "ISHNE1.0"}

types:
  header:
    doc: The fixed header takes bytes 26 to 521.
    doc-ref: *paper
    seq:
      - {id: version, type: s2, default: 1}
      - {id: first_name, type: strz, size: 40, bind: patient.first_name}
      - {id: last_name, type: strz, size: 40, bind: patient.last_name}
      - {id: subject_id, type: strz, size: 20, bind: patient.id}
      - {id: sex, type: s2, enum: {0: null, -9: null, 1: male, 2: female}, bind: patient.sex}
      - {id: race, type: s2, absent: [0, -9], enum: races, bind: patient.race}
      - {id: birth_date, type: date, time: fields, bind: patient.birth_date}
      - {id: recording_date, type: date, time: fields, bind: acquisition.date}
      - {id: file_date, type: date, time: fields, bind: acquisition.file_date}
      - {id: start_time, type: time, time: fields, bind: acquisition.time}
      - {id: num_leads, type: s2, valid: {min: 1, max: 12}}
      - {id: leads, type: s2, repeat: num_leads, enum: lead_codes, default: 0, bind: rhythm.leads}
      - {id: spare_leads, size: 24 - 2 * num_leads, pad: [0xf7, 0xff]}
      - id: quality
        type: s2
        repeat: num_leads
        absent: [0, -9]
        enum: {1: good, 2: sometimes_noisy, 3: often_noisy, 4: sometimes_disconnected, 5: often_disconnected}
        bind: rhythm.quality
      - {id: spare_quality, size: 24 - 2 * num_leads, pad: [0xf7, 0xff]}
      - {id: resolutions, type: s2, repeat: num_leads, absent: [-9, 0], unit: nV, bind: rhythm.gains_uv}
      - {id: spare_resolutions, size: 24 - 2 * num_leads, pad: [0xf7, 0xff]}
      - id: pacemaker
        type: s2
        absent: -9
        enum:
          0: none
          1: type_unknown
          2: single_chamber_unipolar
          3: dual_chamber_unipolar
          4: single_chamber_bipolar
          5: dual_chamber_bipolar
        bind: patient.pacemaker
      - {id: recorder, type: strz, size: 40, bind: acquisition.device.model}
      - {id: rate, type: s2, valid: {min: 1}, unit: Hz, bind: rhythm.rate_hz}
      - {id: owner, type: strz, size: 80, bind: acquisition.owner}
      - {id: copyright, type: strz, size: 80, bind: acquisition.copyright}
      - {id: reserved, size: 88}

  date:
    doc-ref: *paper
    seq:
      - {id: day, type: s2, absent: [-9, 0]}
      - {id: month, type: s2, absent: [-9, 0]}
      - {id: year, type: s2, absent: [-9, 0]}

  time:
    doc: The time is local, as the format has no zone.
    doc-ref: *paper
    seq:
      - {id: hour, type: s2, absent: -9}
      - {id: minute, type: s2, absent: -9}
      - {id: second, type: s2, absent: -9}

  annotation_list:
    doc: This comes from the THEW archive, and not from the paper.
    seq:
      - {id: origin, doc: The first step starts from this sample., type: u4, default: 0}
      - {id: entries, type: entry, repeat: rest}

  entry:
    seq:
      - {id: label, doc: "This is a letter, or ! for a time-out that only bridges a long pause.", type: u1}
      - {id: second_label, doc: The producer may use this freely., type: u1, default: 0x23}
      - {id: step, doc: It counts the samples since the entry before., type: u2}

values:
  steps: {type: "list[int]"}
  positions: {type: "list[int]"}
  labels: {type: "list[str]"}

binding:
  - {field: annotations.entries.step, bind: steps}
  - {field: annotations.entries.label, via: [character], default: 0x21, bind: labels}
  - {field: positions, bind: {to: annotations.sample, where: &on_rhythm {waveform: 0}}}
  - {field: labels, enum: beat_kinds, bind: {to: annotations.kind, where: *on_rhythm}}
  - {field: labels, default: "!", bind: {to: annotations.label, where: *on_rhythm}}

pipelines:
  - from: steps
    to: positions
    via:
      # Some readers take a step as signed.
      - {codec: ishne_beat_steps, origin: "first(annotations.origin, 0)", filler: "!", longest: 32767, gives: [labels]}

quirks:
  no_resolution:
    if: -9 in header.resolutions or 0 in header.resolutions
    message: a lead has no resolution, so it has counts but no microvolts
  negative_resolution:
    if: min(header.resolutions) < 0 and min(header.resolutions) != -9
    message: a lead has a negative resolution, which was taken to invert it
