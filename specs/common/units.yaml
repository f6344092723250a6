# Every spec can use these units without importing them. Each is given in its dimension's first unit.
# The unit of a record's field is the end of its name: `rr_ms`, `gain_uv`, `rate_hz`.
language: 2

units:
  voltage: {uV: 1, nV: 0.001, mV: 1000, V: 1000000}
  time: {s: 1, ns: 0.000000001, us: 0.000001, ms: 0.001, min: 60, h: 3600, d: 86400, wk: 604800, mo: 2629800,
    years: 31557600}
  frequency: {Hz: 1, cHz: 0.01, kHz: 1000, bpm: 1/60}
  length: {cm: 1, mm: 0.1, m: 100, in: 2.54}
  mass: {kg: 1, g: 0.001, lb: 0.45359237, oz: 0.028349523125}
  pressure: {mmHg: 1, kPa: 7.500615758}
  # Counts for each unit of voltage.
  sensitivity: {per_uV: 1, per_mV: 0.001, per_V: 0.000001}
