language: 2

meta:
  id: dicom
  title: DICOM waveform
  doc: >
    The 12-lead, General, Ambulatory, 32-bit and Hemodynamic waveform objects, and the ECG that an angiography image
    carries in the retired Curve module. No limit of a class is enforced on reading, as carts break them. Writing
    chooses the class that fits.
  extensions: [.dcm]

detect:
  - if: text(128, 4) == "DICM" or text(0, 4) == "DICM"
  # Without a preamble, the first element is a short one of the file's description or of group 8.
  - if: u2(0) in [2, 8] and u2(2) <= 0x20 and (u4(4) <= 0x100 or text(4, 2) in ["UL", "OB", "UI", "CS", "DA"])

document:
  dicom:
    coding:
      from: TransferSyntaxUID
      values: {1.2.840.10008.1.2: implicit, 1.2.840.10008.1.2.1.99: deflated, 1.2.840.10008.1.2.2: big_endian}
    encoding:
      from: SpecificCharacterSet
      values: {
        ISO_IR 6: latin-1, ISO_IR 100: latin-1, ISO_IR 101: iso8859-2, ISO_IR 109: iso8859-3, ISO_IR 110: iso8859-4,
        ISO_IR 144: iso8859-5, ISO_IR 127: iso8859-6, ISO_IR 126: iso8859-7, ISO_IR 138: iso8859-8,
        ISO_IR 148: iso8859-9, ISO_IR 203: iso8859-15, ISO_IR 166: tis-620, ISO_IR 13: shift_jis, ISO_IR 192: utf-8,
        GB18030: gb18030, GBK: gbk, ISO 2022 IR 6: latin-1, ISO 2022 IR 100: latin-1, ISO 2022 IR 101: iso8859-2,
        ISO 2022 IR 144: iso8859-5, ISO 2022 IR 126: iso8859-7, ISO 2022 IR 13: shift_jis,
        ISO 2022 IR 87: iso2022_jp_ext, ISO 2022 IR 159: iso2022_jp_ext, ISO 2022 IR 149: euc_kr, ISO 2022 IR 58: gb2312
      }
    end: PixelData
    dictionary:
      FileMetaInformationGroupLength: 0002,0000 UL
      FileMetaInformationVersion: 0002,0001 OB
      MediaStorageSOPClassUID: 0002,0002 UI
      MediaStorageSOPInstanceUID: 0002,0003 UI
      TransferSyntaxUID: 0002,0010 UI
      ImplementationClassUID: 0002,0012 UI
      SpecificCharacterSet: 0008,0005 CS
      SOPClassUID: 0008,0016 UI
      SOPInstanceUID: 0008,0018 UI
      StudyDate: 0008,0020 DA
      AcquisitionDate: 0008,0022 DA
      ContentDate: 0008,0023 DA
      AcquisitionDateTime: 0008,002A DT
      StudyTime: 0008,0030 TM
      AcquisitionTime: 0008,0032 TM
      ContentTime: 0008,0033 TM
      AccessionNumber: 0008,0050 SH
      Modality: 0008,0060 CS
      Manufacturer: 0008,0070 LO
      InstitutionName: 0008,0080 LO
      ReferringPhysicianName: 0008,0090 PN
      CodeValue: 0008,0100 SH
      CodingSchemeDesignator: 0008,0102 SH
      CodingSchemeVersion: 0008,0103 SH
      CodeMeaning: 0008,0104 LO
      TimezoneOffsetFromUTC: 0008,0201 SH
      InstitutionalDepartmentName: 0008,1040 LO
      NameOfPhysiciansReadingStudy: 0008,1060 PN
      OperatorsName: 0008,1070 PN
      ManufacturerModelName: 0008,1090 LO
      PatientName: 0010,0010 PN
      PatientID: 0010,0020 LO
      PatientBirthDate: 0010,0030 DA
      PatientSex: 0010,0040 CS
      PatientAge: 0010,1010 AS
      PatientSize: 0010,1020 DS
      PatientWeight: 0010,1030 DS
      EthnicGroup: 0010,2160 SH
      AdditionalPatientHistory: 0010,21B0 LT
      PatientIdentityRemoved: 0012,0062 CS
      DeidentificationMethod: 0012,0063 LO
      DeviceSerialNumber: 0018,1000 LO
      SoftwareVersions: 0018,1020 LO
      FrameTime: 0018,1063 DS
      MultiplexGroupTimeOffset: 0018,1068 DS
      StudyInstanceUID: 0020,000D UI
      SeriesInstanceUID: 0020,000E UI
      StudyID: 0020,0010 SH
      SeriesNumber: 0020,0011 IS
      InstanceNumber: 0020,0013 IS
      NumberOfFrames: 0028,0008 IS
      CurrentPatientLocation: 0038,0300 LO
      WaveformOriginality: 003A,0004 CS
      NumberOfWaveformChannels: 003A,0005 US
      NumberOfWaveformSamples: 003A,0010 UL
      SamplingFrequency: 003A,001A DS
      MultiplexGroupLabel: 003A,0020 SH
      ChannelDefinitionSequence: 003A,0200 SQ
      ChannelLabel: 003A,0203 SH
      ChannelSourceSequence: 003A,0208 SQ
      ChannelSensitivity: 003A,0210 DS
      ChannelSensitivityUnitsSequence: 003A,0211 SQ
      ChannelSensitivityCorrectionFactor: 003A,0212 DS
      ChannelBaseline: 003A,0213 DS
      ChannelSampleSkew: 003A,0215 DS
      WaveformBitsStored: 003A,021A US
      FilterLowFrequency: 003A,0220 DS
      FilterHighFrequency: 003A,0221 DS
      NotchFilterFrequency: 003A,0222 DS
      AcquisitionContextSequence: 0040,0555 SQ
      MeasurementUnitsCodeSequence: 0040,08EA SQ
      ValueType: 0040,A040 CS
      ConceptNameCodeSequence: 0040,A043 SQ
      ReferencedWaveformChannels: 0040,A0B0 US
      TemporalRangeType: 0040,A130 CS
      ReferencedSamplePositions: 0040,A132 UL
      ReferencedTimeOffsets: 0040,A138 DS
      ConceptCodeSequence: 0040,A168 SQ
      AnnotationGroupNumber: 0040,A180 US
      NumericValue: 0040,A30A DS
      WaveformAnnotationSequence: 0040,B020 SQ
      UnformattedTextValue: 0070,0006 ST
      Curve: 50xx
      CurveDimensions: 50xx,0005 US
      NumberOfPoints: 50xx,0010 US
      TypeOfData: 50xx,0020 CS
      AxisUnits: 50xx,0030 SH
      DataValueRepresentation: 50xx,0103 US
      CurveDataDescriptor: 50xx,0110 US
      CoordinateStepValue: 50xx,0114 OW
      CurveLabel: 50xx,2500 LO
      CurveData: 50xx,3000 OW
      WaveformSequence: 5400,0100 SQ
      WaveformBitsAllocated: 5400,1004 US
      WaveformSampleInterpretation: 5400,1006 CS
      WaveformPaddingValue: 5400,100A OW
      WaveformData: 5400,1010 OW
      PixelData: 7FE0,0010 OW

options:
  wide_samples:
    doc: >
      Whether counts that do not fit 16 bits go in the 32-bit class, which few programs know. By default they do
      for a record that was read from a file, and are requantised for one that was made from an array.
    choices: [auto, always, never]

signals:
  groups:
    type: s2
    missing: -32768
    length: {min: 1}
    bits: '[16, 32] if options.wide_samples == "always" or options.wide_samples == "auto" and present(format) else [16]'
    # Slow or numerous further channels fit no class that other programs know.
    write_if: >
      rhythm.sample_bits > 16 or rhythm.rate_hz > 1000 or max(groups.sample_bits) <= 16 and min(groups.rate_hz) >= 200
      and max(groups.rate_hz) <= 1000 and max(groups.num_leads) <= 24
      and (len(groups) <= 4 or len(groups) == 5 and sum(groups.num_leads) <= 13 and max(groups.num_samples) <= 16384)

values:
  instance: {type: str, default: "", write: uid()}
  sop_class:
    type: str
    default: ""
    write: >
      "1.2.840.10008.5.1.4.1.1.9.1.4" if max(groups.sample_bits) > 16 or max(groups.rate_hz) > 1000
      else "1.2.840.10008.5.1.4.1.1.9.1.1" if min(groups.rate_hz) >= 200 and len(groups) <= 5
      and sum(groups.num_leads) <= 13 and max(groups.num_samples) <= 16384
      else "1.2.840.10008.5.1.4.1.1.9.1.2" if min(groups.rate_hz) >= 200 and len(groups) <= 4 and max(groups.num_leads) <= 24
      else "1.2.840.10008.5.1.4.1.1.9.1.3" if min(groups.rate_hz) >= 50 and len(groups) == 1 and max(groups.num_leads) <= 12
      else "1.2.840.10008.5.1.4.1.1.9.1.4"

members:
  - {at: FileMetaInformationGroupLength, fixed: "0"}
  - {id: meta_version, at: FileMetaInformationVersion, type: bytes, write: 'b"\x00\x01"'}
  - {id: stored_class, at: MediaStorageSOPClassUID, write: sop_class}
  - {id: stored_instance, at: MediaStorageSOPInstanceUID, write: instance}
  - {id: transfer_syntax, at: TransferSyntaxUID, write: 1.2.840.10008.1.2.1}
  - {at: ImplementationClassUID, fixed: 2.25.188745210469853017466258213417308562091}
  - {at: SpecificCharacterSet, fixed: ISO_IR 192}
  - {id: class_uid, at: SOPClassUID, write: sop_class}
  - {id: instance_uid, at: SOPInstanceUID, write: instance}
  - {id: study_uid, at: StudyInstanceUID, write: uid()}
  - {id: series_uid, at: SeriesInstanceUID, write: uid()}
  - {id: study_id, at: StudyID, keep_empty: true}
  - {id: accession_number, at: AccessionNumber, keep_empty: true, bind: acquisition.sequence_number}
  - {at: SeriesNumber, fixed: "1"}
  - {at: InstanceNumber, fixed: "1"}
  - {id: modality, at: Modality, write: ECG}
  - {id: when, at: ., type: times, bind: acquisition}
  - {id: patient, at: ., type: patient, bind: patient}
  - {id: equipment, at: ., type: equipment, bind: acquisition}
  - id: placement
    at: AcquisitionContextSequence[ConceptNameCodeSequence/CodeValue=5.4.5-33-1|10:11345]
    type: placement
    keep_empty: true
    bind: acquisition.electrode_placement
  - {id: multiplex_groups, at: WaveformSequence, type: group, repeat: any, bind: groups}
  - {id: statements, at: "WaveformAnnotationSequence[UnformattedTextValue][!ReferencedSamplePositions][!ReferencedTimeOffsets]", type: statement, repeat: any, bind: statements}
  - {id: measured, at: ., type: measured, bind: measurements}
  - {id: marks, at: "WaveformAnnotationSequence[ReferencedSamplePositions]", type: mark, repeat: any, bind: annotations}
  - {id: timed_marks, at: "WaveformAnnotationSequence[ReferencedTimeOffsets]", type: mark, repeat: any, read_only: true, bind: annotations}
  - {id: curves, doc: Radiotherapy images keep outlines in the same module., at: "Curve[TypeOfData=ECG]", type: curve, repeat: any, read_only: true, bind: groups}
  - {id: num_frames, at: NumberOfFrames, type: int, absent: 0, read_only: true}
  - {id: frame_ms, at: FrameTime, type: decimal, absent: 0, read_only: true}

binding:
  - value: "multiplex_groups[0].channels[0].high_edge if quirks.swapped_filters else multiplex_groups[0].channels[0].low_edge"
    bind: acquisition.filters.highpass_hz
  - value: "multiplex_groups[0].channels[0].low_edge if quirks.swapped_filters else multiplex_groups[0].channels[0].high_edge"
    bind: acquisition.filters.lowpass_hz
  - {value: "multiplex_groups[0].channels[0].notch", bind: acquisition.filters.notch_hz}

quirks:
  no_ecg:
    if: len(multiplex_groups) == 0 and len(curves) == 0
    refuse: this DICOM object holds no ECG; it has no waveform, and no curve of the type ECG
  curve_rate:
    if: len(curves) > 0
    message: >
      a curve states no trustworthy rate; it was inferred from the length of the cine run or the step of the axis,
      and is 1 Hz where neither is given
  swapped_filters:
    doc: Philips PageWriter.
    if: multiplex_groups[0].channels[0].low_edge > multiplex_groups[0].channels[0].high_edge
    message: the edges of the pass band are swapped
  zero_padding:
    doc: The ECG Toolkit. Real samples are zero too, so masking them would destroy signal.
    if: multiplex_groups[0].padding == b"\x00\x00"
    message: the value for no sample is said to be zero, which was ignored
  several_positions:
    if: '"MULTIPOINT" in marks.range or "MULTISEGMENT" in marks.range'
    message: an annotation has several positions, of which the record has the first

enums:
  placements:
    other: null
    values: {
      5.4.5-33-1-1: standard, 5.4.5-33-1-2: mason_likar, 5.4.5-33-1-3: mason_likar_chest_pad, 5.4.5-33-1-4: one_pad,
      5.4.5-33-1-5: derived_from_xyz, 5.4.5-33-1-6: non_standard, "10:11265": standard, "10:11266": mason_likar
    }
  mark_kinds:
    other: null
    values: {
      "10:8208": normal_beat, "10:8336": ventricular_beat, "10:256": p_wave, "10:1600": qrs_complex, "10:1024": t_wave,
      5.7.1-3: unknown_beat, 5.10.3-1: p_onset, 5.10.3-2: p_offset, 5.10.3-3: qrs_onset, 5.10.3-4: qrs_offset,
      5.10.3-5: t_offset
    }

types:
  times:
    doc: A valid object must say when it was acquired, so the start of 1900 stands for not known.
    members:
      - id: acquired
        at: AcquisitionDateTime
        absent: "19000101000000"
        write: first(date_text.stamp(date, time, null), "19000101000000")
        bind:
          - {to: date, read_only: true, via: [&date {codec: date_text, pattern: YYYYMMDD}]}
          - {to: time, read_only: true, via: [{codec: time_text, pattern: YYYYMMDDhhmmss.f}]}
          - {to: utc_offset_min, read_only: true, via: [utc_offset]}
      - {id: acquisition_date, at: AcquisitionDate, read_only: true, via: [*date], bind: date}
      - {id: acquisition_time, at: AcquisitionTime, read_only: true, via: [&time {codec: time_text, pattern: hhmmss.f}], bind: time}
      - {id: study_date, at: StudyDate, keep_empty: true, via: [*date], bind: date}
      - {id: study_time, at: StudyTime, keep_empty: true, via: [*time], bind: time}
      - {id: content_date, at: ContentDate, write: 'first(date_text.stamp(date, null, null), "19000101")'}
      - {id: content_time, at: ContentTime, write: 'first(time_text.compact(time), "000000")'}
      - {id: zone, at: TimezoneOffsetFromUTC, via: [utc_offset], bind: utc_offset_min}

  patient:
    members:
      - {id: name, at: PatientName, separator: "^", default: "", keep_empty: true, max_size: 64}
      - {id: id, at: PatientID, keep_empty: true, bind: id}
      - {id: birth_date, at: PatientBirthDate, keep_empty: true, via: [*date], bind: birth_date}
      - {id: sex, at: PatientSex, keep_empty: true, enum: {M: male, F: female, O: other, U: null}, bind: sex}
      - {id: age, at: PatientAge, via: [dicom_age], bind: age_years}
      - {id: size, at: PatientSize, type: decimal, absent: 0, unit: m, bind: height_cm}
      - {id: weight, at: PatientWeight, type: decimal, absent: 0, bind: weight_kg}
      - {id: ethnic_group, at: EthnicGroup, bind: race}
      - {id: history, at: AdditionalPatientHistory, separator: "\n", bind: history}
    binding:
      - {field: "name[0]", bind: last_name}
      - {field: "name[1]", bind: first_name}
      - {field: "name[2]", bind: middle_name}
      - {field: "name[3]", bind: name_prefix}
      - {field: "name[4]", bind: name_suffix}

  equipment:
    doc: The 32-bit class wants the device named, so there "not stated" stands for not known.
    members:
      - {id: manufacturer, at: Manufacturer, keep_empty: true, absent: not stated, bind: device.manufacturer,
         write: &if_wide '"not stated" if sop_class == "1.2.840.10008.5.1.4.1.1.9.1.4" else null'}
      - {id: model, at: ManufacturerModelName, absent: not stated, write: *if_wide, bind: device.model}
      - {id: serial_number, at: DeviceSerialNumber, absent: not stated, write: *if_wide, bind: device.serial_number}
      - {id: software, at: SoftwareVersions, absent: not stated, write: *if_wide, bind: device.software_version}
      - {id: institution, at: InstitutionName, bind: site.institution}
      - {id: department, at: InstitutionalDepartmentName, bind: site.department}
      - {id: room, at: CurrentPatientLocation, bind: site.room}
      - {id: referrer, at: ReferringPhysicianName, keep_empty: true, absent: "^", bind: staff.referring_physician}
      - {id: reader, at: NameOfPhysiciansReadingStudy, absent: "^", bind: staff.confirming_physician}
      - {id: operator, at: OperatorsName, absent: "^", bind: staff.technician}
      - {id: identity_removed, at: PatientIdentityRemoved, write: '"YES" if present(deidentification) else null'}
      - {id: method, at: DeidentificationMethod, bind: {to: deidentification, if: identity_removed == "YES"}}

  placement:
    members:
      - {at: ValueType, fixed: CODE}
      - &named_by_scp {at: ConceptNameCodeSequence/CodingSchemeDesignator, fixed: SCPECG}
      - &scp_version {at: ConceptNameCodeSequence/CodingSchemeVersion, fixed: "1.3"}
      - {at: ConceptNameCodeSequence/CodeMeaning, fixed: Electrode Placement}
      - {id: code, at: ConceptCodeSequence/CodeValue, enum: placements, bind: .}
      - {at: ConceptCodeSequence/CodingSchemeDesignator, fixed: SCPECG}
      - {at: ConceptCodeSequence/CodingSchemeVersion, fixed: "1.3"}
      - {id: meaning, at: ConceptCodeSequence/CodeMeaning, write: acquisition.electrode_placement}

  group:
    doc: A multiplex group. The rhythm and the median are told by label, failing that by content.
    members:
      - id: originality
        at: WaveformOriginality
        write: '"DERIVED" if role == "median" else "ORIGINAL"'
        bind: {to: derived, read_only: true, read: originality == "DERIVED"}
      - {id: rate, at: SamplingFrequency, type: decimal, required: true, bind: rate_hz}
      - id: label
        at: MultiplexGroupLabel
        write: '"RHYTHM" if role == "rhythm" else "MEDIAN BEAT" if role == "median" else first(label, "OTHER")'
        bind: {to: label, read_only: true}
      - id: offset
        doc: The standard allows it in any object, but dciodvfy only in a synchronised one, so it is written only where needed.
        at: MultiplexGroupTimeOffset
        type: decimal
        write_if: max(groups.start_s) > min(groups.start_s)
        unit: ms
        bind: start_s
      - {id: channels, at: ChannelDefinitionSequence, type: channel, repeat: any}
      - {id: samples, at: ., type: samples, bind: frames}
      - {id: padding, at: WaveformPaddingValue, type: bytes, write: "dicom_samples.sample_bytes(missing, sample_bits)"}
    binding:
      - {value: "dicom_samples.one_sample(padding, samples.sample_type)", bind: {to: missing, if: padding != b"\x00\x00"}}

  samples:
    via: {codec: dicom_samples}
    members:
      - {id: num_channels, at: NumberOfWaveformChannels, type: int, required: true}
      - {id: num_samples, at: NumberOfWaveformSamples, type: int, required: true}
      - {id: bits, at: WaveformBitsAllocated, type: int, required: true}
      - {id: sample_type, at: WaveformSampleInterpretation, required: true}
      - {id: data, at: WaveformData, type: bytes, required: true}

  channel:
    doc: The value is count x sensitivity x correction + baseline. Without a sensitivity it has no unit.
    members:
      - {id: code, at: ChannelSourceSequence/CodeValue, via: [{codec: mdc_lead_code, prefixes: ["2:", "5.6.3-9-"]}], bind: leads}
      - {at: ChannelSourceSequence/CodingSchemeDesignator, fixed: MDC}
      - {id: label, at: ChannelLabel, bind: {to: leads, if: len(label) < 14}}
      - {id: meaning, at: ChannelSourceSequence/CodeMeaning, bind: {to: leads, read: 'first(meaning, label, "Unknown")'}}
      - {id: sensitivity, at: ChannelSensitivity, type: decimal, bind: {to: gains, read: "sensitivity * first(correction, 1)"}}
      - {id: unit, at: ChannelSensitivityUnitsSequence, type: unit, bind: units}
      - {id: correction, at: ChannelSensitivityCorrectionFactor, type: decimal, write: "1 if present(gains[_index]) else null"}
      - {id: baseline, at: ChannelBaseline, type: decimal, bind: offsets}
      - {at: ChannelSampleSkew, fixed: "0"}
      - {id: bits_stored, at: WaveformBitsStored, type: int, write: sample_bits}
      - {id: low_edge, at: FilterLowFrequency, type: decimal, absent: 0, write: acquisition.filters.highpass_hz}
      - {id: high_edge, at: FilterHighFrequency, type: decimal, absent: 0, write: acquisition.filters.lowpass_hz}
      - {id: notch, at: NotchFilterFrequency, type: decimal, absent: 0, write: acquisition.filters.notch_hz}

  unit:
    members:
      - {id: code, at: CodeValue, bind: .}
      - {at: CodingSchemeDesignator, fixed: UCUM}
      - {id: meaning, at: CodeMeaning, bind: .}

  statement:
    members:
      - &all_channels {at: ReferencedWaveformChannels, fixed: '1\0'}
      - {id: text, at: UnformattedTextValue, write_if: true, bind: text}

  measured:
    members:
      - id: heart_rate
        at: WaveformAnnotationSequence[ConceptNameCodeSequence/CodeValue=2:16016|5.10.2.5-1|8867-4]
        type: rate("Ventricular Heart Rate")
        bind: heart_rate_bpm
      - id: atrial_rate
        at: WaveformAnnotationSequence[ConceptNameCodeSequence/CodeValue=2:16020|5.10.2.5-3]
        type: rate("Atrial Heart Rate")
        bind: atrial_rate_bpm
      - id: rr
        at: WaveformAnnotationSequence[ConceptNameCodeSequence/CodeValue=2:16168|2:16000|5.10.2.1-3]
        type: interval("RR interval global")
        bind: rr_ms
      - id: pp
        at: WaveformAnnotationSequence[ConceptNameCodeSequence/CodeValue=2:16140|5.10.2.1-5]
        type: interval("PP interval global")
        bind: pp_ms
      - id: p_duration
        at: WaveformAnnotationSequence[ConceptNameCodeSequence/CodeValue=2:16184|5.13.5-5]
        type: interval("P duration global")
        bind: p_duration_ms
      - id: pr
        at: WaveformAnnotationSequence[ConceptNameCodeSequence/CodeValue=2:15872|5.13.5-7]
        type: interval("PR interval global")
        bind: pr_ms
      - id: qrs
        at: WaveformAnnotationSequence[ConceptNameCodeSequence/CodeValue=2:16156|5.13.5-9]
        type: interval("QRS duration global")
        bind: qrs_ms
      - id: qt
        at: WaveformAnnotationSequence[ConceptNameCodeSequence/CodeValue=2:16160|5.13.5-11]
        type: interval("QT interval global")
        bind: qt_ms
      - id: qtc
        at: WaveformAnnotationSequence[ConceptNameCodeSequence/CodeValue=2:15876|5.10.2.5-5]
        type: interval("QTc interval global")
        bind: qtc_ms
      - id: bazett
        at: WaveformAnnotationSequence[ConceptNameCodeSequence/CodeValue=2:15880]
        type: interval("QTc global using Bazett formula")
        write_if: present(qtc_ms) and qtc_formula == "bazett"
        bind: qtc_ms
      - id: fridericia
        at: WaveformAnnotationSequence[ConceptNameCodeSequence/CodeValue=2:15892]
        type: interval("QTc global using Fridericia formula")
        write_if: present(qtc_ms) and qtc_formula == "fridericia"
        bind: qtc_ms
      - id: p_axis
        at: WaveformAnnotationSequence[ConceptNameCodeSequence/CodeValue=2:16128|5.10.3-11]
        type: axis("P Axis")
        bind: p_axis_deg
      - id: qrs_axis
        at: WaveformAnnotationSequence[ConceptNameCodeSequence/CodeValue=2:16132|5.10.3-13]
        type: axis("QRS axis")
        bind: qrs_axis_deg
      - id: t_axis
        at: WaveformAnnotationSequence[ConceptNameCodeSequence/CodeValue=2:16136|5.10.3-15]
        type: axis("T axis")
        bind: t_axis_deg
      - id: p_onset
        at: WaveformAnnotationSequence[ConceptNameCodeSequence/CodeValue=5.10.3-1][AnnotationGroupNumber=2|1|0]
        type: boundary("P Onset")
        bind: p_onset_ms
      - id: p_offset
        at: WaveformAnnotationSequence[ConceptNameCodeSequence/CodeValue=5.10.3-2][AnnotationGroupNumber=2|1|0]
        type: boundary("P Offset")
        bind: p_offset_ms
      - id: qrs_onset
        at: WaveformAnnotationSequence[ConceptNameCodeSequence/CodeValue=5.10.3-3][AnnotationGroupNumber=2|1|0]
        type: boundary("QRS Onset")
        bind: qrs_onset_ms
      - id: qrs_offset
        at: WaveformAnnotationSequence[ConceptNameCodeSequence/CodeValue=5.10.3-4][AnnotationGroupNumber=2|1|0]
        type: boundary("QRS Offset")
        bind: qrs_offset_ms
      - id: t_offset
        at: WaveformAnnotationSequence[ConceptNameCodeSequence/CodeValue=5.10.3-5][AnnotationGroupNumber=2|1|0]
        type: boundary("T Offset")
        bind: t_offset_ms
    binding:
      - {value: '"bazett"', bind: {to: qtc_formula, if: present(bazett.value) and not qtc.value != bazett.value}}
      - {value: '"fridericia"', bind: {to: qtc_formula, if: present(fridericia.value) and not qtc.value != fridericia.value}}

  interval:
    doc: Zero means not measured.
    params: [meaning]
    members:
      - *all_channels
      - &named_by_mdc {at: ConceptNameCodeSequence/CodingSchemeDesignator, fixed: MDC}
      - &meaning {at: ConceptNameCodeSequence/CodeMeaning, fixed: $meaning}
      - {id: value, at: NumericValue, type: decimal, absent: 0, bind: {to: ., read: 'measure.converted(value, unit, "ms")'}}
      - {id: unit, at: MeasurementUnitsCodeSequence/CodeValue, write: '"ms"'}
      - &unit_of_ucum {at: MeasurementUnitsCodeSequence/CodingSchemeDesignator, fixed: UCUM}
      - {at: MeasurementUnitsCodeSequence/CodeMeaning, fixed: millisecond}

  rate:
    params: [meaning]
    members:
      - *all_channels
      - *named_by_mdc
      - *meaning
      - {id: value, at: NumericValue, type: decimal, absent: 0, bind: .}
      - {at: MeasurementUnitsCodeSequence/CodeValue, fixed: "{H.B.}/min"}
      - *unit_of_ucum
      - {at: MeasurementUnitsCodeSequence/CodeMeaning, fixed: beats per minute}

  axis:
    doc: The unit is not read, as the ECG Toolkit gives ms.
    params: [meaning]
    members:
      - *all_channels
      - *named_by_mdc
      - *meaning
      - {id: value, at: NumericValue, type: decimal, via: [signed_angle], bind: .}
      - {at: MeasurementUnitsCodeSequence/CodeValue, fixed: deg}
      - *unit_of_ucum
      - {at: MeasurementUnitsCodeSequence/CodeMeaning, fixed: degree}

  boundary:
    doc: Carts put the median beat's boundaries in the first annotation groups, although they refer to the rhythm.
    params: [meaning]
    members:
      - *all_channels
      - *named_by_scp
      - *scp_version
      - *meaning
      - {at: TemporalRangeType, fixed: POINT}
      - {id: seconds, at: ReferencedTimeOffsets, type: decimal, unit: s, bind: .}
      - id: position
        at: ReferencedSamplePositions
        type: int
        read_only: true
        bind: {to: ., read: (position - 1) * 1000 / (median.rate_hz if median.has_samples else rhythm.rate_hz)}

  mark:
    doc: Groups, channels and samples count from 1, and a segment includes its end.
    members:
      - {id: channels, at: ReferencedWaveformChannels, type: int, separator: '\', write: "[waveform + 1, 0]"}
      - id: concept
        at: ConceptNameCodeSequence
        type: concept
        write_if: >
          not present(text) and kind in ["normal_beat", "ventricular_beat", "p_wave", "qrs_complex", "t_wave",
          "unknown_beat", "p_onset", "p_offset", "qrs_onset", "qrs_offset", "t_offset"]
      - id: text
        at: UnformattedTextValue
        write_if: >
          present(text) or not kind in ["normal_beat", "ventricular_beat", "p_wave", "qrs_complex", "t_wave",
          "unknown_beat", "p_onset", "p_offset", "qrs_onset", "qrs_offset", "t_offset"]
        bind: text
        write: first(label, kind, "mark")
      - {id: range, at: TemporalRangeType, write: '"SEGMENT" if present(stop) else "POINT"'}
      - id: positions
        at: ReferencedSamplePositions
        type: int
        separator: '\'
        write: "[sample + 1, first(stop, 0)] if present(stop) else [sample + 1]"
      - {id: seconds, at: ReferencedTimeOffsets, type: decimal, separator: '\', read_only: true}
      - {id: group, at: AnnotationGroupNumber, type: int, read_only: true}
      - {id: number, at: NumericValue, read_only: true}
    binding:
      - value: first(positions[0] - 1, round(seconds[0] * groups.rate_hz[first(channels[0], 1) - 1]))
        # Measurements, and the boundaries of the median beat, are no marks.
        bind: {to: sample, if: 'not present(number) and not (group <= 2 and starts(concept.code, "5."))'}
      - value: first(positions[1], round(seconds[1] * groups.rate_hz[first(channels[0], 1) - 1]))
        bind: {to: stop, if: 'range in ["SEGMENT", "MULTISEGMENT"]'}
      # No code stands for a cart's calibration tail, so it travels as this text.
      - {value: text, bind: {to: kind, if: text == "calibration"}}
      - {value: "groups.rank[channels[0] - 1]", bind: waveform}
      - {value: "groups.leads[channels[0] - 1][channels[1] - 1]", bind: lead}

  concept:
    members:
      - {id: code, at: CodeValue, enum: mark_kinds, bind: kind}
      - id: scheme
        at: CodingSchemeDesignator
        write: '"MDC" if kind in ["normal_beat", "ventricular_beat", "p_wave", "qrs_complex", "t_wave"] else "SCPECG"'
      - id: version
        at: CodingSchemeVersion
        write: 'null if kind in ["normal_beat", "ventricular_beat", "p_wave", "qrs_complex", "t_wave"] else "1.3"'
      - {id: meaning, at: CodeMeaning, bind: label, write: kind}

  curve:
    doc: >
      Of each point the last stored value is the signal. It has a calibration only if its axis is in millivolts.
      Floats become counts with a gain, in the unit 1.
    members:
      - {id: dimensions, at: CurveDimensions, type: int}
      - {id: points, at: NumberOfPoints, type: int, absent: 0}
      - {id: units, at: AxisUnits, separator: '\'}
      - {id: value_type, at: DataValueRepresentation, type: int}
      - {id: stored_axes, doc: "For each axis 1, or 0 if it is evenly spaced and not stored.", at: CurveDataDescriptor, type: int, separator: '\'}
      - {id: step, at: CoordinateStepValue, type: bytes}
      - {id: label, at: CurveLabel}
      - {id: data, at: CurveData, type: bytes, required: true}
    binding:
      - value: >
          dicom_samples.last_column(data, dicom_samples.curve_type(value_type),
          sum(stored_axes) if len(stored_axes) > 0 else first(dimensions, 1), points)
        bind: frames
      - {value: '[first(label, "ECG")]', bind: leads}
      - value: "[dicom_samples.step(data, dicom_samples.curve_type(value_type))]"
        bind: {to: gains, if: &is_scaled 'value_type in [2, 3] or "MLV" in units'}
      - {value: '["mV" if "MLV" in units else "1"]', bind: {to: units, if: *is_scaled}}
      - {value: -2147483648, bind: {to: missing, if: "value_type in [2, 3]"}}
      # A step in "points per second" has been seen to be points per frame.
      - value: points * 1000 / (_root.num_frames * _root.frame_ms)
        bind:
          to: rate_hz
          if: not present(step) or dicom_samples.one_number(step, dicom_samples.curve_type(value_type)) * _root.num_frames == points
      - value: &step dicom_samples.one_number(step, dicom_samples.curve_type(value_type))
        bind: {to: rate_hz, if: 'units[0] == "DPPS"'}
      - {value: *step, unit: s, bind: {to: rate_hz, if: 'units[0] == "SEC"'}}
      - {value: *step, unit: ms, bind: {to: rate_hz, if: 'units[0] == "MLSC"'}}
      - {value: 1, bind: rate_hz}
