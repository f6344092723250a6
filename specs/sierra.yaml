language: 2

meta:
  id: sierra
  title: Philips Sierra ECG XML
  doc: >
    Versions 1.03 and 1.04 are read, and 1.04.01 is written. A cart fills each lead up with
    zeros and a calibration pulse. They stay in the samples, and an annotation of the kind calibration marks them.
  doc-ref: [Philips SierraECGSchema_1_03.xsd, Philips SierraECGSchema_1_04_01.xsd]
  extensions: [.xml]

imports: [common/words]

detect:
  - if: root() == "restingecgdata"

document:
  xml:
    root: restingecgdata
    namespace: http://www3.medical.philips.com
    absent: [Indeterminate, Failed, Invalid, Unknown, "---"]

signals:
  rhythm: {type: s2, length: {min: 3}}
  # Carts fill a beat up with this count.
  median: {missing: 32767}
  groups: {type: s2}

constants:
  machines:
    doc: The schema allows no other model in the element machine.
    type: list[str]
    value: [HeartstartMRx, IntelliVue, PageWriter, PageWriter XL, PageWriter Touch, PageWriter Trim, PageWriter TC]

# These say how the document is laid out and how the report was printed.
structure: [
  "@xsi:schemaLocation", "@lang", "@locale", documentinfo/documenttype, documentinfo/documentversion,
  reportlabel, reportdescription, reporttype, reportformat, reportgain, userdefine/@index,
]
depends_on:
  identity: [
    documentinfo/editor, MRN, uniquepatientid, secondaryid, ordernumber, uniqueorderid, viperuniqueorderid,
    encounterid, "*clinician", operator,
  ]
  samples: [/internalmeasurements, /measurements]

members:
  - id: status
    at: "@status"
    enum: {New: original, Confirmed: confirmed, Await confirm: overread, Unconfirmed: original,
           Await review: original, Not yet determined: null, Archived: null, Deleted: null}
    default: Not yet determined
    write_if: true
    bind: report.status
  - {at: "@lang", fixed: en}
  - {id: name, doc: It must have forty characters., at: documentinfo/documentname, write: 'join("", [uuid(), ".xml"])'}
  - {at: documentinfo/documenttype, fixed: PhilipsECG}
  - {id: version, at: documentinfo/documentversion, fixed: 1.04.01}
  - {id: order, at: orderinfo, type: order}
  - {id: printout, at: reportinfo, type: printout, write_if: true}
  - {id: acquisition, at: dataacquisition, type: acquisition, required: true}
  - {id: patient, at: patient, type: patient, write_if: true, bind: patient}
  - id: analysis
    at: [internalmeasurements, measurements]
    type: analysis
  - {id: interpretation, at: interpretations/interpretation, type: interpretation}
  - {id: signal, at: waveforms/parsedwaveforms, type: signal, write_if: true, bind: rhythm}
  - {id: by_lead, at: waveforms, type: waveforms_by_lead, write_if: true}
  - {id: beats, at: "waveforms/repbeats[repbeat]", type: beats, write_if: median.has_samples, bind: median}
  - id: marks
    at: waveforms/annotations/annotation
    type: mark
    repeat: any
    bind: {to: annotations, where: {waveform: 0}}

types:
  order:
    members:
      - {id: priority, at: "@priority", keep_empty: true}
      - {id: number, at: ordernumber, max_size: 32, keep_empty: true, bind: study.order_number}
      - id: unique_id
        doc: The ECG management system knows the order by this.
        at: [uniqueorderid, viperuniqueorderid]
        max_size: 32
        keep_empty: true
        bind: study.accession_number
      - {id: reason, at: reasonfororder, max_size: 32, bind: "patient.referral_reasons[0]"}

  printout:
    doc: The schema insists on a description of the printed report. Its filters are not those of the samples.
    members:
      # The schema wants a date here, and that of the acquisition serves.
      - &same_date
        id: date
        at: "@date"
        time: YYYY-MM-DD
        absent: "1900-01-01"
        write_if: true
        bind: {to: acquisition.date, write_only: true, secondary: true}
      - &same_time
        id: time
        at: "@time"
        time: hh:mm:ss
        default: "00:00:00"
        write_if: true
        bind: {to: acquisition.time, write_only: true, secondary: true}
      - {at: reportlabel, fixed: STD 12 LEAD}
      - {at: reportdescription, fixed: Standard 12 Lead Report}
      - {id: findings, at: reportformat/interpretationformat, fixed: None}
      - {at: reportformat/waveformformat/@leadsequence, fixed: Standard}
      - {id: time_sequence, at: reportformat/waveformformat/@timesequence, fixed: Continuous}
      - id: leads
        at: reportformat/waveformformat/mainwaveformformat
        separator: " "
        fixed: [I, II, III, aVR, aVL, aVF, V1, V2, V3, V4, V5, V6]
      - {at: reportformat/waveformformat/mainwaveformformat/@nrow, fixed: "3"}
      - {id: columns, at: reportformat/waveformformat/mainwaveformformat/@ncolumn, type: int, fixed: 4}
      - {at: reportformat/waveformformat/rhythmwaveformformat, fixed: II}
      - {at: reportformat/waveformformat/rhythmwaveformformat/@nrhythm, fixed: "1"}
      - {at: reportgain/amplitudegain/@unit, fixed: mm/mv}
      - {at: reportgain/amplitudegain/overallgain, fixed: "10"}
      - {at: reportgain/timegain, fixed: "25"}
      - {at: reportgain/timegain/@unit, fixed: mm/s}
      - {at: reportbandwidth/highpassfiltersetting, fixed: "0.05"}
      - {at: reportbandwidth/lowpassfiltersetting, fixed: "150"}
      - {id: notch, at: reportbandwidth/notchfiltersetting, fixed: Unknown}

  acquisition:
    doc: Times are local. The schema wants a date and filters, so 1900-01-01 and the widest band stand for none.
    members:
      - {id: date, at: "@date", absent: "1900-01-01", write_if: true, time: YYYY-MM-DD, bind: acquisition.date}
      - id: time
        at: "@time"
        default: "00:00:00"
        write_if: true
        time: hh:mm:ss
        bind: {to: acquisition.time, if: present(date) or time != "00:00:00"}
      - id: machine
        at: machine
        absent: [Other Manufacturer Device, Other Manufacturer System, Unknown, Other]
        bind: {to: acquisition.device.model, read_only: true}
        write: acquisition.device.model if acquisition.device.model in machines else "Other Manufacturer Device"
      - {id: serial_number, at: machine/@machineid, bind: acquisition.device.serial_number}
      - id: description
        doc: "It names the maker, the model and the software."
        at: machine/@detaildescription
        separator: ":"
        default: ""
        keep_empty: true
      - {id: people, at: acquirer, type: acquirer, write_if: true, bind: acquisition}
      - {id: signal, at: signalcharacteristics, type: characteristics, required: true}
    binding:
      - {field: "description[0]", bind: acquisition.device.manufacturer}
      - {field: "description[1]", bind: acquisition.device.model}
      - {field: "description[2]", bind: acquisition.device.software_version}

  acquirer:
    members:
      - {id: encounter, at: encounterid, max_size: 40, bind: /study.admission_id}
      - {id: operator, at: operator/@id, max_size: 32, bind: staff.technician}
      - {id: operator_1_03, at: operatorid, read_only: true, bind: staff.technician}
      - {id: room, at: room, max_size: 32, bind: site.room}
      - {id: department, at: departmentname, max_size: 32, bind: site.department}
      - {id: institution, at: institutionname, max_size: 32, bind: site.institution}
      - {id: referrer, at: referringclinician, max_size: 32, bind: staff.referring_physician}

  characteristics:
    members:
      - {id: rate, at: samplingrate, type: decimal, required: true}
      - {id: resolution, at: resolution, type: decimal}
      - {id: resolution_1_03, at: signalresolution, type: decimal, read_only: true}
      - {id: highpass, at: hipass, type: decimal, absent: 0, write_if: true}
      - {id: lowpass, at: lowpass, type: int, valid: {min: 1}, absent: 99999, write_if: true}
      - {id: band_1_03, at: signalbandwidth, type: decimal, separator: "-", read_only: true}
      - id: mains
        at: acsetting
        enum: {"50": 50, "60": 60, None: null, Unknown: null, Other: null, "50 60": null}
        bind: acquisition.device.mains_hz
      - {id: notched, at: notchfiltered, enum: flags, write_if: true, bind: notched}
      - {id: notch, at: notchfilterfreqs, type: decimal, separator: " "}
      - {at: acquisitiontype, fixed: 10-WIRE}
      - {id: bits, at: bitspersample, type: int, fixed: 16}
      - {id: offset, at: signaloffset, type: int, fixed: 0}
      - {id: signed, at: signalsigned, fixed: "True"}
      - {id: num_allocated, at: numberchannelsallocated, type: int, write_if: true, bind: num_channels}
      - {id: num_valid, at: numberchannelsvalid, type: int, write_if: true, bind: num_channels}
      - id: placement
        at: electrodeplacement
        enum: placements
        write_if: true
        bind: acquisition.electrode_placement
      - {id: derived, at: derivedleads, separator: " ", bind: derived}
    binding:
      - {field: "band_1_03[0]", bind: acquisition.filters.highpass_hz}
      - {field: "band_1_03[1]", bind: acquisition.filters.lowpass_hz}
      - {field: "notch[0]", absent: 0, bind: {to: acquisition.filters.notch_hz, if: notched == "True"}}

  patient:
    members:
      - {at: "@criteriaversionforpatientdata", fixed: 0B}
      - {id: id, at: generalpatientdata/patientid, max_size: 40, absent: not stated, write_if: true, bind: id}
      - {id: last_name, at: generalpatientdata/name/lastname, max_size: 40, keep_empty: true, bind: last_name}
      - {id: first_name, at: generalpatientdata/name/firstname, max_size: 40, bind: first_name}
      - {id: middle_name, at: generalpatientdata/name/middlename, max_size: 40, bind: middle_name}
      - {id: age, at: generalpatientdata/age, type: age, write_if: true}
      - id: paced
        at: generalpatientdata/pacestatus
        enum: {Unknown: null, Non paced: none, Paced: type_unknown, Paced with magnet: type_unknown}
        write_if: true
        bind: pacemaker
      - id: sex
        at: generalpatientdata/sex
        enum: {Unknown: null, Male: male, Female: female}
        write_if: true
        bind: sex
      - {id: race, at: generalpatientdata/race, read_only: true, enum: race_words, bind: race}
      - {id: height_cm, at: generalpatientdata/height/cm, type: decimal, absent: 0, bind: height_cm}
      - id: height_in
        at: generalpatientdata/height/inch
        type: decimal
        read_only: true
        absent: 0
        unit: in
        bind: height_cm
      - {id: weight_kg, at: generalpatientdata/weight/kg, type: decimal, absent: 0, bind: weight_kg}
      - id: weight_lb
        at: generalpatientdata/weight/lb
        type: decimal
        read_only: true
        absent: 0
        unit: lb
        bind: weight_kg
      - {id: pressure, at: patientmedicaldata/bloodpressure, type: pressure}

  age:
    doc: A file has one of these. The attribute defaultage is only what the analysis assumed.
    members:
      - {id: birth_date, at: dateofbirth, time: YYYY-MM-DD, bind: birth_date}
      - id: years
        at: years
        type: int
        default: 0
        write_if: age_years >= 1 and not present(birth_date)
        bind: age_years
      - id: months
        at: months
        type: int
        default: 0
        unit: mo
        write_if: age_years < 1 and not present(birth_date)
        bind: age_years
      - {id: weeks, at: weeks, type: int, read_only: true, unit: wk, bind: age_years}
      - {id: days, at: days, type: int, read_only: true, unit: d, bind: age_years}
      - {id: hours, at: hours, type: int, read_only: true, unit: h, bind: age_years}
      - {id: minutes, at: minutes, type: int, read_only: true, unit: min, bind: age_years}

  pressure:
    members:
      - {id: systolic, at: systolic/mmHg, type: decimal, absent: 0, keep_empty: true, bind: systolic_mmhg}
      - {id: diastolic, at: diastolic/mmHg, type: decimal, absent: 0, keep_empty: true, bind: diastolic_mmhg}

  analysis:
    members:
      - *same_date
      - *same_time
      - {at: "@measurementversion", fixed: Other Manufacturer}
      - {id: leads, at: leadmeasurements/leadmeasurement, type: measured_lead, repeat: any, bind: measurements.leads}

  measured_lead:
    doc: A second p stands for prime. An area counts steps of 400 uV ms, as the beats of real files show.
    members:
      - {id: name, at: "@leadname", bind: lead}
      - {id: p_amplitude, at: pamp, type: int, valid: &volts {min: -10000, max: 10000}, bind: p_amplitude_uv}
      - {id: p_duration, at: pdur, type: int, valid: {min: 0}, bind: p_duration_ms}
      - {id: p_area, at: parea, type: int, scale: 400, bind: p_area_uv_ms}
      - {id: p2_amplitude, at: ppamp, type: int, valid: *volts, bind: p2_amplitude_uv}
      - {id: p2_duration, at: ppdur, type: int, valid: {min: 0}, bind: p2_duration_ms}
      - {id: p2_area, at: pparea, type: int, scale: 400, bind: p2_area_uv_ms}
      - {id: q_amplitude, at: qamp, type: int, valid: *volts, bind: q_amplitude_uv}
      - {id: q_duration, at: qdur, type: int, valid: {min: 0}, bind: q_duration_ms}
      - {id: r_amplitude, at: ramp, type: int, valid: *volts, bind: r_amplitude_uv}
      - {id: r_duration, at: rdur, type: int, valid: {min: 0}, bind: r_duration_ms}
      - {id: s_amplitude, at: samp, type: int, valid: *volts, bind: s_amplitude_uv}
      - {id: s_duration, at: sdur, type: int, valid: {min: 0}, bind: s_duration_ms}
      - {id: r2_amplitude, at: rpamp, type: int, valid: *volts, bind: r2_amplitude_uv}
      - {id: r2_duration, at: rpdur, type: int, valid: {min: 0}, bind: r2_duration_ms}
      - {id: s2_amplitude, at: spamp, type: int, valid: *volts, bind: s2_amplitude_uv}
      - {id: s2_duration, at: spdur, type: int, valid: {min: 0}, bind: s2_duration_ms}
      - {id: intrinsicoid_deflection, at: vat, type: int, valid: {min: 0}, bind: intrinsicoid_deflection_ms}
      - {id: qrs_peak_to_peak, at: qrsppk, type: int, valid: *volts, bind: qrs_peak_to_peak_uv}
      - {id: qrs, at: qrsdur, type: int, valid: {min: 0}, bind: qrs_ms}
      - {id: qrs_area, at: qrsarea, type: int, scale: 400, bind: qrs_area_uv_ms}
      - {id: j_amplitude, at: ston, type: int, valid: *volts, bind: j_amplitude_uv}
      - {id: st_mid, at: stmid, type: int, valid: *volts, bind: st_mid_uv}
      - {id: st_j80, at: st80, type: int, valid: *volts, bind: st_j80_uv}
      - {id: st_end, at: stend, type: int, valid: *volts, bind: st_end_uv}
      - {id: st_duration, at: stdur, type: int, valid: {min: 0}, bind: st_duration_ms}
      - {id: st_slope, at: stslope, type: int, valid: {min: -90, max: 90}, bind: st_slope_deg}
      - {id: st_shape, at: stshape, enum: st_shapes, bind: st_shape}
      - {id: t_amplitude, at: tamp, type: int, valid: *volts, bind: t_amplitude_uv}
      - {id: t_duration, at: tdur, type: int, valid: {min: 0}, bind: t_duration_ms}
      - {id: t_area, at: tarea, type: int, scale: 400, bind: t_area_uv_ms}
      - {id: t2_amplitude, at: tpamp, type: int, valid: *volts, bind: t2_amplitude_uv}
      - {id: t2_duration, at: tpdur, type: int, valid: {min: 0}, bind: t2_duration_ms}
      - {id: t2_area, at: tparea, type: int, scale: 400, bind: t2_area_uv_ms}
      - {id: pr, at: print, type: int, valid: {min: 0}, bind: pr_ms}
      - {id: pr_segment, at: prseg, type: int, valid: {min: 0}, bind: pr_segment_ms}
      - {id: qt, at: qtint, type: int, valid: {min: 0}, bind: qt_ms}

  interpretation:
    members:
      - {id: date, at: "@date", absent: "1900-01-01", write_if: true, time: YYYY-MM-DD, bind: report.date}
      - id: time
        at: "@time"
        default: "00:00:00"
        write_if: true
        time: "hh:mm:ss"
        bind: {to: report.time, if: present(date) or time != "00:00:00"}
      - {at: "@criteriaversion", fixed: 0B}
      - {id: measured, at: globalmeasurements, type: measurements, bind: measurements}
      - {id: measured_1_03, at: interpretationmeasurements, type: old_measurements, read_only: true, bind: measurements}
      - {id: confirmed_by, at: confirmingclinician, max_size: 32, bind: acquisition.staff.confirming_physician}
      - {id: severity, at: severity, bind: report.summary}
      - {id: statements, at: statement, type: statement, repeat: any, bind: statements}

  measurements:
    members:
      - {id: heart_rate, at: heartrate, type: int, absent: 0, keep_empty: true, bind: heart_rate_bpm}
      - {id: rr, at: rrint, type: int, absent: 0, keep_empty: true, bind: rr_ms}
      - {id: atrial_rate, at: atrialrate, type: int, absent: 0, bind: atrial_rate_bpm}
      - {id: p_duration, at: pdur, type: int, absent: 0, bind: p_duration_ms}
      - {id: pr, at: print, type: int, absent: 0, keep_empty: true, bind: pr_ms}
      - {id: qrs_onset, at: qonset, type: int, absent: 0, keep_empty: true, bind: qrs_onset_ms}
      - {id: qrs, at: qrsdur, type: int, absent: 0, keep_empty: true, bind: qrs_ms}
      - {id: t_onset, at: tonset, type: int, absent: 0, bind: t_onset_ms}
      - {id: qt, at: qtint, type: int, absent: 0, keep_empty: true, bind: qt_ms}
      - id: bazett
        at: qtcb
        type: int
        absent: 0
        keep_empty: true
        write_if: present(qtc_ms) and not qtc_formula == "fridericia"
        bind: qtc_ms
      - id: fridericia
        at: qtcf
        type: int
        absent: 0
        write_if: present(qtc_ms) and qtc_formula == "fridericia"
        bind: qtc_ms
      - &p_axis {id: p_axis, at: pfrontaxis, type: int, keep_empty: true, via: signed_angle, bind: p_axis_deg}
      - &qrs_axis {id: qrs_axis, at: qrsfrontaxis, type: int, keep_empty: true, via: signed_angle, bind: qrs_axis_deg}
      - &t_axis {id: t_axis, at: tfrontaxis, type: int, keep_empty: true, via: signed_angle, bind: t_axis_deg}
    binding:
      - {fixed: bazett, bind: {to: qtc_formula, if: present(bazett)}}
      - {fixed: fridericia, bind: {to: qtc_formula, if: present(fridericia)}}

  old_measurements:
    members:
      - {id: heart_rate, at: heartrate, type: int, absent: 0, bind: heart_rate_bpm}
      - {id: pr, at: meanprint, type: int, absent: 0, bind: pr_ms}
      - {id: qrs, at: meanqrsdur, type: int, absent: 0, bind: qrs_ms}
      - {id: qt, at: meanqtint, type: int, absent: 0, bind: qt_ms}
      - {id: qtc, at: meanqtc, type: int, absent: 0, bind: qtc_ms}
      - *p_axis
      - *qrs_axis
      - *t_axis

  statement:
    members:
      - {id: code, at: statementcode, keep_empty: true, bind: code}
      - {id: finding, at: leftstatement, keep_empty: true, assume: "", bind: text}
      - {id: reason, at: rightstatement, keep_empty: true, bind: reason}

  signal:
    doc: >
      All channels start together, and one follows another in the data. Version 1.03 gives the rate and resolution
      only among the characteristics, and implies the twelve leads.
    members:
      - {id: encoding, at: "@dataencoding", fixed: Base64}
      - {id: compression, at: "@compression", enum: compressions, bind: /compressed}
      - {id: compressed_1_03, at: "@compressflag", read_only: true, enum: flags, bind: /compressed}
      - {id: num_leads, at: "@numberofleads", derive: len(leads)}
      - {id: leads, at: "@leadlabels", separator: " ", bind: /labels}
      - &duration {id: duration, at: "@durationperchannel", type: int, required: true, write: duration_ms}
      - &rate {id: rate, at: "@samplespersecond", type: int, valid: {min: 1}, bind: rate_hz}
      - &resolution {id: resolution, at: "@resolution", type: decimal, bind: gain_uv}
      - {id: offset, doc: It is subtracted from each sample., at: "@signaloffset", type: int, read_only: true}
      - &signed {id: signed, at: "@signalsigned", fixed: "True"}
      - &bits {id: bits, at: "@bitspersample", type: int, fixed: 16}
      - {id: bits_1_03, at: "@nbitspersample", type: int, read_only: true}
      - &highpass
        id: highpass
        at: "@hipass"
        type: decimal
        absent: 0
        write_if: true
        bind: /acquisition.filters.highpass_hz
      - &lowpass
        id: lowpass
        at: "@lowpass"
        type: int
        absent: 99999
        write_if: true
        bind: /acquisition.filters.lowpass_hz
      - &notched {id: notched, at: "@notchfiltered", enum: flags, write_if: true, bind: /notched}
      - {id: notch, at: "@notchfilterfreqs", type: decimal, separator: " ", read_only: true}
      - {id: data, at: ".[@dataencoding=Base64]", type: bytes}
      - {id: hex_data, at: ".[@dataencoding=Hex]", type: bytes, encoding: hex, read_only: true}
      - {id: numbers, at: ".[@dataencoding=Plain]", type: integers, read_only: true}
    binding:
      - {field: "notch[0]", absent: 0, bind: {to: /acquisition.filters.notch_hz, if: notched == "True"}}

  waveforms_by_lead:
    doc: >
      Here each lead has its own start. The first such waveform is the rhythm if there are no channels, or if it is
      marked as having their leads. No cart's file with one was at hand.
    members:
      - id: rhythm
        at:
          - leadwaveforms[@otherinfo=the leads of parsedwaveforms as they were recorded]
          - .[!parsedwaveforms]/leadwaveforms[@dataencoding=Base64|Plain][!@compression][!@signalsigned=False]
        type: waveform_by_lead
        write_if: rearranged
        bind: rhythm
      - id: further
        at: leadwaveforms[@dataencoding=Base64|Plain][!@compression][!@signalsigned=False]
        type: waveform_by_lead
        repeat: rest
        bind: {to: groups, where: {kind: rhythm}}

  waveform_by_lead:
    members:
      - {at: "@dataencoding", fixed: Base64}
      - {id: num_leads, at: "@numberofleads", derive: len(labels)}
      - {id: labels, at: "@leadlabels", separator: " ", write: leads}
      - *duration
      - *rate
      - *resolution
      - {id: offset, at: "@signaloffset", derive: 0}
      - *signed
      - *bits
      - *highpass
      - *lowpass
      - *notched
      - {id: leads, at: ".[!@dataencoding=Plain]/leadwaveform", type: lead, repeat: any}
      - {id: plain_leads, at: ".[@dataencoding=Plain]/leadwaveform", type: plain_lead, repeat: any, read_only: true}
    binding:
      - {field: leads.start, assume: 0, scale: rate / 1000, bind: starts}
      - {field: plain_leads.start, assume: 0, scale: rate / 1000, bind: starts}

  lead:
    members:
      - &name {id: name, at: "@leadname", assume: Unknown, bind: leads}
      - &start {id: start, doc: A fraction is written only where a sample needs it., at: "@starttime", type: decimal}
      - {id: duration, at: "@duration", type: int, write: "(stops[_index] - starts[_index]) * 1000 / rate_hz"}
      - {id: samples, at: ., type: s2le, required: true, bind: rows}

  plain_lead:
    members:
      - *name
      - *start
      - {id: samples, at: ., type: integers, required: true, bind: rows}

  mark:
    members:
      - {id: lead, at: leadname, bind: lead}
      - {id: time, at: time, type: decimal, required: true, scale: rhythm.rate_hz / 1000, bind: sample}
      - {id: label, at: label, required: true, bind: label}

  beats:
    members:
      - {at: "@dataencoding", fixed: Base64}
      - {id: rate, at: "@samplespersec", type: int, assume: 500, bind: rate_hz}
      - {id: resolution, at: "@resolution", type: decimal, assume: 2.5, bind: gain_uv}
      - {at: "@repbeatmethod", fixed: median}
      - {id: leads, at: ".[!@dataencoding=Plain|Hex][!@compression]/repbeat", type: beat, repeat: any}
      - id: plain_leads
        at: ".[@dataencoding=Plain][!@compression]/repbeat"
        type: plain_beat
        repeat: any
        read_only: true
    binding:
      - {value: "first(leads[0].duration_1_03, plain_leads[0].duration_1_03)", bind: duration_ms}

  beat:
    doc: Version 1.04 has the boundaries in milliseconds. In 1.03 they are attributes that count samples at 500 Hz.
    members:
      - *name
      - {id: pr, at: print, type: int, keep_empty: true}
      - id: qrs_onset
        at: qonset
        type: int
        valid: {min: 0}
        keep_empty: true
        write: measurements.leads.qrs_onset_ms[index(measurements.leads.lead, leads[_index])]
      - {id: qrs, at: qrsdur, type: int, keep_empty: true}
      - id: t_onset
        at: tonset
        type: int
        valid: {min: 0}
        write: measurements.leads.t_onset_ms[index(measurements.leads.lead, leads[_index])]
      - {id: qt, at: qtint, type: int, keep_empty: true}
      - {id: samples, at: waveform, type: s2le, bind: rows}
      - {id: duration, at: waveform/@duration, type: int, write: duration_ms}
      - {id: samples_1_03, at: ., type: s2le, read_only: true, bind: rows}
      - &duration_1_03 {id: duration_1_03, doc: What follows it is filler., at: "@duration", type: int, read_only: true}
      - id: p_onset_1_03
        at: "@ponset"
        type: int
        read_only: true
        absent: 0
        scale: 2
        bind: /measurements.leads.p_onset_ms
      - id: p_offset_1_03
        at: "@pend"
        type: int
        read_only: true
        absent: 0
        scale: 2
        bind: /measurements.leads.p_offset_ms
      - id: qrs_onset_1_03
        at: "@qonset"
        type: int
        read_only: true
        absent: 0
        scale: 2
        bind: /measurements.leads.qrs_onset_ms
      - id: qrs_offset_1_03
        at: "@qend"
        type: int
        read_only: true
        absent: 0
        scale: 2
        bind: /measurements.leads.qrs_offset_ms
      - id: t_onset_1_03
        at: "@tonset"
        type: int
        read_only: true
        absent: 0
        scale: 2
        bind: /measurements.leads.t_onset_ms
      - id: t_offset_1_03
        at: "@tend"
        type: int
        read_only: true
        absent: 0
        scale: 2
        bind: /measurements.leads.t_offset_ms
    binding:
      - {value: name, bind: {to: /measurements.leads.lead, if: qrs_onset > 0 or t_onset > 0 or present(qrs_onset_1_03)}}
      - {value: qrs_onset, bind: /measurements.leads.qrs_onset_ms}
      - {value: t_onset, bind: /measurements.leads.t_onset_ms}

  plain_beat:
    members:
      - *name
      - {id: samples, at: [waveform, ".[!waveform]"], type: integers, bind: rows}
      - *duration_1_03

enums:
  compressions:
    doc: A quirk refuses those that are not known.
    other: null
    values: {XLI: true}
  st_shapes:
    other: null
    values: {Straight: straight, Convex: convex, Concave: concave}
  flags:
    other: null
    values: {"True": true, "False": false}
  placements:
    other: null
    values: {Unknown: null, STD: standard, STD 12+: standard, MASON-LIKAR: mason_likar, MASON-LIKAR 12+: mason_likar,
             MODIFIED: non_standard, MODIFIED 12+: non_standard}

values:
  labels: {type: "list[str]"}
  derived: {type: "list[str]"}
  rearranged: {type: bool, default: false}
  compressed: {type: bool, default: false}
  notched: {type: bool, default: false, write: present(acquisition.filters.notch_hz)}
  num_channels: {type: int, default: 0, write: rhythm.num_leads}

binding:
  # The characteristics describe the acquisition, so they count only where the samples have no attributes.
  - {field: acquisition.signal.rate, bind: rhythm.rate_hz}
  - {field: acquisition.signal.resolution, bind: rhythm.gain_uv}
  - {field: acquisition.signal.resolution_1_03, bind: rhythm.gain_uv}
  - {field: acquisition.signal.highpass, bind: acquisition.filters.highpass_hz}
  - {field: acquisition.signal.lowpass, bind: acquisition.filters.lowpass_hz}
  - {fixed: 0, bind: rhythm.start_s}
  - {value: calibration_tail.start(rhythm.rows), bind: {to: "annotations[0].sample", where: &tail {kind: calibration}}}
  - {value: rhythm.num_samples, bind: {to: "annotations[0].stop", where: *tail}}

pipelines:
  - from: signal.data
    to: rhythm.rows
    via: &from_bytes
      - either:
          - if: compressed
            codec: sierra_xli
            leads: &count len(labels) if len(labels) > 0 else 12
            samples: &length round(signal.duration * rhythm.rate_hz / 1000)
            at_least: round((signal.duration - 1) * rhythm.rate_hz / 1000)
          - {codec: consecutive_rows, leads: *count, samples: *length, within: &one_ms rhythm.rate_hz / 1000 + 1}
      - {if: compressed, codec: sierra_limb_residuals}
      - &offset
        codec: sierra_offset
        offset: first(signal.offset, 0) if present(signal.rate) else first(acquisition.signal.offset, 0)
        unsigned: first(signal.signed, acquisition.signal.signed) == "False"
      - &channels
        codec: sierra_channels
        labels: labels
        own_rows: rhythm.rows
        length: round(rhythm.duration_ms * rhythm.rate_hz / 1000)
        printed: printout.leads
        # Carts print four columns of a whole recording too. ecgc states that layout whatever it writes.
        columns: >
          printout.columns if printout.time_sequence == "Continuous" and printout.columns > 1
          and 10000 <= printout.columns * signal.duration <= 11000
          and not (printout.findings == "None" and printout.notch == "Unknown") else null
        derived: derived
        compressed: compressed
        rearranged: rearranged
        gives: {leads: rhythm.leads, starts: rhythm.starts}
  - {from: signal.hex_data, to: rhythm.rows, read_only: true, via: *from_bytes}
  - from: signal.numbers
    to: rhythm.rows
    read_only: true
    via: [{codec: split_rows, leads: *count, samples: *length, within: *one_ms}, *offset, *channels]

quirks:
  no_samples:
    if: not (present(signal.data) or present(signal.hex_data) or present(signal.numbers) or present(by_lead.rhythm))
    refuse: it has neither parsedwaveforms in Base64, Hex or Plain, nor uncompressed and signed leadwaveforms
  other_compression:
    if: signal.compression not in ["XLI", "Uncompressed", "None"]
    refuse: the samples are compressed in another way than XLI
  other_word_size:
    if: not present(signal.numbers) and not 8 < first(signal.bits, signal.bits_1_03, 16) <= 16
    refuse: the samples are not words of 16 bits
  beats_not_read:
    if: present(beats) and len(beats.leads) + len(beats.plain_leads) == 0
    message: the representative beats are compressed or in Hex, and were left out
  no_resolution:
    if: >
      not present(first(signal.resolution, by_lead.rhythm.resolution, acquisition.signal.resolution,
      acquisition.signal.resolution_1_03))
    message: no resolution is given, so the rhythm has counts but no microvolts
  unnamed_leads:
    if: len(signal.leads) == 0 and acquisition.signal.num_valid != 12
    message: the leads are not named and are not twelve; the first twelve channels were taken for the standard ones
  beats_without_scale:
    doc: Version 1.03 does this.
    if: present(beats) and not (present(beats.rate) and present(beats.resolution))
    message: the representative beats state no rate or resolution; 500 Hz and 2.5 uV, which fit known files, were taken
