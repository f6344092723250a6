# <Export><Subject>P-17|54</Subject><Notes>resting; urgency 7</Notes><Setup>{"hz": 250}</Setup> ...
language: 2
meta:
  id: values-inside-a-member
  doc: The members of a document can be split like any text, and can hold a document of another syntax.
  extensions: [.xml]
document:
  xml: {root: Export}
signals:
  rhythm: {leads: [I]}
members:
  - id: subject
    at: Subject
    words: {separator: "|"}
    members:
      - {id: code, bind: patient.id}
      - {id: age, doc: In whole years., doc-ref: "Export guide, Subject", type: int, bind: patient.age_years}
  - id: notes
    at: Notes
    extract:
      - {id: urgency, pattern: "urgency {}", type: int, bind: acquisition.urgency}
  - id: device
    at: Device
    pattern: "{model} ({details:text})"
    members:
      - {id: model, bind: acquisition.device.model}
      - id: details
        separator: ","
        extract: [{pattern: "S/N {}", bind: acquisition.device.serial_number}]
  # Windows counts tenths of a microsecond since 1601.
  - {id: started, at: FileTime, type: int, time: {from: 1601-01-01Z, unit: ns, scale: 100}, bind: acquisition}
  # Days, of which 1 is the first of January 1900.
  - {id: born, at: Born, type: int, time: {from: 1900-01-01, unit: d, add: -1}, bind: patient.birth_date}
  - id: setup
    at: Setup
    required: true
    document: {json: {absent: [unknown]}}
    members:
      - {id: rate, at: hz, type: decimal, required: true, bind: rhythm.rate_hz}
      - {id: lowpass, at: lowpass, type: decimal, bind: acquisition.filters.lowpass_hz}
  - {id: samples, at: Samples, type: integers, separator: ",", unit: uV, required: true, bind: rhythm.frames}
