language: 2
meta:
  id: fields-that-depend-on-others
  doc: A header that states its own length, fields that another one switches on, and a footer after the blocks.
  extensions: [.dep]
  endian: le
signals:
  rhythm: {leads: [II]}
seq:
  - {id: magic, contents: DEPS}
  - {id: len_header, type: u2, length_of: {from: magic, to: header, mismatch: error}}
  - {id: header, type: header}
  - {id: blocks, type: block, repeat: rest, while: 'text(_pos, 2) == "BK"'}
  - {id: footer, contents: END}
types:
  header:
    doc: Later firmware adds fields at the end, which are kept.
    doc-ref: Firmware notes, section 2
    seq:
      - {id: rate, type: u2, unit: Hz, bind: rhythm.rate_hz}
      - {id: len_name, type: u1}
      - {id: name, type: str, size: len_name, bind: patient.last_name}
      - {id: has_height, type: u1, write: 1 if present(patient.height_cm) else 0}
      - {id: height, type: u2, if: has_height == 1, absent: 0, unit: mm, bind: patient.height_cm}
      - {id: kind, type: u1, write: 1 if present(patient.id) else 2}
      - switch: kind
        cases:
          1: {id: patient_id, type: strz, size: 16, bind: patient.id}
          _: {id: unused, size: 16}
      - {id: later_fields, size: rest, align: 2}
  block:
    seq:
      - {id: mark, contents: BK}
      - {id: num_samples, type: u1}
      - {id: samples, type: s2, shape: [num_samples], unit: uV, scale: 5, bind: rhythm.frames}
