language: 2
meta:
  id: further-waveforms-and-a-table
  doc: >
    The first strip is the rhythm, and the others are further waveforms. A table has a row for each measurement,
    with a cell for each lead that may be blank.
  extensions: [.xml]
document:
  xml: {root: Strips}
members:
  - {id: first, at: Strip, type: strip, required: true, bind: rhythm}
  - {id: others, at: Strip, type: strip, repeat: rest, bind: groups}
  # <Leads>I,II,V1</Leads><QT>400,,410</QT>
  - {id: names, at: Table/Leads, separator: ",", bind: measurements.leads.lead}
  - {id: qt, at: Table/QT, type: int, separator: ",", absent: "", bind: measurements.leads.qt_ms}
types:
  strip:
    members:
      - {id: rate, at: "@hertz", type: decimal, required: true, bind: rate_hz}
      - {id: gain, at: "@microvolts", type: decimal, required: true, bind: gain_uv}
      - {id: leads, at: Lead, type: lead, repeat: any}
  lead:
    members:
      - {id: name, at: "@name", required: true, bind: leads}
      - {id: samples, at: ., type: integers, required: true, bind: rows}
