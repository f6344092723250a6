language: 2
meta:
  id: brainvision
  title: BrainVision Core Data Format
  doc: A header like an INI file, with multiplexed samples and markers in two files of the same stem.
  extensions: [.vhdr]
  endian: le
detect:
  - if: free_text.at_start(_head, "Brain ?Vision Data Exchange Header")
options:
  name: {doc: The stem of the files., target_name: record}
document:
  lines:
    classes: {cell: "[^,]+"}
    kinds:
      Top:
        pattern:
          - Brain Vision Data Exchange Header File Version {version}
          - BrainVision Data Exchange Header File Version {version}
        once: true
      Remark: ";[{text:text}]"
      Comment: {pattern: '\[Comment\]', table: true}
      Coordinates: '\[Coordinates\]'
      Section: '\[{name:text}\]'
      Place: {pattern: "Ch{number:integer}={place:text}", after: Coordinates}
      Channel: "Ch{number:integer}={name:cell},[{reference:cell}],[{step:number}][,{unit:cell}][,{_:text}]"
      Entry: "{key}=[{value:text}]"
members:
  - {at: Top/@version, fixed: "1.0"}
  - {at: "Section[@name=Common Infos]/@name", fixed: Common Infos}
  - {at: "Entry[@key=Codepage]/@value", fixed: UTF-8}
  - {id: data_file, at: "Entry[@key=DataFile]/@value", write: 'join(".", [options.name, "eeg"])'}
  - {id: marker_file, at: "Entry[@key=MarkerFile]/@value", write: 'join(".", [options.name, "vmrk"])'}
  - {id: data_format, at: "Entry[@key=DataFormat]/@value", fixed: BINARY}
  - {id: orientation, at: "Entry[@key=DataOrientation]/@value", fixed: MULTIPLEXED}
  - {id: num_leads, at: "Entry[@key=NumberOfChannels]/@value", type: int, required: true}
  - id: interval
    at: Entry[@key=SamplingInterval]/@value
    type: decimal
    unit: us
    required: true
    bind: rhythm.rate_hz
  - {at: "Section[@name=Binary Infos]/@name", fixed: Binary Infos}
  - {id: coding, at: "Entry[@key=BinaryFormat]/@value", required: true}
  - {at: "Section[@name=Channel Infos]/@name", fixed: Channel Infos}
  - {id: channels, at: Channel, type: channel, repeat: any}
quirks:
  other_layout:
    if: orientation != "MULTIPLEXED" or data_format != "BINARY"
    refuse: its samples are not binary and multiplexed
companions:
  - id: samples
    extension: .eeg
    type: {from: coding, values: {INT_16: s2, IEEE_FLOAT_32: f4}}
    shape: [rest, num_leads]
    bind: rhythm.frames
  - id: markers
    extension: .vmrk
    optional: true
    write_if: true
    document:
      lines:
        classes: {cell: "[^,]+"}
        kinds:
          Top: {pattern: "Brain Vision Data Exchange Marker File, Version {version}", once: true}
          Remark: ";[{text:text}]"
          Section: '\[{name:text}\]'
          Start: "Mk1=New Segment,,1,1,{channel:integer}[,{date}]"
          Marker: "Mk{number:integer}={type:cell},[{text:cell}],{position:integer},{size:integer},{channel:integer}[,{date}]"
          Entry: "{key}=[{value:text}]"
    members:
      - {at: Top/@version, fixed: "1.0"}
      - {at: "Section[@name=Common Infos]/@name", fixed: Common Infos}
      - {id: data_file, at: "Entry[@key=DataFile]/@value", write: 'join(".", [options.name, "eeg"])'}
      - {at: "Section[@name=Marker Infos]/@name", fixed: Marker Infos}
      - {at: Start/@channel, fixed: "0"}
      - {id: started, at: Start/@date, time: YYYYMMDDhhmmssffffff, bind: acquisition}
      - {id: marks, at: Marker, type: marker, repeat: any, bind: {to: annotations, where: {waveform: 0}}}
types:
  channel:
    members:
      - {id: number, at: "@number", derive: _index + 1}
      - {id: name, at: "@name", without: ",", bind: rhythm.leads}
      - {id: step, at: "@step", type: decimal, assume: 1, unit: {from: unit}, bind: rhythm.gains_uv}
      - {id: unit, at: "@unit", assume: uV}
  marker:
    members:
      - {id: number, at: "@number", derive: _index + 2}
      - {id: kind, at: "@type", without: ",", default: Comment, write_if: true, bind: label}
      - {id: text, at: "@text", without: ",", bind: text}
      - {id: position, at: "@position", type: int, required: true, add: -1, bind: sample}
      - {at: "@size", fixed: "1"}
      - {at: "@channel", fixed: "0"}
