"""This module names the ECG leads, with their SCP-ECG (EN 1064) codes and ISO 11073 (MDC) ids."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import Self

from ecgc.model.errors import EcgError

# In code order from 0, ten to a line. A leading d means derived; fI to fH are Frank electrodes.
_CATALOGUE = """
    Unknown I II V1 V2 V3 V4 V5 V6 V7
    V2R V3R V4R V5R V6R V7R X Y Z CC5
    CM5 LA RA LL fI fE fC fA fM fF
    fH dI dII dV1 dV2 dV3 dV4 dV5 dV6 dV7
    dV2R dV3R dV4R dV5R dV6R dV7R dX dY dZ dCC5
    dCM5 dLA dRA dLL dfI dfE dfC dfA dfM dfF
    dfH III aVR aVL aVF aVRneg V8 V9 V8R V9R
    D A J Defib Extern A1 A2 A3 A4 dV8
    dV9 dV8R dV9R dD dA dJ Chest V VR VL
    VF MCL MCL1 MCL2 MCL3 MCL4 MCL5 MCL6 CC CC1
    CC2 CC3 CC4 CC6 CC7 CM CM1 CM2 CM3 CM4
    CM6 dIII daVR daVL daVF daVRneg dChest dV dVR dVL
    dVF CM7 CH5 CS5 CB5 CR5 ML AB1 AB2 AB3
    AB4 ES AS AI S dDefib dExtern dA1 dA2 dA3
    dA4 dMCL1 dMCL2 dMCL3 dMCL4 dMCL5 dMCL6 RL CV5RL CV6LL
    CV6LU V10 dMCL dCC dCC1 dCC2 dCC3 dCC4 dCC6 dCC7
    dCM dCM1 dCM2 dCM3 dCM4 dCM6 dCM7 dCH5 dCS5 dCB5
    dCR5 dML dAB1 dAB2 dAB3 dAB4 dES dAS dAI dS
    dRL dCV5RL dCV6LL dCV6LU dV10
"""
_NAMES = tuple(_CATALOGUE.split())
_CODES = {name: code for code, name in enumerate(_NAMES)}
_MDC_PREFIX = "MDC_ECG_LEAD_"
_MDC_SPELLINGS = {"Unknown": "CONFIG", "Chest": "C"}
_DERIVED_WITH_MDC_ID = (*range(31, 39), *range(111, 115))

# Derived leads and Frank electrodes need their own case: DI and DII are leads I and II in several languages.
_BY_FOLDED_NAME = {name.casefold(): name for name in _NAMES if name[0] not in "df"} | {"-avr": "aVRneg"}
_WORD = (
    r"(?:e[ck]g|ele[ck]tro[ck]ardiogramm?|\u044d\u043a\u0433|lead"
    r"|ableitung|abl\.|afleiding|d[e\xe9]rivation|derivaci[o\xf3]n|derivazione)"
)
_PLAIN_DECORATION = re.compile(r"(?:e[ck]g(?: (?=-avr)|[ _-]+))?(?:lead(?: (?=-avr)|[ _-]*))?", re.IGNORECASE)
# Only names that can mean nothing else are taken out of any other setting, since ECG (S) need not be a lead.
_DECORATED = (
    rf"(?:{_WORD}[ _.:/-]{{0,3}}){{0,2}}(?<! -)[(\[]?(I{{1,3}}|-?aVR|aV[LF]|V[1-9]R?)[)\]]?"
    rf"(?:[ _.:/-]{{0,3}}[(\[]?{_WORD}[)\]]?){{0,2}}"
)


def _mdc_id(name: str) -> str | None:
    code = _CODES.get(name)
    if code is None or (name[0] == "d" and code not in _DERIVED_WITH_MDC_ID):
        return None
    return _MDC_PREFIX + _MDC_SPELLINGS.get(name, name)


_BY_FOLDED_MDC_ID = {mdc_id.casefold(): name for name in _NAMES if (mdc_id := _mdc_id(name))}


def _canonical(spelling: str) -> str:
    name = spelling.strip("\0 \t\r\n")
    decoration = _PLAIN_DECORATION.match(name)
    bare = name[decoration.end() :] if decoration else name
    if bare.casefold() not in _BY_FOLDED_NAME and (found := re.fullmatch(_DECORATED, name, re.IGNORECASE)):
        bare = found[1]
    if bare in _CODES:
        return bare
    return _BY_FOLDED_MDC_ID.get(name.casefold()) or _BY_FOLDED_NAME.get(bare.casefold()) or name or "Unknown"


class Lead(str):
    """A channel's name, as a string. A known lead takes its usual spelling.

    Args:
        name: The name in any common spelling. An unknown name is kept as it is, and has no code.

    Example:
        >>> lead = ecgc.Lead("lead avr")
        >>> lead, lead.code, lead in ecgc.datasets.simulate().rhythm.leads
        ('aVR', 62, True)
    """

    __slots__ = ()

    def __new__(cls, name: str) -> Self:
        if not isinstance(name, str):
            raise EcgError(f"a lead's name must be text, not {type(name).__name__}")
        return cls._named(name)

    @classmethod
    @lru_cache(maxsize=1024)
    def _named(cls, name: str) -> Self:
        return str.__new__(cls, _canonical(name))

    @classmethod
    def from_code(cls, code: int) -> Self:
        """Return the lead that has this code.

        Args:
            code: The lead's code in SCP-ECG (EN 1064), from 0 to 184.

        Example:
            >>> ecgc.Lead.from_code(61)
            'III'
        """
        if not 0 <= code < len(_NAMES):
            raise EcgError(f"lead codes run from 0 to {len(_NAMES) - 1}, not {code}")
        return cls(_NAMES[code])

    @property
    def code(self) -> int | None:
        """The SCP-ECG code, which is also the term code in MDC partition 2."""
        return _CODES.get(self)

    @property
    def mdc_id(self) -> str | None:
        """The ISO 11073 reference id, such as `MDC_ECG_LEAD_II`. Most derived leads have none."""
        return _mdc_id(str(self))
