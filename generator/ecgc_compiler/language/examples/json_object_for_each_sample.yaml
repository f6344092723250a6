# {"hz": 130, "samples": [{"t": 0, "i": 0.012, "ii": 0.02}, {"t": 8, "i": 0.015, "ii": null}]}
language: 2

meta:
  id: json-object-for-each-sample
  doc: A JSON file with an object for each moment, which holds a sample of two leads in millivolts.
  extensions: [.json]

document:
  json: {}

members:
  - {id: rate, at: hz, type: decimal, required: true, bind: rhythm.rate_hz}
  # A list of numbers that is bound to a signal is an array of samples.
  - {id: one, at: samples*/i, type: decimal, repeat: any, required: true, bind: "rhythm.rows[0]"}
  - {id: two, at: samples*/ii, type: decimal, repeat: any, required: true, bind: "rhythm.rows[1]"}

binding:
  - {fixed: [I, II], bind: rhythm.leads}
  - {fixed: 1000, bind: rhythm.gain_uv}
