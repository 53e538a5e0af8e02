"""Limits of size by ISO 286, up to 500 mm: shafts c to z and holes C to Z, in grades 5 to 11."""

import re
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from millaudit.plugin import Floats, floats, read_table

_TABLE: dict[str, Floats] = {
    str(name): column.to_numpy(dtype=float) for name, column in read_table(__file__, "iso286.csv").items()
}
_SIZES = _TABLE.pop("up_to_mm")
_UNDEFINED = np.full(len(_SIZES), np.nan)
_BY_UPPER = ("c", "d", "e", "ef", "f", "fg", "g", "h")
_CLASS = re.compile(r"([A-Za-z]{1,2}) ?(\d{1,2})", re.ASCII)
_FIT = re.compile(
    rf"(?:[Øø⌀]? ?(\d{{1,3}}(?:[.,]\d+)?) ?(?:mm )?)?{_CLASS.pattern} ?[-/\\]? ?{_CLASS.pattern}", re.ASCII
)


def _shaft(letter: str, grade: int, tolerance: Floats) -> Floats:
    """A shaft's lower deviation in each size step."""
    if letter in _BY_UPPER:
        return _TABLE[letter] - tolerance
    if letter == "k" and grade > 7:
        return np.zeros(len(_SIZES))
    return _TABLE.get(f"j{grade}" if letter == "j" else letter, _UNDEFINED)


def _hole(letter: str, grade: int, tolerance: Floats) -> Floats:
    """A hole's upper deviation in each size step: the mirror of its shaft, but for the standard's exceptions."""
    if letter in _BY_UPPER:
        return tolerance - _TABLE[letter]
    if letter == "j":
        return _TABLE.get(f"J{grade}", _UNDEFINED)
    upper = -_TABLE.get(letter, _UNDEFINED)
    small = _SIZES <= 3
    if grade <= (8 if letter in ("k", "m", "n") else 7):
        # The step between grades makes P7/h6 the same fit as H7/p6.
        upper = upper + np.where(small, 0, tolerance - _TABLE[f"IT{grade - 1}"])
    elif letter in ("k", "n"):
        upper = np.where(small, upper, 0 if letter == "n" else np.nan)
    return np.where((_SIZES > 250) & (_SIZES <= 315), -9, upper) if (letter, grade) == ("m", 6) else upper


@cache
def _deviations(letters: str, grade: int) -> tuple[Floats, Floats]:
    tolerance = _TABLE[f"IT{grade}"] if 5 <= grade <= 11 else None
    if tolerance is None or letters.lower() == "it":
        return _UNDEFINED, _UNDEFINED
    if letters.lower() == "js":
        return -tolerance / 2, tolerance / 2
    if letters[0].isupper():
        upper = _hole(letters.lower(), grade, tolerance)
        return upper - tolerance, upper
    lower = _shaft(letters.lower(), grade, tolerance)
    return lower, lower + tolerance


def deviations(tolerance_class: str, size: ArrayLike) -> tuple[Floats, Floats]:
    """The lower and upper deviation in um of a hole ("H7") or a shaft ("r6"); NaN where ISO 286 has none.

    >>> [float(limit[0]) for limit in deviations("r6", 25)]
    [28.0, 41.0]
    """
    (size,) = floats(size)
    match = _CLASS.fullmatch(tolerance_class)
    lower, upper = _deviations(match[1], int(match[2])) if match else (_UNDEFINED, _UNDEFINED)
    step = np.where(size > 0, np.searchsorted(_SIZES, size.round(7)), len(_SIZES))
    return np.append(lower, np.nan)[step], np.append(upper, np.nan)[step]


def parse_fit(text: str) -> tuple[str, str, float | None] | None:
    """The hole, the shaft and the size, if given, of a fit such as "H7/r6" or "25 H7r6"; None if it is none.

    The hole comes first, whatever the case, unless only the second is in capitals.
    """
    match = _FIT.fullmatch(" ".join(text.split()))
    if match is None:
        return None
    first, second = match[2] + match[3], match[4] + match[5]
    if first[0].islower() and second[0].isupper():
        first, second = second, first
    return first.upper(), second.lower(), float(match[1].replace(",", ".")) if match[1] else None
