language: 2

meta:
  id: dicom
  title: DICOM waveform
  doc: >
    The 12-lead, General, Ambulatory, 32-bit and Hemodynamic waveform objects, and the ECG that an angiography image
    carries in the retired Curve module. No limit of a class is enforced on reading, as carts break them. Writing
    chooses the class that fits.
  doc-ref: [DICOM PS3.3 A.34, DICOM PS3.5, DICOM PS3.10]
  extensions: [.dcm]

imports: [dicom/codes, dicom/annotations, dicom/curves]
document: dicom/elements

detect:
  - if: text(128, 4) == "DICM" or text(0, 4) == "DICM"
  # Without a preamble, the first element is a short one of the file's description or of group 8.
  - if: u2(0) in [2, 8] and u2(2) <= 0x20 and (u4(4) <= 0x100 or text(4, 2) in ["UL", "OB", "UI", "CS", "DA"])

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
    bits: >
      [16, 32] if options.wide_samples == "always" or options.wide_samples == "auto" and present(format) else [16]
    # Slow or numerous further channels fit no class that other programs know.
    write_if: >
      rhythm.sample_bits > 16 or rhythm.rate_hz > 1000 or max(groups.sample_bits) <= 16 and min(groups.rate_hz) >= 200
      and max(groups.rate_hz) <= 1000 and max(groups.num_leads) <= 24
      and (len(groups) <= 4 or len(groups) == 5 and sum(groups.num_leads) <= 13 and max(groups.num_samples) <= 16384)

constants:
  twelve_lead_class: {type: str, value: 1.2.840.10008.5.1.4.1.1.9.1.1}
  general_class: {type: str, value: 1.2.840.10008.5.1.4.1.1.9.1.2}
  ambulatory_class: {type: str, value: 1.2.840.10008.5.1.4.1.1.9.1.3}
  wide_class: {doc: This is the General 32-bit class., type: str, value: 1.2.840.10008.5.1.4.1.1.9.1.4}

values:
  instance: {type: str, default: "", write: uid()}
  sop_class:
    type: str
    default: ""
    write: >
      wide_class if max(groups.sample_bits) > 16 or max(groups.rate_hz) > 1000
      else twelve_lead_class if min(groups.rate_hz) >= 200 and len(groups) <= 5
      and sum(groups.num_leads) <= 13 and max(groups.num_samples) <= 16384
      else general_class if min(groups.rate_hz) >= 200 and len(groups) <= 4 and max(groups.num_leads) <= 24
      else ambulatory_class if min(groups.rate_hz) >= 50 and len(groups) == 1 and max(groups.num_leads) <= 12
      else wide_class
  marked: {doc: These items have a place in time., type: "list[dicom_annotations.Item]"}
  places: {doc: Each of those gives a mark for every place that it refers to., type: "list[dicom_annotations.Mark]"}
  numbered: {doc: These items are measurements., type: "list[dicom_annotations.Item]"}
  by_waveform: {type: "list[WaveformMeasurements]"}
  by_lead: {type: "list[LeadMeasurements]"}

# These say how the file is coded and who wrote it, or are the scheme and the wording of a code.
structure: ["(0002,*)", "(0008,001[234])", SpecificCharacterSet, "Coding*", CodeMeaning,
  AnnotationGroupNumber, "(preamble)"]
depends_on:
  # A new file has its own coding, in which an image would be misread. Signatures cover the old one.
  file: ["(0002,001[0236])", "(0008,001[234])", "(preamble)", PixelData, "(4FFE,0001)", "(FFFA,FFFA)"]
  # These are other ids and names of the patient, the address, and the numbers of the visit and the order.
  identity: ["(0010,100[0-5])", "(0010,10[469]0)", "(0010,2154)", "(0038,0010)", "(0038,0060)",
    "(0040,1001)", "(0040,201[67])",
             "(0008,1050)", "(0008,1048)", "(0032,1032)"]
  timing: [WaveformAnnotationSequence]
  leads: [WaveformAnnotationSequence]

members:
  - {at: FileMetaInformationGroupLength, fixed: "0"}
  - {id: meta_version, at: FileMetaInformationVersion, type: bytes, fixed: [0, 1]}
  - {id: stored_class, at: MediaStorageSOPClassUID, bind: sop_class}
  - {id: stored_instance, at: MediaStorageSOPInstanceUID, bind: instance}
  - {id: transfer_syntax, at: TransferSyntaxUID, fixed: 1.2.840.10008.1.2.1}
  - {at: ImplementationClassUID, fixed: 2.25.188745210469853017466258213417308562091}
  - id: character_sets
    doc: To write other sets than UTF-8, name them here in the tree that `from_record` makes.
    at: SpecificCharacterSet
    fixed: ISO_IR 192
  - {id: class_uid, at: SOPClassUID, bind: sop_class}
  - {id: instance_uid, at: SOPInstanceUID, bind: instance}
  - {id: study_uid, at: StudyInstanceUID, via: dicom_uid, write: uid(), bind: study.uid}
  - {id: series_uid, at: SeriesInstanceUID, via: dicom_uid, write: uid(), bind: study.series_uid}
  - {id: study_id, at: StudyID, keep_empty: true, bind: study.id}
  - {id: study_description, at: StudyDescription, bind: study.description}
  - id: accession_number
    at: AccessionNumber
    keep_empty: true
    bind: [study.accession_number, acquisition.sequence_number]
  - {id: order_number, at: PlacerOrderNumber, bind: study.order_number}
  - {id: requested_order, at: RequestAttributesSequence/PlacerOrderNumber, read_only: true, bind: study.order_number}
  - {id: admission_id, at: AdmissionID, bind: study.admission_id}
  - {id: series_number, at: SeriesNumber, type: int, default: 1, write_if: true, bind: study.series_number}
  - {at: InstanceNumber, fixed: "1"}
  - {id: modality, at: Modality, fixed: ECG}
  - {id: when, at: ., type: times, bind: acquisition}
  - {id: patient, at: ., type: patient, bind: patient}
  - {id: trial, at: ., type: trial, bind: trial}
  - {id: equipment, at: ., type: equipment, bind: acquisition}
  - id: placement
    at: AcquisitionContextSequence[ConceptNameCodeSequence/CodeValue=5.4.5-33-1|10:11345]
    type: placement
    keep_empty: true
    bind: acquisition.electrode_placement
  - {id: multiplex_groups, at: WaveformSequence, type: group, repeat: any, bind: groups}
  - id: statements
    at: "WaveformAnnotationSequence[!ReferencedSamplePositions][!ReferencedTimeOffsets][!ReferencedDateTime]\
      [!NumericValue][UnformattedTextValue|ConceptNameCodeSequence]"
    type: statement
    repeat: any
    bind: statements
  - id: texts_of_numbers
    at: WaveformAnnotationSequence[NumericValue][UnformattedTextValue][!TemporalRangeType]
    type: statement
    repeat: any
    read_only: true
    bind: statements
  - {id: measured, at: ., type: measured, bind: measurements}
  - id: numbers
    at: WaveformAnnotationSequence[NumericValue]
    type: number
    repeat: any
    read_only: true
    bind: numbered
  - id: further_numbers
    doc: Their annotation group keeps these apart from those of `measured`.
    at: WaveformAnnotationSequence[!ReferencedSamplePositions][AnnotationGroupNumber=99]
    type: further_number
    repeat: any
    bind: numbered
  - {id: marks, at: "WaveformAnnotationSequence[ReferencedSamplePositions]", type: mark, repeat: any, bind: marked}
  - id: timed_marks
    at: WaveformAnnotationSequence[!ReferencedSamplePositions][ReferencedTimeOffsets]
    type: mark
    repeat: any
    read_only: true
    bind: marked
  - id: dated_marks
    at: WaveformAnnotationSequence[!ReferencedSamplePositions][!ReferencedTimeOffsets][ReferencedDateTime]
    type: mark
    repeat: any
    read_only: true
    bind: marked
  - id: curves
    doc: Radiotherapy images keep outlines in the same module.
    at: Curve[TypeOfData=ECG]
    type: curve
    repeat: any
    read_only: true
    bind: groups
  - {id: num_frames, at: NumberOfFrames, type: int, absent: 0, read_only: true}
  - {id: frame_ms, at: FrameTime, type: decimal, absent: 0, read_only: true}

pipelines:
  - from: marked
    to: places
    via:
      - codec: dicom_annotations
        groups: groups
        kinds: mark_kinds
        median_groups: median_groups
        started: when.acquired
        zone: when.zone
  - from: numbered
    to: by_waveform
    via:
      - codec: dicom_measurements
        marks: marked
        groups: groups
        overall: overall_codes
        per_lead: per_lead_codes
        median_groups: median_groups
        gives: {leads: by_lead}

binding:
  - {field: places.sample, bind: annotations.sample}
  - {field: places.label, bind: annotations.label}
  - {field: places.text, bind: annotations.text}
  - {field: places.kind, bind: annotations.kind}
  - {field: places.stop, bind: annotations.stop}
  - {field: places.group, bind: annotations.group}
  - {field: places.waveform, bind: {to: annotations.waveform, secondary: true}}
  - {field: places.lead, bind: {to: annotations.lead, secondary: true}}
  - {field: by_waveform, bind: other_measurements}
  - {field: by_lead, bind: measurements.leads}
  # Each channel states its own filters. Those of the record are the rhythm's.
  - value: &low_edge multiplex_groups[rhythm.index].channels[0].low_edge
    bind: {to: acquisition.filters.highpass_hz, if: not quirks.swapped_filters}
  - value: &high_edge multiplex_groups[rhythm.index].channels[0].high_edge
    bind: {to: acquisition.filters.lowpass_hz, if: not quirks.swapped_filters}
  - {value: *high_edge, bind: {to: acquisition.filters.highpass_hz, if: quirks.swapped_filters}}
  - {value: *low_edge, bind: {to: acquisition.filters.lowpass_hz, if: quirks.swapped_filters}}
  - {value: "multiplex_groups[rhythm.index].channels[0].notch", bind: acquisition.filters.notch_hz}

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
  mixed_filters:
    if: >
      min(multiplex_groups[0].channels.low_edge) < max(multiplex_groups[0].channels.low_edge)
      or min(multiplex_groups[0].channels.high_edge) < max(multiplex_groups[0].channels.high_edge)
    message: the channels have different pass bands, and the record has that of the rhythm's first
  zero_padding:
    doc: The ECG Toolkit. Real samples are zero too, so masking them would destroy signal.
    if: multiplex_groups[0].padding == b"\x00\x00"
    message: the value for no sample is said to be zero, which was ignored

types:
  times:
    doc: A valid object must say when it was acquired, so the start of 1900 stands for not known.
    doc-ref: DICOM PS3.3, C.10.8
    members:
      - id: acquired
        at: AcquisitionDateTime
        absent: "19000101000000"
        write_if: true
        time: ["YYYYMMDD[hhmmss.f]", "YYYYMMDDhhmmss.f+hhmm"]
        bind: .
      - {id: acquisition_date, at: AcquisitionDate, read_only: true, time: YYYYMMDD, bind: date}
      - {id: acquisition_time, at: AcquisitionTime, read_only: true, time: hhmmss.f, bind: time}
      - {id: study_date, at: StudyDate, keep_empty: true, time: YYYYMMDD, bind: date}
      - {id: study_time, at: StudyTime, keep_empty: true, time: hhmmss.f, bind: time}
      - {id: content_date, at: ContentDate, absent: "19000101", write_if: true, time: YYYYMMDD, bind: date}
      - {id: content_time, at: ContentTime, absent: "000000", write_if: true, time: hhmmss.f, bind: time}
      - {id: zone, at: TimezoneOffsetFromUTC, time: +hhmm, bind: utc_offset_min}

  patient:
    doc: A name that has no alphabetic group is read from the first of the other two.
    doc-ref: [DICOM PS3.3 C.7.1.1, DICOM PS3.5 6.2.1]
    members:
      - {id: name, at: PatientName, separator: "^", default: "", keep_empty: true, max_size: 64}
      - {id: ideographic_name, at: PatientName/@Ideographic, bind: {to: ideographic_name, secondary: true}}
      - {id: phonetic_name, at: PatientName/@Phonetic, bind: {to: phonetic_name, secondary: true}}
      - {id: id, at: PatientID, keep_empty: true, bind: id}
      - {id: birth_date, at: PatientBirthDate, keep_empty: true, time: YYYYMMDD, bind: birth_date}
      - {id: sex, at: PatientSex, keep_empty: true, enum: {M: male, F: female, O: other, U: null}, bind: sex}
      - {id: age, at: PatientAge, via: dicom_age, bind: age_years}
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

  trial:
    doc: The first six are written together or not at all, so "not stated" stands for one that is not known.
    doc-ref: DICOM PS3.3, the Clinical Trial Subject and Clinical Trial Study modules
    members:
      - id: sponsor
        at: ClinicalTrialSponsorName
        absent: not stated
        write_if: &in_a_trial present(first(sponsor, protocol_id, protocol_title, site_id, site_name, subject_id))
        bind: sponsor
      - {id: protocol_id, at: ClinicalTrialProtocolID, absent: not stated, write_if: *in_a_trial, bind: protocol_id}
      - {id: protocol, at: ClinicalTrialProtocolName, absent: not stated, write_if: *in_a_trial, bind: protocol_title}
      - {id: site_id, at: ClinicalTrialSiteID, absent: not stated, write_if: *in_a_trial, bind: site_id}
      - {id: site_name, at: ClinicalTrialSiteName, absent: not stated, write_if: *in_a_trial, bind: site_name}
      - {id: subject_id, at: ClinicalTrialSubjectID, absent: not stated, write_if: *in_a_trial, bind: subject_id}
      - id: time_point
        at: ClinicalTrialTimePointID
        absent: not stated
        write_if: present(first(time_point, time_point_name))
        bind: time_point
      - {id: time_point_name, at: ClinicalTrialTimePointDescription, bind: time_point_name}

  equipment:
    doc: The 32-bit class wants the device named, so there "not stated" stands for not known.
    doc-ref: DICOM PS3.3, the General Equipment module
    members:
      - id: manufacturer
        at: Manufacturer
        keep_empty: true
        absent: not stated
        write: {from: sop_class, values: {1.2.840.10008.5.1.4.1.1.9.1.4: not stated}}
        bind: device.manufacturer
      - id: model
        at: ManufacturerModelName
        absent: not stated
        write_if: present(device.model) or sop_class == wide_class
        bind: device.model
      - id: serial_number
        at: DeviceSerialNumber
        absent: not stated
        write_if: present(device.serial_number) or sop_class == wide_class
        bind: device.serial_number
      - id: software
        at: SoftwareVersions
        absent: not stated
        write_if: present(device.software_version) or sop_class == wide_class
        bind: device.software_version
      - {id: institution, at: InstitutionName, bind: site.institution}
      - {id: department, at: InstitutionalDepartmentName, bind: site.department}
      - {id: room, at: CurrentPatientLocation, bind: site.room}
      - {id: referrer, at: ReferringPhysicianName, keep_empty: true, absent: "^", bind: staff.referring_physician}
      - {id: reader, at: NameOfPhysiciansReadingStudy, absent: "^", bind: staff.confirming_physician}
      - {id: operator, at: OperatorsName, absent: "^", bind: staff.technician}
      - {id: identity_removed, at: PatientIdentityRemoved, fixed: "YES", write_if: present(deidentification)}
      - {id: method, at: DeidentificationMethod, bind: {to: deidentification, if: identity_removed == "YES"}}

  placement:
    doc-ref: DICOM PS3.3, the Acquisition Context module
    members:
      - {at: ValueType, fixed: CODE}
      - {at: ConceptNameCodeSequence/CodingSchemeDesignator, fixed: SCPECG}
      - {at: ConceptNameCodeSequence/CodingSchemeVersion, fixed: "1.3"}
      - {at: ConceptNameCodeSequence/CodeMeaning, fixed: Electrode Placement}
      - {id: code, at: ConceptCodeSequence/CodeValue, enum: placements, bind: .}
      - {at: ConceptCodeSequence/CodingSchemeDesignator, fixed: SCPECG}
      - {at: ConceptCodeSequence/CodingSchemeVersion, fixed: "1.3"}
      - {id: meaning, at: ConceptCodeSequence/CodeMeaning, write: acquisition.electrode_placement}

  group:
    doc: A multiplex group. The rhythm and the median are told by label, failing that by content.
    doc-ref: DICOM PS3.3, C.10.9
    members:
      - {id: originality, at: WaveformOriginality, enum: originalities, bind: derived}
      - {id: rate, at: SamplingFrequency, type: decimal, required: true, bind: rate_hz}
      - id: label
        at: MultiplexGroupLabel
        bind: {to: label, read_only: true}
        structure: false
        write: >
          "RHYTHM" if role == "rhythm" else "MEDIAN BEAT" if role == "median"
          else first(label, "RHYTHM 2" if kind == "rhythm" else "MEDIAN BEAT 2" if kind == "median" else "OTHER")
      - id: offset
        doc: It is written only if the groups do not start together.
        at: MultiplexGroupTimeOffset
        type: decimal
        write_if: &apart max(groups.start_s) > min(groups.start_s)
        unit: ms
        bind: start_s
      - id: is_synchronised
        doc: dciodvfy accepts an offset only where this stands beside it.
        at: AcquisitionTimeSynchronized
        fixed: "Y"
        write_if: *apart
      - {id: trigger, at: TriggerSamplePosition, type: int, absent: 0, add: -1, bind: fiducial}
      - {id: channels, at: ChannelDefinitionSequence, type: channel, repeat: any}
      - {id: samples, at: ., type: samples, bind: frames}
      - {id: padding, at: WaveformPaddingValue, type: bytes, write: "dicom_samples.sample_bytes(missing, sample_bits)"}
    binding:
      - value: dicom_samples.one_sample(padding, samples.sample_type)
        bind: {to: missing, if: padding != b"\x00\x00"}

  samples:
    doc-ref: DICOM PS3.3, C.10.9
    via: {codec: dicom_samples}
    members:
      - {id: num_channels, at: NumberOfWaveformChannels, type: int, required: true}
      - {id: num_samples, at: NumberOfWaveformSamples, type: int, required: true}
      - {id: bits, at: WaveformBitsAllocated, type: int, required: true}
      - {id: sample_type, at: WaveformSampleInterpretation, required: true}
      - {id: data, at: WaveformData, type: bytes, required: true}

  channel:
    doc: >
      The value is count x sensitivity x correction + baseline. Without a sensitivity it has no unit. The first sample
      is late by the skew, which is in seconds or in samples, and by the offset.
    doc-ref: DICOM PS3.3, C.10.9
    members:
      - id: code
        at: ChannelSourceSequence/CodeValue
        via: {codec: mdc_lead_code, prefixes: ["2:", "5.6.3-9-"]}
        bind: leads
      - {at: ChannelSourceSequence/CodingSchemeDesignator, fixed: MDC}
      - {id: label, at: ChannelLabel, bind: {to: leads, if: len(label) < 14}}
      - {id: meaning, at: ChannelSourceSequence/CodeMeaning, assume: 'first(label, "Unknown")', bind: leads}
      - {id: sensitivity, at: ChannelSensitivity, type: decimal, scale: "first(correction, 1)", bind: gains}
      - {id: unit, at: ChannelSensitivityUnitsSequence, type: unit, bind: units}
      - id: correction
        at: ChannelSensitivityCorrectionFactor
        type: decimal
        fixed: 1
        write_if: present(gains[_index])
      - {id: baseline, at: ChannelBaseline, type: decimal, bind: offsets}
      - {id: sample_skew, at: ChannelSampleSkew, type: decimal, default: 0, write_if: true,
         bind: {to: skews, if: not present(time_skew)}}
      - {id: time_skew, at: ChannelTimeSkew, type: decimal, read_only: true}
      - {id: offset, at: ChannelOffset, type: decimal, read_only: true}
      - {id: bits_stored, at: WaveformBitsStored, type: int, write: sample_bits}
      - {id: low_edge, at: FilterLowFrequency, type: decimal, absent: 0, write: acquisition.filters.highpass_hz}
      - {id: high_edge, at: FilterHighFrequency, type: decimal, absent: 0, write: acquisition.filters.lowpass_hz}
      - {id: notch, at: NotchFilterFrequency, type: decimal, absent: 0, write: acquisition.filters.notch_hz}
    binding:
      - {value: "first(time_skew, 0) + first(offset, 0)", bind: skews_s}

  unit:
    doc-ref: DICOM PS3.3, 8.8
    members:
      - {id: code, at: CodeValue, bind: .}
      - {at: CodingSchemeDesignator, fixed: UCUM}
      - {id: meaning, at: CodeMeaning, bind: .}
