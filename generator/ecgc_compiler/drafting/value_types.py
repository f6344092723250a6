"""This module infers the type of a member from the values that a sample has for it."""

from __future__ import annotations

import contextlib
import re
import zlib
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ecgc.wire.arrays import number_text

NUMBER = r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?"
NO_SAMPLE_WORDS = ("NaN", "nan", "NA", "null", "E", "L", "U")

_WHOLE = re.compile(r"-?(0|[1-9][0-9]{0,14})")
_DECIMAL = re.compile(r"[-+]?(0|[1-9][0-9]{0,14})?([.,][0-9]+)?([eE][-+]?[0-9]{1,2})?(?<=[0-9])")
_CODE_WORDS = {"id", "uid", "pid", "mrn", "version", "serial", "firmware"}
_MIN_CELLS = 3
_MIN_ENCODED_CHARACTERS = 64
_MAX_BYTES_TRIED = 1 << 16
_MAX_BITS_FOR_A_BYTE = 5.2
"""The steps between the samples of an ECG take fewer bits than this for each stored byte."""
_INTEGER_TYPES = {
    "s2le": "<i2",
    "s2be": ">i2",
    "s4le": "<i4",
    "s4be": ">i4",
    "u2le": "<u2",
    "s1": "i1",
    "u1": "u1",
}
_STRIDES = {False: (1,), True: (1, 2, 3, 8, 12)}
"""These numbers of interleaved leads are tried, for single bytes and for wider types."""


@dataclass
class ValueType:
    keys: dict[str, Any] = field(default_factory=dict)
    """These are `type` and whatever else a member needs to read the values."""
    arrays: list[NDArray[Any]] = field(default_factory=list)
    """If the values are arrays of numbers, these are they."""
    is_guessed: bool = False
    """The numbers are binary, and their type is the one that makes them smoothest."""

    @property
    def name(self) -> str:
        return str(self.keys.get("type", "str"))


def value_type(values: list[Any], words: list[str]) -> ValueType:
    """Return the narrowest type that reads all the values. `words` are those of the member's name."""
    kinds = set(map(type, values))
    if kinds == {np.ndarray}:
        return _of_arrays(values)
    if kinds == {bool}:
        return ValueType({"type": "bool"})
    if kinds and kinds <= {int, float}:
        is_whole = kinds == {int} and max(map(abs, values)) < 10**18
        is_finite = all(abs(value) < 1e300 for value in values)
        return ValueType({"type": "int" if is_whole else "decimal"} if is_finite else {})
    if kinds != {str}:
        return ValueType()
    if all(value.lower() in ("true", "false") for value in values):
        return ValueType({"type": "bool"})
    for name, form in (("int", _WHOLE), ("decimal", _DECIMAL)):
        if all(map(form.fullmatch, values)):
            return ValueType({"type": name} if _CODE_WORDS.isdisjoint(words[-1:]) else {})
    return _of_number_texts(values) or _of_encoded(values) or ValueType()


def _of_arrays(arrays: list[NDArray[Any]]) -> ValueType:
    if len({array.shape[1:] for array in arrays}) > 1:
        return ValueType()
    known = np.concatenate([array[~np.isnan(array)] for array in arrays])
    is_whole = bool((known == np.rint(known)).all() and (np.abs(known) <= number_text.MAX_WHOLE).all())
    keys: dict[str, Any] = {"type": "integers" if is_whole else "decimals"}
    if arrays[0].ndim == 2:
        keys["shape"] = ["rest", arrays[0].shape[1]]
    if len(known) < sum(array.size for array in arrays):
        keys["missing"] = None
    return ValueType(keys, arrays)


def _of_number_texts(texts: list[str]) -> ValueType | None:
    separator = next((mark for mark in ";," if any(mark in text for text in texts)), " ")
    arrays, words = [], set[str]()
    for text in texts:
        cells = number_text.cells_of(text, [separator])
        words |= set(cells).intersection(NO_SAMPLE_WORDS)
        try:
            arrays.append(number_text.numbers_of(cells, NO_SAMPLE_WORDS, whole=False))
        except ValueError:
            return None
    if max(np.count_nonzero(~np.isnan(array)) for array in arrays) < _MIN_CELLS:
        return None
    found = _of_arrays(arrays)
    found.keys.pop("missing", None)
    if any(mark in text for text in texts for mark in ".eE") or (separator == ";" and "," in "".join(texts)):
        found.keys["type"] = "decimals"
    found.keys |= {"separator": separator} | ({"missing": sorted(words)} if words else {})
    return found


def _of_encoded(texts: list[str]) -> ValueType | None:
    pieces = [text.split() for text in texts]
    bare = ["".join(lines) for lines in pieces]
    is_prose = any(len(line) < 32 for lines in pieces for line in lines[:-1])
    if max(map(len, bare)) < _MIN_ENCODED_CHARACTERS or is_prose:
        return None
    encoding = "hex" if all(re.fullmatch(r"([0-9a-fA-F]{2})*+", text) for text in bare) else "base64"
    if encoding == "base64" and any(len(t) % 4 or not re.fullmatch(r"[A-Za-z0-9+/]*={0,2}", t) for t in bare):
        return None
    try:
        blobs = [number_text.bytes_of(text, encoding) for text in bare]
    except ValueError:
        return None
    spelling: dict[str, Any] = {"encoding": "hex"} if encoding == "hex" else {}
    steps: dict[str, Any] = {}
    with contextlib.suppress(zlib.error):
        blobs = [zlib.decompressobj().decompress(blob, _MAX_BYTES_TRIED) for blob in blobs]
        steps = {"via": ["deflate"]}
    if (found := _binary_numbers(blobs)) is None:
        return ValueType({"type": "bytes", **spelling})
    arrays = [np.frombuffer(blob, found[1]) for blob in blobs]
    return ValueType({"type": found[0], **spelling, **steps}, arrays, is_guessed=True)


def _binary_numbers(blobs: list[bytes]) -> tuple[str, str] | None:
    """Return the type and the numpy type in which some bytes look most like a signal, if they do in any."""
    longest = max(blobs, key=len)[:_MAX_BYTES_TRIED]
    fitting = [size for size in (1, 2, 4) if not any(len(blob) % size for blob in blobs)]
    if len(longest) < _MIN_ENCODED_CHARACTERS // 2:
        return None
    for name, code in (("f4le", "<f4"), ("f4be", ">f4")) if 4 in fitting else ():
        # Small whole numbers, taken for floats, are tiny or no numbers at all.
        sizes = np.abs(np.frombuffer(longest, code))
        with np.errstate(invalid="ignore"):
            if sizes.any() and (((sizes > 1e-12) & (sizes < 1e6))[sizes != 0]).mean() > 0.95:
                return name, code
    # The bytes of one wide number would pass for several leads of narrow ones, so those must do better.
    costs = {
        name: min(step_bits(np.frombuffer(longest, code), n) / size + (n > 1) / 2 for n in _STRIDES[size > 1])
        for name, code in _INTEGER_TYPES.items()
        if (size := np.dtype(code).itemsize) in fitting
    }
    best = min(costs, key=costs.__getitem__)
    is_text = all(32 <= byte < 127 or byte in b"\t\r\n" for byte in longest[:256])
    return (best, _INTEGER_TYPES[best]) if costs[best] < _MAX_BITS_FOR_A_BYTE and not is_text else None


def step_bits(numbers: NDArray[Any], stride: int) -> float:
    """Return about how many bits the step to each number takes, from the one that is `stride` before it."""
    values = np.nan_to_num(numbers[:_MAX_BYTES_TRIED].astype(float))
    steps = np.abs(values[stride:] - values[:-stride])
    return float(np.log2(1 + steps).mean()) if steps.size else np.inf
