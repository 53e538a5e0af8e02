"""The belts and pulleys that can be ordered, and the drives that could replace one."""

from functools import cache
from typing import Any

import numpy as np

from millaudit.plugin import Floats, Texts, texts

from .designations import trade_name
from .tables import INCH, LENGTH_FACTORS, SECTIONS, of_section, section_rows

# Our own lists of datum diameters: the preferred numbers R20 for the smaller pulley and R40 for its mate.
_R20 = np.array([10, 11.2, 12.5, 14, 16, 18, 20, 22.4, 25, 28, 31.5, 35.5, 40, 45, 50, 56, 63, 71, 80, 90])
_BETWEEN = np.array(
    [10.6, 11.8, 13.2, 15, 17, 19, 21.2, 23.6, 26.5, 30, 33.5, 37.5, 42.5, 47.5, 53, 60, 67, 75, 85, 95]
)
SMALL_PULLEYS = np.concatenate([_R20[14:], 10 * _R20, [1000]]).round()
PULLEYS = np.sort([scale * size for scale in (1, 10, 100) for size in (*_R20, *_BETWEEN) if 50 <= scale * size <= 2500])
MARGIN = 0.95  # of any limit, which a proposed drive may use
RATIO_TOLERANCE = 0.02
_MOST_OPTIONS = 60


def _lengths_on_sale(section: str) -> Floats:
    """The datum lengths of Optibelt's table, as the belts of those names have them."""
    listed = LENGTH_FACTORS[section][0]
    if SECTIONS["number_gives"][section] == "inside":
        add = float(SECTIONS["add_for_datum_mm"][section])
        return np.unique(np.round((listed - add) / INCH) * INCH + add)
    # The table has SPB 4700 where the series, and the other sections, have 4750.
    return np.where(listed == 4700, 4750, listed)


_LENGTHS = {section: _lengths_on_sale(section) for section in SECTIONS.index}


@cache
def _names(section: str) -> Texts:
    return texts([trade_name(section, length) for length in _LENGTHS[section]])


def mate(wanted: Floats) -> Floats:
    """The standard pulley within 2 % of a diameter, else one turned to size; NaN if it is over 2500 mm."""
    nearest = PULLEYS[np.searchsorted(np.sqrt(PULLEYS[1:] * PULLEYS[:-1]), wanted)].round()
    step = np.where(wanted < 150, 1, 5)
    size = np.where(np.abs(nearest / wanted - 1) <= RATIO_TOLERANCE, nearest, step * np.round(wanted / step))
    return np.where(size <= PULLEYS[-1], size, np.nan)


def pulley_pairs(driver: Floats, driven: Floats) -> tuple[Floats, Floats]:
    """For each drive a row of pairs of the same ratio: its own, then one for each standard smaller pulley."""
    ratio = (driven / driver)[:, None]
    small = np.broadcast_to(SMALL_PULLEYS, (len(driver), len(SMALL_PULLEYS)))
    large = mate(small * np.maximum(ratio, 1 / ratio))
    drivers, drivens = np.where(ratio >= 1, small, large), np.where(ratio >= 1, large, small)
    return np.column_stack([driver, drivers]), np.column_stack([driven, drivens])


def belt_for(section: Texts, driver: Floats, driven: Floats, distance: Floats) -> Texts:
    """The belt on sale that comes nearest to a centre distance; None if none is within a quarter of its length.

    The shafts part where the pulleys would come closer than 0.7 of their diameters' sum, as Optibelt advises.
    """
    distance = np.maximum(distance, 0.7 * (driver + driven))
    wanted = 2 * distance + np.pi * (driver + driven) / 2 + (driven - driver) ** 2 / (4 * distance)
    names = np.full(section.shape, None, dtype=object)
    rows = section_rows(section.ravel()).reshape(section.shape)
    for row, (name, lengths) in enumerate(_LENGTHS.items()):
        these = (rows == row) & (wanted >= 0.75 * lengths[0]) & (wanted <= 1.25 * lengths[-1])
        names[these] = _names(name)[np.searchsorted((lengths[1:] + lengths[:-1]) / 2, wanted[these])]
    return names


def _distance_between_sections(section: Texts) -> Floats:
    """How great a change each section is: by what it carries, and more if it is of another family."""
    capacity = np.log(SECTIONS["K1"].to_numpy())
    family = SECTIONS["number_gives"].to_numpy(dtype=object)
    own = section_rows(section)[:, None]
    # Classical belts give way to the metric wedge belts, which every store has, sooner than to 3V, 5V and 8V.
    foreign = np.where(family == family[own], 0, np.where(family == "outside", 0.9, 0.15))
    return np.asarray(0.6 * np.abs(capacity - capacity[own]) + foreign)


def other_drives(
    section: Texts, driver: Floats, driven: Floats, speed: Floats, distance: Floats, *, any_section: bool
) -> dict[str, Any]:
    """For each drive a row of others of the same ratio, the least change first.

    Each has a margin on its section's least pulley and top speed, and lies within its rating table. A speed of 0
    is one that is not known. So is a distance of 0, and the belts are then named by their section alone.
    """
    drivers, drivens = pulley_pairs(driver, driven)
    names = SECTIONS.index.to_numpy(dtype=object)
    small, belt_speed = np.minimum(drivers, drivens)[..., None], (np.pi * drivers * speed[:, None] / 60e3)[..., None]
    allowed = (MARGIN * small >= of_section(names, "least_pulley_mm")) & (small <= of_section(names, "d_to_mm"))
    allowed &= belt_speed <= MARGIN * of_section(names, "v_max_m_s")
    allowed &= any_section | (names == section[:, None, None])
    growth = np.log(drivers / driver[:, None])
    # A smaller pulley loads the bearings more, and a larger one needs room and another guard.
    change = np.where(growth < 0, -4 * growth, 1.5 * growth) + 0.1 * (growth != 0)
    cost = np.where(allowed, change[..., None] + _distance_between_sections(section)[:, None, :], np.inf)
    cost = cost.reshape(len(section), -1)
    order = np.argsort(cost, axis=1, kind="stable")[:, :_MOST_OPTIONS]
    pair, chosen = order // len(names), names[order % len(names)]
    drivers, drivens = (np.take_along_axis(sizes, pair, axis=1) for sizes in (drivers, drivens))
    belts = np.where(distance[:, None] > 0, belt_for(chosen, drivers, drivens, distance[:, None]), chosen)
    exists = np.isfinite(np.take_along_axis(cost, order, axis=1)) & belts.astype(bool)
    return {
        "designation": np.where(exists, belts, None),  # type: ignore[call-overload]
        "pulley_diameter": np.where(exists, drivers, np.nan),
        "driven_diameter": np.where(exists, drivens, np.nan),
    }
