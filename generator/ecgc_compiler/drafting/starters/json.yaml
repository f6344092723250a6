# This spec works as it is. Change it, a member at a time, into your format. It reads and writes files like this:
#
#   {"format": "$name", "start": "2024-05-17T09:30:00", "patient": {"id": "P-17", "sex": "F", "lastName": "Okafor"},
#    "hertz": 500, "microvolts": 2.5, "leads": [{"name": "I", "samples": [12, 15, 19]}]}
language: 2

meta:
  id: $name
  title: $title
  extensions: [.json]

# JSON has no magic number, so files are recognised by a key or a value near their start.
detect:
  - if: has("format='$name'")

document:
  json: {}  # with `lines: true`, each line is a value of its own (NDJSON)

# Name only what you need. `at` is a path of keys from the top. `bind` says where a value goes in the record.
# Reading and writing both follow from that.
members:
  - {at: format, fixed: "$name"}
  # For a count of milliseconds, write `type: int, time: {from: 1970-01-01Z, unit: ms}`.
  - {id: started, at: start, time: iso8601, bind: acquisition}
  - {id: patient_id, at: patient/id, bind: patient.id}
  - {id: sex, at: patient/sex, enum: {M: male, F: female}, bind: patient.sex}
  - {id: last_name, at: patient/lastName, bind: patient.last_name}
  # A file that lacks a required member is refused. Name the unit that the file uses, and the value is converted.
  - {id: rate, at: hertz, type: decimal, unit: Hz, required: true, bind: rhythm.rate_hz}
  # This is the voltage of one count.
  - {id: gain, at: microvolts, type: decimal, unit: uV, required: true, bind: rhythm.gain_uv}
  # This is an array of objects. Where the keys of an object name the leads, write leads/* here and name() below.
  - {id: leads, at: leads, type: stored_lead, repeat: any, required: true}

types:
  stored_lead:
    members:
      - {id: name, at: name, required: true, bind: rhythm.leads}
      # Use `decimals` for fractions, or `s2le` for 16-bit numbers in base64.
      - {id: samples, at: samples, type: integers, required: true, bind: rhythm.rows}
