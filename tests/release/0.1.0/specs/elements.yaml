# An invented format of a few DICOM data elements.
language: 1
meta: {id: elements, title: A few data elements, extensions: [.elm]}
detect:
  - when: text(128, 4) == "DICM"
document:
  data_elements:
    coding: {from: TransferSyntaxUID, values: {1.2.840.10008.1.2: implicit}}
    character_set: {from: SpecificCharacterSet, values: {ISO_IR 192: utf-8}}
    dictionary:
      FileMetaInformationGroupLength: 0002,0000 UL
      TransferSyntaxUID: 0002,0010 UI
      SpecificCharacterSet: 0008,0005 CS
      SOPInstanceUID: 0008,0018 UI
      PatientID: 0010,0020 LO
      PatientAge: 0010,1010 AS
      NumberOfWaveformChannels: 003A,0005 US
      NumberOfWaveformSamples: 003A,0010 UL
      SamplingFrequency: 003A,001A DS
      ChannelDefinitionSequence: 003A,0200 SQ
      ChannelLabel: 003A,0203 SH
      ChannelSensitivity: 003A,0210 DS
      WaveformBitsAllocated: 5400,1004 US
      WaveformSampleInterpretation: 5400,1006 CS
      WaveformData: 5400,1010 OW
signals:
  rhythm: {type: s2, min_samples: 1}
members:
  - {at: FileMetaInformationGroupLength, fixed: "0"}
  - {at: TransferSyntaxUID, fixed: 1.2.840.10008.1.2.1}
  - {at: SpecificCharacterSet, fixed: ISO_IR 192}
  - {id: instance, at: SOPInstanceUID, write: uid()}
  - {id: id, at: PatientID, bind: patient.id}
  - {id: age, at: PatientAge, via: [age_text], bind: patient.age_years}
  - {id: rate, at: SamplingFrequency, type: decimal, essential: true, bind: rhythm.rate_hz}
  - {id: channels, at: ChannelDefinitionSequence, type: channel, repeat: any}
  - {id: samples, at: ., type: samples, bind: rhythm.frames}
types:
  channel:
    members:
      - {id: name, at: ChannelLabel, essential: true, bind: rhythm.leads}
      - {id: gain, at: ChannelSensitivity, type: decimal, essential: true, bind: rhythm.gains_uv}
  samples:
    means: {codec: sample_block}
    members:
      - {id: num_channels, at: NumberOfWaveformChannels, type: int, essential: true}
      - {id: num_samples, at: NumberOfWaveformSamples, type: int, essential: true}
      - {id: bits, at: WaveformBitsAllocated, type: int, essential: true}
      - {id: sample_type, at: WaveformSampleInterpretation, essential: true}
      - {id: data, at: WaveformData, type: bytes, essential: true}
