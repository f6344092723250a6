language: 2

meta:
  id: edf
  title: EDF, EDF+ and BDF
  doc: >
    This is the European Data Format, and BioSemi's 24-bit form of it. A header of ASCII fields is followed by
    records of one duration. EDF+ adds a signal of text, which gives each record its time and carries
    annotations. Plain EDF is written unless that signal is needed.
  doc-ref:
    - EDF specification (Kemp and others, 1992)
    - EDF+ specification (Kemp and Olivan, 2003)
  extensions: [.edf, .bdf]
  encoding: latin-1

imports: [common/words]

detect:
  - if: text(0, 8) == "\xffBIOSEMI"
  # The version is a weak signature, so the length of the header must be a number too.
  - if: text(0, 8) == "0       " and free_text.at(_head, 184, " *[0-9]{3,7}[ \\0]")

options:
  bits:
    doc: Samples have 16 bits in EDF, and 24 in BDF.
    choices: [16, 24]
    extensions: {.bdf: 24}

signals:
  groups:
    type: s2
    bits: [options.bits]
    uncalibrated: true
    leads: {max: 9998}
    short_decimals: true
    holds: [rhythm, other_waveforms, leads, gains, offsets, units, gaps]

seq:
  - id: version
    type: str
    size: 8
    pad: 0x20
    valid: {choices: ["0", "\xffBIOSEMI"]}
    enum: {"0": 16, "\xffBIOSEMI": 24}
    bind: options.bits
  - id: patient_text
    doc: In EDF+ this is like "P-17 F 02-MAY-1951 Doe,_Jane". Any other text is taken for the patient's id.
    doc-ref: EDF+ specification, 2.1.3, item 3
    type: str
    size: 80
    pad: 0x20
    via: ascii_text
    pattern: ["{code} {sex:letter} {born} {name}[ {more:text}]", "{code:text}"]
    classes: {letter: "[MFX]"}
    words: &subfields {absent: X, space: _}
    members:
      - {id: code, bind: [patient.id, {to: trial.subject_id, write_only: true}]}
      - {id: sex, enum: sex_letters, bind: patient.sex}
      - {id: born, time: DD-MMM-YYYY, bind: patient.birth_date}
      - id: name
        pattern: ["[{last:surname}][, {first:text}]", "[{last:surname}],{first:text}"]
        classes: {surname: "[^,]+"}
        members:
          - {id: last, bind: patient.last_name}
          - {id: first, bind: patient.first_name}
      - {id: more, doc: A producer may add subfields of its own.}
  - id: recording_text
    doc: In EDF+ this is like "Startdate 02-MAR-2002 ECG-1234 NN Cart_5". Any other text is a comment.
    doc-ref: EDF+ specification, 2.1.3, item 4
    type: str
    size: 80
    pad: 0x20
    via: ascii_text
    pattern:
      - Startdate {date} {code} {technician} {equipment}[ {comment:text}]
      - Startdate {date}[ {code}[ {technician}]]
      - "{comment:text}"
    words: *subfields
    members:
      - {id: date, time: DD-MMM-YYYY, bind: acquisition.date}
      - {id: code, bind: [acquisition.sequence_number, {to: study.accession_number, write_only: true}]}
      - {id: technician, bind: acquisition.staff.technician}
      - {id: equipment, bind: acquisition.device.model}
      - {id: comment, bind: "acquisition.comments[0]"}
  - id: start_date
    doc: >
      The date of the field before this one comes first, and "Startdate X" there says that it is unknown. A year
      that two digits cannot say is the letters yy.
    doc-ref: EDF+ specification, 2.1.3, item 2
    type: str
    size: 8
    pad: 0x20
    time: {pattern: [DD.MM.YY, 'DD.MM.\y\y'], from: 1985}
    default: "01.01.85"
    bind: {to: acquisition.date, if: 'not starts(recording_text, "Startdate X")'}
  - id: start_time
    doc: Midnight of an unknown date is no time.
    type: str
    size: 8
    pad: 0x20
    time: hh.mm.ss
    default: "00.00.00"
    bind: {to: whole_seconds, if: 'not (starts(recording_text, "Startdate X") and start_time == "00.00.00")'}
  - {id: len_header, type: int, size: 8, derive: offset(records)}
  - id: variant
    doc: EDF+ says here whether its records are continuous (C) or have gaps between them (D).
    structure: true
    type: str
    size: 44
    pad: 0x20
    write:
      from: options.bits
      values:
        16: >
          "EDF+D" if interrupted else "EDF+C" if "EDF Annotations" in tracks.name else ""
        24: >
          "BDF+D" if interrupted else "BDF+C" if "BDF Annotations" in tracks.name else "24BIT"
  - {id: num_records, doc: A recorder writes -1 until it stops., type: int, size: 8, absent: -1, bind: record_count}
  - {id: record_duration, doc: A record lasts this many seconds., type: decimal, size: 8, default: 1, bind: record_s}
  - {id: num_signals, type: int, size: 4, valid: {min: 0}}
  # Each of the following fields comes once for every signal.
  - {id: labels, type: str, size: 16, pad: 0x20, repeat: num_signals, via: ascii_text, bind: tracks.name}
  # A record has no place for a channel's transducer, and has only the filters of the ECG.
  - {id: transducers, type: str, size: 80, pad: 0x20, repeat: num_signals, via: ascii_text, bind: tracks.sensor,
     structure: false, depends_on: leads}
  - {id: dimensions, type: str, size: 8, pad: 0x20, repeat: num_signals, via: ascii_text, bind: tracks.unit}
  - {id: physical_minima, type: decimal, size: 8, repeat: num_signals, bind: ranges.low_value}
  - {id: physical_maxima, type: decimal, size: 8, repeat: num_signals, bind: ranges.high_value}
  - {id: digital_minima, type: decimal, size: 8, repeat: num_signals, bind: ranges.low_count}
  - {id: digital_maxima, type: decimal, size: 8, repeat: num_signals, bind: ranges.high_count}
  - {id: prefiltering, type: str, size: 80, pad: 0x20, repeat: num_signals, via: ascii_text, bind: tracks.filters,
     structure: false, depends_on: [samples, acquisition.filters]}
  - {id: samples_per_record, type: int, size: 8, repeat: num_signals, bind: tracks.per_frame}
  - {id: reserved, size: 32 * num_signals, pad: 0x20}
  - {id: records, type: data, size: rest}

values:
  record_count: {type: int | None}
  record_s: {type: float}
  tracks: {type: "list[Track]"}
  ranges: {type: "list[edf_calibration.Range]"}
  interrupted: {type: bool, read: 'starts(variant, "EDF+D") or starts(variant, "BDF+D")'}
  has_far_year:
    doc: Only EDF+ has a place for a year outside these.
    type: bool
    write: present(acquisition.date) and not 1985 <= clock.year(acquisition.date) <= 2084
  whole_seconds: {doc: This is the start time of the header., type: time | None}
  lead_in: {doc: The first record starts this fraction of a second later., type: float}
  started: {doc: This is the sum of the two., type: time | None}
  filter_text: {doc: This is the prefiltering of the ECG signals., type: str | None}
  notes: {type: "list[edf_annotations.Note]"}
  positions: {type: "list[int]"}
  stops: {type: "list[int | None]"}
  texts: {type: "list[str | None]"}

binding:
  - {field: started, bind: acquisition.time}
  # It is like "HP:0.1Hz LP:75Hz N:50Hz". A number of seconds is a time constant, and is passed over.
  - field: filter_text
    classes: {hertz: "[0-9]*[.,]?[0-9]+(?![.,]?[0-9]| *[sk])", gap: "[:= ]*"}
    extract:
      - {pattern: ["HP:{:hertz}Hz", "HP[F]{_:gap}{:hertz}"], type: decimal, bind: acquisition.filters.highpass_hz}
      - {pattern: ["LP:{:hertz}Hz", "LP[F]{_:gap}{:hertz}"], type: decimal, bind: acquisition.filters.lowpass_hz}
      - {pattern: ["N:{:hertz}Hz", "N[otch]{_:gap}{:hertz}"], type: decimal, bind: acquisition.filters.notch_hz}
  - {field: positions, bind: {to: annotations.sample, where: &on_rhythm {waveform: 0}}}
  - {field: stops, bind: {to: annotations.stop, where: *on_rhythm, secondary: true}}
  # An annotation without a text is written with its label, or else with its kind.
  - field: texts
    bind:
      - {to: annotations.text, where: *on_rhythm}
      - {to: annotations.label, where: *on_rhythm, write_only: true}
      - {to: annotations.kind, where: *on_rhythm, write_only: true}

pipelines:
  - from: records
    to: groups
    via:
      - codec: edf_records
        tracks: tracks
        num_records: record_count
        record_s: record_s
        bits: options.bits
        # A signal of text has either label. The first is written.
        text_labels: &text_labels
          from: options.bits
          values: {24: [BDF Annotations, EDF Annotations]}
          other: [EDF Annotations, BDF Annotations]
      - {codec: edf_calibration, ranges: ranges, characters: 8, bits: options.bits}
      - codec: edf_annotations
        text_labels: *text_labels
        record_s: record_s
        interrupted: interrupted
        bits: options.bits
        characters: 8
        is_required: has_far_year
        gives: {notes: notes, lead_in_s: lead_in}
      - {codec: edf_prefiltering, gives: {filters: filter_text}}
      # A file of annotations alone has no rate, so they count in milliseconds.
      - {codec: channel_groups, labelled: true, in_frames: true, rate_hz: 1000}
  - from: notes
    to: positions
    via:
      - {codec: edf_annotation_positions, rate_hz: "groups[0].rate_hz", gives: [stops, texts]}
  - from: whole_seconds
    to: started
    via:
      - {codec: fraction_of_second, fraction_s: lead_in}
