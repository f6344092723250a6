# {"kind": "ecg", "subject": "S-1", "scale": [250, 5], "names": ["I", "II"], "rows": [[1, 2], [3, 4]]}
# {"kind": "steps", "count": 812}
language: 2

meta:
  id: json-recording-on-each-line
  doc: An NDJSON file that may hold several recordings, of which a read option picks one.
  extensions: [.jsonl]

detect:
  - if: has("*[kind=ecg]/scale")

document:
  json: {lines: true}  # each line's value is an item of the root

read_options:
  recording: {type: int, doc: "Which of the file's recordings to read, counting from 1."}

signals:
  rhythm: {length: {min: 1}}

members:
  - {id: ecg, at: "*[kind=ecg]", type: ecg, pick: recording, required: true}

types:
  ecg:
    members:
      # Of a list of paths all are read, and the first is written.
      - {id: subject, at: [subject, user/id], bind: patient.id}
      # A number in brackets is a position in an array.
      - {id: rate, at: "scale[0]", type: decimal, required: true, bind: rhythm.rate_hz}
      - {id: gain, at: "scale[1]", type: decimal, required: true, bind: rhythm.gain_uv}
      - {id: names, at: names, repeat: any, bind: rhythm.leads}
      - {id: rows, at: rows, type: integers, repeat: any, bind: rhythm.rows}
