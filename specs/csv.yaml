language: 2

meta:
  id: csv
  title: CSV and other tables of text
  doc: >
    A table with a column or a row for each lead, however it was saved; also the output of rdsamp, and the
    export of the C# ECG Toolkit. What is written is the rhythm in UTF-8: a row of headings, then a row for each
    instant with the time in seconds and each lead in microvolts. A missing sample is an empty cell.
  extensions: [.csv, .tsv]

detect:
  - {if: 'csv_table.is_plausible(_head) or (_extension in [".csv", ".tsv"] and free_text.at_start(_head, "\\s*[^<{\\s]"))', weak: true}

options:
  separator:
    doc: What stands between cells.
    choices: [comma, tab, semicolon]
    extensions: {.tsv: tab}

read_options:
  rate_hz: {doc: "The sampling rate, if no column or title gives it.", type: float}
  unit: {doc: "What the values are in, if no heading says: uV, mV, a step like 2.5uV, or counts.", type: str}
  leads: {doc: "The leads' names in order, in place of the headings.", type: "list[str]"}
  separator: {doc: "What stands between cells, if that is in doubt.", choices: [comma, semicolon, tab, pipe, space, none]}
  decimal: {doc: "The decimal mark, if that is in doubt.", choices: [point, comma]}
  encoding: {doc: "The character set, if it is not Unicode or Windows-1252.", type: str}

signals:
  groups: {length: {min: 2}, uncalibrated: true, holds: [rhythm, leads, gains, units, missing]}

seq:
  - {id: table, type: data, size: rest}

values:
  started: {type: str | None}

binding:
  - {field: started, via: [{codec: date_text, pattern: YYYY-MM-DD}], bind: {to: acquisition.date, read_only: true}}
  - {field: started, via: [{codec: time_text, pattern: YYYY-MM-DD hh:mm:ss.f}], bind: {to: acquisition.time, read_only: true}}

pipelines:
  - from: table
    to: groups
    via:
      - codec: csv_table
        separator: options.separator
        given_separator: separator
        rate_hz: rate_hz
        unit: unit
        leads: leads
        decimal: decimal
        encoding: encoding
        # The Toolkit's marks of wave boundaries are misplaced at any rate but 1000 Hz.
        ignored: ["measurement"]
        in_microvolts: ["samplenr"]
        in_counts: ["sample #"]
        gives: [started]
      - channel_groups
