language: 2
meta:
  id: table-of-sections
  doc: A table at the start gives the offset and size of each section, and sections may lie in any order.
  extensions: [.tos]
  endian: le
imports: [shared/person]
signals:
  rhythm: {leads: [I, II]}
seq:
  - {id: magic, contents: TOS1}
  - {id: sections, type: sections}
types:
  sections:
    pointers: {table: table.entries, key: number, size: size, offset: offset}
    members:
      - {key: 0, id: table, type: table}
      - {key: 1, id: signal, type: signal, required: true}
      - {key: 2, id: person, type: person, bind: patient}
  table:
    seq:
      - {id: num_entries, type: u1}
      - {id: entries, type: pointer, repeat: num_entries}
  pointer:
    seq:
      - {id: number, type: u1}
      - {id: offset, type: u4}
      - {id: size, type: u4}
  signal:
    seq:
      - {id: rate, type: u2, unit: Hz, bind: rhythm.rate_hz}
      - {id: samples, type: s2, shape: [rest, 2], unit: uV, scale: 2.5, bind: rhythm.frames}
