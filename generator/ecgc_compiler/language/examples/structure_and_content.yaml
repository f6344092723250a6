language: 2
meta:
  id: structure-and-content
  title: Structure and uninterpreted content
  doc: >
    What a spec does not bind is uninterpreted content. The spec says which of it is mere structure, and what
    the rest depends on, so that a rewritten file keeps all that is still true and nothing else.
  extensions: [.sac]

document:
  xml: {root: Strip}

# Patterns of paths, as `ecgc dump` shows them. They match anywhere, or after a / only at the top.
structure: ["@xsi:schemaLocation", "/Layout", "@*Colour"]
depends_on:
  identity: [Badge]  # scrubbed from statements, and dropped when the patient is edited
  timing: [Buttons]  # dropped after cutting or resampling
  samples: [Quality]  # dropped after filtering too
  nothing: [Signal/Amplifier]  # kept always, although it lies beside the samples

members:
  - {at: "@version", fixed: "2", structure: true}  # another version is no content either
  - {id: name, at: Patient/Name, bind: patient.last_name}
  - {id: weight, at: Patient/Weight, type: decimal, bind: patient.weight_kg}
  - {id: body_mass_index, at: Patient/Index, type: decimal, depends_on: patient.weight_kg}
  - {id: rate, at: Signal/@hertz, type: decimal, required: true, bind: rhythm.rate_hz}
  - {id: gain, at: Signal/@microvolts, type: decimal, required: true, bind: rhythm.gain_uv}
  - {id: leads, at: Signal/Lead, type: lead, repeat: any}

types:
  lead:
    members:
      - {id: name, at: "@name", required: true, bind: rhythm.leads}
      - {id: samples, at: ., type: integers, required: true, bind: rhythm.rows}
