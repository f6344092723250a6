# <Session><Strip start="2024-05-01T09:30:00"><Block hz="250"><Lead name="II" uv="5">1 2 3</Lead></Block>
#   <Event type="N" at="0.004"><Event type="QRS" from="0" to="0.008"/><Value name="QT" unit="s">0.4</Value></Event>
#   <Average>...the same parts...</Average></Strip><Strip>...</Strip></Session>
language: 2

meta:
  id: series-with-their-own-marks
  doc: An XML file of several strips, each with its own start, events, measurements and average beat.
  extensions: [.xml]

document:
  xml: {root: Session}

signals:
  groups: {length: {min: 1}}

constants:
  # A constant with `at` names a stretch of a path. Only a new Note gets the attribute that ?= gives.
  remark: {params: [topic], at: "Notes/Note[@topic=$topic][@by?=device]"}

members:
  - {id: operator, at: $remark(operator), bind: acquisition.staff.technician}
  - {id: room, at: $remark(room), bind: acquisition.site.room}
  - {id: strips, at: Strip, type: strip, repeat: any, required: true, bind: series}

types:
  strip:
    members:
      - {id: start, at: "@start", time: iso8601, bind: start}
      # A list among the members stands for its items, so `average` can have the same.
      - &content
        - {id: blocks, at: Block, type: block, repeat: any, bind: groups}
        - {id: events, at: Event, type: event, repeat: any, bind: marks}
        - &values {id: values, at: Value, type: value, repeat: any, bind: quantities}
      - {id: averages, at: Average, type: average, repeat: any, bind: derived}

  average:
    members: [*content]
    binding:
      - {fixed: median, bind: kind}

  block:
    members:
      - {id: rate, at: "@hz", type: decimal, required: true, bind: rate_hz}
      - {id: delay, at: "@delay", type: decimal, bind: start_s}
      - {id: leads, at: Lead, type: lead, repeat: any}

  lead:
    members:
      - {id: name, at: "@name", required: true, bind: leads}
      - {id: gain, at: "@uv", type: decimal, required: true, bind: gains_uv}
      - {id: samples, at: ., type: integers, required: true, bind: rows}

  event:
    members:
      - &event
        - {id: kind, at: "@type", enum: {N: normal_beat, P: p_wave, QRS: qrs_complex, T: t_wave}, bind: kind}
        - {id: lead, at: "@lead", bind: lead}
        - {id: instant, at: "@at", type: decimal, bind: instant_s}
        - {id: onset, at: "@from", type: decimal, bind: onset_s}
        - {id: offset, at: "@to", type: decimal, bind: offset_s}
      - {id: waves, at: Event, type: wave, repeat: any, bind: parts}
      - *values

  wave:
    members: [*event]

  value:
    members:
      - {id: name, at: "@name", enum: {QT: qt_ms, R: r_amplitude_uv}, bind: name}
      - {id: lead, at: "@lead", bind: lead}
      - {id: unit, at: "@unit", bind: unit}
      - {id: value, at: ., type: decimal, bind: value}
