# {"app": "Pulse", "version": 2, "Sample Rate": 500, "uV/count": 2.5, "filters": {"baseline": true},
#  "people": [{"role": "patient", "names": ["Ada"]}], "leads": {"I": [1, 2, 3], "II": [4, 5, 6]}}
language: 2

meta:
  id: json-leads-by-name
  doc: A JSON file in which the keys of an object are the names of the leads.
  extensions: [.json]

detect:
  - if: has("app=Pulse")

document:
  json: {}

signals:
  rhythm: {length: {min: 1}}

members:
  - {at: app, fixed: Pulse}
  - {at: version, fixed: 2}  # a number, as it has no quotes
  - {id: rate, at: Sample Rate, type: decimal, required: true, bind: rhythm.rate_hz}
  # A key with a sign that means something in a path takes single quotes.
  - {id: gain, at: "'uV/count'", type: decimal, required: true, bind: rhythm.gain_uv}
  - {id: baseline_filter, at: filters/baseline, type: bool, bind: acquisition.filters.baseline}
  # A star marks each step that is an array, even if it has only one item.
  - {id: name, at: "people*[role=patient]/names*", bind: patient.first_name}
  # A star alone leads to every member of an object, and name() is that member's key.
  - {id: leads, at: leads/*, type: lead, repeat: any, required: true}

types:
  lead:
    members:
      - {id: name, at: name(), required: true, bind: rhythm.leads}
      - {id: samples, at: ., type: integers, required: true, bind: rhythm.rows}
