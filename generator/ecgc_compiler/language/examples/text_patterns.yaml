language: 2
meta:
  id: text-patterns
  title: Several values in one text
  doc: A text is split by a pattern, into words, or by searching it for labelled values. Each way also writes it.
  endian: le
imports: [common/words]
seq:
  - {id: magic, contents: TEXT}
  # DOE^Jane, or only DOE. Old recorders wrote Jane Doe, which the second pattern reads.
  - id: name
    type: strz
    size: 40
    pattern: ["{last:family}^[{first:text}]", "[{first:text} ]{last}"]
    classes: {family: "[^^]+"}
    members:
      - {id: last, bind: patient.last_name}
      - {id: first, bind: patient.first_name}
  # P-17 F 02-MAY-1951, with X for what is not known.
  - id: subject
    type: str
    size: 48
    pad: 0x20
    words: {absent: X, space: _}
    members:
      - {id: code, bind: patient.id}
      - {id: sex, enum: sex_letters, bind: patient.sex}
      - {id: born, time: DD-MMM-YYYY, bind: patient.birth_date}
  # SN=1234;HP=0.05Hz, in any order and among any other settings.
  - id: settings
    type: strz
    size: 64
    separator: ;
    extract:
      - {pattern: "SN={}", bind: acquisition.device.serial_number}
      - {pattern: ["HP={:number}Hz", "highpass {:number}"], bind: acquisition.filters.highpass_hz}
  # With one value and no members, the field's own keys are about that value.
  - {id: interval, type: strz, size: 32, pattern: "{:number} ms/sample", unit: ms, bind: rhythm.rate_hz}
  - {id: samples, type: s2, shape: [rest, 1], bind: rhythm.frames}
binding:
  - {fixed: 2.5, bind: rhythm.gain_uv}
  - {fixed: [II], bind: rhythm.leads}
