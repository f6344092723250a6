# %Board = Amp-8
# %Sample Rate = 250 Hz
# Time (s), I (uV), II (uV)
# 0.000, 12, 20
# 0.004, 15, 25
language: 2
meta:
  id: text-header-and-columns
  doc: Lines of text for a header, and then a CSV table whose headings name the leads, their unit and a column of times.
  extensions: [.txt]
detect:
  - if: free_text.at_start(_head, "%Board")
document:
  lines:
    kinds:
      Setting: "%{key:text} =[ {value:text}]"
      Table: {pattern: "{headings:text}", table: true}
signals:
  groups: {length: {min: 2}, holds: [rhythm, leads, gains, units, missing]}
members:
  - {id: board, at: "Setting[@key=Board]/@value", keep_empty: true, bind: acquisition.device.model}
  - {id: rate, at: "Setting[@key=Sample Rate]/@value", pattern: "{:number} Hz", bind: rate_hz}
  - {id: table, at: Table, type: data, required: true}
values:
  rate_hz: {type: float | None, write: rhythm.rate_hz}
pipelines:
  - from: table
    to: groups
    via: [{codec: csv_table, rate_hz: rate_hz, separator: comma}, channel_groups]
