language: 2

meta:
  id: csv
  title: CSV and other tables of text
  doc: >
    This is a table with a column or a row for each lead, however it was saved. The output of rdsamp and the export
    of the C# ECG Toolkit are such tables. What is written is the rhythm in UTF-8: a row of headings, then a row for
    each instant with the time in seconds and each lead in microvolts. A missing sample is an empty cell.
  doc-ref: RFC 4180
  extensions: [.csv, .tsv]

detect:
  - {if: csv_table.is_plausible(_head), weak: true}
  # Any other text of such a name is tried too, unless it is XML or JSON.
  - if: _extension in [".csv", ".tsv"] and free_text.at_start(_head, "\\s*[^<{\\s]")
    weak: true

options:
  separator:
    doc: This stands between cells.
    choices: [comma, tab, semicolon]
    extensions: {.tsv: tab}

read_options:
  rate_hz: {doc: "This is the sampling rate, if no column or title gives it.", type: float}
  unit: {doc: "The values are in this, if no heading says: uV, mV, a step like 2.5uV, or counts.", type: str}
  leads: {doc: "These are the leads' names in order, in place of the headings.", type: "list[str]"}
  separator:
    doc: This stands between cells, if that is in doubt.
    choices: [comma, semicolon, tab, pipe, space, none]
  decimal: {doc: "This is the decimal mark, if that is in doubt.", choices: [point, comma]}
  encoding: {doc: "This is the character set, if it is not Unicode or Windows-1252.", type: str}

signals:
  groups: {length: {min: 2}, uncalibrated: true, holds: [rhythm, leads, gains, units, missing]}

seq:
  - {id: table, type: data, size: rest}

values:
  started: {doc: "This is the first row's timestamp, if the table has any.", type: str | None}

binding:
  - {field: started, time: iso8601, bind: {to: acquisition, read_only: true}}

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
        ignored: [measurement]
        in_microvolts: [samplenr]
        in_counts: ["sample #"]
        gives: [started]
      - channel_groups
