"""These tests check lead names and codes."""

import pickle

import pytest
import yaml

import ecgc_compiler
from ecgc import EcgError, Lead


@pytest.mark.parametrize(
    ("spelling", "name"),
    [
        ("Lead I", "I"),
        ("MDC_ECG_LEAD_I", "I"),
        ("mdc_ecg_lead_AVR", "aVR"),
        ("MDC_ECG_LEAD_CONFIG", "Unknown"),
        ("MDC_ECG_LEAD_C", "Chest"),
        ("avr", "aVR"),
        ("-aVR", "aVRneg"),
        ("ECG v5 \0\0", "V5"),
        ("EKG I", "I"),
        ("ekg_avl", "aVL"),
        ("EKG-V4R", "V4R"),
        ("EKG X", "X"),
        ("EKG Ableitung III", "III"),
        ("ECG: II", "II"),
        ("ECG (V1)", "V1"),
        ("ECGII", "II"),
        ("II (EKG)", "II"),
        ("Lead II ECG", "II"),
        ("ECG -aVR", "aVRneg"),
        ("ECG-aVR", "aVR"),
        ("EKG 1", "EKG 1"),
        ("ECGS", "ECGS"),
        ("ECG I-II", "ECG I-II"),
        ("EEG V1", "EEG V1"),
        ("dI", "dI"),
        ("DI", "DI"),
        ("MLII", "MLII"),
        ("Lead poisoning", "Lead poisoning"),
        ("", "Unknown"),
    ],
)
def test_names_are_recognised_however_they_are_spelled(spelling, name):
    assert Lead(spelling) == name


@pytest.mark.parametrize(
    ("code", "name", "mdc_id"),
    [
        (1, "I", "MDC_ECG_LEAD_I"),
        (31, "dI", "MDC_ECG_LEAD_dI"),
        (39, "dV7", None),
        (62, "aVR", "MDC_ECG_LEAD_aVR"),
        (86, "Chest", "MDC_ECG_LEAD_C"),
        (114, "daVF", "MDC_ECG_LEAD_daVF"),
        (151, "V10", "MDC_ECG_LEAD_V10"),
        (184, "dV10", None),
    ],
)
def test_codes_and_ids(code, name, mdc_id):
    lead = Lead.from_code(code)
    assert (lead, lead.code, lead.mdc_id) == (name, code, mdc_id)
    assert pickle.loads(pickle.dumps(lead)).code == code


def test_the_shared_table_agrees_with_the_model():
    table = yaml.safe_load((ecgc_compiler.builtin_specs() / "common/leads.yaml").read_text())
    assert table["enums"]["lead_codes"]["values"] == {code: Lead.from_code(code) for code in range(185)}
    assert [Lead.from_code(code).code for code in range(185)] == list(range(185))


def test_an_unknown_lead_has_no_code():
    assert (Lead("MLII").code, Lead("MLII").mdc_id) == (None, None)
    with pytest.raises(EcgError, match="0 to 184"):
        Lead.from_code(185)
