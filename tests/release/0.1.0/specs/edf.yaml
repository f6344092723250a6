language: 1

meta:
  id: edf
  title: EDF, EDF+ and BDF
  doc: >
    The European Data Format (Kemp and others, 1992; EDF+, Kemp and Olivan, 2003) and BioSemi's 24-bit form of it.
    A header of ASCII fields is followed by records of one duration. EDF+ adds a signal of text, which gives each
    record its time and carries annotations. Plain EDF is written unless that signal is needed.
  extensions: [.edf, .bdf]
  encoding: latin-1

imports: [common/words]

detect:
  - when: text(0, 8) == "\xffBIOSEMI" or (text(0, 8) == "0       " and patterns.at(_head, 184, " *[0-9]{3,7}[ \\0]"))

options:
  bits:
    doc: 16 for EDF, 24 for BDF.
    choices: [16, 24]
    by_extension: {.bdf: 24}

signals:
  groups:
    type: s2
    bits: "[options.bits]"
    uncalibrated: true
    max_leads: 9998
    short_decimals: true
    holds: [rhythm, other_waveforms, leads, gains, offsets, units, gaps]

constants:
  first_year: {doc: Two digits stand for a year from this one on., type: int, value: 1985}

seq:
  - id: version
    type: str
    size: 8
    pad: 0x20
    valid: {any_of: ["0", "\xffBIOSEMI"]}
    write: '"0" if options.bits == 16 else "\xffBIOSEMI"'
  - {id: patient_text, doc: "In EDF+: code, sex, birth date and name.", type: str, size: 80, pad: 0x20}
  - {id: recording_text, doc: "In EDF+: Startdate, date, code, technician and equipment.", type: str, size: 80, pad: 0x20}
  - id: start_date
    type: str
    size: 8
    pad: 0x20
    write: first(date_text.short(acquisition.date, first_year), "01.01.85")
  - id: start_time
    type: str
    size: 8
    pad: 0x20
    default: "00.00.00"
    via: [{codec: time_text, pattern: '"hh.mm.ss"'}]
    bind:
      to: acquisition.time
      read: time_text.later(time_text.in_full(start_time), lead_in)
      if: not (undated and start_time == "00.00.00")
  - {id: len_header, type: int, size: 8, derive: offset(records)}
  - id: variant
    type: str
    size: 44
    pad: 0x20
    write: >
      ("24BIT" if options.bits == 24 else "") if not text_labels[0] in tracks.name
      else joined_text.glued("EDF+" if options.bits == 16 else "BDF+", "D" if interrupted else "C")
  - {id: num_records, type: int, size: 8, absent: -1, bind: record_count}
  - {id: record_duration, doc: In seconds., type: decimal, size: 8, default: 1, bind: record_s}
  - {id: num_signals, type: int, size: 4, valid: {min: 0}}
  - {id: labels, type: str, size: 16, pad: 0x20, repeat: num_signals, via: [ascii_text], bind: tracks.name}
  - {id: transducers, type: str, size: 80, pad: 0x20, repeat: num_signals, via: [ascii_text], bind: tracks.sensor}
  - {id: dimensions, type: str, size: 8, pad: 0x20, repeat: num_signals, via: [ascii_text], bind: tracks.unit}
  - {id: physical_minima, type: decimal, size: 8, repeat: num_signals, bind: ranges.low_value}
  - {id: physical_maxima, type: decimal, size: 8, repeat: num_signals, bind: ranges.high_value}
  - {id: digital_minima, type: decimal, size: 8, repeat: num_signals, bind: ranges.low_count}
  - {id: digital_maxima, type: decimal, size: 8, repeat: num_signals, bind: ranges.high_count}
  - {id: prefiltering, type: str, size: 80, pad: 0x20, repeat: num_signals, via: [ascii_text], bind: tracks.filters}
  - {id: samples_per_record, type: int, size: 8, repeat: num_signals, bind: tracks.per_frame}
  - {id: reserved, size: 32 * num_signals, padding: 0x20}
  - {id: records, type: data, size: rest}

values:
  width: {type: int, read: '16 if version == "0" else 24', write: options.bits}
  text_labels:
    doc: The labels of a signal of text. The first is written.
    type: list[str]
    read: '["EDF Annotations", "BDF Annotations"]'
    write: '["EDF Annotations"] if options.bits == 16 else ["BDF Annotations"]'
  undated: {type: bool, read: 'starts(recording_text, "Startdate X")'}
  interrupted: {type: bool, read: 'starts(variant, "EDF+D") or starts(variant, "BDF+D")'}
  lead_in: {doc: How long after the start time the first record is., type: float, default: 0, write: "first(time_text.fraction_s(acquisition.time), 0)"}
  filter_text:
    type: str | None
    write: >
      patterns.listed([patterns.filled("HP:{}Hz", acquisition.filters.highpass_hz),
      patterns.filled("LP:{}Hz", acquisition.filters.lowpass_hz), patterns.filled("N:{}Hz", acquisition.filters.notch_hz)], " ")
  record_count: {type: int | None}
  record_s: {type: float}
  tracks: {type: "list[Track]"}
  ranges: {type: "list[two_point.Range]"}
  who: {type: subfields.Words}
  how: {type: subfields.Words}
  notes: {type: "list[timed_notes.Note]"}
  positions: {type: "list[int]"}
  stops: {type: "list[int | None]"}
  texts: {type: "list[str | None]"}

binding:
  - {field: who.one, bind: patient.id}
  - {field: who.free, bind: {to: patient.id, read_only: true, if: not present(who.two) and not present(who.four)}}
  - {field: who.two, enum: sex_letters, bind: patient.sex}
  - {field: who.three, via: &long_date [{codec: named_date, pattern: '"DD-MMM-YYYY"'}], bind: patient.birth_date}
  - field: who.four
    write: 'joined_text.before_comma(patient.last_name, patient.first_name)'
    bind:
      - {to: patient.last_name, read_only: true, read: 'patterns.found([who.four], "^([^,]*[^, ])")'}
      - {to: patient.first_name, read_only: true, read: 'patterns.found([who.four], ", *(.+)")'}
  - {field: how.one, write: '"Startdate"'}
  - {field: how.two, via: *long_date, bind: acquisition.date}
  - field: start_date
    bind:
      to: acquisition.date
      read_only: true
      read: date_text.with_century(start_date, first_year)
      via: [{codec: date_text, pattern: '"DD.MM.YYYY"'}]
      if: not undated
  - {field: how.three, bind: acquisition.sequence_number}
  - {field: how.four, bind: acquisition.staff.technician}
  - {field: how.five, bind: acquisition.device.model}
  - {field: how.free, bind: "acquisition.comments[0]"}
  - {value: 'patterns.number([filter_text], "\\bHPF?[:= ]*([0-9]*[.,]?[0-9]+) *(?![0-9.,]| *s)")', bind: acquisition.filters.highpass_hz}
  - {value: 'patterns.number([filter_text], "\\bLPF?[:= ]*([0-9]*[.,]?[0-9]+) *(?![0-9.,]| *k)")', bind: acquisition.filters.lowpass_hz}
  - {value: 'patterns.number([filter_text], "\\bN(?:otch)?[:= ]*([0-9]*[.,]?[0-9]+)")', bind: acquisition.filters.notch_hz}
  - {field: positions, bind: {to: annotations.sample, where: &on_rhythm {waveform: 0}}}
  - {field: stops, bind: {to: annotations.stop, where: *on_rhythm, secondary: true}}
  - field: texts
    bind:
      - {to: annotations.text, where: *on_rhythm}
      - {to: annotations.label, where: *on_rhythm, write_only: true}
      - {to: annotations.kind, where: *on_rhythm, write_only: true}

pipelines:
  - field: patient_text
    to: who
    steps:
      - {codec: subfields, count: 4, size: 80, form: '"\\S+ +[MFXmfx] +\\S+ +\\S"'}
  - field: recording_text
    to: how
    steps:
      - {codec: subfields, count: 5, size: 80, form: '"Startdate "'}
  - field: records
    to: groups
    steps:
      - {codec: data_records, tracks: tracks, num_records: record_count, record_s: record_s, bits: width, text_labels: text_labels}
      - {codec: two_point, ranges: ranges, characters: 8, bits: width}
      - codec: timed_notes
        text_labels: text_labels
        record_s: record_s
        interrupted: interrupted
        notes: notes
        lead_in_s: lead_in
        bits: width
        characters: 8
      - {codec: channel_filters, filters: filter_text}
      # A file of annotations alone has no rate, so they count in milliseconds.
      - {codec: channel_groups, labelled: true, in_frames: true, rate_hz: 1000}
  - field: notes
    to: positions
    steps:
      - {codec: note_positions, stops: stops, texts: texts, rate_hz: "groups[0].rate_hz"}
