# Codes that documents spell as words. They are matched without regard to case.
language: 2

enums:
  sex_words:
    doc: The sex as a word.
    values: {MALE: male, FEMALE: female, UNKNOWN: null, UNDEFINED: null, OTHER: other}

  race_words:
    doc: The race as a word. Vendors have many more, which are kept as they are spelled.
    other: "{}"
    values: {CAUCASIAN: caucasian, BLACK: black, ORIENTAL: asian, ASIAN: asian, UNKNOWN: null, ETHNIC_UNDEFINED: null}

  sex_letters:
    doc: The sex as a letter.
    other: null
    values: {M: male, F: female, m: male, f: female, MALE: male, FEMALE: female}
