"""These classes describe the patient: identity, demographics, drugs and history."""

from __future__ import annotations

import datetime
from typing import Literal

from ecgc.model.part import Part

Sex = Literal["male", "female", "other"]
Pacemaker = Literal[
    "none",
    "type_unknown",
    "single_chamber_unipolar",
    "dual_chamber_unipolar",
    "single_chamber_bipolar",
    "dual_chamber_bipolar",
]


class Drug(Part, kw_only=True):
    """A drug that the patient takes, by name, by code, or both.

    Attributes:
        name: The name of the drug.
        category: Its class, such as `beta_blocker`.
        code_table: Which table the two codes are from; 0 is that of SCP-ECG.
        category_code, code: The code of its class, and that of the drug within the class.
    """

    name: str | None = None
    category: str | None = None
    code_table: int | None = None
    category_code: int | None = None
    code: int | None = None


class CodedHistory(Part, kw_only=True):
    """Medical history as codes of one table.

    Attributes:
        code_table: Which table the codes are from; 0 is that of SCP-ECG.
        codes: The codes of the patient's conditions.
        conditions: What the codes mean, where the table is known.
    """

    code_table: int = 0
    codes: tuple[int, ...] = ()
    conditions: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        self._freeze("codes", "conditions")


class Patient(Part, kw_only=True):
    """The patient as of the recording. Whatever is not known is None or empty.

    Attributes:
        id: The patient's identifier.
        last_name, first_name, middle_name, second_last_name: The parts of the name.
        ideographic_name, phonetic_name: The whole name in ideographs, and as it is spoken. The family name
            comes first, and `^` stands between the parts.
        name_prefix, name_suffix: What comes before and after the name, such as a title.
        birth_date: The date of birth.
        age_years: The age that the source states, in years. It is never worked out from the dates.
        sex: `male`, `female` or `other`.
        race: The race or ethnic group.
        height_cm: The height in centimetres.
        weight_kg: The weight in kilograms.
        systolic_mmhg, diastolic_mmhg: The blood pressure, in millimetres of mercury.
        pacemaker: The type of pacemaker, or `none`.
        drugs: The drugs that the patient takes.
        referral_reasons: Why the ECG was ordered.
        history: The medical history as text.
        coded_history: The medical history as codes.

    Example:
        >>> record = ecgc.datasets.simulate().replace(patient=ecgc.Patient(id="S-0042", age_years=61))
        >>> record.patient
        Patient(id='S-0042', age_years=61)
    """

    id: str | None = None
    last_name: str | None = None
    first_name: str | None = None
    middle_name: str | None = None
    second_last_name: str | None = None
    ideographic_name: str | None = None
    phonetic_name: str | None = None
    name_prefix: str | None = None
    name_suffix: str | None = None
    birth_date: datetime.date | None = None
    age_years: float | None = None
    sex: Sex | None = None
    race: str | None = None
    height_cm: float | None = None
    weight_kg: float | None = None
    systolic_mmhg: float | None = None
    diastolic_mmhg: float | None = None
    pacemaker: Pacemaker | None = None
    drugs: tuple[Drug, ...] = ()
    referral_reasons: tuple[str, ...] = ()
    history: tuple[str, ...] = ()
    coded_history: tuple[CodedHistory, ...] = ()

    def __post_init__(self) -> None:
        self._freeze("drugs", "referral_reasons", "history", "coded_history")
