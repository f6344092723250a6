language: 2
meta:
  id: header-and-samples
  title: Pocket recorder
  doc: The usual binary file, with a header of fixed fields, interleaved samples and a CRC.
  doc-ref: Pocket recorder service manual, appendix B
  extensions: [.pkt]
  endian: le
  encoding: utf-8
imports: [common/leads]
detect:
  - if: text(0, 4) == "PKT1" and u1(4) > 2
    refuse: this is a Pocket file of version 3 or later, which is encrypted
  - if: text(0, 4) == "PKT1"
seq:
  - {id: magic, contents: PKT1}
  - {id: version, type: u1, valid: {choices: [1, 2]}, default: 2, message: only versions 1 and 2 are known}
  - {id: name, type: strz, size: 20, bind: patient.last_name}
  - {id: patient_id, type: str, size: 12, pad: 0x20, encoding: ascii, bind: patient.id}
  - {id: sex, type: u1, enum: {0: null, 1: male, 2: female}, bind: patient.sex}
  - {id: weight, type: u2, absent: 0, scale: 1/10, unit: lb, bind: patient.weight_kg}
  - {id: pacemaker, type: u1, enum: pacemakers, bind: patient.pacemaker}
  # Bit fields fill whole bytes, from the lowest bit with le.
  - {id: baseline_filter, type: b1, default: false, bind: acquisition.filters.baseline}
  - {id: mains, type: b2, enum: {0: null, 1: 50, 2: 60}, bind: acquisition.filters.notch_hz}
  - {id: spare_bits, type: b5, default: 0}
  - {id: reserved, size: 6, pad: 0xff}
  - {id: interval, doc-ref: Appendix B.2, type: u2, unit: us, bind: rhythm.rate_hz}
  - {id: resolution, type: u2, unit: nV, bind: rhythm.gain_uv}
  # The writer works out the counts and the offset, so they need no binding.
  - {id: num_leads, type: u1, valid: {min: 1, max: 12}}
  - {id: num_samples, type: u4}
  - {id: ofs_samples, type: u4}
  - {id: leads, type: u1, repeat: num_leads, enum: lead_codes, default: 0, bind: rhythm.leads}
  - {id: samples, type: s2, pos: ofs_samples, shape: [num_samples, num_leads], bind: rhythm.frames}
  - {id: crc, type: u4, checksum: {algorithm: crc32, from: name, to: samples, absent: 0}, mismatch: error}
  # Files of version 1 end before this.
  - {id: technician, type: strz, optional: true, max_size: 40, bind: acquisition.staff.technician}
enums:
  pacemakers:
    doc: The kind of pacemaker, as the nurse entered it.
    doc-ref: Appendix B, table 3
    values: {0: null, 1: none, 2: type_unknown}
    other: null
