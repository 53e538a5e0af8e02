"""What the formulas read from a designation and from Optibelt's tables, and the sizes that fixes try."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from millaudit.plugin import TEXT, Floats, Texts, floats, function, texts

from . import sizes
from .designations import Designation, read_designation, trade_name
from .tables import ARC_FACTORS, LENGTH_FACTORS, SECTIONS, SERVICE_FACTORS, of_section, of_sections, section_rows

PURE = True
MOST_BELTS = 12
_UNREAD = Designation("", None, None, False, "")
_SUPPLEMENTS = ("a_i_1.01_1.05", "a_i_1.06_1.26", "a_i_1.27_1.57", "a_i_over_1.57")
_TRADITIONAL_ARCS = np.vstack([ARC_FACTORS.dropna()[["D_minus_d_over_C", "c1_traditional"]], [1.6, 0.6]]).T
_SERVICE = {duty: (of.min(), of.max()) for duty, of in SERVICE_FACTORS.iterrows()}
_PULLEY_PAIR = {"pulley_diameter": "mm", "driven_diameter": "mm"}


def _for_each_text(typed: ArrayLike, answer: Callable[[str], Any], dtype: type = float) -> NDArray[Any]:
    codes, distinct = pd.factorize(texts(typed))
    answers: NDArray[Any] = np.array([answer(text) for text in distinct], dtype=dtype)
    return answers[codes]


def _read(text: str) -> Designation:
    return read_designation(text) or _UNREAD


@function(TEXT, gives="")
def names_a_belt(designation: ArrayLike) -> Floats:
    """1 if the text can be read as a V-belt's designation, else 0."""
    return _for_each_text(designation, lambda text: read_designation(text) is not None)


@function(TEXT, gives=TEXT)
def section_in(designation: ArrayLike) -> Texts:
    return _for_each_text(designation, lambda text: _read(text).section or None, object)


@function(TEXT, gives="mm")
def length_in(designation: ArrayLike) -> Floats:
    """The datum length that a designation gives; 0 if it gives none."""
    return _for_each_text(designation, lambda text: _read(text).length or 0)


@function(TEXT, gives="")
def count_in(designation: ArrayLike) -> Floats:
    """How many belts a designation counts; 0 if it does not say."""
    return _for_each_text(designation, lambda text: _read(text).count or 0)


@function(TEXT, gives="")
def is_cogged(designation: ArrayLike) -> Floats:
    return _for_each_text(designation, lambda text: _read(text).cogged)


@function(TEXT, gives="")
def is_optibelt(text: ArrayLike) -> Floats:
    """1 if the text names Optibelt and nothing that may stand in for it, else 0."""

    def named(typed: str) -> bool:
        words = typed.casefold().replace("/", " or ").split()
        return "optibelt" in words and not {"o", "or", "similar", "equivalente", "equivalent"} & set(words)

    return _for_each_text(text, named)


@function(TEXT, gives=TEXT)
def name_in(designation: ArrayLike) -> Texts:
    """What one belt is ordered as, without the count."""
    return _for_each_text(designation, lambda text: _read(text).name or text, object)


@function(TEXT, "mm", gives=TEXT)
def belt_name(section: ArrayLike, datum_length: ArrayLike) -> Texts:
    codes, belts = pd.MultiIndex.from_arrays([texts(section), floats(datum_length)[0]]).factorize()
    return texts(texts([trade_name(*belt) for belt in belts])[codes])


@function(TEXT, gives="mm")
def least_pulley(section: ArrayLike) -> Floats:
    return of_section(section, "least_pulley_mm")


@function(TEXT, gives="m/s")
def top_belt_speed(section: ArrayLike) -> Floats:
    return of_section(section, "v_max_m_s")


@function(TEXT, gives="mm")
def belt_height(section: ArrayLike) -> Floats:
    return of_section(section, "height_mm")


@function(TEXT, gives="kg/m")
def belt_mass(section: ArrayLike) -> Floats:
    return of_section(section, "mass_kg_m")


@function(TEXT, gives="kg/m")
def centrifugal_constant(section: ArrayLike) -> Floats:
    return of_section(section, "k_centrifugal")


@function(TEXT, "", gives="")
def rating_constant(section: ArrayLike, number: ArrayLike) -> Floats:
    """K1, K2, K3 or K4 of the section's rating."""
    return np.asarray(np.choose(floats(number)[0].astype(int) - 1, of_sections(section, "K1", "K2", "K3", "K4")))


@function(TEXT, "", gives="kW")
def ratio_supplement(section: ArrayLike, ratio: ArrayLike) -> Floats:
    """What a belt gains at 1000 rpm by bending less round the larger pulley."""
    band = np.searchsorted([1.005, 1.055, 1.265, 1.575], floats(ratio)[0])
    return np.asarray(np.choose(band, [0.0, *of_sections(section, *_SUPPLEMENTS)]))


@function(TEXT, "mm", "rpm", gives="")
def is_tabulated(section: ArrayLike, diameter: ArrayLike, speed: ArrayLike) -> Floats:
    """1 if the section's rating table covers this smaller pulley and its speed, else 0."""
    diameter, speed = (values.round(6) for values in floats(diameter, speed))
    least, most, slowest, fastest = of_sections(section, "d_from_mm", "d_to_mm", "rpm_from", "rpm_to")
    return np.asarray((least <= diameter) & (diameter <= most) & (slowest <= speed) & (speed <= fastest), dtype=float)


@function("", gives="")
def arc_factor(spread: ArrayLike) -> Floats:
    """Optibelt's c1 for (D - d) / c; NaN beyond its table."""
    at = floats(spread)[0].round(9)
    return np.asarray(np.interp(at, ARC_FACTORS["D_minus_d_over_C"], ARC_FACTORS["c1_optibelt"], right=np.nan))


@function("", gives="")
def traditional_arc_factor(spread: ArrayLike) -> Floats:
    """The lower c1 of other makers. Its last step is carried on, to 0.60 at the end of Optibelt's table."""
    spreads, factors = _TRADITIONAL_ARCS
    return np.asarray(np.interp(floats(spread)[0].round(9), spreads, factors, right=np.nan))


@function(TEXT, "mm", gives="")
def length_factor(section: ArrayLike, datum_length: ArrayLike) -> Floats:
    """Optibelt's c3. A longer belt than it lists gains no more; a shorter one loses faster than in any section."""
    (length,) = floats(datum_length)
    own, factor = section_rows(section), np.full(length.shape, np.nan)
    for position in np.unique(own[own >= 0]):
        these, (lengths, factors) = own == position, LENGTH_FACTORS[SECTIONS.index[position]]
        factor[these] = np.interp(length[these], lengths, factors) * np.minimum(length[these] / lengths[0], 1) ** 0.25
    return factor


@function(TEXT, gives="")
def least_service_factor(duty: ArrayLike) -> Floats:
    return _for_each_text(duty, lambda text: _SERVICE.get(text, [np.nan])[0])


@function(TEXT, gives="")
def greatest_service_factor(duty: ArrayLike) -> Floats:
    return _for_each_text(duty, lambda text: _SERVICE.get(text, [np.nan])[-1])


@function("mm", gives="mm")
def whole_mm(length: ArrayLike) -> Floats:
    return floats(length)[0].round()


@function("", gives="")
def belt_count(needed: ArrayLike) -> Floats:
    """The next whole number of belts; NaN if it is more than a pulley takes, or if no number serves."""
    count = np.ceil(floats(needed)[0] - 1e-9)
    return np.where((count >= 1) & (count <= MOST_BELTS), count, np.nan)


@function("", "", gives="")
def belts_to_fit(needed: ArrayLike, most: ArrayLike) -> Floats:
    """The whole number of belts that leaves a margin; NaN if it is over `most`."""
    needed, most = floats(needed, most)
    count = np.ceil(needed / sizes.MARGIN - 1e-9)
    return np.where(count <= most, count, np.nan)


@function("mm", "mm", gives=_PULLEY_PAIR)
def larger_pulleys(driver: ArrayLike, driven: ArrayLike) -> dict[str, Floats]:
    """Standard pulleys of the same ratio, from a tenth larger to twice the size."""
    driver, driven = floats(driver, driven)
    pairs = sizes.pulley_pairs(driver, driven)
    growth = pairs[0] / driver[:, None]
    wanted = (growth >= 1.09) & (growth <= 2.1) & np.isfinite(pairs[1])
    return {name: np.where(wanted, pair, np.nan) for name, pair in zip(_PULLEY_PAIR, pairs, strict=True)}


@function("mm", "mm", gives=_PULLEY_PAIR)
def smaller_pulleys(driver: ArrayLike, driven: ArrayLike) -> dict[str, Floats]:
    """Standard pulleys of the same ratio, down to a third of the size, the largest first."""
    driver, driven = floats(driver, driven)
    pairs = [pair[:, ::-1] for pair in sizes.pulley_pairs(driver, driven)]
    growth = pairs[0] / driver[:, None]
    wanted = (growth < 1) & (growth >= 1 / 3) & np.isfinite(pairs[1])
    return {name: np.where(wanted, pair, np.nan) for name, pair in zip(_PULLEY_PAIR, pairs, strict=True)}


@function(TEXT, "mm", "mm", "rpm", "mm", gives={"designation": TEXT, **_PULLEY_PAIR})
def other_drives(
    section: ArrayLike, driver: ArrayLike, driven: ArrayLike, speed: ArrayLike, distance: ArrayLike
) -> dict[str, Any]:
    """Drives of the same ratio in any section, the least change first."""
    return sizes.other_drives(texts(section), *floats(driver, driven, speed, distance), any_section=True)


@function(TEXT, "mm", "mm", "rpm", "mm", "", gives={"designation": TEXT, **_PULLEY_PAIR, "count": ""})
def other_pulleys(
    section: ArrayLike, driver: ArrayLike, driven: ArrayLike, speed: ArrayLike, distance: ArrayLike, count: ArrayLike
) -> dict[str, Any]:
    """Drives of the same ratio and section. The count, unless it is 0, is kept: the new designation has none."""
    drives = sizes.other_drives(texts(section), *floats(driver, driven, speed, distance), any_section=False)
    count = floats(count)[0][:, None]
    return drives | {"count": np.where((count > 0) & np.isfinite(drives["pulley_diameter"]), count, np.nan)}
