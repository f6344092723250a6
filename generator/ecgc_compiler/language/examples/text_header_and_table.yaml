# LOGGER 250Hz for Okafor
# ; at rest
# Channels: I,II
# 0.012,0.020
# 0.015,0.025
language: 2
meta:
  id: text-header-and-table
  doc: Lines of text for a header, and then a line of millivolts for each moment.
  extensions: [.log]
detect:
  - if: free_text.at_start(_head, "LOGGER ")
document:
  lines:
    classes: {row: "[-+.0-9].*"}
    kinds:
      Top: {pattern: "LOGGER {rate:number}Hz[ for {who:text}]", once: true}
      Remark: "; {text:text}"
      Channels: {pattern: "Channels: {names:text}", once: true, after: Top}
      Table: {pattern: "{numbers:row}", table: true}
members:
  - {id: rate, at: Top/@rate, type: decimal, required: true, bind: rhythm.rate_hz}
  - {id: name, at: Top/@who, bind: patient.last_name}
  - {id: remarks, at: Remark/@text, repeat: any, bind: acquisition.comments}
  - {id: leads, at: Channels/@names, separator: ",", required: true, bind: rhythm.leads}
  - id: samples
    at: Table
    type: decimals
    separator: [",", "\n"]
    shape: [rest, len(leads)]
    unit: mV
    required: true
    bind: rhythm.frames
