# x.inf has lines like Rate=500, in any order and among others. x.smp has the samples.
language: 2
meta:
  id: key-value-header-beside-samples
  doc: A header of key=value lines in sections, with the samples in a binary file of the same stem.
  extensions: [.inf]
  endian: le
detect:
  - if: free_text.at_start(_head, "\\[Recording\\]")
document:
  lines:
    kinds:
      Section: '\[{name:text}\]'
      Entry: "{key}=[{value:text}]"
members:
  - {at: Section/@name, fixed: Recording}
  - {id: subject, at: "Entry[@key=Subject]/@value", bind: patient.id}
  - {id: rate, at: "Entry[@key=Rate]/@value", type: decimal, required: true, bind: rhythm.rate_hz}
  - {id: num_leads, at: "Entry[@key=Channels]/@value", type: int, required: true}
companions:
  - {id: samples, extension: .smp, type: f4, shape: [rest, num_leads], unit: uV, bind: rhythm.frames}
