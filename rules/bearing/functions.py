"""What the rules read from a designation, the factors of deep groove bearings, and the bearings that fixes try."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from millaudit.plugin import TEXT, Floats, Texts, floats, function, read_table, texts

from .designations import Designation, read_designation, read_designations
from .replacements import Replacement, as_listed, replacements, seats

PURE = True
_FACTORS = read_table(__file__, "factors.csv")
_LIGHT_SERIES = ("60", "160", "68", "69", "618", "619", "630")
_MOST_CANDIDATES = 12
_TRAITS = {"family": TEXT, "type": TEXT, "bore": "mm", "least_seat": "mm"} | dict.fromkeys(
    ("count", "sealed", "slowed", "paired", "light", "wide", "presumed"), ""
)


class AxialFactors(NamedTuple):
    e: Floats
    y: Floats


@function("", gives={"e": "", "y": ""})
def axial_factors(relative_load: ArrayLike) -> AxialFactors:
    """e and Y for f0 Fa / C0: linear between the rows, held below the first, and NaN past the last.

    >>> [float(factor[0]) for factor in axial_factors(1.38)]
    [0.3, 1.45]
    """
    (load,) = floats(relative_load)
    return AxialFactors(*(np.interp(load, _FACTORS["f0_fa_over_c0"], _FACTORS[name], right=np.nan) for name in "ey"))


@cache
def _traits(typed: str) -> dict[str, Any]:
    bearing, count = read_designation(typed), len(read_designations(typed))
    if bearing is None:
        return dict.fromkeys(_TRAITS, 0) | {"family": "unknown", "type": "unknown", "count": count}
    return {
        "family": bearing.family,
        "type": "roller" if bearing.family.endswith("roller") else "ball",
        "bore": bearing.bore,
        "least_seat": seats(bearing)[0],
        "count": count,
        "sealed": bool(bearing.seal),
        "slowed": (bearing.rubs and bearing.family != "insert_ball") or bool(bearing.pairing),
        "paired": bool(bearing.pairing),
        "light": bearing.series in _LIGHT_SERIES,
        "wide": bearing.series in ("22", "23"),
        "presumed": bearing.presumed,
    }


@function(TEXT, gives=_TRAITS)
def described(designation: Texts) -> dict[str, NDArray[Any]]:
    """What a designation says even if it is not listed. Its truths are 1 or 0, and an unknown bore is 0.

    >>> {name: described("QJ 310")[name].item() for name in ("family", "bore")}
    {'family': 'four_point', 'bore': 50.0}
    """
    codes, typed = pd.factorize(texts(designation))
    found = [_traits(text) for text in typed]
    return {
        name: np.array([traits[name] for traits in found], dtype=object if unit == TEXT else float)[codes]
        for name, unit in _TRAITS.items()
    }


def _candidates(choose: Callable[..., Iterable[Replacement]], designation: Texts | str, *figures: ArrayLike) -> Texts:
    """A row of names for each bearing. A fleet has few different ones, so each is worked out once."""
    columns = np.broadcast_arrays(texts(designation), *floats(*figures))
    cases: dict[tuple[Any, ...], int] = {}
    codes = [cases.setdefault(case, len(cases)) for case in zip(*(column.tolist() for column in columns), strict=True)]
    table = np.full((len(cases), _MOST_CANDIDATES), None, dtype=object)
    for row, (typed, *numbers) in enumerate(cases):
        if bearing := read_designation(typed):
            names = [one.name for one in choose(bearing, *numbers)][:_MOST_CANDIDATES]
            table[row, : len(names)] = names
    return table[codes, : max(1, int(pd.notna(table).sum(axis=1).max(initial=0)))]


def _stronger(old: Designation, bore: float, family: str = "") -> list[Replacement]:
    rating = as_listed(old).rating
    return [one for one in replacements(old, family) if abs(one.bearing.bore - bore) < 1e-6 and one.rating > rating]


@function("mm", TEXT, gives=TEXT)
def same_size(bore: ArrayLike, like: Texts) -> Texts:
    """The stronger bearings that go in the same housing, on the same seat."""

    def choose(old: Designation, size: float) -> list[Replacement]:
        return [one for one in _stronger(old, size) if one.envelope == as_listed(old).envelope]

    return _candidates(choose, like, bore)


@function("mm", TEXT, gives=TEXT)
def same_bore(bore: ArrayLike, like: Texts | str = "6800") -> Texts:
    """The stronger bearings of this bore and of the same family, from the smallest.

    >>> same_bore(25, "6205-2RS C3").tolist(), same_bore(35, "UCP 207").tolist()
    ([['6305-2RS C3']], [['UCP 307']])
    """
    return _candidates(_stronger, like, bore)


@function("mm", TEXT, gives=TEXT)
def cylindrical_rollers(bore: ArrayLike, like: Texts) -> Texts:
    """The NU bearings of this bore, from the one that fits the same housing."""

    def choose(old: Designation, size: float) -> list[Replacement]:
        found = _stronger(old, size, "cylindrical_roller")
        return [one for one in found if one.envelope >= as_listed(old).envelope]

    return _candidates(choose, like, bore)


@function("mm", TEXT, gives=TEXT)
def angular_pair(bore: ArrayLike, like: Texts) -> Texts:
    """The back-to-back pairs of angular contact bearings of this bore. None has seals.

    >>> angular_pair(35, "6207 C3").tolist()
    [['7207 B DB C3', '7307 B DB C3']]
    """

    def choose(old: Designation, size: float) -> list[Replacement]:
        paired = replace(old, suffixes=(*old.suffixes, "DB"))
        return [one for one in replacements(paired, "angular_contact") if one.bearing.bore == size]

    return _candidates(choose, like, bore)


@function(TEXT, gives=TEXT)
def with_flanges(like: Texts) -> Texts:
    """For an NU or N, the NUP of the same size.

    >>> with_flanges("NU 310 ECP/C3").tolist()
    [['NUP 310 E C3']]
    """

    def choose(old: Designation, _: float) -> list[Replacement]:
        found = replacements(replace(old, family="flanged_roller", prefix="NUP"))
        alike = (one for one in found if (one.bearing.series, one.bearing.size) == (old.series, old.size))
        return list(alike) if old.family == "cylindrical_roller" else []

    return _candidates(choose, like, 0)


@function("mm", "kN", TEXT, gives=TEXT)
def larger_bore(bore: ArrayLike, rating: ArrayLike, like: Texts | str = "6800") -> Texts:
    """The stronger bearings of the same family with a bore up to half as large again, by bore and then by size."""

    def choose(old: Designation, size: float, least: float) -> list[Replacement]:
        return [one for one in replacements(old) if size < one.bearing.bore <= 1.5 * size and one.rating > least]

    return _candidates(choose, like, bore, rating)


@function("mm", TEXT, gives=TEXT)
def faster(bore: ArrayLike, like: Texts) -> Texts:
    """The bearings of this bore and family that may turn faster, from the strongest."""

    def choose(old: Designation, size: float) -> list[Replacement]:
        found = (one for one in replacements(old) if one.bearing.bore == size and one.speed > as_listed(old).speed)
        return sorted(found, key=lambda one: -one.rating)

    return _candidates(choose, like, bore)


@function("mm", TEXT, gives=TEXT)
def for_shaft(diameter: ArrayLike, like: Texts) -> Texts:
    """The bearings of the same family for the first seats from this diameter up: its own series, then heavier ones."""

    def choose(old: Designation, size: float) -> list[Replacement]:
        found = [one for one in replacements(old) if 0.98 * size <= seats(one.bearing)[0] <= 1.34 * size]
        own = {one.bearing.bore: one.rating for one in found if one.bearing.series == old.series}
        return sorted(
            (one for one in found if one.rating >= own.get(one.bearing.bore, 0)),
            key=lambda one: (seats(one.bearing)[0], one.bearing.series != old.series, one.envelope),
        )

    return _candidates(choose, like, diameter)


@function("kN", "kN", gives={"dynamic_rating": "kN", "static_rating": "kN"})
def higher_ratings(dynamic: ArrayLike, static: ArrayLike) -> dict[str, Floats]:
    """Both ratings in steps of a tenth, up to three times today's, which is about what a heavier series gives."""
    raised = (values[:, None] * 1.1 ** np.arange(1, 13) for values in floats(dynamic, static))
    return dict(zip(("dynamic_rating", "static_rating"), (np.ceil(10 * values) / 10 for values in raised), strict=True))
