# <Study xmlns="urn:example:study" xmlns:dev="urn:example:device" version="1">
#   <Person role="patient"><Name>Okafor</Name></Person> <Result code="QT" ms="402"/> ...
language: 2
meta:
  id: xml-with-a-namespace
  doc: A resting ECG in XML, with namespaces, elements that are told apart by an attribute, and optional parts.
  extensions: [.xml]
document:
  xml:
    root: Study
    namespace: urn:example:study
    prefixes: {dev: "urn:example:device"}
    absent: [n/a]
members:
  - {at: "@version", fixed: "1"}
  - {id: name, at: "Person[@role=patient]/Name", keep_empty: true, max_size: 64, bind: patient.last_name}
  - {id: doctor, at: "Person[@role=doctor]/Name", without: ";", bind: acquisition.staff.referring_physician}
  - {id: model, at: "dev:Cart/@model", bind: acquisition.device.model}
  # Older carts have the model here. It is read, and never written.
  - {id: old_model, at: Machine, read_only: true, bind: acquisition.device.model}
  - {id: site, at: Site, type: int, default: 1, write_if: true, bind: acquisition.device.institution_number}
  - {id: qt, at: "Result[@code=QT]/@ms", type: int, valid: {max: 999}, bind: measurements.qt_ms}
  - {id: findings, at: Findings/Line, repeat: any, bind: statements.text}
  - {id: history, at: History, separator: ",", bind: patient.history}
  - {id: rate, doc: In hertz., doc-ref: "Study schema, Signal", at: Signal/@rate, type: decimal, required: true,
     bind: rhythm.rate_hz}
  - {id: num_leads, at: Signal/@leads, derive: len(leads)}
  - {id: leads, at: Signal/Lead, type: lead, repeat: any}
types:
  lead:
    members:
      - {id: name, at: "@name", required: true, bind: rhythm.leads}
      - {id: samples, at: ., type: s2be, encoding: hex, unit: uV, scale: 5, required: true, bind: rhythm.rows}
