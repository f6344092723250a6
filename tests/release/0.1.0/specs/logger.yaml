# Lines of text that name a file of samples.
language: 1
meta: {id: logger, extensions: [.log]}
detect:
  - when: patterns.at_start(_head, "LOGGER ")
options:
  name: {target_name: log}
read_options:
  site: {type: str}
signals:
  groups: {type: s2, holds: [rhythm, leads, gains, missing]}
document:
  lines:
    kinds:
      Remark: "; {text:text}"
      Top: {pattern: "LOGGER {rate:number}Hz[ for {who:text}]", once: true}
      Channel: {pattern: "{name} in {file} x{gain:number}", after: Top}
members:
  - {id: rate, at: Top/@rate, type: decimal, essential: true, bind: frame_rate}
  - {id: who, at: Top/@who, bind: patient.last_name}
  - {id: channels, at: Channel, type: channel, repeat: any, bind: tracks}
  - {id: remarks, at: Remark/@text, repeat: any, bind: acquisition.comments}
types:
  channel:
    members:
      - {id: name, at: "@name", essential: true, bind: name}
      - {id: file, at: "@file", type: file, essential: true, bind: file}
      - {id: gain, at: "@gain", type: decimal, essential: true, bind: gain}
    binding:
      - {value: '"uV"', bind: unit}
values:
  tracks: {type: "list[Track]"}
  frame_rate: {type: float}
binding:
  - {field: site, bind: {to: acquisition.site.room, read_only: true}}
pipelines:
  - field: tracks
    to: groups
    steps:
      - {codec: signal_files, frame_rate_hz: frame_rate, name: options.name, extension: '".bin"'}
      - channel_groups
