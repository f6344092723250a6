language: 2
meta:
  id: timed-packets
  doc: JSON packets with a date and time each. The first starts the recording, and a late one follows a gap.
  extensions: [.json]
document:
  json: {}
signals:
  rhythm: {leads: [I], length: {block: 50}}
members:
  - {at: kind, fixed: timed-packets}
  - {id: rate, at: hertz, type: decimal, required: true, bind: rhythm.rate_hz}
  - {id: packets, at: packets, type: packet, repeat: any}
types:
  packet:
    members:
      - {id: time, at: at, time: iso8601, required: true, bind: rhythm.block_times_s}
      - {id: values, at: mv, type: decimals, unit: mV, required: true, bind: rhythm.frames}
