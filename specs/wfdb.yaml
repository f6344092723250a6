language: 2

meta:
  id: wfdb
  title: WFDB record
  doc: >
    PhysioNet's format: a header of text, which names the files that hold the samples, or the headers of its
    segments. The lowest count of a coding is a missing sample. The reference annotations, in .atr, are read
    and written with it.
  extensions: [.hea]
  reached_from: ["", .dat, .mat]

imports: [common/words]

detect:
  - if: >
      free_text.at_start(_head, "(?:[ \\t]*(?:#.*)?\\n)*[ \\t]*[\\w.-]+(?:/\\d+[ \\t]+\\d+\\s|[ \\t]+\\d+(?:[ \\t].*)?\\n(?:[ \\t]*(?:#.*)?\\n)*[ \\t]*(?:~|\\S*\\.[a-z]\\w*)[ \\t]+\\d+(?:[x:+\\s]|$))")
  - {if: '_extension == ".hea" and free_text.at_start(_head, "\\s*\\S")', weak: true}

options:
  signal_format:
    doc: How samples are stored. auto is 16, or 32 where 16 bits would change them; flac is 516, or else 524.
    choices: [auto, "16", "24", "32", "212", flac]
    lossy: ["212"]
  record_name: {doc: What the header calls the record and its files., target_name: record}

read_options:
  annotator: {doc: "The extension of the annotation file to read, in place of atr.", type: str}

companions:
  - {extension: .atr, holds: annotations, format: wfdb-annotations, extension_option: annotator, read_options: {rate_hz: rate}}

signals:
  groups:
    type: s2
    bits: >
      [16, 32] if options.signal_format == "auto" else [16, 24] if options.signal_format == "flac"
      else [12] if options.signal_format == "212" else [16] if options.signal_format == "16"
      else [24] if options.signal_format == "24" else [32]
    uncalibrated: true
    holds: [rhythm, other_waveforms, leads, gains, offsets, units, missing]

enums:
  codings:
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

constants:
  age_note:
    doc: An age with its label, or at the start of a comment before the sex, as the MIT-BIH databases have it.
    type: str
    value: '(?:^|<)age>?: *([0-9]{1,3}(?:\.[0-9]+)?)\b|^([0-9]{1,3}) [MF]\b'
  sex_note: {type: str, value: '(?:^|<)sex>?: *([MF])(?:ale|emale)?\b|^[0-9?]{1,3} ([MF])\b'}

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
      Segment: {pattern: "{name} {length:integer}", after: Record/@num_segments, include: "{name}.hea", absent: "~"}
      Signal:
        pattern: >-
          {file} {format:integer}[x{per_frame:integer}][:{skew:integer}][+{offset:integer}][
          {gain:number}[({baseline:integer})][/[{unit}]][ {bits:integer}[ {zero:integer}[ {first:integer}[
          {checksum:integer}[ {block_size:integer}[ {name:text}]]]]]]]
        after: Record

members:
  - {id: name, at: Record/@name, required: true, write: wfdb_signal_files.file_stem(options.record_name)}
  - {id: num_segments, at: Record/@num_segments, type: int, read_only: true}
  - {id: num_signals, at: Record/@num_signals, type: int, required: true, write: len(tracks)}
  - {id: rate, doc: Frames a second., at: Record/@rate, type: decimal, absent: 0, bind: {to: frame_rate, read: "first(rate, 250)"}}
  - {id: length, doc: In frames., at: Record/@length, type: int, bind: num_frames}
  - id: time
    at: Record/@time
    write: first(time_text.precise(acquisition.time), "00:00:00" if present(acquisition.date) else null)
    bind: {to: acquisition.time, read_only: true, read: time_text.in_full(time), via: [{codec: time_text, pattern: hh:mm:ss.f}]}
  - {id: date, at: Record/@date, via: [{codec: date_text, pattern: DD/MM/YYYY}], bind: acquisition.date}
  - {id: signals, at: Signal, type: signal, repeat: any, bind: tracks}
  - {id: segments, at: Segment, type: segment, repeat: any, read_only: true, bind: stretches}
  - id: comments
    at: Comment/@text
    repeat: any
    bind: {to: acquisition.comments, read_only: true}
    write: >
      free_text.stating(
        free_text.stating(free_text.lines(acquisition.comments), age_note, "<age>: ", free_text.filled("{}", patient.age_years)),
        sex_note, "<sex>: ", "M" if patient.sex == "male" else "F" if patient.sex == "female" else null)
  - id: ecg_count
    doc: Our own comment, where names and units would not tell which signals are the ECG.
    at: EcgCount/@count
    type: int
    bind: num_ecg

types:
  signal:
    members:
      - {id: file, at: "@file", type: file, required: true, bind: file}
      - id: format
        at: "@format"
        type: int
        required: true
        default: 0
        bind: [{to: coding, enum: codings}, {to: big_endian, read: format == 61, read_only: true}]
      - {id: per_frame, at: "@per_frame", type: int, absent: 0, write_if: per_frame != 1, bind: per_frame}
      - {id: skew, at: "@skew", type: int, read_only: true, bind: skew}
      - {id: offset, doc: Bytes before the samples., at: "@offset", type: int, read_only: true, bind: offset}
      - id: gain
        doc: Counts for each unit.
        at: "@gain"
        type: decimal
        absent: 0
        via: [reciprocal]
        bind: {to: gain, read: "first(gain, 200)"}
      - {id: baseline, at: "@baseline", type: int, valid: {min: -2147483648, max: 2147483647}, bind: {to: baseline, read_only: true, read: "first(baseline, zero)"}, write: baseline}
      - {id: unit, at: "@unit", bind: {to: unit, read: 'first(unit, "mV")'}}
      - {id: bits, at: "@bits", type: int, write: bits}
      - {id: zero, doc: The count in the middle of the converter's range., at: "@zero", type: int, write: 0}
      - {id: first, at: "@first", type: int, bind: {to: first, read: "first(first, zero)"}}
      - {id: checksum, at: "@checksum", type: int, bind: checksum}
      - {at: "@block_size", fixed: "0"}
      - {id: name, at: "@name", bind: name}

  segment:
    doc: A line that names a segment, with the lines of that segment's header. The name ~ is a gap.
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

binding:
  - {value: "free_text.number(comments, age_note)", bind: patient.age_years}
  - {value: "free_text.found(comments, sex_note)", enum: sex_letters, bind: patient.sex}

pipelines:
  - from: tracks
    to: groups
    via:
      - codec: wfdb_signal_files
        num_frames: num_frames
        frame_rate_hz: frame_rate
        name: options.record_name
        extension: .dat
        flac: options.signal_format == "flac"
      - &into_groups {codec: channel_groups, num_ecg: num_ecg, rate_hz: frame_rate, voltage_unit: mV, counts_ecg: true, in_frames: true}
  - from: stretches
    to: groups
    read_if: len(stretches) > 0
    via:
      - {codec: segments, frame_rate_hz: frame_rate, lowest_is_missing: true}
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
    if: free_text.lacks_any(signals.gain)
    message: a signal is not calibrated, so the format's default of 200 counts for each unit was taken
