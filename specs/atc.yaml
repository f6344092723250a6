language: 2

meta:
  id: atc
  title: AliveCor ATC
  doc: >
    The files of AliveCor's Kardia recorders: a short header, and then blocks in any order, with a block for each of up
    to twelve leads. There is no patient data.
  doc-ref: AliveCor's description of the ATC format, revision 1.7
  extensions: [.atc]
  endian: le
  encoding: utf-8

seq:
  - {id: magic, contents: [ALIVE, 0, 0, 0]}
  - id: version
    doc: >
      2 up to revision 1.4; 3 adds the six limb leads, 4 average beats, and 5 chest leads and median beats. It does not
      limit the blocks that are read, since AliveCor's own file of twelve leads says 4.
    type: u4
    write: >
      5 if median.has_samples or "V1" in rhythm.leads or "V2" in rhythm.leads or "V3" in rhythm.leads
      or "V4" in rhythm.leads or "V5" in rhythm.leads or "V6" in rhythm.leads else 3

# The rest of the file is blocks. Each has four letters, the length of its data, the data and a checksum.
tags:
  key: str
  length: u4
  checksum:
    # The description calls this a CRC32, but it is the plain sum of the block's bytes.
    algorithm: sum
    type: u4
    from: key
    quirks:
      signed_checksums:
        doc: One of AliveCor's own test files has them, and AliveCor's Python reader refuses it.
        items: s1
        message: the checksums are sums of signed bytes

members:
  - {key: info, id: info, type: info, write_if: true}
  - {key: "fmt ", id: format, type: format, required: true}
  - id: leads
    doc: All leads start together. No value stands for a missing sample.
    key: {enum: rhythm_keys, bind: rhythm.leads}
    type: s2
    shape: [rest]
    required: true
    bind: rhythm.rows
  - id: averages
    doc: The average beat of each lead. It is the record's median where the file has no median beats.
    key: {enum: average_keys, bind: {to: median.leads, if: len(_root.tags.medians) == 0, read_only: true}}
    type: s2
    shape: [rest]
    bind: {to: median.rows, if: len(_root.tags.medians) == 0, read_only: true}
  - id: medians
    doc: The median beat of each lead.
    key: {enum: median_keys, bind: median.leads}
    type: s2
    shape: [rest]
    bind: median.rows
  - {key: "ann ", id: annotations, type: beat_list}

binding:
  # Other blocks, such as the acceleration in "acc ", return to an ATC file as they were.
  - {field: tags.unknown.key, bind: {to: vendor_blocks.tag, where: {origin: atc.block}}}
  - {field: tags.unknown.value, bind: {to: vendor_blocks.data, where: {origin: atc.block}}}

quirks:
  average_and_median_beats:
    if: len(tags.averages) > 0 and len(tags.medians) > 0
    message: the file has both average and median beats, and the record holds only the median ones

types:
  info:
    doc: Every text may be empty. It is filled up with NULs or spaces, and may fill its field without either.
    doc-ref: The info block
    seq:
      - {id: started, type: strz, size: 32, time: iso8601, bind: acquisition}
      - {id: recording_uuid, type: strz, size: 40, via: trimmed, bind: acquisition.sequence_number}
      - id: phone_id
        doc: Only old files have one.
        type: strz
        size: 44
        via: trimmed
        bind: acquisition.analysing_device.serial_number
      - {id: phone_model, type: strz, size: 32, via: trimmed, bind: acquisition.analysing_device.model}
      - {id: software, type: strz, size: 32, via: trimmed, bind: acquisition.device.software_version}
      - {id: hardware, type: strz, size: 32, via: trimmed, bind: acquisition.device.model}
      - id: device_data
        doc: Pairs like SN=1234,BAT=80. Before revision 1.6 it was a location.
        type: strz
        size: 52
        separator: ","
        extract:
          - {pattern: "SN={}", bind: acquisition.device.serial_number}

  format:
    doc: The rhythm and the beats share one rate and one resolution.
    doc-ref: The format block
    seq:
      - {id: sample_type, doc: "Only 1, for 16 bits, is defined.", type: u1, valid: {choices: 1}, default: 1}
      - {id: rate, type: u2, unit: Hz, bind: [rhythm.rate_hz, median.rate_hz]}
      - {id: resolution, type: u2, unit: nV, bind: [rhythm.gain_uv, median.gain_uv]}
      - {id: polarity, doc: It is not used., type: b1, default: 0}
      - id: mains
        type: b1
        enum: {0: 50, 1: 60}
        default: 0
        bind:
          - acquisition.device.mains_hz
          - {to: acquisition.filters.notch_hz, if: mains_filter or notch_filter}
      - {id: mains_filter, type: b1, default: 0}
      - {id: lowpass_filter, doc: "It is said to be unused, but real files set it.", type: b1, default: 0}
      - {id: baseline_filter, doc: It is at 0.1 Hz., type: b1, default: 0, bind: acquisition.filters.baseline}
      - {id: notch_filter, type: b1, write: "acquisition.filters.notch_hz in [50, 60]"}
      - {id: enhanced_filter, type: b1, default: 0, bind: acquisition.filters.artefact}
      - {id: multi_lead_enhanced_filter, type: b1, default: 0}
      - {id: reserved, type: u2, default: 0}

  beat_list:
    doc: The list may be empty.
    doc-ref: The annotation block
    seq:
      - id: tick_rate
        doc: The positions have a rate of their own. A writer uses that of the samples.
        type: u4
        valid: {min: 1}
        bind: {to: rhythm.rate_hz, write_only: true, secondary: true}
      - {id: beats, type: beat, repeat: rest, bind: {to: annotations, where: {waveform: 0}}}
    binding:
      - {field: beats.ticks, scale: rhythm.rate_hz / tick_rate, bind: {to: annotations.sample, where: {waveform: 0}}}

  beat:
    doc-ref: The annotation block
    seq:
      - {id: ticks, doc: They count from the start of the recording., type: u4}
      - id: code
        doc: The codes from 3 on are defined, but not used.
        type: u2
        bind:
          - {to: label, enum: beat_labels}
          - {to: kind, enum: beat_kinds}
          # A beat of a kind that has no code is still a beat.
          - {to: kind, enum: {0: bundle_branch_block_beat}, write_only: true}
          - {to: kind, enum: {0: escape_beat}, write_only: true}

enums:
  rhythm_keys:
    values: {"ecg ": I, ecg2: II, ecg3: III, ecg4: aVR, ecg5: aVL, ecg6: aVF,
             ecg7: V1, ecg8: V2, ecg9: V3, ecga: V4, ecgb: V5, ecgc: V6}
  average_keys:
    values: {"avg ": I, avg2: II, avg3: III, avg4: aVR, avg5: aVL, avg6: aVF,
             avg7: V1, avg8: V2, avg9: V3, avga: V4, avgb: V5, avgc: V6}
  median_keys:
    values: {"med ": I, med2: II, med3: III, med4: aVR, med5: aVL, med6: aVF,
             med7: V1, med8: V2, med9: V3, meda: V4, medb: V5, medc: V6}
  beat_kinds:
    doc: 3 is an atrial beat, and 5 a junctional one.
    values: {0: unknown_beat, 1: normal_beat, 2: ventricular_beat, 3: supraventricular_beat, 4: fusion_beat,
             5: supraventricular_beat, 6: paced_beat}
  beat_labels:
    doc: The file has no labels, so these are WFDB's for the same beats.
    values: {0: Q, 1: N, 2: V, 3: A, 4: F, 5: J, 6: /}
