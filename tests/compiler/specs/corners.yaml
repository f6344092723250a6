# An invented format with the layouts and expressions that other parser generators find hardest.
language: 1
meta: {id: corners, extensions: [.cnr], endian: be}
seq:
  - {id: magic, contents: [0x89, CNR]}
  - {id: flags, type: u1, default: 0}
  - {id: extra, type: u1, if: flags & 1 == 1, default: 0}
  - {id: spare, size: "min(first(extra, 2), 3) + abs(flags % 4 - 2) + (flags >> 6)", padding: 0}
  - {id: mark, type: u2le, if: "not (flags in [2, 3] or present(extra) and extra // 16 > 3)", default: 0}
  - {id: num_planes, type: int, size: 2, valid: {min: 0, max: 3}}
  - {id: planes, type: s1, repeat: num_planes, default: 0, if: flags > 99}
  - {id: len_notes, type: u2, length_of: {from: notes, to: notes}}
  - {id: notes, type: note, repeat: rest}
  - {id: len_tail, type: u1}
  - {id: tail, type: tail, size: len_tail}
  - {id: samples, type: s2, shape: [2, rest], bind: rhythm.matrix}
binding:
  - {value: '["I", "II"]', bind: rhythm.leads}
  - {value: 250, bind: rhythm.rate_hz}
  - {value: 10, bind: rhythm.gain_uv}
types:
  note:
    seq:
      - {id: len_values, type: u1}
      - {id: values, type: str, size: 2 * len_values, encoding: ascii}
      - {id: sum, type: u2, checksum: {algorithm: sum16, from: len_values, to: values}}
  tail:
    seq:
      - {id: wide, type: u4, optional: true, default: 0}
      - {id: counted, type: counted, optional: true}
      - {id: narrow, type: u1, optional: true, default: 0}
  counted:
    seq:
      - {id: count, type: u1}
      - {id: items, type: u2, repeat: count}
