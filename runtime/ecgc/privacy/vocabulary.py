"""This module lists the words that describe a signal or an annotation, and so identify nobody."""

from __future__ import annotations

import re

_SIGNAL_WORDS = """
    ecg ekg eeg emg eog lead leads ch chan channel col sig signal code ml mli mlii mliii ii iii avr avl avf
    vx vy vz mcl cm cc cs mv uv nv mm hg mmhg ohm bpm count counts percent deg degc cel min
    abp art bp cvp icp pap pleth ppg resp respiration spo sao co temp pulse hr accx accy accz acc status event
    leadoff off ref pol fp fz cz pz oz noise full disclosure median template average rhythm other
"""
_MARK_WORDS = """
    normal sinus beat beats bundle branch block supraventricular ventricular atrial junctional fusion escape
    paced pacemaker spike unknown premature blocked quality artefact artifact st change systole diastole note
    measurement peak wave onset offset fiducial point qrs qrst complex flutter fibrillation link calibration
    tachycardia bradycardia bigeminy trigeminy couplet pause asystole mark mdc wavc rhy
    ab af afib afl avb bbb bii ivr lbbb nod nsr pac prex pvc rbbb sbr svt svta vf vfl vt
"""
# What folders, wards and staff are called, beside their names.
_ORDINARY_WORDS = """
    ecgs ekgs abnormal borderline resting rest stress holter infarct infarction ischemia hypertrophy
    export exports data file files record records archive batch input patient patients study
    hospital clinic medical center centre general university department cardiology heart unit ward room
    dr md prof mr mrs ms rn of the and de la van von der den
"""
_PLAIN = frozenset((_SIGNAL_WORDS + _MARK_WORDS).split())
_ORDINARY = _PLAIN | frozenset(_ORDINARY_WORDS.split())
_LETTERS, _DIGITS = re.compile(r"[^\W\d_]+"), re.compile(r"\d+")


def is_ordinary(word: str) -> bool:
    return word.lower() in _ORDINARY


def is_plain(text: str, abbreviation: int = 1) -> bool:
    """Known words, one or two small numbers, and at most one other word of so many Latin letters."""
    numbers = _DIGITS.findall(text)
    others = [word for word in _LETTERS.findall(text.lower()) if word not in _PLAIN]
    return (
        len(numbers) <= 2
        and sum(map(len, numbers)) <= 3
        and len(others) <= 1
        and all(word.isascii() and len(word) <= abbreviation for word in others)
    )
