# This spec works as it is. Change it, a line at a time, into your format. It reads and writes files like this:
#
#   Format: $name
#   Patient: P-17
#   Start: 2024-05-17T09:30:00
#   Rate: 500 Hz
#   Gain: 2.5 uV
#   Channels: 2
#   Leads: I,II
#   12,8
#   15,9
language: 2

meta:
  id: $name
  title: $title
  extensions: [.txt]

# Files are recognised by a kind of line near their start.
detect:
  - if: has("Format")

document:
  lines:
    # Each line is of the first kind whose pattern it matches, and any other line is an error. In a pattern, {value}
    # is a word, {value:text} is any text, and [...] is optional. `classes` names further regular expressions.
    classes: {row: "[-+0-9].*"}
    kinds:
      Format: {pattern: "Format: $name", once: true}
      Patient: "Patient:[ {value:text}]"
      Start: "Start: {value}"
      Rate: "Rate: {value:number} Hz"
      Gain: "Gain: {value:number} uV"
      Channels: "Channels: {value:integer}"
      Leads: "Leads: {value:text}"
      # This line and all after it are one table.
      Samples: {pattern: "{first:row}", table: true}

signals:
  rhythm: {length: {min: 1}}

# `at` names a kind of line and one of its values. `bind` says where that goes in the record. Reading and writing
# both follow from that.
members:
  - {at: Format, fixed: ""}
  - {id: patient_id, at: Patient/@value, bind: patient.id}
  # A pattern like "DD.MM.YYYY hh:mm" works too.
  - {id: started, at: Start/@value, time: iso8601, bind: acquisition}
  # A file that lacks a required member is refused. Name the unit that the file uses, and the value is converted.
  - {id: rate, at: Rate/@value, type: decimal, unit: Hz, required: true, bind: rhythm.rate_hz}
  # This is the voltage of one count.
  - {id: gain, at: Gain/@value, type: decimal, unit: uV, required: true, bind: rhythm.gain_uv}
  # A count needs no `bind`. A writer takes it from the shape below.
  - {id: num_leads, at: Channels/@value, type: int, required: true}
  - {id: leads, at: Leads/@value, separator: ",", bind: rhythm.leads}
  # Each line has a sample of every lead. Use `decimals` for fractions.
  - id: samples
    at: Samples
    type: integers
    shape: [rest, num_leads]
    separator: [",", "\n"]
    required: true
    bind: rhythm.frames
