language: 2

enums:
  races:
    doc: Race as SCP-ECG and ISHNE code it.
    values: {0: null, 1: caucasian, 2: black, 3: asian}

  morphologies:
    doc: The shape of a P or T wave.
    values:
      0: null
      1: positive
      2: negative
      3: positive_negative
      4: negative_positive
      5: positive_negative_positive
      6: negative_positive_negative
      7: notched_m
      8: notched_w

  manufacturers:
    doc: The makers that SCP-ECG numbers. Any other writes 255 and its name.
    values: {
      255: null, 0: null, 100: null,
      1: Burdick, 2: Cambridge, 3: Compumed, 4: Datamed, 5: Fukuda, 6: Hewlett-Packard, 7: Marquette,
      8: Mortara, 9: Nihon Kohden, 10: Okin, 11: Quinton, 12: Siemens, 13: Spacelabs, 14: Telemed,
      15: Hellige, 16: ESA-OTE, 17: Schiller, 18: Picker-Schwarzer, 19: Elettronica Trentina, 20: Zwönitz
    }

  drug_categories:
    doc: The drug classes of SCP-ECG's own code table.
    other: code{}
    values: {
      0: null, 1: digitalis, 2: antiarrhythmic, 3: diuretic, 4: antihypertensive, 5: antianginal,
      6: antithrombotic, 7: beta_blocker, 8: psychotropic, 9: calcium_blocker, 10: antihypotensive,
      11: anticholesterol, 12: ace_inhibitor, 100: none_taken, 101: unknown_drug, 102: other
    }

  conditions:
    doc: The medical history codes of SCP-ECG's own code table.
    other: code{}
    values: {
      0: null, 1: apparently_healthy, 10: acute_infarction, 11: infarction, 12: earlier_infarction,
      15: ischemic_heart_disease, 18: peripheral_vascular_disease, 20: cyanotic_congenital_heart_disease,
      21: acyanotic_congenital_heart_disease, 22: valvular_disease, 25: hypertension, 27: stroke,
      30: cardiomyopathy, 35: pericarditis, 36: myocarditis, 40: after_cardiac_surgery, 42: pacemaker,
      45: pulmonary_embolism, 50: respiratory_disease, 55: endocrine_disease, 60: neurological_disease,
      65: alimentary_disease, 70: renal_disease, 80: before_general_surgery, 81: after_general_surgery,
      90: general_medical
    }
