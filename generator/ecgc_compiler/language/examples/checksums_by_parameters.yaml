language: 2
meta:
  id: checksums_by_parameters
  doc: A CRC by its parameters, a negated sum of words, and other ways to compute them that are accepted as quirks.
  extensions: [.cbp]
  endian: le
seq:
  - {id: magic, contents: CBP1}
  - {id: rate, type: u2, unit: Hz, bind: rhythm.rate_hz}
  - {id: gain, type: u2, unit: nV, bind: rhythm.gain_uv}
  - {id: num_samples, type: u4}
  - id: header_crc
    type: u2
    checksum:
      # These are the parameters of CRC-16/DNP. Without `bits`, a checksum is as wide as its field.
      algorithm: crc
      polynomial: 0x3d65
      initial: 0
      reflected: true
      xor: 0xffff
      from: magic
      to: num_samples
      quirks:
        # A quirk states only what differs.
        crc_without_magic: {from: rate, message: the header's CRC leaves out the magic number}
  - {id: samples, type: s2, shape: [num_samples, 1], bind: rhythm.frames}
  - id: total
    type: u4
    checksum:
      # The samples and this number add up to zero in 24 bits.
      algorithm: sum
      bits: 24
      items: s2
      scale: -1
      from: samples
      to: samples
      quirks:
        unsigned_sum: {items: u2, doc: Firmware 1., message: the samples were summed as if they had no sign}
        xor_to_header: {algorithm: xor, bits: 24, from: magic, to: header_crc, message: the total is an xor of the header}
binding:
  - {fixed: [II], bind: rhythm.leads}
