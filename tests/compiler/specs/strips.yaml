# An invented XML format with a lead in each element, as big-endian samples in base64.
language: 1
meta: {id: strips, extensions: [.xml]}
document:
  xml: {root: Recording, namespace: "urn:example:strips"}
members:
  - {id: id, at: Patient/@id, bind: patient.id}
  - {id: name, at: Patient/Name, bind: patient.last_name}
  - {id: sex, at: Patient/Sex, enum: {M: male, F: female}, bind: patient.sex}
  - {id: born, at: Patient/Born, via: [{codec: date_text, pattern: '"YYYY-MM-DD"'}], bind: patient.birth_date}
  - {id: rate, at: Leads/@rate, type: int, essential: true, unit: Hz, bind: rhythm.rate_hz}
  - {id: leads, at: Leads/Lead, type: lead, repeat: any}
types:
  lead:
    members:
      - {id: name, at: "@name", essential: true, bind: rhythm.leads}
      - {id: gain, at: "@mv", type: decimal, essential: true, unit: mV, bind: rhythm.gains_uv}
      - {at: "@coding", fixed: base64}
      - {id: samples, at: ., type: s2be, essential: true, bind: rhythm.rows}
