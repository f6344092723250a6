# x.wav1 has the samples. x.json, if it is there, has {"patient": {"id": "S-1"}, "notes": ["at rest"]}
language: 2

meta:
  id: json-sidecar
  doc: A binary recording whose metadata may lie in a JSON file of the same stem.
  extensions: [.wav1]
  endian: le

seq:
  - {id: magic, contents: WAV1}
  - {id: rate, type: u2, unit: Hz, bind: rhythm.rate_hz}
  - {id: samples, type: s2, shape: [rest, 1], unit: uV, bind: rhythm.frames}

companions:
  - id: sidecar
    extension: .json
    optional: true
    document: {json: {}}
    members:
      - {id: id, at: patient/id, bind: patient.id}
      - {id: notes, at: notes, repeat: any, bind: acquisition.comments}
