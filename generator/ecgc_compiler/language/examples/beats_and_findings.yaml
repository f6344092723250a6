language: 2
meta:
  id: beats-and-findings
  doc: A resting ECG with measurements, statements, a list of beats, a median beat and a gain for each lead.
  extensions: [.baf]
  endian: le
signals:
  median: {leads: rhythm}
seq:
  - {id: magic, contents: BAF1}
  - {id: heart_rate, type: u2, absent: 0, bind: measurements.heart_rate_bpm}
  - {id: qt, type: u2, absent: 0xffff, unit: ms, bind: measurements.qt_ms}
  - {id: axis, type: s2, absent: 999, via: signed_angle, bind: measurements.qrs_axis_deg}
  - {id: num_lines, type: u1}
  - {id: lines, type: strz, repeat: num_lines, bind: statements.text}
  - {id: num_beats, type: u2}
  # Waveform 0 is the rhythm. A writer leaves out the marks of any other.
  - {id: beats, type: beat, repeat: num_beats, bind: {to: annotations, where: {waveform: 0}}}
  - {id: rate, type: u2, unit: Hz, bind: [rhythm.rate_hz, median.rate_hz]}
  - {id: num_leads, type: u1}
  - {id: channels, type: channel, repeat: num_leads}
  - {id: num_beat_samples, type: u2}
  - {id: beat, type: s2, shape: [num_leads, num_beat_samples], unit: uV, bind: median.matrix}
  - {id: samples, type: s2, shape: [num_leads, rest], bind: rhythm.matrix}
binding:
  # A computed value is only read.
  - {value: 60000 / heart_rate, bind: measurements.rr_ms}
types:
  beat:
    seq:
      # These paths start from `annotations`, to which the list is bound.
      - {id: position, type: u4, bind: sample}
      - {id: code, type: u1, enum: {0: null, 1: normal_beat, 2: ventricular_beat}, default: 0, bind: kind}
  channel:
    seq:
      - {id: name, type: strz, size: 6, bind: rhythm.leads}
      - {id: counts_per_mv, type: u2, unit: per_mV, bind: rhythm.gains_uv}
