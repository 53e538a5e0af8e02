"""What a header says: a name and perhaps a unit."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from millaudit.common import units
from millaudit.common.names import fold, tidy
from millaudit.intake.readers.grid import cell_text
from millaudit.schema.in_force import current_schema
from millaudit.schema.kinds import Field

_BRACKETED = re.compile(r"(.*?)\s*[(\[{]\s*(?:(?:en|in)\s+(?=\S))?([^()\[\]{}]*?)\s*[)\]}]\s*[:*]?")
_FULL_WIDTH = str.maketrans("（）［］", "()[]")
_NO_UNIT = {"", "-", "1", "adim", "adim.", "adimensional", "#", "n", "no.", "n.º", "nº", "n°", "und", "u"}


@dataclass(frozen=True)
class Reading:
    name: str
    unit: str = ""


@lru_cache(maxsize=4096)
def readings(header: str) -> tuple[Reading, ...]:
    """The ways to take a header, likeliest first: `width (in)`, `ancho en pulg`, `width_mm`, `width`."""
    header = tidy(header.translate(_FULL_WIDTH))[:200]
    if bracketed := _BRACKETED.fullmatch(header):
        inside = bracketed[2]
        if units.is_unit(inside):
            return (Reading(bracketed[1], inside),)
        # "distancia entre centros (máx.)" is a name of its own; "ancho (varas)" has a unit that we refuse.
        return Reading(header), Reading(bracketed[1], "" if inside.lower() in _NO_UNIT else inside)
    found = []
    for gap in re.finditer(r"[\s,_/:-]+(?:(?:en|in)[\s_]+(?=\S))?|(?=[\"”°])", header):
        rest = header[gap.end() :].replace("_per_", "/").replace("_", " ")
        if gap.start() and units.is_unit(rest):
            found.append(Reading(header[: gap.start()], rest))
    # "interference min" is a name although "min" is a unit; `ancho "` has one although it folds to "ancho".
    silent = [reading for reading in found if fold(reading.name) == fold(header)]
    return (*silent, Reading(header), *found)


def match(header: str, known: Mapping[str, Field]) -> tuple[Field, str] | None:
    """The field that a header names, and the unit that it gives."""
    for reading in readings(header):
        if field := known.get(fold(reading.name)):
            return field, reading.unit
    return None


@lru_cache(maxsize=16)
def _beginnings(names: frozenset[str]) -> frozenset[str]:
    return frozenset(name[:3] for name in names)


@lru_cache(maxsize=16)
def _digits_unused(names: frozenset[str]) -> frozenset[str]:
    return frozenset("0123456789") - {name[:1] for name in names}


def names_one_of(header: str, names: frozenset[str]) -> bool:
    """Every reading of a header starts as the header does, which rules out most cells at a glance."""
    if header[:1] in _digits_unused(names):
        return False
    start = fold(tidy(header)[:40])
    if _beginnings(names).isdisjoint((start[:1], start[:2], start[:3])):
        return False
    return any(fold(reading.name) in names for reading in readings(header))


def any_names_one_of(cells: list[object], names: frozenset[str]) -> bool:
    """Whether any cell of a row names one. Its figures, which are most of a table, are not even made texts."""
    digits = _digits_unused(names)
    others = (cell for cell in cells if not (isinstance(cell, str) and cell[:1] in digits))
    return any(names_one_of(cell_text(cell), names) for cell in others)


def known_header(cell: object) -> bool:
    """Whether a cell names a field of any kind."""
    return isinstance(cell, str) and names_one_of(cell, current_schema().headers)


def bare_unit(text: str) -> str | None:
    """The unit that a cell holds and nothing else, as in a row of units: `mm`, `(pulg)`, `en HP`."""
    bracketed = _BRACKETED.fullmatch(text)
    inside = bracketed[2] if bracketed and not bracketed[1] else re.sub(r"^en\s+", "", text)
    return inside if inside and units.is_unit(inside) else None


def stated_units(text: str) -> list[str]:
    """The units that a title or a group header sets: "Medidas en pulgadas", "Dimensiones (cm)"."""
    stated = re.findall(r"[(\[]\s*([^()\[\]]+?)\s*[)\]]", text) + re.findall(r"\b(?:en|in) ([^\s,;)]{2,})", text, re.I)
    return [unit for unit in stated if units.is_unit(unit)]
