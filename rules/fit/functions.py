"""The limits of an ISO fit. Lamé's equations are in the TOML files."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from millaudit.plugin import TEXT, Floats, Texts, floats, function, nearest_first, sizes_from, texts

from .iso286 import deviations, parse_fit

PURE = True
# The hole-basis fits that fixes and designs choose from, by how easy they are to machine.
FITS = [f"H{grade + 1}/{letter}{grade}" for grade in (6, 5) for letter in "nprstuvxz"] + ["H8/s7", "H8/u7", "H8/x7"]
STRENGTHS = (200, 250, 300, 350, 400, 450, 500, 600, 700, 800, 900)  # MPa


class FitLimits(NamedTuple):
    hole_lower: Floats
    hole_upper: Floats
    shaft_lower: Floats
    shaft_upper: Floats


@function(TEXT, "mm", gives=dict.fromkeys(FitLimits._fields, "um"))
def fit_limits(fit: Any, diameter: ArrayLike) -> FitLimits:
    """The deviations of hole and shaft in um; NaN if ISO 286 lacks either, or the fit names another size.

    >>> [float(limit[0]) for limit in fit_limits("H7/r6", 25)]
    [0.0, 21.0, 28.0, 41.0]
    """
    names, size = np.broadcast_arrays(texts(fit), *floats(diameter))
    limits = np.full((4, len(size)), np.nan)
    codes, distinct = pd.factorize(names)
    for code, name in enumerate(distinct):
        if parsed := parse_fit(str(name)):
            rows = np.flatnonzero(codes == code)
            hole, shaft, stated = parsed
            sizes = size[rows] if stated is None else np.where(np.isclose(size[rows], stated), stated, np.nan)
            limits[:, rows] = [*deviations(hole, sizes), *deviations(shaft, sizes)]
    limits[:, np.isnan(limits).any(axis=0)] = np.nan
    return FitLimits(*limits)


@function(TEXT, "mm", "um", gives="")
def exceeds_fit(fit: Any, diameter: ArrayLike, interference: ArrayLike) -> Floats:
    """1 where an interference is above the greatest of this fit; 0 where it is not, or the fit is none of ISO 286."""
    limits = fit_limits(fit, diameter)
    return np.asarray(floats(interference)[0] > limits.shaft_upper - limits.hole_lower + 1e-6, dtype=float)


@function("mm", "um", gives=TEXT)
def nearest_fits(diameter: ArrayLike, greatest: ArrayLike) -> Texts:
    """The fits that always interfere, nearest to this greatest interference first, and grade 5 shafts last."""
    diameter, greatest = floats(diameter, greatest)
    distance = np.full((len(diameter), len(FITS)), np.inf)
    for column, fit in enumerate(FITS):
        hole, shaft = (deviations(part, diameter) for part in fit.split("/"))
        away = np.abs(shaft[1] - hole[0] - greatest) + 1e4 * fit.endswith("5")
        distance[:, column] = np.where(shaft[0] > hole[1], away, np.inf)
    return nearest_first(np.where(np.isfinite(distance), np.array(FITS, dtype=object), None), distance)  # type: ignore[call-overload]


@function("mm", "um", "um", gives=TEXT)
def fits_by_grinding(diameter: ArrayLike, greatest: ArrayLike, seat: ArrayLike) -> Texts:
    """Those of the nearest fits that a seat this far over its nominal size can be ground to: it can only shrink."""
    diameter, seat = floats(diameter, seat)
    fits = nearest_fits(diameter, greatest)
    for fit in FITS:
        fits[(fits == fit) & (deviations(fit.split("/")[1], diameter)[0] > seat)[:, None]] = None
    return fits


@function("MPa", gives="MPa")
def strength_class(least: ArrayLike) -> Floats:
    return sizes_from(STRENGTHS, least, 1)[:, 0]


@function("mm", "mm", gives="mm")
def sleeve_length(present: ArrayLike, needed: ArrayLike) -> Floats:
    """The needed length, up to the next 5 mm; NaN if that is no longer, or more than half as long again."""
    present, needed = floats(present, needed)
    return np.where((needed > present) & (needed <= 1.5 * present), 5 * np.ceil(needed / 5), np.nan)


@function("mm", "um", "um", gives={"interference_min": "um", "interference_max": "um"})
def matched_bands(diameter: ArrayLike, most: ArrayLike, gained: ArrayLike) -> dict[str, Floats]:
    """Bands as wide as a hole of grade 7, 6 or 5, that end 5 % under the most that the parts take, or else at it.

    `gained` is the interference that the running temperature adds.
    """
    diameter, most, gained = floats(diameter, most, gained)
    # Past the table, the tolerances of its last step scale as the standard's tolerance unit does.
    growth = np.maximum(0.004 * diameter + 2.1, 4.1) / 4.1
    widths = np.stack([deviations(f"H{grade}", np.minimum(diameter, 500))[1] * growth for grade in (7, 6, 5)], axis=1)
    top = np.floor(most[:, None] * np.repeat([0.95, 1], 3) - gained[:, None])
    bottom = top - np.ceil(np.tile(widths, 2))
    return {
        "interference_min": np.where(bottom > 0, bottom, np.nan),
        "interference_max": np.where(bottom > 0, top, np.nan),
    }
