language: 2

meta:
  id: optional-file-beside-a-binary-one
  doc: A binary header with two companions, one for the samples and an optional one for the patient.
  extensions: [.hdr]
  endian: le

seq:
  - {id: magic, contents: CARD}
  - {id: rate, type: u2, unit: Hz, bind: rhythm.rate_hz}
  - {id: gain, type: u2, unit: nV, bind: rhythm.gain_uv}
  - {id: num_leads, type: u1}
  - {id: num_samples, type: u4}

companions:
  - {id: samples, extension: .ecd, type: s2, shape: [num_samples, num_leads], bind: rhythm.frames}
  # It is written only if the record has something that goes into it.
  - {id: who, extension: .pat, optional: true, type: who, bind: patient}

types:
  who:
    seq:
      - {id: magic, contents: PAT1}
      - {id: name, type: strz, size: 20, bind: last_name}
