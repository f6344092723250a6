# A file that specs import has types, enums, constants or units, and no meta.
language: 2
types:
  person:
    seq:
      - {id: name, type: strz, bind: last_name}
