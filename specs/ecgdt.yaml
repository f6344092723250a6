language: 2

meta:
  id: ecgdt
  title: ECGDT text record
  doc: >
    This is the text that the R package RECGDT loads and exports: a header of exactly nine lines, then a line of
    numbers for each instant, perhaps after an index. The file does not say whether they are millivolts or counts;
    the tool multiplies them by a factor that its user types. Its loader splits the header at blanks and at =.
  doc-ref: There is no specification, so this follows what RECGDT 1.1.1 does.

imports: [common/words]

detect:
  - if: has("Opening") and has("Id|Rate|NumLeads|NumSamples|Channels|Gender|Conditions|Other")

options:
  numbers:
    doc: Counts are shorter, but need their calibration factor on loading. They are written if all leads share a gain.
    choices: [millivolts, counts]

read_options:
  calibration:
    doc: This factor makes the numbers millivolts.
    type: float
    instead_of: rhythm.gain
    write: counts_factor
  unit:
    doc: In place of the factor, this says what the numbers are in, like uV, mV, 2.5uV or counts.
    type: str
    write: null if present(counts_factor) else step
  rate_hz: {doc: "This is the sampling rate, if the header lacks it.", type: float}

signals:
  groups: {uncalibrated: true, holds: [rhythm, leads, missing]}

document:
  lines:
    classes: {row: '"?(?:[-+.0-9][-+.0-9eE]*|NA)(?:[\s,;"].*)?'}
    kinds:
      Opening: {pattern: <Header>, once: true, starts_record: true}
      Id: ["id=[{value}]", "id[ ]={value:text}"]
      Rate: ["sFreq={value:number}", "sFreq[ ]=[ ][{value:number}]"]
      NumLeads: ["nLeads={value:integer}", "nLeads[ ]=[ ][{value:number}]"]
      NumSamples: ["nSamples={value:integer}", "nSamples[ ]=[ ][{value:number}]"]
      Channels: ["channels=[{value}]", "channels[ ]={value:text}"]
      Gender: ["gender=[{value}]", "gender[ ]={value:text}"]
      Conditions: ["conditions=[{value}]", "conditions[ ]={value:text}"]
      Closing: {pattern: </Header>, once: true}
      Table: {pattern: "{numbers:row}", table: true}
      Other: "{key}[ ]={value:text}"

members:
  - {at: Opening, fixed: ""}
  - id: name
    at: Id/@value
    keep_empty: true
    without: "="
    bind: [patient.id, {to: trial.subject_id, write_only: true}]
  - {id: rate, at: Rate/@value, type: decimal, write: rhythm.rate_hz}
  - {id: num_leads, at: NumLeads/@value, derive: len(leads) if len(leads) > 0 else null}
  - {id: num_samples, at: NumSamples/@value, type: int, write: rhythm.num_samples}
  - {id: leads, at: Channels/@value, separator: ",", without: "=", keep_empty: true, write: rhythm.leads}
  - {id: gender, at: Gender/@value, keep_empty: true, enum: sex_letters, bind: patient.sex}
  - {id: conditions, at: Conditions/@value, separator: ",", without: "=", keep_empty: true, bind: patient.history}
  - {at: Closing, fixed: ""}
  - {id: table, at: Table, type: data, required: true}

values:
  counts_factor: {doc: "Where counts were written, this factor makes them millivolts.", type: float | None}
  step: {doc: The numbers that were written are in this unit., type: str | None}

pipelines:
  - from: table
    to: groups
    via:
      - codec: number_lines
        leads: leads
        rate_hz: first(rate, rate_hz)
        length: num_samples
        unit: unit
        factor: calibration
        written_unit: step
        written_factor: counts_factor
        usual_unit: mV
        decimals: 9
        missing: NA
        compact: true
        as_counts: options.numbers == "counts"
      - {codec: channel_groups, voltage_unit: mV}

quirks:
  no_rate:
    if: not present(rate) and not present(rate_hz)
    refuse: the header has no sFreq; give the sampling rate with --rate (in Python, rate_hz=...)
