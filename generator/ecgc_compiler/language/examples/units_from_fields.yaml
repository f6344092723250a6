language: 2
meta:
  id: units-from-fields
  title: Units and scales that the file states
  doc: >
    Another field can name a number's unit or give its scale. A value that every lead repeats is bound once,
    and a missing one can be assumed.
  extensions: [.xml]
document:
  xml: {root: Recording}
members:
  - {at: "@version", fixed: "2"}
  - {id: started, at: "@start", time: iso8601, bind: acquisition}
  - id: weight
    at: Weight/@value
    type: decimal
    unit: {from: weight_unit, values: {K: kg, L: lb}}
    bind: patient.weight_kg
  - {id: weight_unit, at: Weight/@unit}
  # Marks count ticks of a clock of their own. The writer lets that clock run at the sampling rate.
  - {id: tick_rate, at: Marks/@hertz, type: decimal, write: rhythm.rate_hz}
  - {id: marks, at: Marks/Tick, type: int, repeat: any, scale: rhythm.rate_hz / tick_rate, bind: annotations.sample}
  - {id: leads, at: Lead, type: lead, repeat: any, required: true, bind: rhythm}
types:
  lead:
    members:
      - {id: name, at: "@name", assume: Unknown, bind: leads}
      # Every lead states the rate, and a file in which they differ is refused.
      - {id: rate, at: "@rate", type: int, required: true, scale: 10 ** exponent, bind: rate_hz}
      - {id: exponent, at: "@exponent", type: int, required: true, fixed: 0}
      # The unit is a symbol like mV, or a word like MICROVOLTS.
      - {id: step, at: "@step", type: decimal, required: true, unit: {from: step_unit}, bind: gains_uv}
      - {id: step_unit, at: "@unit", assume: uV}
      - {id: samples, at: ., type: s2le, required: true, bind: rows}
