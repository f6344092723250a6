language: 2

meta:
  id: mfer
  title: MFER
  doc: >
    These are the Medical waveform Format Encoding Rules. A file is a run of items with a tag, a length and a value,
    each of which holds until it is set again. This spec rests on files from four makers and on other readers, not
    on the standard's text.
  doc-ref: ISO 22077
  extensions: [.mwf, .mfer]

detect:
  - if: u1(0) == 0x40 and u1(1) == 0x20 and (text(2, 3) == "MFR" or text(3, 4) == "MFER")
  # The preamble may be missing.
  - if: mfer_detection.reaches(_head, 0x1e, 0x3f, [0x01, 0x03, 0x04, 0x05, 0x06, 0x08, 0x0b, 0x0c, 0x17])
    weak: true

signals:
  groups:
    type: s2
    bits: [16, 32]
    uncalibrated: true
    holds: [rhythm, median, other_waveforms, leads, gains, units, missing]

document:
  mfer:
    roles: {byte_order: BLE, character_set: TXC, channel_count: CHN, channel: ATT, data: WAV, end: END}
    encoding:
      ANSI X3.4: ascii
      JIS X 0201: shift_jis
      JIS X 0208: iso2022_jp
      ISO 2022: iso2022_jp
      RFC 1468: iso2022_jp
      UTF-8: utf-8
    # A frame is written in this order.
    dictionary:
      PRE: 0x40 file text:ascii32
      MAN: 0x17 file text:text
      TXC: 0x03 file name:ascii
      FLT: 0x11 file text:text
      NTE: 0x16 file text:text
      EVT: 0x41 file code:u2 start:s4 duration:s4 text:text
      PNM: 0x81 file text:text
      PID: 0x82 file text:text
      AGE: 0x83 file years:u1 days:u2 year:u2 month:u1 day:u1
      SEX: 0x84 file code:u
      TIM: 0x85 file year:u2 month:u1 day:u1 hour:u1 minute:u1 second:u1 milli:u2 micro:u2
      BLE: 0x01 channel order:u
      WFM: 0x08 frame kind:u
      PNT: 0x07 next_frame position:s
      IVL: 0x0b channel unit:u1 exponent:s1 mantissa:u
      SEN: 0x0c channel unit:u1 exponent:s1 mantissa:s
      DTP: 0x0a channel code:u
      OFF: 0x0d channel count:s | unsigned:u | float:f
      CMP: 0x0e channel code:code
      NUL: 0x12 channel count:s
      BLK: 0x04 channel count:u
      CHN: 0x05 frame count:u
      SEQ: 0x06 channel count:u
      SKW: 0x43 channel delay:u
      LDN: 0x09 first_channel code:code text:text
      ATT: 0x3f frame
      WAV: 0x1e frame
      END: 0x80 file

enums:
  leads:
    doc: The codes are those of SCP-ECG, but for 31 to 34.
    other: null
    values: {
      1: I, 2: II, 3: V1, 4: V2, 5: V3, 6: V4, 7: V5, 8: V6, 9: V7, 11: V3R, 12: V4R, 13: V5R, 14: V6R, 15: V7R,
      16: X, 17: Y, 18: Z, 19: CC5, 20: CM5, 31: NASA, 32: CB4, 33: CB5, 34: CB6, 61: III, 62: aVR, 63: aVL,
      64: aVF, 65: aVRneg, 66: V8, 67: V9, 68: V8R, 69: V9R, 70: D, 71: A, 72: J, 91: MCL,
      143: BP, 160: Impedance respiration, 175: SpO2, 4160: Status, 4161: Body position, 4162: Body movement,
      4163: Respiration, 4166: ECG1, 4167: ECG2, 4168: ECG3, 4169: ECG4, 0xc00a: ART, 0xc012: PAP, 0xc013: CVP
    }
  unlisted_leads: {values: {0: null}, other: "code{}"}
  units:
    other: unit{}
    values: {
      0: V, 1: mmHg, 2: Pa, 3: cmH2O, 4: mmHg/s, 5: dyn, 6: "N", 7: "%", 8: degC, 9: /min, 10: /s, 11: Ohm, 12: A,
      13: rpm, 14: W, 15: dB, 16: kg, 17: J, 19: L, 20: L/s, 21: L/min, 22: cd
    }
  sample_types:
    doc: The code 4 is a status word.
    other: type {}
    values: {0: s2, 1: u2, 2: s4, 3: u1, 4: u2, 5: s1, 6: u4, 7: f4, 8: f8}
  compressions: {values: {0: null}, other: "compressed by method {}"}
  big_endian_orders: {values: {0: true, 1: false}, other: null}
  waveform_kinds:
    doc: Sources give 8 both as the average beat and as late potentials. A cart's second frame is the former.
    other: type {}
    values: {1: null, 9: median, 8: median}

members:
  - {id: preamble, at: PRE/@text, fixed: MFR Electrocardiogram, structure: true}
  - {id: maker, doc: "It is like maker^model^version^serial.", at: MAN/@text, separator: ^, default: ""}
  - id: filters
    at: FLT/@text
    repeat: any
    extract:
      - {pattern: ["HPF={:number}", "HPF[ ]=[ ]{:number}"], bind: acquisition.filters.highpass_hz}
      - {pattern: ["LPF={:number}", "LPF[ ]=[ ]{:number}"], bind: acquisition.filters.lowpass_hz}
      - {pattern: ["BEF={:number}", "BEF[ ]=[ ]{:number}"], bind: acquisition.filters.notch_hz}
  - {id: notes, at: NTE/@text, repeat: any, bind: acquisition.comments}
  - {id: events, at: EVT, type: event, repeat: any, bind: {to: annotations, where: {waveform: 0}}}
  - id: name
    doc: These are the family, given and middle name, each followed by its reading.
    at: PNM/@text
    separator: ^
    default: ""
  - {id: patient_id, at: PID/@text, bind: [patient.id, {to: trial.subject_id, write_only: true}]}
  - {id: age, at: AGE, type: age, bind: patient}
  - {id: sex, at: SEX/@code, type: int, enum: {0: null, 1: male, 2: female, 3: other}, bind: patient.sex}
  - {id: time, at: TIM, type: time, write_if: present(acquisition.date), bind: acquisition}
  - {id: frames, at: Frame, type: frame, repeat: any, required: true, bind: stretches}

types:
  event:
    doc: >
      An event has a start and a duration, which count samples. The start counts from the origin that a frame's
      position has too, so the rhythm may start after that.
    doc-ref: ISO 22077, tag EVT
    members:
      - {id: code, at: "@code", type: int, fixed: 0}
      - id: start
        at: "@start"
        type: int
        valid: &in_32_bits {min: -2147483647, max: 2147483647}
        bind: {to: sample, read: start - round(rhythm.start_s * rhythm.rate_hz)}
      - id: duration
        at: "@duration"
        type: int
        valid: *in_32_bits
        absent: 0
        add: start
        write_if: true
        bind: {to: stop, if: duration > 0, read: duration - round(rhythm.start_s * rhythm.rate_hz)}
      - {id: text, at: "@text", bind: [text, {to: label, write_only: true}, {to: kind, write_only: true}]}

  age:
    doc: All bits are set in what is not known.
    doc-ref: ISO 22077, tag AGE
    members:
      - {id: years, at: "@years", type: int, valid: {min: 0, max: 255}, absent: 255, write_if: true, bind: age_years}
      - {id: days, at: "@days", type: int, fixed: 65535}
      - {id: born, at: ., type: date, time: fields, bind: birth_date}

  time:
    doc: This is when the recording started. The item may stop short of its later fields.
    doc-ref: ISO 22077, tag TIM
    members:
      - {id: day, at: ., type: date, time: fields, bind: date}
      - {id: clock, at: ., type: clock, bind: {to: time, secondary: true}}

  date:
    doc-ref: ISO 22077, tags AGE and TIM
    members:
      - {id: year, at: "@year", type: int, absent: 65535}
      - {id: month, at: "@month", type: int, absent: 255}
      - {id: day, at: "@day", type: int, absent: 255}

  clock:
    doc-ref: ISO 22077, tag TIM
    via: fine_time
    members:
      - {id: hour, at: "@hour", type: int}
      - {id: minute, at: "@minute", type: int}
      - {id: second, at: "@second", type: int}
      - {id: milli, at: "@milli", type: int}
      - {id: micro, at: "@micro", type: int}

  frame:
    doc: A frame is the data of one WAV item, with all that is in force for it.
    doc-ref: ISO 22077, tag WAV
    members:
      - {id: kind, at: WFM/@kind, type: int, enum: waveform_kinds, write_if: true, bind: kind, structure: false}
      - {id: position, at: PNT/@position, type: int, read_only: true, bind: position}
      - {id: channels, at: ATT, type: channel, repeat: any, bind: tracks}
      - {id: samples, at: WAV, type: data, required: true, bind: data}

  channel:
    doc: These are the items that are in force for one channel, be they its own or the file's.
    doc-ref: ISO 22077, tag ATT
    members:
      - {id: byte_order, at: BLE/@order, type: int, enum: big_endian_orders, bind: big_endian}
      - {id: sampling, at: IVL, type: sampling, bind: rate_hz}
      - {id: unit, at: SEN/@unit, type: int, enum: units, write_if: present(gain), default: 255, bind: unit}
      - {id: resolution, at: SEN, type: resolution, bind: gain}
      - id: sample_type
        at: DTP/@code
        type: int
        enum: sample_types
        bind: {to: coding, if: not compression > 0}
      - id: float_offset
        doc: The offset is added to each sample, and has the type of the samples.
        at: OFF/@float
        type: decimal
        read_only: true
        scale: -1
        bind: {to: baseline, if: "sample_type in [7, 8]"}
      - id: unsigned_offset
        doc: Half of the range can only be the zero of offset binary, so it is left to the signed reading.
        at: OFF/@unsigned
        type: decimal
        absent: [0x80, 0x8000, 0x80000000]
        read_only: true
        scale: -1
        bind: {to: baseline, if: "sample_type in [1, 3, 4, 6]"}
      - {id: offset, at: OFF/@count, type: int, read_only: true, scale: -1, bind: baseline}
      - {id: compression, at: CMP/@code, type: int, read_only: true, enum: compressions, bind: coding}
      - {id: skew, at: SKW/@delay, type: int, unit: ns, write_if: skew_s > 0, default: 0, bind: skew_s}
      - {id: no_data, at: NUL/@count, type: int, bind: missing}
      - {id: block_length, at: BLK/@count, type: int, bind: per_frame}
      - {id: num_sequences, at: SEQ/@count, type: int, absent: 0, bind: num_frames}
      - {id: lead, at: LDN/@code, type: int, enum: leads, default: 0, write_if: true, bind: name}
      - {id: label, at: LDN/@text, bind: name}
    # These count where the members above give no value.
    binding:
      - {fixed: true, bind: big_endian}
      - {fixed: 1000, bind: rate_hz}
      - {field: lead, bind: {to: name, enum: unlisted_leads, read_only: true}}

  sampling:
    doc: This is a rate or an interval, as the mantissa times ten to the exponent.
    doc-ref: ISO 22077, tag IVL
    via: mfer_sampling
    members:
      - {id: unit, at: "@unit", type: int}
      - {id: exponent, at: "@exponent", type: int}
      - {id: mantissa, at: "@mantissa", type: int}

  resolution:
    doc: This is the value of one count, as the mantissa times ten to the exponent.
    doc-ref: ISO 22077, tag SEN
    via: scientific
    members:
      - {id: exponent, at: "@exponent", type: int}
      - {id: mantissa, at: "@mantissa", type: int}

values:
  stretches: {type: "list[Segment]"}

binding:
  - {field: "maker[0]", bind: acquisition.device.manufacturer}
  - {field: "maker[1]", bind: acquisition.device.model}
  - {field: "maker[2]", bind: acquisition.device.software_version}
  - {field: "maker[3]", bind: acquisition.device.serial_number}
  - {field: "name[0]", bind: patient.last_name}
  - {field: "name[2]", bind: patient.first_name}
  - {field: "name[4]", bind: patient.middle_name}

pipelines:
  - from: stretches
    to: groups
    via:
      - segments
      - {codec: channel_groups, voltage_unit: V}
