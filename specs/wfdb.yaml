language: 2

meta:
  id: wfdb
  title: WFDB record
  doc: >
    PhysioNet's format: a header of text, which names the files that hold the samples, or the headers of its
    segments. The lowest count of a coding is a missing sample. The reference annotations, in .atr, are read
    and written with it.
  doc-ref: WFDB Applications Guide, header(5) and signal(5)
  extensions: [.hea]
  reached_from: ["", .dat, .mat]

imports: [common/words]

detect:
  - if: wfdb_header.is_plausible(_head)
  - {if: _extension == ".hea" and free_text.is_text(_head), weak: true}

options:
  signal_format:
    doc: This says how samples are stored. auto is 16, or 32 where 16 bits would change them. flac is 516, or else 524.
    choices: [auto, "16", "24", "32", "212", flac]
    lossy: ["212"]
  record_name: {doc: The header calls the record and its files by this name., target_name: record}

read_options:
  annotator: {doc: "The annotations are read from the file with this extension, in place of atr.", type: str}

companions:
  - extension: .atr
    holds: annotations
    format: wfdb-annotations
    extension_option: annotator
    read_options: {rate_hz: rate}

signals:
  groups:
    type: s2
    bits:
      from: options.signal_format
      values: {auto: [16, 32], "16": [16], "24": [24], "32": [32], "212": [12], flac: [16, 24]}
    uncalibrated: true
    holds: [rhythm, other_waveforms, leads, gains, offsets, units, missing]

enums:
  codings:
    doc: These are the formats of a signal file.
    doc-ref: WFDB Applications Guide, signal(5)
    other: format {}
    values:
      0: none
      8: differences
      16: s2
      61: s2
      24: s3
      32: s4
      80: o1
      160: o2
      212: packed_12_split
      310: packed_10_split
      311: packed_10
      508: flac_8
      516: flac_16
      524: flac_24
  big_endian_codings: {values: {61: true}, other: null}

document:
  lines:
    kinds:
      EcgCount: "# <ecg signals>: {count:integer}"
      Comment: ["# {text:text}", "#{text:text}"]
      Record:
        pattern: >-
          {name}[/{num_segments:integer}] {num_signals:integer}[
          {rate:number}[/{counter_rate:number}[({counter_start:number})]][ {length:integer}[ {time}[ {date}]]]]
        once: true
      Segment:
        pattern: "{name} {length:integer}"
        after: Record/@num_segments
        include: "{name}.hea"
        absent: "~"
      Signal:
        pattern: >-
          {file} {format:integer}[x{per_frame:integer}][:{skew:integer}][+{offset:integer}][
          {gain:number}[({baseline:integer})][/[{unit}]][ {bits:integer}[ {zero:integer}[ {first:integer}[
          {checksum:integer}[ {block_size:integer}[ {name:text}]]]]]]]
        after: Record

# These check the samples, or say how a record is cut into segments.
structure: ["@num_segments", "@first", "@checksum", Record/@length, Segment/@name, Segment/Record/@name,
  Segment/Signal/@bits]

members:
  - {id: name, at: Record/@name, required: true, write: wfdb_signal_files.file_stem(options.record_name)}
  - {id: num_segments, at: Record/@num_segments, type: int, read_only: true}
  - {id: num_signals, at: Record/@num_signals, type: int, required: true, write: len(tracks)}
  - id: rate
    doc: This many frames make a second.
    at: Record/@rate
    type: decimal
    absent: 0
    assume: 250
    bind: frame_rate
  - {id: length, doc: The record has this many frames., at: Record/@length, type: int, bind: num_frames}
  - id: time
    doc: The date comes after the time, so it cannot be written without one.
    at: Record/@time
    time: ["hh:mm:ss.f", "mm:ss.f", ss.f]
    default: "00:00:00"
    write_if: present(acquisition.time) or present(acquisition.date)
    bind: acquisition.time
  - {id: date, at: Record/@date, time: DD/MM/YYYY, bind: acquisition.date}
  - {id: signals, at: Signal, type: signal, repeat: any, bind: tracks}
  - {id: segments, at: Segment, type: segment, repeat: any, read_only: true, bind: stretches}
  - id: comments
    doc: >
      Databases state the age and sex among the comments, as "<age>: 25 <sex>: M" or as "Age: 46". Those of
      MIT-BIH start a comment with "69 M".
    at: Comment/@text
    repeat: any
    bind: {to: acquisition.comments, via: single_lines}
    classes:
      start: ^
      age: '[0-9]{1,3}(?:\.[0-9]+)?\b'
      sex: '(?:M|F|male|female)\b'
      years: '[0-9?]{1,3}'
    extract:
      - pattern: ["<age>: {:age}", "<age>:{:age}", "{_:start}age:[ ]{:age}", "{_:start}{:age} {_:sex}"]
        type: decimal
        bind: patient.age_years
      - pattern: ["<sex>: {:sex}", "<sex>:{:sex}", "{_:start}sex:[ ]{:sex}", "{_:start}{_:years} {:sex}"]
        enum: sex_letters
        bind: patient.sex
  - id: ecg_count
    doc: This comment is ecgc's own. It is written where names and units would not tell which signals are the ECG.
    at: EcgCount/@count
    type: int
    bind: num_ecg

types:
  signal:
    doc: A signal line says where the samples of one signal lie, and what they are worth.
    doc-ref: WFDB Applications Guide, header(5), signal specification lines
    members:
      - {id: file, at: "@file", type: file, required: true, bind: file}
      - id: format
        at: "@format"
        type: int
        required: true
        default: 0
        bind: [{to: coding, enum: codings}, {to: big_endian, enum: big_endian_codings, read_only: true}]
      - {id: per_frame, at: "@per_frame", type: int, absent: 0, write_if: per_frame != 1, bind: per_frame}
      - {id: skew, at: "@skew", type: int, read_only: true, bind: skew}
      - id: offset
        doc: This many bytes come before the samples.
        at: "@offset"
        type: int
        read_only: true
        bind: offset
      - id: gain
        doc: This many counts make one unit.
        at: "@gain"
        type: decimal
        absent: 0
        assume: 200
        via: reciprocal
        bind: gain
      - id: baseline
        doc: This count stands for a value of zero.
        at: "@baseline"
        type: int
        valid: {min: -2147483648, max: 2147483647}
        assume: zero
        bind: baseline
      - {id: unit, at: "@unit", assume: mV, bind: unit}
      - {id: bits, doc: The converter has this many bits., at: "@bits", type: int, write: bits}
      - {id: zero, doc: This count is the middle of the converter's range., at: "@zero", type: int, fixed: 0}
      - {id: first, doc: This is the first sample., at: "@first", type: int, assume: zero, bind: first}
      - {id: checksum, at: "@checksum", type: int, bind: checksum}
      - {at: "@block_size", fixed: "0"}
      - {id: name, at: "@name", bind: name}

  segment:
    doc: A segment line names another header, whose lines are its children. The name ~ stands for a gap.
    doc-ref: WFDB Applications Guide, header(5), segment specification lines
    members:
      - {id: name, at: "@name", required: true}
      - {id: length, at: "@length", type: int, required: true, bind: num_frames}
      - {id: rate, at: Record/@rate, type: decimal, bind: frame_rate_hz}
      - {id: num_signals, at: Record/@num_signals, derive: len(signals)}
      - {id: signals, at: Signal, type: signal, repeat: any, bind: tracks}

values:
  tracks: {type: "list[Track]"}
  stretches: {type: "list[Segment]"}
  num_frames: {type: int | None}
  frame_rate: {type: float}
  num_ecg: {type: int | None}

pipelines:
  # The signal lines give tracks, the signal files give them samples, and tracks of one rate form a waveform.
  - from: tracks
    to: groups
    via:
      - codec: wfdb_signal_files
        num_frames: num_frames
        frame_rate_hz: frame_rate
        name: options.record_name
        extension: .dat
        flac: options.signal_format == "flac"
      - &into_groups
        codec: channel_groups
        num_ecg: num_ecg
        rate_hz: frame_rate
        voltage_unit: mV
        counts_ecg: true
        in_frames: true
  # A record of several segments is only read.
  - from: stretches
    to: groups
    read_only: true
    if: len(stretches) > 0
    via:
      - codec: segments
        frame_rate_hz: frame_rate
        lowest_is_missing: true
        # Names count only in a variable layout, which starts with a segment of no length.
        by_position: stretches[0].num_frames > 0
      - *into_groups

quirks:
  signals_miscounted:
    if: not present(num_segments) and num_signals != len(signals)
    refuse: the header does not have as many signal lines as its first line says
  segments_miscounted:
    if: present(num_segments) and num_segments != len(segments)
    message: the header does not have as many segments as its first line says
  no_rate:
    if: not present(rate)
    message: the header gives no rate, so the format's default of 250 Hz was taken
  no_gain:
    if: 0 in signals.gain or null in signals.gain
    message: a signal is not calibrated, so the format's default of 200 counts for each unit was taken
