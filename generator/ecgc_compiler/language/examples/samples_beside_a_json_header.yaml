# x.json: {"rate": 250, "gain": 2.5, "channels": 2, "leads": ["I", "II"]}
# x.bin:  the samples, a frame after a frame
language: 2

meta:
  id: samples-beside-a-json-header
  doc: A JSON header whose samples lie in a binary file of the same stem. Either path opens the recording.
  extensions: [.json]
  endian: le

document:
  json: {}

members:
  - {id: rate, at: rate, type: decimal, required: true, bind: rhythm.rate_hz}
  - {id: gain, at: gain, type: decimal, required: true, bind: rhythm.gain_uv}
  - {id: num_leads, at: channels, type: int, required: true}  # the writer takes it from the shape below
  - {id: leads, at: leads, repeat: any, bind: rhythm.leads}

companions:
  - {id: samples, extension: .bin, type: s2, shape: [rest, num_leads], bind: rhythm.frames}
