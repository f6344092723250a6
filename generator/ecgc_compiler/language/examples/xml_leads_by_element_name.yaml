# <Trace><Leads><Rate>500</Rate><Gain>2.5</Gain><I>1 2 3</I><II>4 5 6</II></Leads></Trace>
language: 2

meta:
  id: xml-leads-by-element-name
  doc: An XML file in which each lead is an element that bears its name.
  extensions: [.xml]

detect:
  - if: has("Leads/Rate")

document:
  xml: {root: Trace}

signals:
  rhythm: {length: {min: 1}}

members:
  - {id: rate, at: Leads/Rate, type: decimal, required: true, bind: rhythm.rate_hz}
  - {id: gain, at: Leads/Gain, type: decimal, required: true, bind: rhythm.gain_uv}
  # The star passes over Rate and Gain, because other members name them.
  - {id: leads, at: Leads/*, type: lead, repeat: any, required: true}

types:
  lead:
    members:
      - {id: name, at: name(), required: true, bind: rhythm.leads}
      - {id: samples, at: ., type: integers, required: true, bind: rhythm.rows}
