language: 2

meta:
  id: wfdb-annotations
  title: WFDB annotations
  doc: >
    This is an annotation file in the MIT format, on its own. Its extension names the annotator, so it may be
    anything. Positions count at the rate that the file states, or else at the frame rate of the header beside it.
  doc-ref: WFDB Applications Guide, annot(5)
  extensions: [.atr, .qrs]

detect:
  - {if: 'wfdb_annotations.are_plausible(_head, len(_head) < 32768)', weak: true}
  - {if: '_extension in [".atr", ".qrs"] and not free_text.is_text(_head)', weak: true}

read_options:
  rate_hz: {doc: "Positions count at this rate, if neither the file nor a header beside it says.", type: float}

signals:
  rhythm: {length: {max: 0}}

constants:
  symbols:
    doc: These are the standard codes, with their labels and what they mean in any format.
    type: list[wfdb_annotations.Symbol]
    value:
      - [1, "N", normal_beat]
      - [25, B, bundle_branch_block_beat]
      - [2, L, bundle_branch_block_beat]
      - [3, R, bundle_branch_block_beat]
      - [9, S, supraventricular_beat]
      - [8, A, supraventricular_beat]
      - [4, a, supraventricular_beat]
      - [7, J, supraventricular_beat]
      - [5, V, ventricular_beat]
      - [41, r, ventricular_beat]
      - [10, E, ventricular_beat]
      - [6, F, fusion_beat]
      - [35, "n", escape_beat]
      - [34, e, escape_beat]
      - [11, j, escape_beat]
      - [12, /, paced_beat]
      - [38, f, paced_beat]
      - [13, Q, unknown_beat]
      - [30, "?", unknown_beat]
      - [14, "~", signal_quality]
      - [16, "|", artefact]
      - [18, s, st_change]
      - [19, T, t_change]
      - [20, "*", systole]
      - [21, D, diastole]
      - [22, '"', note]
      - [23, "=", measurement]
      - [24, p, p_peak]
      - [27, t, t_peak]
      - [29, u, u_peak]
      - [39, (, wave_onset]
      - [40, ), wave_offset]
      - [26, ^, pacemaker_spike]
      - [28, +, rhythm]
      - [31, "!", flutter_wave]
      - [32, "[", fibrillation_onset]
      - [33, "]", fibrillation_offset]
      - [36, "@", link]
      - [37, x, blocked_p_wave]

seq:
  - {id: words, size: rest}

values:
  positions: {type: "list[int]"}
  labels: {type: "list[str | None]"}
  kinds: {type: "list[str | None]"}
  texts: {type: "list[str | None]"}
  channels: {type: "list[int]"}
  subtypes: {type: "list[int]"}
  numbers: {type: "list[int]"}

binding:
  - {field: positions, bind: {to: annotations.sample, where: &on_rhythm {waveform: 0}}}
  - {field: labels, bind: {to: annotations.label, where: *on_rhythm, secondary: true}}
  - {field: kinds, bind: {to: annotations.kind, where: *on_rhythm, secondary: true}}
  - {field: texts, bind: {to: annotations.text, where: *on_rhythm}}
  - {field: channels, bind: {to: annotations.channel, where: *on_rhythm, secondary: true}}
  - {field: subtypes, bind: {to: annotations.subtype, where: *on_rhythm, secondary: true}}
  - {field: numbers, bind: {to: annotations.number, where: *on_rhythm, secondary: true}}

pipelines:
  - from: words
    to: positions
    via:
      - codec: wfdb_annotations
        symbols: symbols
        known_rate_hz: rate_hz
        gives:
          labels: labels
          kinds: kinds
          texts: texts
          channels: channels
          subtypes: subtypes
          numbers: numbers
          rate_hz: rhythm.rate_hz
