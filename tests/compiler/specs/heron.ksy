meta:
  id: heron
  title: "Heron: a recorder # made up"
  file-extension: hrn
  endian: le
  encoding: ASCII
  imports: [vlq]
doc: An invented format that has each construct of Kaitai Struct that a spec can say.
doc-ref: Heron manual, section 2
seq:
  - {id: magic, contents: [HRN, 0x1a]}
  - {id: version, type: u1, valid: {min: 1, max: 3}}
  - {id: header, type: header}
  - {id: len_note, type: u2be}
  - {id: note, type: str, size: len_note, encoding: UTF-8, doc: Free text.}
  - {id: extra, type: s4, if: version >= 2 and not header.is_paced}
  - {id: packed, size: 3, process: xor(0x55)}
  - {id: chunks, type: chunk(header.num_leads), repeat: eos}
instances:
  last_byte: {pos: _io.size - 1, type: u1}
types:
  header:
    seq:
      - {id: is_paced, type: b1}
      - {id: gain_code, type: b3}
      - {id: num_leads, type: b4}
      - {id: serial, type: b24}
      - {id: class, type: strz}
      - {id: spare, type: u1, repeat: expr, repeat-expr: "_parent.version > 1 ? 2 : 1"}
    instances:
      frame_bytes: {value: num_leads * 2}
  chunk:
    params: [{id: num_leads, type: u1}]
    seq:
      - {id: kind, type: u1, enum: kinds}
      - {id: len_body, type: u1, if: "kind != kinds::mark"}
      - id: body
        size: len_body
        if: kind != kinds::mark
        type:
          switch-on: kind
          cases:
            kinds::frames: frames
            kinds::label: label
            kinds::count: vlq
    types:
      frames:
        seq:
          - {id: first, size: _root.header.frame_bytes / 2}
          - {id: rows, type: row(_parent.num_leads), repeat: eos}
      row:
        params: [{id: width, type: u1}]
        seq: [{id: cells, type: s2, repeat: expr, repeat-expr: width}]
      label:
        seq:
          - {id: text, type: str, size-eos: true}
enums:
  kinds:
    0: mark
    1: frames
    0x02: {id: label, doc: A text.}
    3: count
