language: 2

meta:
  id: schiller
  title: Schiller SEMA XML
  doc: This is SchillerEDI as SEMA 2.64 exports it. The spec rests on one real file, of an AT-110.
  doc-ref: SchillerSchema2014_04_10.xsd, a third party's schema
  extensions: [.xml]

imports: [common/words]

detect:
  - if: root() == "com.xiriuz.sema.xml.schillerEDI.SchillerEDI"

document:
  xml: {root: com.xiriuz.sema.xml.schillerEDI.SchillerEDI, absent: ["-", "--", "---", "OFF"]}

signals:
  rhythm: {length: {min: 1}}

read_options:
  event_number: {doc: "Read this one of several events, counting from 1.", type: int}

depends_on:
  identity: [user_id, "*_user"]
  samples: [annotation_lead]
  timing: [rhythm_global]

members:
  - {id: patient, at: patdata, type: patient, write_if: true, bind: patient}
  - {id: exam, at: examdescript, type: exam, write_if: true, bind: acquisition}
  - {id: event, at: "eventdata/event[wavedata]", type: event, pick: event_number, required: true}

types:
  patient:
    members:
      - {id: id, at: id, keep_empty: true, bind: id}
      - {id: last_name, at: lastname, keep_empty: true, bind: last_name}
      - {id: first_name, at: firstname, keep_empty: true, bind: first_name}
      - {id: birth_date, at: birthdate, keep_empty: true, time: YYYYMMDD, bind: birth_date}
      - {id: sex, at: gender, enum: sex_words, keep_empty: true, bind: sex}
      - {id: race, at: ethnic, enum: race_words, keep_empty: true, bind: race}
      - {id: weight, at: weight, type: weight, bind: weight_kg}
      - {id: height, at: height, type: height, bind: height_cm}
      - {id: pacemaker, at: pacemaker/value, enum: {"OFF": none, "ON": type_unknown}, bind: pacemaker}

  weight:
    members:
      - &amount {id: value, at: value, type: decimal, absent: 0, unit: {from: unit}, bind: .}
      - {id: unit, at: unit, assume: kg}

  height:
    members:
      - *amount
      - {id: unit, at: unit, assume: cm}

  exam:
    members:
      - {id: date, at: startdatetime/date, keep_empty: true, time: YYYYMMDD, bind: date}
      - {id: time, at: startdatetime/time, keep_empty: true, time: [hhmmssfff, hhmmss], bind: time}
      - {at: rectype, fixed: RESTING_ECG}
      - {id: case, at: case_id, bind: /study.admission_id}
      - {id: order, at: order_id, bind: /study.order_number}
      - {id: room, at: location/id, bind: site.room}
      - {id: technician, at: idu/aquiring_user/name, bind: staff.technician}
      - {id: department, at: idu/aquiring_department/name, bind: site.department}
      - {id: institution, at: idu/aquiring_institute/name, bind: site.institution}
      - {id: referrer, at: idu/referring_user/name, bind: staff.referring_physician}
      - {id: analysing_institution, at: idu/analyzing_institute/name, bind: analysing_site.institution}
      - {id: analysing_department, at: idu/analyzing_department/name, bind: analysing_site.department}
      - {id: vendor, at: aquiringdevice/hardware/vendor, bind: device.manufacturer}
      - {id: model, at: aquiringdevice/hardware/model, bind: device.model}
      - {id: software, at: aquiringdevice/software/version, bind: device.software_version}

  event:
    members:
      - {at: offset, fixed: "0"}
      - {at: reason, fixed: END_RECORD}
      - {at: step, fixed: "0"}
      - {id: averages, at: "wavedata[type=ECG_AVERAGES]", type: waveform, write_if: median.has_samples, bind: median}
      - {id: rhythms, at: "wavedata[type=ECG_RHYTHMS]", type: waveform, required: true, bind: rhythm}
      - id: further_waveforms
        at: wavedata[channel]
        type: waveform
        repeat: rest
        bind: {to: groups, where: &of_the_heart {kind: [rhythm, median]}}
      - id: measured_leads
        at: wavedata[type=ECG_AVERAGES][0]/channel[annotation_lead]
        type: measured_lead
        repeat: any
        read_only: true
        bind: measurements.leads
      - id: heart_rate
        at: "annotation_global[name=HR]/value"
        type: int
        absent: 0
        bind: measurements.heart_rate_bpm
      - {id: rr, at: "annotation_global[name=RR]/value", type: int, absent: 0, bind: measurements.rr_ms}
      - {id: p_duration, at: "annotation_global[name=P]/value", type: int, absent: 0, bind: measurements.p_duration_ms}
      - {id: pr, at: "annotation_global[name=PQ]/value", type: int, absent: 0, bind: measurements.pr_ms}
      - {id: qrs, at: "annotation_global[name=QRS]/value", type: int, absent: 0, bind: measurements.qrs_ms}
      - {id: qt, at: "annotation_global[name=QT]/value", type: int, absent: 0, bind: measurements.qt_ms}
      - {id: qtc, at: "annotation_global[name=QTC]/value", type: int, absent: 0, bind: measurements.qtc_ms}
      # These five count samples of the average beat.
      - id: p_onset
        at: "annotation_global[name=P_ON]/value"
        type: int
        absent: 0
        scale: &ms_per_point 1000 / (median.rate_hz if median.has_samples else rhythm.rate_hz)
        bind: measurements.p_onset_ms
      - id: p_offset
        at: "annotation_global[name=P_OFF]/value"
        type: int
        absent: 0
        scale: *ms_per_point
        bind: measurements.p_offset_ms
      - id: qrs_onset
        at: "annotation_global[name=QRS_ON]/value"
        type: int
        absent: 0
        scale: *ms_per_point
        bind: measurements.qrs_onset_ms
      - id: qrs_offset
        at: "annotation_global[name=QRS_OFF]/value"
        type: int
        absent: 0
        scale: *ms_per_point
        bind: measurements.qrs_offset_ms
      - id: t_offset
        at: "annotation_global[name=T_OFF]/value"
        type: int
        absent: 0
        scale: *ms_per_point
        bind: measurements.t_offset_ms
      - id: p_axis
        at: "annotation_global[name=AXIS_P]/value"
        type: int
        via: signed_angle
        bind: measurements.p_axis_deg
      - id: qrs_axis
        at: "annotation_global[name=AXIS_QRS]/value"
        type: int
        via: signed_angle
        bind: measurements.qrs_axis_deg
      - id: t_axis
        at: "annotation_global[name=AXIS_T]/value"
        type: int
        via: signed_angle
        bind: measurements.t_axis_deg
      - {id: diastolic, at: "annotation_global[name=BP_D]/value", type: int, absent: 0, bind: patient.diastolic_mmhg}
      - {id: systolic, at: "annotation_global[name=BP_S]/value", type: int, absent: 0, bind: patient.systolic_mmhg}
      - {id: notch, at: "filters_data/filter[name=MAINS]/value", type: decimal, bind: acquisition.filters.notch_hz}
      - id: baseline_filter
        at: filters_data/filter[name=BASELINE_STABILIZER]/value
        enum: {"OFF": false, "ON": true}
        bind: acquisition.filters.baseline
      - id: highpass
        at: "filters_data/filter[name=HIGHPASS_CUTOFF_FREQ]/value"
        type: decimal
        bind: acquisition.filters.highpass_hz
      - id: lowpass
        at: "filters_data/filter[name=LOWPASS_CUTOFF_FREQ]/value"
        type: decimal
        bind: acquisition.filters.lowpass_hz
      - {id: interpretation, at: "textdata[type=INTERPRETATION]/textdata", separator: "\n", bind: statements.text}
      - {id: medication, at: "textdata[type=MEDICATION]/textdata", separator: "\n", bind: patient.drugs.name}
    binding:
      - {field: averages.kind, fixed: ECG_AVERAGES}
      - {field: rhythms.kind, fixed: ECG_RHYTHMS}
      - field: further_waveforms.kind
        enum: {ECG_RHYTHMS: rhythm, ECG_AVERAGES: median}
        bind: {to: groups.kind, where: *of_the_heart}

  waveform:
    members:
      - {id: kind, at: type}
      - id: exponent
        doc: With the value 500 it means 500 Hz, so it is no power of ten. What another would mean is not known.
        at: resolution/samplerate/exponent
        derive: 1
      - {id: rate, at: resolution/samplerate/value, type: int, required: true, bind: rate_hz}
      - {id: gain, at: resolution/yres, type: gain, required: true, bind: gain_uv}
      - {id: channels, at: channel, type: channel, repeat: any}
      - {at: channelconfiguration, fixed: ECG_STANDARD}

  gain:
    members:
      - {id: value, at: unitperbit, type: decimal, unit: {from: unit}, bind: .}
      - {id: unit, at: units, assume: uV, fixed: UV}

  channel:
    members:
      - {id: name, at: name, assume: Unknown, bind: leads}
      - {id: samples, at: data, type: integers, separator: ",", required: true, bind: rows}
      - {at: datastype, fixed: COMMASEPARATE}
      - {id: num_samples, at: samplecount, derive: len(samples)}

  measured_lead:
    members:
      - {id: name, at: name, bind: lead}
      - {id: p_positive, at: "annotation_lead[name=P_POS_AMPL]/value", type: decimal, unit: mV, bind: p_positive_uv}
      - {id: p_negative, at: "annotation_lead[name=P_NEG_AMPL]/value", type: decimal, unit: mV, bind: p_negative_uv}
      - {id: q_duration, at: "annotation_lead[name=Q_DUR]/value", type: decimal, bind: q_duration_ms}
      - {id: q_amplitude, at: "annotation_lead[name=Q_AMPL]/value", type: decimal, unit: mV, bind: q_amplitude_uv}
      - {id: r_duration, at: "annotation_lead[name=R_DUR]/value", type: decimal, bind: r_duration_ms}
      - {id: r_amplitude, at: "annotation_lead[name=R_AMPL]/value", type: decimal, unit: mV, bind: r_amplitude_uv}
      - {id: s_duration, at: "annotation_lead[name=S_DUR]/value", type: decimal, bind: s_duration_ms}
      - {id: s_amplitude, at: "annotation_lead[name=S_AMPL]/value", type: decimal, unit: mV, bind: s_amplitude_uv}
      - {id: r2_duration, at: "annotation_lead[name=R-_DUR]/value", type: decimal, bind: r2_duration_ms}
      - {id: r2_amplitude, at: "annotation_lead[name=R-_AMPL]/value", type: decimal, unit: mV, bind: r2_amplitude_uv}
      - {id: s2_duration, at: "annotation_lead[name=S-_DUR]/value", type: decimal, bind: s2_duration_ms}
      - {id: s2_amplitude, at: "annotation_lead[name=S-_AMPL]/value", type: decimal, unit: mV, bind: s2_amplitude_uv}
      - {id: j_amplitude, at: "annotation_lead[name=J_AMPL]/value", type: decimal, unit: mV, bind: j_amplitude_uv}
      - {id: t_positive, at: "annotation_lead[name=T_POS_AMPL]/value", type: decimal, unit: mV, bind: t_positive_uv}
      - {id: t_negative, at: "annotation_lead[name=T_NEG_AMPL]/value", type: decimal, unit: mV, bind: t_negative_uv}
