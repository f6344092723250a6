language: 2

meta:
  id: scp
  title: SCP-ECG 1.x and 2.x
  doc: >
    The Standard Communications Protocol for computer-assisted electrocardiography (EN 1064, ANSI/AAMI EC71,
    ISO 11073-91064). Versions 1.x and 2.x are read, and 2.0 is written. Offsets, sample numbers and table
    numbers in a file count from 1. This spec rests on real files and on other implementations, not on the
    text of the standard.
  doc-ref: [EN 1064, ANSI/AAMI EC71, ISO 11073-91064]
  extensions: [.scp]
  endian: le
  encoding: latin-1

imports: [common/leads, common/codes]

detect:
  # Version 1.0 has no marker, so section 0 is known by its first pointer, which is to itself.
  - if: u2(8) == 0 and u2(22) == 0 and u4(28) == 7 and u4(10) == u4(24) and u4(10) % 10 == 6
  - if: text(16, 6) == "SCPECG"
  - if: text(16, 6) == "SCPECG" and 29 <= u1(15) <= 39
    refuse: this is SCP-ECG version 3 (v3, ISO 41064); versions 1.x and 2.x can be read
  - if: u2(8) == 0 and u2(22) == 0 and u4(28) == 6 and u4(10) == u4(24) and u4(10) % 10 == 6
    refuse: this is a Heal Force Prince 180D file, which is SCP-ECG only in outline and cannot be read

options:
  huffman:
    doc: Code the samples with the standard's Huffman table, with one made for this signal, or not at all.
    choices: [default, custom, none]
    fallback: none
  differences:
    doc: Store differences of this order. A lower one is used where they would not fit 16 bits.
    choices: [2, 1, 0]
  subtract_median:
    doc: Store the rhythm less the median beat. Nothing is lost, but few other programs read it right.
    choices: [false, true]
    if: >
      median.has_samples and present(median.fiducial) and len(rhythm.qrs_zones) > 0
      and median.rate_hz == rhythm.rate_hz
    message: a median beat with the rhythm's leads and rate, its fiducial point, and the rhythm's QRS zones
  bimodal:
    doc: Keep only one value for so many samples outside the QRS complexes. Above 1 it is lossy.
    choices: [1, 2, 3, 4]
    lossy: true
    if: median.has_samples and len(rhythm.qrs_zones) > 0 and median.rate_hz == rhythm.rate_hz
    message: a median beat with the rhythm's leads and rate, and the rhythm's QRS zones

signals:
  # A lead has at most 65535 bytes, and a sample takes at least one bit.
  rhythm: {type: s2, length: {min: 1, max: 524280}, uncalibrated: true}
  median: {type: s2, leads: rhythm, uncalibrated: true}

enums:
  character_sets:
    doc: >
      A writer takes the first that holds all of a record's text. Files that say ASCII hold Latin-1, so every
      code that is not listed is read as that.
    values: {
      0x01: latin-1, 0x03: iso8859-2, 0x0b: iso8859-4, 0x13: iso8859-5, 0x1b: iso8859-6, 0x23: iso8859-7,
      0x2b: iso8859-8, 0x33: iso8859-11, 0x3b: iso8859-15, 0x37: utf-8, 0x07: utf-16-le, 0x0f: shift_jis,
      0x17: euc_jp, 0x1f: euc_jp, 0x27: gb2312, 0x2f: cp949
    }
  vendor_lead_codes:
    doc: This serves a device whose lead codes are its own.
    other: code{}
    values: {}
  bimodal_flags:
    doc: A quirk reports any other value.
    other: null
    values: {0: false, 1: true}

constants:
  default_table:
    doc: The count 19999 stands for this Huffman table.
    type: huffman.Table
    value:
      # prefix bits, total bits, yields a value, base, prefix with its first bit lowest
      codes: [
        [1, 1, 1, 0, 0],
        [3, 3, 1, 1, 1], [3, 3, 1, -1, 5], [4, 4, 1, 2, 3], [4, 4, 1, -2, 11],
        [5, 5, 1, 3, 7], [5, 5, 1, -3, 23], [6, 6, 1, 4, 15], [6, 6, 1, -4, 47],
        [7, 7, 1, 5, 31], [7, 7, 1, -5, 95], [8, 8, 1, 6, 63], [8, 8, 1, -6, 191],
        [9, 9, 1, 7, 127], [9, 9, 1, -7, 383], [10, 10, 1, 8, 255], [10, 10, 1, -8, 767],
        [10, 18, 1, 0, 511], [10, 26, 1, 0, 1023]
      ]

# These say what the writer of the file can do, or mean nothing.
structure: [abilities, character_set, scp_software, zones.start, zones.end, huffman.body]
depends_on:
  samples: [lead_measurements, measurements.trailer]

seq:
  - {id: crc, type: u2, checksum: {algorithm: crc16_ccitt, from: len_record, to: sections}}
  - {id: len_record, type: u4, length_of: {from: crc, to: sections, mismatch: warn}}
  - {id: sections, type: sections}
  - {id: trailer, doc: This is whatever follows the record., size: rest}

types:
  sections:
    doc: Section 0 comes first and points to the others, which may lie in any order.
    doc-ref: EN 1064, section 0
    pointers:
      table: pointers.entries
      key: id
      size: size
      offset: position
      origin: 1
      frame: section
      keep_empty: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]
    members:
      - {key: 0, id: pointers, type: pointer_table}
      - {key: 1, id: header, type: header, write_if: true}
      - {key: 2, id: huffman, type: huffman_tables, required: true, write_if: huffman_coded}
      - {key: 3, id: leads, type: lead_list, required: true}
      - {key: 4, id: zones, type: qrs_zones, required: true}
      - {key: 5, id: median, type: samples(len(leads.body.leads)), write_if: median.has_samples}
      - {key: 6, id: rhythm, type: samples(len(leads.body.leads)), required: true, write_if: true}
      - key: 7
        id: measurements
        type: global_measurements(header.body.acquiring_device.protocol_version == 10)
      - {key: 8, id: statements, type: statements}
      - {key: 10, id: lead_measurements, type: lead_measurements}
      - {key: 11, id: coded_statements, type: coded_statements}
    binding:
      - {field: pointers.reserved, fixed: SCPECG}
      # Section 9 is the vendor's own, as are those from 128.
      - {field: unknown.key, bind: {to: vendor_blocks.tag, where: {origin: scp.section}}}
      - {field: unknown.value.body, bind: {to: vendor_blocks.data, where: {origin: scp.section}}}
      - field: measurements.trailer
        bind: {to: "vendor_blocks[0].data", where: {origin: scp.global_measurements}}

  section:
    doc: Every section has this frame.
    doc-ref: EN 1064
    params: {key: int}
    seq:
      - {id: crc, type: u2, checksum: {algorithm: crc16_ccitt, from: id, to: trailer}}
      - {id: id, type: u2, derive: key, mismatch: error}
      - {id: len_section, type: u4, length_of: {from: crc, to: trailer}}
      # Versions count in tenths. Version 1.0 leaves junk in these three fields.
      - {id: version, type: u1, default: 20, structure: true}
      - {id: protocol_version, type: u1, default: 20, structure: true}
      - {id: reserved, doc: Section 0 has SCPECG here., size: 6, structure: true}
      - {id: body, type: payload}
      - {id: trailer, doc: A section may hold more than its known fields., size: rest, align: 2}

  pointer_table:
    doc-ref: EN 1064, section 0
    seq:
      - {id: entries, type: pointer, repeat: rest}

  pointer:
    doc: Size and position are zero for a section that is not there.
    doc-ref: EN 1064, section 0
    seq:
      - {id: id, type: u2}
      - {id: size, type: u4}
      - {id: position, type: u4}

  header:
    doc: This describes the patient and the acquisition. A tag of length zero has no value.
    doc-ref: EN 1064, section 1
    tags: {key: u1, length: u2, end: 255}
    members:
      - {key: 0, id: last_name, type: strz, bind: patient.last_name}
      - {key: 1, id: first_name, type: strz, bind: patient.first_name}
      - {key: 2, id: patient_id, type: strz, write_if: true, bind: patient.id}
      - {key: 3, id: second_last_name, type: strz, bind: patient.second_last_name}
      - {key: 4, id: age, type: age, bind: patient.age_years}
      - {key: 5, id: birth_date, type: date, time: fields, bind: patient.birth_date}
      - {key: 6, id: height, type: height, bind: patient.height_cm}
      - {key: 7, id: weight, type: weight, bind: patient.weight_kg}
      - {key: 8, id: sex, type: u1, enum: {0: null, 1: male, 2: female, 9: null}, bind: patient.sex}
      - {key: 9, id: race, type: u1, enum: races, bind: patient.race}
      - {key: 10, id: drugs, type: drug, repeat: any, bind: patient.drugs}
      - {key: 11, id: systolic_pressure, type: u2, absent: 0, bind: patient.systolic_mmhg}
      - {key: 12, id: diastolic_pressure, type: u2, absent: 0, bind: patient.diastolic_mmhg}
      - {key: 13, id: referral_reasons, type: strz, repeat: any, bind: patient.referral_reasons}
      - {key: 14, id: acquiring_device, type: device, write_if: true, bind: acquisition.device}
      - {key: 15, id: analysing_device, type: device, bind: acquisition.analysing_device}
      - {key: 16, id: acquiring_institution, type: strz, bind: acquisition.site.institution}
      - {key: 17, id: analysing_institution, type: strz, bind: acquisition.analysing_site.institution}
      - {key: 18, id: acquiring_department, type: strz, bind: acquisition.site.department}
      - {key: 19, id: analysing_department, type: strz, bind: acquisition.analysing_site.department}
      - {key: 20, id: referring_physician, type: strz, bind: acquisition.staff.referring_physician}
      - {key: 21, id: confirming_physician, type: strz, bind: acquisition.staff.confirming_physician}
      - {key: 22, id: technician, type: strz, bind: acquisition.staff.technician}
      - {key: 23, id: room, type: strz, bind: acquisition.site.room}
      - {key: 24, id: urgency, type: u1, bind: acquisition.urgency}
      - {key: 25, id: date, type: date, time: fields, write_if: true, bind: acquisition.date}
      # Zeros would say midnight.
      - {key: 26, id: time, type: time, time: fields, keep_empty: true, bind: acquisition.time}
      - {key: 27, id: highpass, type: u2, absent: 0, unit: cHz, bind: acquisition.filters.highpass_hz}
      - {key: 28, id: lowpass, type: u2, absent: 0, unit: Hz, bind: acquisition.filters.lowpass_hz}
      - {key: 29, id: filters, type: filter_flags}
      - {key: 30, id: comments, type: strz, repeat: any, bind: acquisition.comments}
      - {key: 31, id: sequence_number, type: strz, bind: acquisition.sequence_number}
      - {key: 32, id: coded_history, type: coded_history, repeat: any, bind: patient.coded_history}
      - {key: 33, id: electrodes, type: electrodes}
      - {key: 34, id: time_zone, type: time_zone}
      - {key: 35, id: history, type: strz, repeat: any, bind: patient.history}
    binding:
      # The acquiring device's character set governs all text in the file.
      - {field: acquiring_device.character_set, bind: encoding}
      - {field: unknown.key, bind: {to: vendor_blocks.tag, where: {origin: scp.tag}}}
      - {field: unknown.value, bind: {to: vendor_blocks.data, where: {origin: scp.tag}}}

  date:
    doc-ref: EN 1064, section 1
    seq:
      - {id: year, type: u2, absent: 0}
      - {id: month, type: u1, absent: 0}
      - {id: day, type: u1, absent: 0}

  time:
    doc-ref: EN 1064, section 1
    seq:
      - {id: hour, type: u1}
      - {id: minute, type: u1}
      - {id: second, type: u1}

  age:
    doc-ref: EN 1064, section 1, tag 4
    seq:
      - {id: value, type: u2, absent: 0, unit: {from: unit, values: {1: years, 2: mo, 3: wk, 4: d, 5: h}}, bind: .}
      - {id: unit, type: u1}

  height:
    doc-ref: EN 1064, section 1, tag 6
    seq:
      - {id: value, type: u2, absent: 0, unit: {from: unit, values: {1: cm, 2: in, 3: mm}}, bind: .}
      - {id: unit, type: u1}

  weight:
    doc-ref: EN 1064, section 1, tag 7
    seq:
      - {id: value, type: u2, absent: 0, unit: {from: unit, values: {1: kg, 2: g, 3: lb, 4: oz}}, bind: .}
      - {id: unit, type: u1}

  drug:
    doc-ref: EN 1064, section 1, tag 10
    seq:
      - {id: code_table, doc: Zero is the standard's own table., type: u1, default: 0, bind: code_table}
      - id: category
        type: u1
        default: 0
        bind: [category_code, {to: category, enum: drug_categories, if: code_table == 0}]
      - {id: code, type: u1, absent: 0, bind: code}
      - {id: name, type: strz, optional: true, bind: name}

  coded_history:
    doc-ref: EN 1064, section 1, tag 32
    seq:
      - {id: code_table, doc: Zero is the standard's own table., type: u1, bind: code_table}
      - id: codes
        type: u1
        repeat: rest
        bind: [codes, {to: conditions, enum: conditions, if: code_table == 0, read_only: true}]

  device:
    doc: Producers leave out any number of the last five strings.
    doc-ref: EN 1064, section 1, tags 14 and 15
    seq:
      - {id: institution_number, type: u2, absent: 0, bind: institution_number}
      - {id: department_number, type: u2, absent: 0, bind: department_number}
      - {id: device_number, type: u2, absent: 0, bind: device_number}
      - {id: kind, type: u1, enum: {0: cart, 1: host}, default: 0, bind: kind}
      - {id: manufacturer_code, type: u1, enum: manufacturers, default: 255}
      - {id: model, type: strz, size: 6, encoding: latin-1, bind: model}
      - {id: protocol_version, doc: It counts in tenths., type: u1, default: 20}
      - id: conformance
        doc: The level 0xa0 is a rhythm, and 0xc0 a rhythm with reference beats.
        type: u1
        write: 0xc0 if median.has_samples else 0xa0
      - {id: character_set, type: u1, enum: character_sets, default: 1}
      - id: abilities
        doc: "Bits 4 to 7 say that it can print, interpret, store and acquire."
        type: u1
        default: 0xc0
      - {id: mains, type: u1, enum: {0: null, 1: 50, 2: 60}, bind: mains_hz}
      - {id: reserved, size: 16}
      - {id: len_analysis_version, type: u1, derive: size(analysis_version)}
      - {id: analysis_version, type: strz, optional: true, max_size: 255, via: printable, bind: analysis_version}
      - {id: serial_number, type: strz, optional: true, via: printable, bind: serial_number}
      - {id: software_version, type: strz, optional: true, via: printable, bind: software_version}
      - {id: scp_software, type: strz, optional: true, fixed: ecgc}
      - {id: manufacturer, type: strz, optional: true, via: printable, bind: manufacturer}
    binding:
      - {field: manufacturer_code, bind: {to: manufacturer, read_only: true}}

  filter_flags:
    doc-ref: EN 1064, section 1, tag 29
    seq:
      - {id: notch_60_hz, type: b1, absent: 0, enum: {1: 60}, bind: acquisition.filters.notch_hz}
      - {id: notch_50_hz, type: b1, absent: 0, enum: {1: 50}, bind: acquisition.filters.notch_hz}
      - {id: artefact, type: b1, default: false, bind: acquisition.filters.artefact}
      - {id: baseline, type: b1, default: false, bind: acquisition.filters.baseline}
      - {id: reserved, type: b4, default: 0}

  electrodes:
    doc-ref: EN 1064, section 1, tag 33
    seq:
      - id: twelve_leads
        type: u1
        enum: {0: null, 1: standard, 2: mason_likar, 3: mason_likar_chest_pad, 4: one_pad,
               5: derived_from_xyz, 6: non_standard}
        bind: acquisition.electrode_placement
      - id: xyz
        type: u1
        enum: {0: null, 1: frank, 2: mcfee_parungao, 3: cube, 4: bipolar_uncorrected, 5: pseudo_orthogonal,
               6: derived_from_12_leads}
        bind: acquisition.xyz_placement

  time_zone:
    doc-ref: EN 1064, section 1, tag 34
    seq:
      - {id: minutes_ahead_of_utc, type: s2, absent: 0x7fff, bind: acquisition.utc_offset_min}
      - {id: index, type: u2, default: 0}
      - {id: name, type: strz, optional: true, bind: acquisition.time_zone}

  huffman_tables:
    doc: Without this section, or with no tables, sections 5 and 6 hold plain 16-bit values.
    doc-ref: EN 1064, section 2
    seq:
      - {id: num_tables, type: u2, absent: 19999}
      # The default table has no list.
      - {id: tables, type: huffman_table, repeat: num_tables, bind: tables}

  huffman_table:
    doc-ref: EN 1064, section 2
    seq:
      - {id: num_codes, type: u2}
      - {id: codes, type: huffman_code, repeat: num_codes, bind: codes}

  huffman_code:
    doc-ref: EN 1064, section 2
    seq:
      - {id: prefix_bits, type: u1, bind: prefix_bits}
      - {id: total_bits, type: u1, bind: total_bits}
      - {id: yields_value, doc: Zero switches to the table that base names., type: u1, bind: yields_value}
      - {id: base, type: s2, bind: base}
      - {id: reversed_prefix, type: u4, bind: reversed_prefix}

  lead_list:
    doc-ref: EN 1064, section 3
    seq:
      - {id: num_leads, type: u1, valid: {min: 1}}
      - {id: median_subtracted, type: b1, bind: options.subtract_median, structure: true}
      - {id: reserved, type: b1, default: false}
      - {id: all_simultaneous, type: b1, write: rhythm.num_simultaneous == rhythm.num_leads}
      - {id: num_simultaneous, type: b5, write: "min(rhythm.num_simultaneous, 31)"}
      - {id: leads, type: lead, repeat: num_leads}

  lead:
    doc: Leads that were recorded in turn each have their own stretch of the samples.
    doc-ref: EN 1064, section 3
    seq:
      - {id: first_sample, type: u4, absent: 0, assume: 1, add: -1, bind: rhythm.starts}
      - {id: last_sample, doc: This sample is included., type: u4, bind: rhythm.stops}
      - id: code
        type: u1
        enum: lead_codes
        default: 0
        bind:
          - {to: rhythm.leads, if: not quirks.pc80b}
          - {to: rhythm.leads, enum: vendor_lead_codes, read_only: true}
          - {to: median.leads, read_only: true}

  qrs_zones:
    doc: Sample numbers are at the full rate, and ends are inclusive.
    doc-ref: EN 1064, section 4
    seq:
      - {id: median_length, type: u2, default: 0, unit: ms, bind: median.duration_ms}
      - {id: median_fiducial, type: u2, absent: 0, add: -1, bind: median.fiducial}
      - {id: num_zones, type: u2}
      - {id: zones, type: zone, repeat: num_zones, bind: rhythm.qrs_zones}
      - id: protected_areas
        doc: Version 1.0 has none.
        type: protected_area
        repeat: num_zones
        optional: true
        bind: rhythm.qrs_zones

  zone:
    doc: Only beats of type 0 are subtracted. For the others, start and end mean nothing.
    doc-ref: EN 1064, section 4
    seq:
      - {id: beat_type, type: u2, bind: beat_type}
      - {id: start, type: u4, absent: 0, add: -1, bind: {to: start, if: beat_type == 0}}
      - {id: fiducial, type: u4, absent: 0, add: -1, bind: fiducial}
      - {id: end, type: u4, absent: 0, bind: {to: stop, if: beat_type == 0}}

  protected_area:
    doc-ref: EN 1064, section 4
    seq:
      - {id: start, type: u4, absent: 0, add: -1, bind: protected_start}
      - {id: end, type: u4, absent: 0, bind: protected_stop}

  samples:
    doc: Section 5 is the median beat, and section 6 the rhythm or what is left of it. No sample can be missing.
    doc-ref: EN 1064, sections 5 and 6
    params: {num_leads: int}
    seq:
      - {id: amplitude_unit, type: u2, absent: 0, unit: nV}
      - {id: sample_interval, type: u2, valid: {min: 1}, unit: us}
      - {id: difference_order, type: u1, valid: {max: 2}}
      - {id: bimodal, doc: It is 1 where section 6 is decimated outside the protected areas., type: u1, default: 0}
      - id: len_leads
        type: u2
        repeat: num_leads
        message: a lead is too long for SCP-ECG; write a shorter window, or another format
      - {id: leads, size: "len_leads[_index]", repeat: num_leads}

  global_measurements:
    doc: >
      29999 means not computed, 29998 a rejected lead, and 19999 a wave that is not there. The first
      block is of the dominant beat; the others are of the other beat types, or of each beat in turn.
    doc-ref: EN 1064, section 7
    params: {version_1_0: bool}
    seq:
      - {id: num_blocks, type: u1}
      - {id: num_spikes, type: u1}
      - {id: rr, type: u2, absent: &no_interval [29999, 29998, 19999, 0], bind: measurements.rr_ms}
      - {id: pp, type: u2, absent: *no_interval, bind: measurements.pp_ms}
      - id: blocks
        type: block
        repeat: num_blocks
        bind: [{to: measurements, items: first}, {to: measurements.other_beats, items: rest}]
      - {id: spikes, type: spike, repeat: num_spikes, bind: measurements.spikes}
      # In version 1.0 the vendor's data starts here.
      - id: spike_details
        type: spike_detail
        repeat: num_spikes
        if: not version_1_0
        optional: true
        bind: measurements.spikes
      - {id: complexes, type: complexes, optional: true}
      - {id: rates, type: rates, optional: true}
      - {id: tagged, type: tagged_measurements, optional: true}

  block:
    doc-ref: EN 1064, section 7
    seq:
      - {id: p_onset, type: u2, absent: &no_value [29999, 29998, 19999], bind: p_onset_ms}
      - {id: p_offset, type: u2, absent: *no_value, bind: p_offset_ms}
      - {id: qrs_onset, type: u2, absent: *no_value, bind: qrs_onset_ms}
      - {id: qrs_offset, type: u2, absent: *no_value, bind: qrs_offset_ms}
      - {id: t_offset, type: u2, absent: *no_value, bind: t_offset_ms}
      - {id: p_axis, type: s2, absent: &no_axis [29999, 29998, 19999, 999], via: signed_angle, bind: p_axis_deg}
      - {id: qrs_axis, type: s2, absent: *no_axis, via: signed_angle, bind: qrs_axis_deg}
      - {id: t_axis, type: s2, absent: *no_axis, via: signed_angle, bind: t_axis_deg}
    binding:
      - {value: p_offset - p_onset, bind: {to: p_duration_ms, if: p_offset > p_onset}}
      - {value: qrs_onset - p_onset, bind: {to: pr_ms, if: qrs_onset > p_onset and p_offset > p_onset}}
      - {value: qrs_offset - qrs_onset, bind: {to: qrs_ms, if: qrs_offset > qrs_onset}}
      - {value: t_offset - qrs_onset, bind: {to: qt_ms, if: t_offset > qrs_onset}}

  spike:
    doc-ref: EN 1064, section 7
    seq:
      - {id: time, type: u2, bind: time_ms}
      - {id: amplitude, type: s2, absent: 29999, bind: amplitude_uv}

  spike_detail:
    doc-ref: EN 1064, section 7
    seq:
      - {id: triggers, type: u1, enum: {0: null, 255: null, 1: nothing, 2: qrs, 3: p_wave}, bind: triggers}
      - {id: source, type: u1, enum: {0: null, 255: null, 1: internal, 2: external}, bind: source}
      - {id: qrs_number, type: u2, absent: 0, add: -1, bind: qrs_index}
      - {id: width, type: u2, absent: 0, bind: width_us}

  complexes:
    doc-ref: EN 1064, section 7
    seq:
      - {id: num_types, type: u2}
      - {id: types, type: u1, repeat: num_types, bind: measurements.beat_types}

  rates:
    doc-ref: EN 1064, section 7
    seq:
      - {id: ventricular, type: u2, absent: *no_interval, bind: measurements.heart_rate_bpm}
      - {id: atrial, type: u2, absent: *no_interval, bind: measurements.atrial_rate_bpm}
      - {id: qtc, type: u2, absent: *no_interval, bind: measurements.qtc_ms}
      - {id: qtc_formula, type: u1, enum: {0: null, 255: null, 1: bazett, 2: hodges}, bind: measurements.qtc_formula}

  tagged_measurements:
    doc: This is QT dispersion, in a layout that no file at hand confirms.
    doc-ref: EN 1064, section 7
    seq:
      - {id: len_data, type: u2}
      - {id: data, size: len_data, bind: {to: "vendor_blocks[0].data", where: {origin: scp.tagged_measurements}}}

  statements:
    doc: Empty statements and leading spaces are the layout of the report.
    doc-ref: EN 1064, section 8
    seq:
      - {id: report, type: report, bind: report}
      - {id: num_statements, type: u1}
      - {id: statements, type: statement, repeat: num_statements, bind: {to: statements, where: {kind: text}}}

  report:
    doc-ref: EN 1064, sections 8 and 11
    seq:
      - {id: status, type: u1, enum: {0: original, 1: confirmed, 2: overread}, default: 0, bind: status}
      - {id: date, type: date, time: fields, bind: date}
      - id: time
        doc: Zeros are midnight only if there is a date.
        type: time
        time: fields
        bind: {to: time, if: present(date.year) or time.hour + time.minute + time.second > 0}

  statement:
    doc-ref: EN 1064, section 8
    seq:
      - &number {id: number, type: u1, write: _index + 1}
      - {id: len_text, type: u2}
      - {id: text, type: strz, size: len_text, bind: text}

  coded_statements:
    doc-ref: EN 1064, section 11
    seq:
      - {id: report, type: report, bind: {to: report, secondary: true}}
      - {id: num_statements, type: u1}
      - id: statements
        type: coded_statement
        repeat: num_statements
        bind: {to: statements, where: {kind: [code, code_text, code_logic]}}

  coded_statement:
    doc-ref: EN 1064, section 11
    seq:
      - *number
      - {id: len_content, type: u2}
      - {id: content, type: coded_content, size: len_content}

  coded_content:
    doc-ref: EN 1064, section 11
    seq:
      - {id: kind, type: u1, enum: {1: code, 2: code_text, 3: code_logic}, default: 2, bind: kind}
      - {id: acronyms, type: strz, repeat: rest, via: joined_text, bind: text}

  lead_measurements:
    doc: This may list leads that section 3 does not.
    doc-ref: EN 1064, section 10
    seq:
      - {id: num_leads, type: u2}
      - {id: vendor_word, type: u2, default: 0}
      - {id: leads, type: measured_lead(quirks.lengths_count_header), repeat: num_leads, bind: measurements.leads}

  measured_lead:
    doc-ref: EN 1064, section 10
    params: {counts_header: bool}
    seq:
      - {id: code, type: u2, enum: lead_codes, default: 0, bind: lead}
      - {id: len_values, type: u2}
      - {id: values, type: lead_values, size: len_values - (4 if counts_header else 0)}

  lead_values:
    doc: Producers stop after any number of these. Welch Allyn gives Q and S as positive depths.
    doc-ref: EN 1064, section 10
    seq:
      - {id: p_duration, type: s2, optional: true, absent: *no_value, bind: p_duration_ms}
      - {id: pr, type: s2, optional: true, absent: *no_value, bind: pr_ms}
      - {id: qrs, type: s2, optional: true, absent: *no_value, bind: qrs_ms}
      - {id: qt, type: s2, optional: true, absent: *no_value, bind: qt_ms}
      - {id: q_duration, type: s2, optional: true, absent: *no_value, bind: q_duration_ms}
      - {id: r_duration, type: s2, optional: true, absent: *no_value, bind: r_duration_ms}
      - {id: s_duration, type: s2, optional: true, absent: *no_value, bind: s_duration_ms}
      - {id: r2_duration, type: s2, optional: true, absent: *no_value, bind: r2_duration_ms}
      - {id: s2_duration, type: s2, optional: true, absent: *no_value, bind: s2_duration_ms}
      - {id: q_amplitude, type: s2, optional: true, absent: *no_value, bind: q_amplitude_uv}
      - {id: r_amplitude, type: s2, optional: true, absent: *no_value, bind: r_amplitude_uv}
      - {id: s_amplitude, type: s2, optional: true, absent: *no_value, bind: s_amplitude_uv}
      - {id: r2_amplitude, type: s2, optional: true, absent: *no_value, bind: r2_amplitude_uv}
      - {id: s2_amplitude, type: s2, optional: true, absent: *no_value, bind: s2_amplitude_uv}
      - {id: j_amplitude, type: s2, optional: true, absent: *no_value, bind: j_amplitude_uv}
      - {id: p_positive, type: s2, optional: true, absent: *no_value, bind: p_positive_uv}
      - {id: p_negative, type: s2, optional: true, absent: *no_value, bind: p_negative_uv}
      - {id: t_positive, type: s2, optional: true, absent: *no_value, bind: t_positive_uv}
      - {id: t_negative, type: s2, optional: true, absent: *no_value, bind: t_negative_uv}
      - {id: st_slope, type: s2, optional: true, absent: *no_value, bind: st_slope_uv_per_s}
      - {id: p_morphology, type: s2, optional: true, absent: *no_value, enum: morphologies, bind: p_morphology}
      - {id: t_morphology, type: s2, optional: true, absent: *no_value, enum: morphologies, bind: t_morphology}
      - {id: isoelectric_at_qrs_onset, type: s2, optional: true, absent: *no_value, bind: isoelectric_at_qrs_onset_ms}
      - {id: isoelectric_at_qrs_offset, type: s2, optional: true, absent: *no_value, bind: isoelectric_at_qrs_offset_ms}
      - {id: intrinsicoid_deflection, type: s2, optional: true, absent: *no_value, bind: intrinsicoid_deflection_ms}
      - {id: quality_code, type: u2, optional: true, absent: *no_value, bind: quality_code}
      - {id: st_j20, type: s2, optional: true, absent: *no_value, bind: st_j20_uv}
      - {id: st_j60, type: s2, optional: true, absent: *no_value, bind: st_j60_uv}
      - {id: st_j80, type: s2, optional: true, absent: *no_value, bind: st_j80_uv}
      - {id: st_rr16, type: s2, optional: true, absent: *no_value, bind: st_rr16_uv}
      - {id: st_rr8, type: s2, optional: true, absent: *no_value, bind: st_rr8_uv}
      - {id: reserved, doc: The ECG Toolkit cannot do without values 31 to 49., size: 38, optional: true}
      - {id: vendor_data, size: rest, bind: vendor_data}

# How the bytes of sections 5 and 6 become samples.

values:
  huffman_coded:
    type: bool
    read: present(sections.huffman) and not len(sections.huffman.body.tables) == 0 and not quirks.pc80b
    write: options.huffman != "none"
  tables: {type: "list[huffman.Table] | None", default: null}
  # These two start as the option, and the codec lowers them where it must.
  median_order: &order {type: int, default: 0, write: options.differences}
  rhythm_order: *order
  bimodal: {type: bool, default: false, write: options.bimodal > 1}

binding:
  - {field: sections.median.body.amplitude_unit, bind: median.gain_uv}
  - {field: sections.median.body.sample_interval, bind: median.rate_hz}
  - {field: sections.median.body.difference_order, bind: median_order}
  - {field: sections.rhythm.body.amplitude_unit, bind: rhythm.gain_uv}
  - {field: sections.rhythm.body.sample_interval, bind: rhythm.rate_hz}
  - {field: sections.rhythm.body.difference_order, bind: rhythm_order}
  - {field: sections.rhythm.body.bimodal, enum: bimodal_flags, bind: bimodal}
  - {field: sections.median.body.sample_interval, bind: {to: rhythm.rate_hz, read_only: true}}
  - {fixed: 1000, bind: {to: median.duration_ms, if: quirks.median_without_length}}

pipelines:
  - from: sections.median.body.leads
    to: median.rows
    via:
      - either:
          - if: huffman_coded
            codec: huffman
            tables: tables
            standard: default_table
            counts: median.lengths
            align: 2
          - {codec: int16_rows, counts: median.lengths}
      - {codec: differences, order: median_order}

  - from: sections.rhythm.body.leads
    to: rhythm.rows
    via:
      - either:
          - if: huffman_coded
            codec: huffman
            tables: tables
            standard: default_table
            counts: &stored_counts >
              scp_decimation.stored_counts(rhythm.starts, rhythm.stops, rhythm.qrs_zones,
              rhythm.rate_hz, median.rate_hz) if bimodal else rhythm.lengths
            fit: options.huffman == "custom"
            align: 2
          - {codec: int16_rows, counts: *stored_counts}
      - {if: quirks.pc80b, codec: offset_binary, bits: 12}
      - {codec: differences, order: rhythm_order}
      - if: bimodal
        codec: scp_decimation
        full_rate_hz: median.rate_hz
        factor: options.bimodal
        starts: rhythm.starts
        stops: rhythm.stops
        zones: rhythm.qrs_zones
        gives: {rate_hz: rhythm.rate_hz}
      - if: options.subtract_median
        codec: scp_beat_subtraction
        starts: rhythm.starts
        zones: rhythm.qrs_zones
        reference: median.rows
        reference_gain_uv: median.gain_uv
        fiducial: median.fiducial
        gives: {gain_uv: rhythm.gain_uv}

quirks:
  pc80b:
    doc: Nothing names the PC-80B of Heal Force and Creative but a Huffman table of one empty code.
    if: >
      len(sections.huffman.body.tables) == 1 and len(sections.huffman.body.tables[0].codes) == 1
      and sections.huffman.body.tables[0].codes[0].prefix_bits == 0
      and sections.huffman.body.tables[0].codes[0].total_bits == 16
    message: the samples are 12-bit words of a PC-80B; its beat flags are left out, and its lead code is its own
  no_amplitude_unit:
    doc: scp_ecg_writer does this.
    if: present(sections.rhythm) and not present(sections.rhythm.body.amplitude_unit)
    message: the amplitude unit is zero, so the rhythm has counts but no microvolts
  subtraction_without_beats:
    doc: scp_ecg_writer does this.
    if: sections.leads.body.median_subtracted and not present(sections.zones) and not present(sections.median)
    message: the median beat is said to be subtracted, but sections 4 and 5 are missing; the rhythm is as stored
  compression_without_zones:
    if: >
      (sections.leads.body.median_subtracted and present(sections.median) or sections.rhythm.body.bimodal == 1)
      and not present(sections.zones)
    refuse: the rhythm cannot be restored without the QRS zones of section 4, which is missing
  bimodal_without_protected_areas:
    if: sections.rhythm.body.bimodal == 1 and not present(sections.zones.body.protected_areas)
    refuse: bimodal compression cannot be undone without the protected areas of section 4, which are missing
  unknown_compression:
    if: sections.rhythm.body.bimodal > 1
    message: the bimodal flag is neither 0 nor 1, and was taken for 0
  median_without_length:
    doc: Corpuls devices do this.
    if: present(sections.median) and not present(sections.zones)
    message: section 4 is missing, so the median beat was taken to last 1000 ms
  no_rhythm:
    if: present(sections.median) and not present(sections.rhythm)
    message: the file has a median beat but no rhythm
  unknown_character_set:
    in: device
    if: character_set % 4 == 3 and character_set > 0x3b
    message: the character set is unknown, so text was read as Latin-1
  two_notch_filters:
    in: filter_flags
    if: notch_50_hz and notch_60_hz
    message: both notch filters are said to be on; the record has the one at 60 Hz
  samples_count_from_zero:
    doc: ecg-soft does this.
    in: lead
    if: first_sample == 0
    message: the first sample is numbered 0, which was taken for 1
  lengths_count_header:
    in: lead_measurements
    before: leads
    if: >
      num_leads > 0 and u2(_pos + 2) >= 4 and 0 <= _remaining - num_leads * u2(_pos + 2) <= 1
      and (num_leads == 1 or u2(_pos + u2(_pos + 2) + 2) == u2(_pos + 2))
    message: the length of each lead's measurements counts its own code and length
