language: 2
meta:
  id: samples-without-a-header
  doc: A file of nothing but samples, which is known by its extension. The caller gives the rate.
  extensions: [.smp]
  endian: le
read_options:
  rate_hz: {doc: The sampling rate., type: float, required: true, instead_of: rhythm.rate_hz, write: rhythm.rate_hz}
signals:
  rhythm: {leads: [I]}
seq:
  - {id: samples, type: s2, shape: [rest], unit: uV, scale: 3.05, bind: rhythm.frames}
binding:
  - {field: rate_hz, bind: rhythm.rate_hz}
