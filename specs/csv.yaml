language: 1

meta:
  id: csv
  title: Comma-separated microvolts
  doc: >
    The rhythm as UTF-8 text: a row of headings, then a row for each instant with the time in seconds and
    each lead in microvolts. A missing sample is an empty cell. Nothing else of a record is kept.
  extensions: [.csv]
  write_only: true

signals:
  rhythm: {type: s4, missing: -2147483648, min_samples: 2, uncalibrated: true}

seq:
  - {id: table, size: rest}

pipelines:
  - field: table
    to: rhythm.matrix
    steps:
      - codec: delimited_table
        leads: rhythm.leads
        gains_uv: rhythm.gains_uv
        rate_hz: rhythm.rate_hz
        missing: rhythm.missing
