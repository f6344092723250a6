# This spec works as it is. Change it, a member at a time, into your format. It reads and writes files like this:
#
#   <Recording format="$name" start="2024-05-17T09:30:00">
#     <Patient id="P-17" sex="F"><LastName>Okafor</LastName></Patient>
#     <Signal hertz="500" microvolts="2.5"><Lead name="I">12 15 19</Lead><Lead name="II">8 9 14</Lead></Signal>
#   </Recording>
language: 2

meta:
  id: $name
  title: $title
  extensions: [.xml]

# Without a rule, the root element alone says that a file is of this format.
detect:
  - if: root() == "Recording" and has("@format=$name")

document:
  xml: {root: Recording}  # add `namespace: ...` if the elements are in one

# Name only what you need. `at` is a path from the root, in which @ marks an attribute. `bind` says where a value
# goes in the record. Reading and writing both follow from that.
members:
  - {at: "@format", fixed: "$name"}
  # A pattern like "DD.MM.YYYY hh:mm" works too.
  - {id: started, at: "@start", time: iso8601, bind: acquisition}
  - {id: patient_id, at: Patient/@id, bind: patient.id}
  - {id: sex, at: Patient/@sex, enum: {M: male, F: female}, bind: patient.sex}
  - {id: last_name, at: Patient/LastName, bind: patient.last_name}
  # A file that lacks a required member is refused. Name the unit that the file uses, and the value is converted.
  - {id: rate, at: Signal/@hertz, type: decimal, unit: Hz, required: true, bind: rhythm.rate_hz}
  # This is the voltage of one count.
  - {id: gain, at: Signal/@microvolts, type: decimal, unit: uV, required: true, bind: rhythm.gain_uv}
  - {id: leads, at: Signal/Lead, type: stored_lead, repeat: any, required: true}

types:
  stored_lead:
    members:
      - {id: name, at: "@name", required: true, bind: rhythm.leads}
      # The dot is the element's own text. For 16-bit numbers in base64, write `type: s2le` and no separator.
      - {id: samples, at: ., type: integers, separator: " ", required: true, bind: rhythm.rows}
