# The items of DICOM's Waveform Annotation Sequence: statements, measurements and marks.
language: 2

types:
  statement:
    doc: A line of text, or a coded finding. A finding is a code alone, or the value of a code that names a topic.
    doc-ref: DICOM PS3.3, C.10.10
    members:
      - &all_channels {at: ReferencedWaveformChannels, fixed: '1\0'}
      - id: text
        at: UnformattedTextValue
        write_if: not dicom_annotations.fits_a_code(code, scheme, text)
        bind: text
      - id: finding
        at: ConceptCodeSequence
        type: finding
        write_if: &is_coded dicom_annotations.fits_a_code(code, scheme, text)
      - {id: topic, at: ConceptNameCodeSequence, type: topic, write_if: *is_coded}
    binding:
      - {value: topic.code, bind: {to: code, if: &stands_alone not present(finding)}}
      - {value: topic.scheme, bind: {to: scheme, if: *stands_alone}}
      - {value: "first(topic.meaning, topic.code, finding.code)", bind: text}
      - {value: topic.meaning, bind: {to: reason, if: present(finding) and topic.code != "121071"}}

  finding:
    doc: A code of over 16 characters has an element of its own.
    doc-ref: DICOM PS3.3, 8.8
    members:
      - {id: code, at: CodeValue, write_if: dicom_annotations.size(code) <= 16, bind: code}
      - {id: scheme, at: CodingSchemeDesignator, bind: {to: scheme, secondary: true}}
      - {id: version, at: CodingSchemeVersion, fixed: "1.3", write_if: scheme == "SCPECG"}
      - {id: meaning, at: CodeMeaning, bind: text}
      - {id: long_code, at: [LongCodeValue, URNCodeValue], write_if: dicom_annotations.size(code) > 16, bind: code}

  topic:
    doc-ref: DICOM PS3.3, 8.8
    members:
      - {id: code, at: [CodeValue, LongCodeValue, URNCodeValue], fixed: "121071"}
      - {id: scheme, at: CodingSchemeDesignator, fixed: DCM}
      - {id: meaning, at: CodeMeaning, fixed: Finding}

  measured:
    doc: >
      The first item with each code. It counts here if it is about the whole rhythm or median. Whatever is about one
      lead, one beat or another waveform is sorted by the pipeline from `numbers`, which also fills what is missing.
    doc-ref: DICOM PS3.3, C.10.10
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
        at: WaveformAnnotationSequence[AnnotationGroupNumber=2|1|0][ConceptNameCodeSequence/CodeValue=5.10.3-1]
        type: boundary("P Onset")
        bind: p_onset_ms
      - id: p_offset
        at: WaveformAnnotationSequence[AnnotationGroupNumber=2|1|0][ConceptNameCodeSequence/CodeValue=5.10.3-2]
        type: boundary("P Offset")
        bind: p_offset_ms
      - id: qrs_onset
        at: WaveformAnnotationSequence[AnnotationGroupNumber=2|1|0][ConceptNameCodeSequence/CodeValue=5.10.3-3]
        type: boundary("QRS Onset")
        bind: qrs_onset_ms
      - id: qrs_offset
        at: WaveformAnnotationSequence[AnnotationGroupNumber=2|1|0][ConceptNameCodeSequence/CodeValue=5.10.3-4]
        type: boundary("QRS Offset")
        bind: qrs_offset_ms
      - id: t_offset
        at: WaveformAnnotationSequence[AnnotationGroupNumber=2|1|0][ConceptNameCodeSequence/CodeValue=5.10.3-5]
        type: boundary("T Offset")
        bind: t_offset_ms
    binding:
      - fixed: bazett
        bind:
          to: qtc_formula
          if: >
            present(bazett.value) and not qtc.value != bazett.value
            and dicom_measurements.is_overall(bazett.channels, groups)
      - fixed: fridericia
        bind:
          to: qtc_formula
          if: >
            present(fridericia.value) and not qtc.value != fridericia.value
            and dicom_measurements.is_overall(fridericia.channels, groups)

  interval:
    doc: Zero means not measured.
    doc-ref: DICOM PS3.16, CID 3228
    params: [meaning]
    members:
      - *all_channels
      - &named_by_mdc {at: ConceptNameCodeSequence/CodingSchemeDesignator, fixed: MDC}
      - &meaning {at: ConceptNameCodeSequence/CodeMeaning, fixed: $meaning}
      - id: value
        at: NumericValue
        type: decimal
        absent: 0
        unit: {from: unit}
        bind: &overall {to: ., if: "not present(range) and dicom_measurements.is_overall(channels, groups)"}
      - {id: unit, at: MeasurementUnitsCodeSequence/CodeValue, assume: ms}
      - &unit_of_ucum {at: MeasurementUnitsCodeSequence/CodingSchemeDesignator, fixed: UCUM}
      - {at: MeasurementUnitsCodeSequence/CodeMeaning, fixed: millisecond}
      - &channels {id: channels, at: ReferencedWaveformChannels, type: int, separator: '\', read_only: true}
      - &range {id: range, at: TemporalRangeType, read_only: true}

  rate:
    doc-ref: DICOM PS3.3, C.10.10
    params: [meaning]
    members:
      - *all_channels
      - *named_by_mdc
      - *meaning
      - {id: value, at: NumericValue, type: decimal, absent: 0, bind: *overall}
      - {at: MeasurementUnitsCodeSequence/CodeValue, fixed: "{H.B.}/min", structure: true}
      - *unit_of_ucum
      - {at: MeasurementUnitsCodeSequence/CodeMeaning, fixed: beats per minute}
      - *channels
      - *range

  axis:
    doc: The unit is not read, as the ECG Toolkit gives ms.
    doc-ref: DICOM PS3.16, CID 3229
    params: [meaning]
    members:
      - *all_channels
      - *named_by_mdc
      - *meaning
      - {id: value, at: NumericValue, type: decimal, via: signed_angle, bind: *overall}
      - {at: MeasurementUnitsCodeSequence/CodeValue, fixed: deg, structure: true}
      - *unit_of_ucum
      - {at: MeasurementUnitsCodeSequence/CodeMeaning, fixed: degree}
      - *channels
      - *range

  boundary:
    doc: >
      A boundary of the median beat. It is written on the median's multiplex group, or on the rhythm's if there is no
      median, as carts do. One that is given as a sample position is read by the pipeline from `numbers`.
    doc-ref: DICOM PS3.3, C.10.10.1
    params: [meaning]
    members:
      - *all_channels
      - {id: channels, at: ReferencedWaveformChannels, type: int, separator: '\', write: "[median.index + 1, 0]"}
      - {at: ConceptNameCodeSequence/CodingSchemeDesignator, fixed: SCPECG}
      - {at: ConceptNameCodeSequence/CodingSchemeVersion, fixed: "1.3"}
      - *meaning
      - {at: TemporalRangeType, fixed: POINT}
      - id: seconds
        at: ReferencedTimeOffsets
        type: decimal
        unit: s
        bind: {to: ., if: "dicom_measurements.is_overall(channels, groups)"}
      - {id: position, at: ReferencedSamplePositions, type: int, read_only: true}

  number:
    doc: This is what is read of a measurement of any waveform or lead.
    doc-ref: DICOM PS3.3, C.10.10
    members:
      - {id: channels, at: ReferencedWaveformChannels, type: int, separator: '\', bind: channels}
      - {id: code, at: ConceptNameCodeSequence/CodeValue, bind: code}
      - {id: value, at: NumericValue, type: decimal, bind: number}
      - {id: unit, at: MeasurementUnitsCodeSequence/CodeValue, bind: unit}
      - {id: range, at: TemporalRangeType, bind: range}

  further_number:
    doc: A measurement of one lead or of a further waveform, in full. One without a number is a wave boundary.
    doc-ref: DICOM PS3.3, C.10.10
    members:
      - {id: channels, at: ReferencedWaveformChannels, type: int, separator: '\', bind: channels}
      - {id: concept, at: ConceptNameCodeSequence, type: concept}
      - {id: value, at: NumericValue, type: decimal, bind: number}
      - {id: unit, at: MeasurementUnitsCodeSequence, type: unit, bind: unit}
      - {id: range, at: TemporalRangeType, bind: range}
      - {id: seconds, at: ReferencedTimeOffsets, type: decimal, separator: '\', bind: seconds}

  mark:
    doc: Groups, channels and samples count from 1. A time offset counts from the first sample of its group.
    doc-ref: DICOM PS3.3, C.10.10.1
    members:
      - {id: channels, at: ReferencedWaveformChannels, type: int, separator: '\', bind: channels}
      - {id: concept, at: ConceptNameCodeSequence, type: concept}
      - {id: text, at: UnformattedTextValue, bind: text}
      - {id: range, at: TemporalRangeType, bind: range, structure: true}
      - {id: positions, at: ReferencedSamplePositions, type: int, separator: '\', bind: positions}
      - {id: seconds, at: ReferencedTimeOffsets, type: decimal, separator: '\', read_only: true, bind: seconds}
      - {id: moments, at: ReferencedDateTime, separator: '\', read_only: true, bind: moments}
      - {id: group, at: AnnotationGroupNumber, type: int, bind: group}
      - {id: number, doc: This is `value` as it is spelled., at: NumericValue, read_only: true}
      - {id: value, at: NumericValue, type: decimal, read_only: true, bind: number}
      - {id: unit, at: MeasurementUnitsCodeSequence/CodeValue, read_only: true, bind: unit}
      - {id: finding, at: ConceptCodeSequence/CodeMeaning, read_only: true, bind: text}
    binding:
      # Files of ecgc 0.1 have a cart's calibration tail as this text.
      - {fixed: "10:2240", bind: {to: code, if: text == "calibration"}}

  concept:
    doc-ref: DICOM PS3.3, 8.8
    members:
      - {id: code, at: CodeValue, write_if: dicom_annotations.size(code) <= 16, bind: code}
      - {id: scheme, at: CodingSchemeDesignator, bind: scheme}
      - {id: version, at: CodingSchemeVersion, bind: version}
      - {id: meaning, at: CodeMeaning, bind: meaning}
      - {id: long_code, at: LongCodeValue, write_if: dicom_annotations.size(code) > 16, bind: code}
