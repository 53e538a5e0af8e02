"""The cells of a column as the values of its field, or as the reasons why they are not."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from millaudit.common import units
from millaudit.common.messages import Message, MillauditError, Translatable, refuse, suggestion
from millaudit.common.names import all_tidy, fold, tidy, words
from millaudit.common.numerals import converted, parse_quantity, show_number, show_quantity, split_quantity
from millaudit.intake.readers.grid import Formatted, Unusable, cell_text
from millaudit.intake.tables.cell_ranges import Ends, parse_range
from millaudit.intake.tables.distinct import all_texts, by_value
from millaudit.schema.kinds import COMMON, Field

_MISSING = re.compile(
    r"[-–—_?.\s]*|n[/.] ?[ad]\.?|s[/.] ?[din]\.?|sin (datos?|informaci[oó]n)|no aplica|no data", re.IGNORECASE
)
_ONE_MISSING = re.compile(f"\0(?:{_MISSING.pattern})\0", re.IGNORECASE)  # among texts that are joined by NUL
# Where a number or a choice is expected these can only mean "missing"; as a tag or a name they are text.
_MISSING_WORDS = {"na", "nd", "sd", "null", "none", "unknown", "desconocido", "desconocida", "pendiente", "tbd"}
_PLAIN_NUMBERS = re.compile(r"(?:(?:\d{1,15}(?:\.\d{1,20})?)?\n)*+", re.ASCII)
_AMBIGUOUS = re.compile(r"^[1-9]\d{0,2}[.,]\d{3}(?![\d.,])", re.ASCII | re.MULTILINE)
_BARE = re.compile(r"(?:[^a-zA-Z]|\b(?:a|al|to|y|and|de|entre|from|between|hasta|di[aá]m?)\b)*\d ?[ØøφΦ⌀]?")
KEPT_AS_TEXT = re.compile('="(.*)"')  # as exports write a text that a spreadsheet would turn into a number
_FREE = ("name", "area")  # fields in which any text stands for itself
_MOMENTS = (date, time, timedelta)


@dataclass
class Parsed:
    values: NDArray[Any]
    faults: dict[int, Translatable] = field(default_factory=dict)  # by position in the column
    bare: bool = False  # whether some number came with no unit at all
    ranges: NDArray[np.float64] | None = None  # the two ends of each cell that holds a range; its value is blank


def _each(cells: list[Any], read: Callable[[Any], Any], faults: dict[int, Translatable]) -> Iterator[Any]:
    for code, cell in enumerate(cells):
        try:
            if isinstance(cell, Unusable):
                raise refuse(cell.problem, text=cell.shown)
            yield read(cell)
        except MillauditError as error:
            faults[code] = error.problems[0]
            yield None


def _by_row(codes: NDArray[np.intp], faults: dict[int, Translatable]) -> dict[int, Translatable]:
    if not faults:
        return {}
    return {row: faults[int(codes[row])] for row in np.flatnonzero(np.isin(codes, list(faults))).tolist()}


def is_missing(text: str) -> bool:
    """Whether a text says that the value is not known."""
    return bool(_MISSING.fullmatch(text)) or text.lower() in _MISSING_WORDS


def _abbreviates(word: str, name: str) -> bool:
    if len(word) == 1:
        return words(name)[-1].startswith(word.lower())
    return fold(name).removesuffix("s").endswith(fold(word).removesuffix("s"))


def _number(cell: Any, declared: Field, header_unit: str, mark: str | None) -> float | None:
    if isinstance(cell, _MOMENTS):
        raise refuse("intake.date_in_number", text=cell)
    if isinstance(cell, Formatted):
        header_unit, text, cell = cell.unit or header_unit, cell.shown, cell.number
    else:
        text = cell_text(cell)
    if isinstance(cell, float | int):
        if not math.isfinite(cell):
            raise refuse("intake.not_a_number", text=text)
        scale = units.factor(header_unit or declared.unit, declared.unit)
        if scale is None:
            raise refuse(
                "intake.wrong_unit" if declared.unit else "intake.takes_no_unit", text=text, unit=declared.unit
            )
        return converted(cell, scale)
    # Excel's own ways of keeping a number as text: '12 and ="12".
    text = re.sub(r"""^'|^="(.*)"$""", r"\1", text)
    if is_missing(text):
        return None
    if text.startswith(("#", "Err:", "=")):
        raise refuse("intake.uncomputed" if text[0] == "=" else "intake.error_value", text=text)
    if re.match(r"\d{1,4}([-/])\d{1,2}\1\d{2,4}\b|\d{1,2}-[A-Za-z]{3}\b(?<!-mil)", text):
        raise refuse("intake.date_in_number", text=text)
    if declared.ratio:
        text = re.sub(r"\s*(:|/| a | to )\s*1$", "", text)
        # Plates write a reduction either way round.
        text = re.sub(r"^(?:i ?[=:] ?)?(?:1 ?[:/] ?(?=\d))?", "", text)
    # "4 lonas", "17 dientes" and "17T" name what they count.
    counted = re.fullmatch(r"(\d+)\s*([^\W\d_]{3,}|[A-Za-z])\.?", text) if declared.whole else None
    if counted and any(_abbreviates(counted[2], name) for name in declared.spellings):
        text = counted[1]
    return parse_quantity(text, declared.unit, mark=mark, header_unit=header_unit)


def _number_or_range(cell: Any, declared: Field, header_unit: str, mark: str | None) -> Ends:
    try:
        number = _number(cell, declared, header_unit, mark)
    except MillauditError:
        if not isinstance(cell, str):
            raise
        ends = parse_range(tidy(cell), declared, mark, lambda end, tried: _number(end, declared, header_unit, tried))
        if ends is None:
            raise
        return ends
    return (math.nan, math.nan) if number is None else (number, number)


def is_bare(cell: object) -> bool:
    """Whether a cell has figures and no unit."""
    return bool(_BARE.fullmatch(cell_text(cell)))


def _implausible(value: float, cell: object, declared: Field) -> Message:
    low, high = declared.range
    if low <= value <= high:
        return Message("intake.not_whole", text=cell_text(cell))
    return Message(
        "intake.zero" if value == 0 else "intake.implausible",
        text=cell_text(cell),
        value=show_quantity(value, declared.unit, 6),
        low=show_number(low),
        high=show_quantity(high, declared.unit),
    )


def _plain_numbers(distinct: list[Any], types: set[type], mark: str | None) -> NDArray[np.float64] | None:
    """The whole column at once, if it holds nothing but blanks and numbers that need no interpretation."""
    texts = distinct if types == {str} else [cell for cell in distinct if isinstance(cell, str)]
    if not types <= {str, float, int}:
        return None
    joined = "\n".join([*texts, ""])
    if mark == ",":
        if "." in joined:
            return None
        joined = joined.replace(",", ".")
    if joined.count("\n") != len(texts) or not _PLAIN_NUMBERS.fullmatch(joined):
        return None
    if mark is None and _AMBIGUOUS.search(joined):
        return None
    if types == {str}:
        return np.array([text or "nan" for text in joined.split("\n")[:-1]], dtype=float)
    if any(texts):
        return None
    numbers = np.array([math.inf if cell != cell else math.nan if cell == "" else cell for cell in distinct], float)
    return None if np.isinf(numbers).any() else numbers


def parse_numbers(cells: NDArray[np.object_], declared: Field, header_unit: str, mark: str | None) -> Parsed:
    codes, distinct, types = by_value(cells)
    faults: dict[int, Translatable] = {}
    numbers = _plain_numbers(distinct, types, mark)
    if numbers is None:
        read = _each(distinct, lambda cell: _number_or_range(cell, declared, header_unit, mark), faults)
        numbers, highs = np.array([ends or (math.nan, math.nan) for ends in read], dtype=float).reshape(-1, 2).T
        known = (cell for cell, number in zip(distinct, numbers, strict=True) if not math.isnan(number))
        bare = any(map(is_bare, known))
    else:
        bare = not np.isnan(numbers).all()
        if (scale := units.factor(header_unit or declared.unit, declared.unit) or 1) != 1:
            numbers = np.array([converted(number, scale) for number in numbers.tolist()])
        highs = numbers
    for end in (numbers,) if highs is numbers else (highs, numbers):
        wrong = (end < declared.range[0]) | (end > declared.range[1]) | (declared.whole & (end % 1 > 0))
        for code in np.flatnonzero(wrong).tolist():
            faults[code] = _implausible(end[code], distinct[code], declared)
        numbers[wrong] = np.nan
    ranges = None
    if (ranged := numbers < highs).any():
        ranges = np.where(ranged[:, None], np.column_stack([numbers, highs]), np.nan)[codes]
        numbers[ranged] = np.nan
    bare = bare and bool(declared.unit) and not header_unit
    return Parsed(numbers[codes] + 0.0, _by_row(codes, faults), bare, ranges)


def _text(cell: Any, declared: Field) -> str | None:
    text = cell_text(cell)
    free = declared.name in _FREE
    if isinstance(cell, _MOMENTS) and not free:
        raise refuse("intake.date_in_text", text=cell)
    if quoted := KEPT_AS_TEXT.fullmatch(text):
        text = tidy(quoted[1])
    if not text or (not free and _MISSING.fullmatch(text)):
        return None
    if declared.name not in COMMON and is_missing(text):
        return None
    if not declared.choices:
        # A program that took the designation for a number writes 6205.0.
        return re.sub(r"^(\d{3,})[.,]0{1,2}$", r"\1", text) if declared.lookup else text
    if choice := declared.choice(text):
        return choice
    spellings = [name for choice, names in declared.choices.items() for name in (choice, *names)]
    labels = [declared.choice_label(choice) for choice in declared.choices]
    raise refuse("intake.unknown_choice", text=text, choices=labels, hint=suggestion(text.lower(), spellings))


def _plain_texts(texts: list[str], declared: Field) -> bool:
    """Whether a column holds nothing but blanks and texts that `_text` would leave as they are."""
    joined = "\0".join(["", *filter(None, texts), ""])
    return '="' not in joined and all_tidy(texts) and (declared.name in _FREE or not _ONE_MISSING.search(joined))


def parse_texts(cells: NDArray[np.object_], declared: Field) -> Parsed:
    # Tags and names nearly all differ, so nothing is saved by looking for equal ones.
    unlike = declared.name in COMMON and declared.name not in ("plant", "area")
    if unlike and all_texts(cells) and _plain_texts(cells.tolist(), declared):
        return Parsed(np.where(cells == "", None, cells), {})  # type: ignore[call-overload]
    codes, distinct, _ = by_value(cells)
    faults: dict[int, Translatable] = {}
    texts = np.array(list(_each(distinct, lambda cell: _text(cell, declared), faults)), dtype=object)
    return Parsed(texts[codes], _by_row(codes, faults))


def _extra(cell: Any, header_unit: str, mark: str | None) -> str | tuple[float, str] | None:
    text = cell_text(cell)
    if quoted := KEPT_AS_TEXT.fullmatch(text):
        return tidy(quoted[1]) or None
    if isinstance(cell, float | int) and math.isfinite(cell):
        return float(cell), header_unit
    if isinstance(cell, Formatted) and (cell.unit or header_unit) and cell.unit != "%":
        return cell.number, cell.unit or header_unit
    try:
        number, unit, _ = split_quantity(text, mark)
    except MillauditError:
        return text or None
    if (header_unit and not unit) or (units.is_unit(unit) and _AMBIGUOUS.match(text)):
        return number, unit or header_unit
    # Without a unit, only what prints back as it was typed is a number: 007 and 1.10 are codes.
    return (number, "") if cell_text(number) == text.replace(",", ".") else text


def parse_extras(cells: NDArray[np.object_], header_unit: str, mark: str | None) -> NDArray[np.object_]:
    """A column of the plant's own: each cell as text, or as a number and its unit. Nothing in it is refused."""
    codes, distinct, _ = by_value(cells)
    return np.fromiter((_extra(cell, header_unit, mark) for cell in distinct), object, len(distinct))[codes]
