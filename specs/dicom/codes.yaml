# The codes of DICOM's annotations. Each row has a scheme, a code, its meaning, and what the record calls it.
# Of several codes for one thing, the first is written.
language: 2

enums:
  placements:
    doc-ref: DICOM PS3.16, CID 3263
    other: null
    values: {
      5.4.5-33-1-1: standard, 5.4.5-33-1-2: mason_likar, 5.4.5-33-1-3: mason_likar_chest_pad, 5.4.5-33-1-4: one_pad,
      5.4.5-33-1-5: derived_from_xyz, 5.4.5-33-1-6: non_standard,
      "10:11265": standard, "10:11266": mason_likar, "10:11267": mason_likar_chest_pad, "10:11268": one_pad,
      "10:11269": derived_from_xyz, "10:11270": non_standard
    }
  originalities:
    doc: Whether a multiplex group was derived from another.
    other: null
    values: {ORIGINAL: false, DERIVED: true}

constants:
  median_groups:
    doc: >
      Carts put the median beat's boundaries in the annotation groups 0 to 2, although they refer to the rhythm.
      Group 99 is where ecgc puts the measurements of single leads and of further waveforms.
    type: list[int]
    value: [0, 1, 2, 99]

  mark_kinds:
    doc: The marks of CID 3335 and of SCP-ECG. The last column is the label that WFDB has for the code.
    type: list[dicom_annotations.Kind]
    value:
      - [MDC, "10:8208", Normal beat, normal_beat, null]
      - [MDC, "10:8256", Supraventricular premature contraction, supraventricular_beat, null]
      - [MDC, "10:8272", Atrial premature contraction, supraventricular_beat, A]
      - [MDC, "10:8288", Junctional premature contraction, supraventricular_beat, J]
      - [MDC, "10:8304", Aberrated atrial premature beat, supraventricular_beat, a]
      - [MDC, "10:8336", Ventricular premature contraction beat, ventricular_beat, null]
      - [MDC, "10:8368", R-on-T premature ventricular beat, ventricular_beat, r]
      - [MDC, "10:8432", Ventricular escape beat, ventricular_beat, E]
      - [MDC, "10:8352", Fusion of ventricular and normal beat, fusion_beat, null]
      - [MDC, "10:8384", Supraventricular escape beat, escape_beat, null]
      - [MDC, "10:8400", Atrial escape beat, escape_beat, e]
      - [MDC, "10:8416", Junctional escape beat, escape_beat, j]
      - [MDC, "10:8448", Bundle branch block beat, bundle_branch_block_beat, null]
      - [MDC, "10:8464", Left bundle branch block beat, bundle_branch_block_beat, L]
      - [MDC, "10:8496", Right bundle branch block beat, bundle_branch_block_beat, R]
      - [MDC, "10:8704", Paced beat, paced_beat, null]
      - [MDC, "10:8720", Pacemaker fusion beat, paced_beat, f]
      - [SCPECG, 5.7.1-3, Fiducial Point, unknown_beat, null]
      - [MDC, "10:8736", Unclassifiable beat, unknown_beat, Q]
      - [MDC, "10:8320", Non-conducted P wave, blocked_p_wave, null]
      - [MDC, "10:256", P wave, p_wave, null]
      - [MDC, "10:448", Q wave, q_wave, null]
      - [MDC, "10:576", R wave, r_wave, null]
      - [MDC, "10:832", S wave, s_wave, null]
      - [MDC, "10:1024", T wave, t_wave, null]
      - [MDC, "10:1152", U wave, u_wave, null]
      - [MDC, "10:1600", Entire QRS, qrs_complex, null]
      - [MDC, "10:1536", Entire beat from Q onset to T offset, qrst_complex, null]
      - [MDC, "10:1728", Ventricular flutter wave, flutter_wave, null]
      - [MDC, "10:2176", Isolated QRS-like artifact, artefact, null]
      - [MDC, "10:2240", Calibration pulse, calibration, null]
      - [MDC, "10:2304", ST change, st_change, null]
      - [MDC, "10:2368", T-wave change, t_change, null]
      - [MDC, "10:4096", Antibradycardia pace spike, pacemaker_spike, null]
      - [SCPECG, 5.10.3-1, P Onset, p_onset, null]
      - [SCPECG, 5.10.3-2, P Offset, p_offset, null]
      - [SCPECG, 5.10.3-3, QRS Onset, qrs_onset, null]
      - [SCPECG, 5.10.3-4, QRS Offset, qrs_offset, null]
      - [SCPECG, 5.10.3-5, T Offset, t_offset, null]

  overall_codes:
    doc: The measurements over all leads, from CID 3227 to 3229, CID 3689 and SCP-ECG.
    type: list[dicom_annotations.Concept]
    value:
      - [MDC, "2:16016", Ventricular Heart Rate, heart_rate_bpm]
      - [SCPECG, 5.10.2.5-1, Ventricular Heart Rate, heart_rate_bpm]
      - [LN, 8867-4, Heart rate, heart_rate_bpm]
      - [MDC, "2:16020", Atrial Heart Rate, atrial_rate_bpm]
      - [SCPECG, 5.10.2.5-3, Atrial Heart Rate, atrial_rate_bpm]
      - [MDC, "2:16168", RR interval global, rr_ms]
      - [MDC, "2:16000", RR time period, rr_ms]
      - [SCPECG, 5.10.2.1-3, RR Interval, rr_ms]
      - [MDC, "2:16140", PP interval global, pp_ms]
      - [SCPECG, 5.10.2.1-5, PP Interval, pp_ms]
      - [MDC, "2:16184", P duration global, p_duration_ms]
      - [SCPECG, 5.13.5-5, P Duration, p_duration_ms]
      - [MDC, "2:15872", PR interval global, pr_ms]
      - [SCPECG, 5.13.5-7, PR Interval, pr_ms]
      - [MDC, "2:16156", QRS duration global, qrs_ms]
      - [SCPECG, 5.13.5-9, QRS Duration, qrs_ms]
      - [MDC, "2:16160", QT interval global, qt_ms]
      - [SCPECG, 5.13.5-11, QT Interval, qt_ms]
      - [MDC, "2:15876", QTc interval global, qtc_ms]
      - [SCPECG, 5.10.2.5-5, QTc Interval, qtc_ms]
      - [MDC, "2:15880", QTc global using Bazett formula, qtc_ms]
      - [MDC, "2:15892", QTc global using Fridericia formula, qtc_ms]
      - [MDC, "2:16128", P Axis, p_axis_deg]
      - [SCPECG, 5.10.3-11, P Axis, p_axis_deg]
      - [MDC, "2:16132", QRS axis, qrs_axis_deg]
      - [SCPECG, 5.10.3-13, QRS Axis, qrs_axis_deg]
      - [MDC, "2:16136", T axis, t_axis_deg]
      - [SCPECG, 5.10.3-15, T Axis, t_axis_deg]
      - [SCPECG, 5.10.3-1, P Onset, p_onset_ms]
      - [SCPECG, 5.10.3-2, P Offset, p_offset_ms]
      - [SCPECG, 5.10.3-3, QRS Onset, qrs_onset_ms]
      - [SCPECG, 5.10.3-4, QRS Offset, qrs_offset_ms]
      - [SCPECG, 5.10.3-5, T Offset, t_offset_ms]

  per_lead_codes:
    doc: The measurements of one lead, from CID 3227, 3228, 3687 and 3688.
    type: list[dicom_annotations.Concept]
    value:
      - [MDC, "2:6656", P duration per lead, p_duration_ms]
      - [MDC, "2:7168", PR interval per lead, pr_ms]
      - [MDC, "2:7936", QRS duration per lead, qrs_ms]
      - [MDC, "2:8192", QT interval per lead, qt_ms]
      - [MDC, "2:33792", QTc interval per lead, qtc_ms]
      - [MDC, "2:34048", QTc per lead using Bazett formula, qtc_ms]
      - [MDC, "2:34304", QTc per lead using Fridericia formula, qtc_ms]
      - [MDC, "2:32768", PP interval per lead, pp_ms]
      - [MDC, "2:33024", RR interval per lead, rr_ms]
      - [MDC, "2:33536", PQ segment per lead, pr_segment_ms]
      - [MDC, "2:11008", Ventricular activation time per lead, intrinsicoid_deflection_ms]
      - [MDC, "2:7680", Q duration per lead, q_duration_ms]
      - [MDC, "2:11264", R1 duration per lead, r_duration_ms]
      - [MDC, "2:11520", R2 duration per lead, r2_duration_ms]
      - [MDC, "2:11776", R3 duration per lead, r3_duration_ms]
      - [MDC, "2:12032", S1 duration per lead, s_duration_ms]
      - [MDC, "2:12288", S2 duration per lead, s2_duration_ms]
      - [MDC, "2:1280", P maximum amplitude per lead, p_positive_uv]
      - [MDC, "2:1536", P minimum amplitude per lead, p_negative_uv]
      - [MDC, "2:1792", Q amplitude per lead, q_amplitude_uv]
      - [MDC, "2:12800", R1 amplitude per lead, r_amplitude_uv]
      - [MDC, "2:2048", R amplitude per lead, r_amplitude_uv]
      - [MDC, "2:13056", R2 amplitude per lead, r2_amplitude_uv]
      - [MDC, "2:13312", R3 amplitude per lead, r3_amplitude_uv]
      - [MDC, "2:13568", S1 amplitude per lead, s_amplitude_uv]
      - [MDC, "2:2304", S amplitude per lead, s_amplitude_uv]
      - [MDC, "2:13824", S2 amplitude per lead, s2_amplitude_uv]
      - [MDC, "2:1024", J point amplitude per lead, j_amplitude_uv]
      - [MDC, "2:14848", Amplitude at 20 ms into ST segment per lead, st_j20_uv]
      - [MDC, "2:15104", Amplitude at 40 ms into ST segment per lead, st_j40_uv]
      - [MDC, "2:14336", Amplitude at 60 ms into ST segment per lead, st_j60_uv]
      - [MDC, "2:14592", Amplitude at 80 ms into ST segment per lead, st_j80_uv]
      - [MDC, "2:2560", T maximum amplitude per lead, t_positive_uv]
      - [MDC, "2:2816", T minimum amplitude per lead, t_negative_uv]
