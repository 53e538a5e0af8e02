"""The listed bearings that may take the place of one, named with its seals, clearance, taper and housing."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from millaudit.plugin import reference_list

from .designations import Designation, read_designation

_FIGURES = ["outer_diameter", "width", "dynamic_rating", "grease_speed"]
_MADE_WITH_SEALS = ("60", "62", "63", "68", "69", "32", "33")
_LARGEST_SEALED = 100  # mm of bore: above it, seals are made to order
# How much an adapter sleeve takes off a tapered bore, up to each bore, in mm.
_SLEEVES = ((65, 5), (120, 10), (150, 15), (np.inf, 20))


@dataclass(frozen=True)
class Replacement:
    name: str
    bearing: Designation
    envelope: tuple[float, float]  # outer diameter and width, mm
    rating: float  # kN
    speed: float  # rpm with grease; NaN if it is not listed


def seats(bearing: Designation) -> tuple[float, float]:
    """The least and the greatest shaft that it sits on, in mm: a tapered bore may be on an adapter sleeve.

    >>> seats(read_designation("22216 EK")), seats(read_designation("6205"))
    ((70, 80), (25, 25))
    """
    if not (bearing.taper and bearing.bore):
        return bearing.bore, bearing.bore
    sleeve = next(wall for bore, wall in _SLEEVES if bearing.bore <= bore)
    return bearing.bore - sleeve, bearing.bore


@cache
def _listed(family: str) -> list[Replacement]:
    table = reference_list("bearings").table
    rows = table[table["family"] == family.replace("flanged", "cylindrical")]
    # Where both are listed, makers sell the reinforced design.
    rows = rows[~(rows["designation"] + "E").isin(rows["designation"])]
    columns = (rows[name].tolist() for name in ("designation", *_FIGURES))
    return [
        Replacement(name, bearing, (outer, width), rating, speed)
        for name, outer, width, rating, speed in zip(*columns, strict=True)
        if (bearing := read_designation(name))
    ]


def _trade_name(new: Designation, old: Designation) -> str:
    prefix = old.prefix if new.family == old.family.replace("flanged", "cylindrical") else new.prefix
    name = f"{prefix} {new.series}{new.size}".strip()
    if old.family == "insert_ball" and old.stated_bore and new.size == old.size:
        return f"{name}-{old.bore_suffix.replace('MM', ' MM')}"
    reinforced = new.reinforced or (new.family == "spherical_roller" and old.reinforced)
    taper = "" if not old.taper else "K30" if new.series in ("240", "241") else "K"
    design = ("E" if reinforced else "".join(new.suffixes)) + taper
    seal = f"-{old.seal}" if old.seal else ""
    return " ".join(filter(None, [f"{name} {design}".strip() + seal, old.pairing, old.clearance, old.insulation]))


def _is_made(new: Designation, old: Designation) -> bool:
    if old.seal and (new.series not in _MADE_WITH_SEALS or new.bore > max(_LARGEST_SEALED, old.bore)):
        return False
    if new.family == "angular_contact":
        return ("A" in new.suffixes) == ("A" in old.suffixes)
    # A stroke in a small size marks a bore that stores do not keep.
    return not new.size.startswith("/") or new.bore >= 500 or new.size == old.size


def replacements(old: Designation, family: str = "") -> list[Replacement]:
    """Those of its own family, or of another one: by bore, and then from the smallest outer ring."""
    # Most sizes of a family have the same ones.
    if not (old.bore_suffix or old.size.startswith("/")):
        old = replace(old, series="", size="", bore=max(old.bore, _LARGEST_SEALED) if old.seal else 0)
    return _replacements(old, family or old.family)


@cache
def _replacements(old: Designation, family: str) -> list[Replacement]:
    found = []
    for listed in _listed(family):
        name = _trade_name(listed.bearing, old)
        if _is_made(listed.bearing, old) and (bearing := read_designation(name)) and bearing.row:
            found.append(Replacement(name, bearing, listed.envelope, listed.rating, listed.speed))
    return sorted(found, key=lambda one: (one.bearing.bore, one.envelope))


def as_listed(bearing: Designation) -> Replacement:
    """Its own size, rating and speed; zeros if it is not listed."""
    if bearing.row is None:
        return Replacement("", bearing, (0, 0), 0, 0)
    outer, width, rating, speed = _figures()[bearing.row]
    return Replacement(bearing.row, bearing, (outer, width), rating, speed)


@cache
def _figures() -> dict[str, list[float]]:
    table = reference_list("bearings").table
    return dict(zip(table["designation"], table[_FIGURES].to_numpy(dtype=float).tolist(), strict=True))
