language: 2

meta:
  id: apple-watch
  title: Apple Watch export
  doc: >
    This is a recording from the Health app's export: 13 lines of header, then a sample in microvolts on each line.
    The keys are in the user's language, so lines are known by their order and shape. The decimal mark follows the
    region and is not quoted, so the file is no valid CSV. English with decimal points is written.
  doc-ref: Apple publishes no description, so this follows real exports.

# These rules are wider than the lines below, so that a damaged export gets this format's message.
detect:
  # A row with a date, and further down one with a unit of voltage before an empty row.
  - if: >
      free_text.at_start(_head, "(?:.*\\n){0,4}[^,;\\t\\n\\d]+[,;\\t]\\W*\\d{4}-\\d\\d-\\d\\d.*\\n(?:.*\\n){2,16}?"
      "[^,;\\t\\n\\d]+[,;\\t]\\W*\\S{1,2}V\\W*\\n[^\\w\\n]*\\n")
  # A row with a time and its zone, and then five rows without. Titles and columns may come before them.
  - if: >
      free_text.at_start(_head, "(?:.*\\n){0,14}(?:[\\d\"]*[,;\\t|]){0,2}[^,;\\t|\\n\\d]+[,;\\t|]\\W*"
      "\\d{4}-\\d\\d-\\d\\d [\\d:]+ [-+]\\d{4}.*\\n(?:(?!.*:\\d\\d [-+]\\d{4})(?:[\\d\"]*[,;\\t|]){0,2}"
      "(?:[^,;\\t|\\n\\d]+(?:[,;\\t|].*)?|[^\\w\\n]*)\\n){5}")

signals:
  groups: {leads: {max: 1}, holds: [rhythm, leads]}

document:
  lines:
    cells: true
    classes:
      key: '[^,;\t]*'
      stamp: '[0-9]{4}-[0-9]{2}-[0-9]{2}[^",;\t]*'
      localised: '[0-9]+(?:[.,][0-9]+)?'
      hertz: '\s*[^\W0-9]*'
      voltage: '[^",;\t]{1,2}V'
      before: '.*?(?<![A-Za-z])'
      limb: '(?-i:I{1,3})(?![A-Za-z])'
      sample: '[-+]?[0-9]+(?:[.,][0-9]*)?(?:e-?[0-9]+)?'
    kinds:
      Name: {pattern: ["Name,{text:text}", "{key:key},{text:text}"], once: true}
      Birth: {pattern: ["Date of Birth,{text:text}", "{key:key},{text:text}"], once: true}
      Recorded: {pattern: ["Recorded Date,{stamp:stamp}", "{key:key},{stamp:stamp}"], once: true, after: Birth}
      Class: {pattern: ["Classification,{text:text}", "{key:key},{text:text}"], once: true, after: Recorded}
      Symptoms: {pattern: ["Symptoms,{text:text}", "{key:key},{text:text}"], once: true, after: Class}
      Version: {pattern: ["Software Version,{text:text}", "{key:key},{text:text}"], once: true, after: Symptoms}
      Device: {pattern: ["Device,{text:text}", "{key:key},{text:text}"], once: true, after: Version}
      Rate:
        pattern: ["Sample Rate,{rate:localised} hertz", "{key:key},{rate:localised}{word:hertz}"]
        once: true
        after: Device
      Lead:
        pattern: ["Lead,Lead {name:text}", "{key:key},{word:before}{name:limb}{text:text}", "{key:key},{name:text}"]
        once: true
        after: Rate
        blank_lines_before: 2
      Unit: {pattern: ["Unit,{unit:voltage}", "{key:key},{unit:voltage}"], once: true, after: Lead}
      Samples: {pattern: "{first:sample}", table: true, after: Unit, blank_lines_before: 1}

# These are the words of the user's language.
structure: ["@key", "@word"]

members:
  - id: name
    doc: The last word is taken for the last name.
    at: Name/@text
    keep_empty: true
    pattern: "[{first:text} ]{last:last_word}"
    classes: {last_word: "[^ ]*"}
    members:
      - {id: first, bind: patient.first_name}
      - {id: last, bind: patient.last_name}
  - id: birth_date
    doc: It is in the style of the user's region, which the file does not name.
    at: Birth/@text
    keep_empty: true
    via: {codec: named_date, pattern: D Mmm YYYY}
    bind: patient.birth_date
  - id: recorded
    at: Recorded/@stamp
    time: YYYY-MM-DD[ hh:mm:ss[ +hhmm]]
    absent: "0000-00-00 00:00:00 +0000"
    write_if: true
    bind: acquisition
  - {id: classification, at: Class/@text, keep_empty: true, bind: "statements[0].text"}
  - {id: symptoms, at: Symptoms/@text, keep_empty: true, bind: "patient.referral_reasons[0]"}
  - {id: version, at: Version/@text, keep_empty: true, bind: acquisition.device.software_version}
  - {id: device, at: Device/@text, keep_empty: true, bind: acquisition.device.model}
  - {id: rate, at: Rate/@rate, type: decimal, required: true, write: rhythm.rate_hz}
  - {id: lead, at: Lead/@name, required: true, default: I, write: "rhythm.leads[0]"}
  - {id: unit, at: Unit/@unit, required: true, fixed: µV}
  - {id: samples, at: Samples, type: data, required: true}

pipelines:
  - from: samples
    to: groups
    via:
      - {codec: number_lines, leads: [lead], rate_hz: rate, unit: unit, usual_unit: uV, decimals: 3, missing: "0"}
      - channel_groups
