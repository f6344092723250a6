language: 2

meta:
  id: sierra
  title: Philips Sierra ECG XML
  doc: >
    Versions 1.03 and 1.04 are read, and 1.04.01 is written, with XLI compression. A cart fills each lead up with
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

constants:
  machines:
    doc: The schema allows no other model in the element machine.
    type: list[str]
    value: [HeartstartMRx, IntelliVue, PageWriter, PageWriter XL, PageWriter Touch, PageWriter Trim, PageWriter TC]
  twelve_leads:
    type: list[str]
    value: [I, II, III, aVR, aVL, aVF, V1, V2, V3, V4, V5, V6]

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
  - {id: printout, at: reportinfo, type: printout, write_if: true}
  - {id: acquisition, at: dataacquisition, type: acquisition, required: true}
  - {id: patient, at: patient, type: patient, write_if: true, bind: patient}
  - {id: interpretation, at: interpretations/interpretation, type: interpretation}
  - {id: signal, at: "waveforms/parsedwaveforms[@dataencoding=Base64]", type: signal, required: true}
  - {id: beats, at: "waveforms/repbeats[repbeat]", type: beats, write_if: median.has_samples, bind: median}

types:
  printout:
    doc: The schema insists on a description of the printed report. Its filters are not those of the samples.
    members:
      - id: date
        at: "@date"
        time: YYYY-MM-DD
        absent: "1900-01-01"
        write_if: true
        bind: {to: acquisition.date, write_only: true}
      - id: time
        at: "@time"
        time: hh:mm:ss
        default: "00:00:00"
        write_if: true
        bind: {to: acquisition.time, write_only: true}
      - {at: reportlabel, fixed: STD 12 LEAD}
      - {at: reportdescription, fixed: Standard 12 Lead Report}
      - {at: reportformat/interpretationformat, fixed: None}
      - {at: reportformat/waveformformat/@leadsequence, fixed: Standard}
      - {at: reportformat/waveformformat/@timesequence, fixed: Continuous}
      - {at: reportformat/waveformformat/mainwaveformformat, fixed: I II III aVR aVL aVF V1 V2 V3 V4 V5 V6}
      - {at: reportformat/waveformformat/mainwaveformformat/@nrow, fixed: "3"}
      - {at: reportformat/waveformformat/mainwaveformformat/@ncolumn, fixed: "4"}
      - {at: reportformat/waveformformat/rhythmwaveformformat, fixed: II}
      - {at: reportformat/waveformformat/rhythmwaveformformat/@nrhythm, fixed: "1"}
      - {at: reportgain/amplitudegain/@unit, fixed: mm/mv}
      - {at: reportgain/amplitudegain/overallgain, fixed: "10"}
      - {at: reportgain/timegain, fixed: "25"}
      - {at: reportgain/timegain/@unit, fixed: mm/s}
      - {at: reportbandwidth/highpassfiltersetting, fixed: "0.05"}
      - {at: reportbandwidth/lowpassfiltersetting, fixed: "150"}
      - {at: reportbandwidth/notchfiltersetting, fixed: Unknown}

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
      - {id: operator, at: operator/@id, max_size: 32, bind: staff.technician}
      - {id: operator_1_03, at: operatorid, read_only: true, bind: staff.technician}
      - {id: room, at: room, max_size: 32, bind: site.room}
      - {id: department, at: departmentname, max_size: 32, bind: site.department}
      - {id: institution, at: institutionname, max_size: 32, bind: site.institution}
      - {id: referrer, at: referringclinician, read_only: true, bind: staff.referring_physician}

  characteristics:
    members:
      - {id: rate, at: samplingrate, type: decimal, required: true}
      - {id: resolution, at: resolution, type: decimal}
      - {id: resolution_1_03, at: signalresolution, type: decimal, read_only: true}
      - {id: highpass, at: hipass, type: decimal, absent: 0, write_if: true, bind: acquisition.filters.highpass_hz}
      - id: lowpass
        at: lowpass
        type: int
        valid: {min: 1}
        absent: 99999
        write_if: true
        bind: acquisition.filters.lowpass_hz
      - {id: band_1_03, at: signalbandwidth, type: decimal, separator: "-", read_only: true}
      - id: mains
        at: acsetting
        enum: {"50": 50, "60": 60, None: null, Unknown: null, Other: null, "50 60": null}
        bind: acquisition.device.mains_hz
      - {id: notched, at: notchfiltered, enum: flags, write_if: true, bind: notched}
      - {id: notch, at: notchfilterfreqs, type: decimal, separator: " "}
      - {at: acquisitiontype, fixed: 10-WIRE}
      - {id: bits, at: bitspersample, type: int, fixed: 16}
      - {id: offset, doc: No file is known in which it is not zero., at: signaloffset, derive: 0}
      - {at: signalsigned, fixed: "True"}
      - {id: num_allocated, at: numberchannelsallocated, type: int, write_if: true, bind: num_channels}
      - {id: num_valid, at: numberchannelsvalid, type: int, write_if: true, bind: num_channels}
      - id: placement
        at: electrodeplacement
        enum: placements
        write_if: true
        bind: acquisition.electrode_placement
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
        write_if: present(age_years) and not present(birth_date)
        bind: age_years
      - {id: months, at: months, type: int, read_only: true, unit: mo, bind: age_years}
      - {id: weeks, at: weeks, type: int, read_only: true, unit: wk, bind: age_years}
      - {id: days, at: days, type: int, read_only: true, unit: d, bind: age_years}

  pressure:
    members:
      - {id: systolic, at: systolic/mmHg, type: decimal, absent: 0, keep_empty: true, bind: systolic_mmhg}
      - {id: diastolic, at: diastolic/mmHg, type: decimal, absent: 0, keep_empty: true, bind: diastolic_mmhg}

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
      - {id: confirmed_by, at: confirmingclinician, read_only: true, bind: acquisition.staff.confirming_physician}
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
    doc: Version 1.03 gives the rate and resolution only among the characteristics, and implies the twelve leads.
    members:
      - {id: compression, at: "@compression", fixed: XLI}
      - {id: compressed_1_03, at: "@compressflag", read_only: true}
      - {id: num_leads, at: "@numberofleads", derive: len(leads)}
      - {id: leads, at: "@leadlabels", separator: " ", write: rhythm.leads}
      - {id: duration, at: "@durationperchannel", type: int, required: true, write: rhythm.duration_ms}
      - {id: rate, at: "@samplespersecond", type: int, valid: {min: 1}, bind: rhythm.rate_hz}
      - {id: resolution, at: "@resolution", type: decimal, bind: rhythm.gain_uv}
      - {at: "@signalsigned", fixed: "True"}
      - {at: "@bitspersample", fixed: "16"}
      - {id: highpass, at: "@hipass", type: decimal, absent: 0, write_if: true, bind: acquisition.filters.highpass_hz}
      - {id: lowpass, at: "@lowpass", type: int, absent: 99999, write_if: true, bind: acquisition.filters.lowpass_hz}
      - {id: notched, at: "@notchfiltered", enum: flags, write_if: true, bind: notched}
      - {id: data, at: ., type: bytes, required: true}

  beats:
    members:
      - {at: "@dataencoding", fixed: Base64}
      - {id: rate, at: "@samplespersec", type: int, assume: 500, bind: rate_hz}
      - {id: resolution, at: "@resolution", type: decimal, assume: 2.5, bind: gain_uv}
      - {at: "@repbeatmethod", fixed: median}
      - {id: leads, at: repbeat, type: beat, repeat: any}
    binding:
      - {value: "leads[0].duration_1_03", bind: duration_ms}

  beat:
    members:
      - {id: name, at: "@leadname", assume: Unknown, bind: leads}
      - {id: pr, at: print, type: int, keep_empty: true}
      - {id: qrs_onset, at: qonset, type: int, keep_empty: true}
      - {id: qrs, at: qrsdur, type: int, keep_empty: true}
      - {id: qt, at: qtint, type: int, keep_empty: true}
      - {id: samples, at: waveform, type: s2le, bind: rows}
      - {id: duration, at: waveform/@duration, type: int, write: duration_ms}
      - {id: samples_1_03, at: ., type: s2le, read_only: true, bind: rows}
      - {id: duration_1_03, doc: What follows it is filler., at: "@duration", type: int, read_only: true}

enums:
  flags:
    other: null
    values: {"True": true, "False": false}
  placements:
    other: null
    values: {Unknown: null, STD: standard, STD 12+: standard, MASON-LIKAR: mason_likar, MASON-LIKAR 12+: mason_likar,
             MODIFIED: non_standard, MODIFIED 12+: non_standard}

values:
  compressed:
    type: bool
    read: present(signal.compression) or signal.compressed_1_03 == "True"
    write: true
  notched: {type: bool, default: false, write: present(acquisition.filters.notch_hz)}
  num_channels: {type: int, default: 0, write: rhythm.num_leads}

binding:
  - {field: acquisition.signal.rate, bind: rhythm.rate_hz}
  - {field: acquisition.signal.resolution, bind: rhythm.gain_uv}
  - {field: acquisition.signal.resolution_1_03, bind: rhythm.gain_uv}
  - {value: signal.leads if len(signal.leads) > 0 else twelve_leads, bind: rhythm.leads}
  - {value: calibration_tail.start(rhythm.rows), bind: {to: "annotations[0].sample", where: &tail {kind: calibration}}}
  - {value: rhythm.num_samples, bind: {to: "annotations[0].stop", where: *tail}}

pipelines:
  - from: signal.data
    to: rhythm.rows
    via:
      - either:
          - if: compressed
            codec: sierra_xli
            leads: rhythm.num_leads
            samples: round(signal.duration * rhythm.rate_hz / 1000)
            at_least: round((signal.duration - 1) * rhythm.rate_hz / 1000)
          - {codec: consecutive_rows, leads: rhythm.num_leads}
      - {if: compressed, codec: sierra_limb_residuals}

quirks:
  other_compression:
    if: signal.compression != "XLI"
    refuse: the samples are compressed in another way than XLI
  no_resolution:
    if: not present(first(signal.resolution, acquisition.signal.resolution, acquisition.signal.resolution_1_03))
    message: no resolution is given, so the rhythm has counts but no microvolts
  unnamed_leads:
    if: len(signal.leads) == 0 and acquisition.signal.num_valid != 12
    message: the leads are not named and are not twelve; the first twelve channels were taken for the standard ones
  beats_without_scale:
    doc: Version 1.03 does this.
    if: present(beats) and not (present(beats.rate) and present(beats.resolution))
    message: the representative beats state no rate or resolution; 500 Hz and 2.5 uV, which fit known files, were taken
