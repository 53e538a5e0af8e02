"""An unknown's range for each asset, and a choice of values within the ranges."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from millaudit.common.arrays import Floats, Rows
from millaudit.engine.values import NONE, simplest, some

# A range that starts at zero and has no end is spread over this many powers of e.
_SPREAD = 16.0
_WIDE = 20


@dataclass(frozen=True)
class Point:
    """A value for each unknown of each row. By symbol, `at` runs from 0 at the low end to 1 at the high one.

    `narrowed` has two rows of tighter ends, NaN where there is none; for a choice, its ends are numbers of `at`.
    """

    at: Mapping[str, Floats] = field(default_factory=dict)
    narrowed: Mapping[str, Floats] = field(default_factory=dict)

    def take(self, rows: Rows) -> "Point":
        return Point(
            {name: of[rows] for name, of in self.at.items()}, {name: of[:, rows] for name, of in self.narrowed.items()}
        )


@dataclass(frozen=True)
class Interval:
    """In base units, infinite where open; `plausible` has the ends that are then tried."""

    low: Any
    high: Any
    plausible: tuple[float, float]
    whole: bool = False

    def value(self, at: Any, narrowed: Floats | None) -> Any:
        low, high, is_open = self.low, self.high, simplest(np.isinf(self.high))
        if some(unbounded := np.isinf(low)):
            low = np.where(unbounded, np.minimum(self.plausible[0], high), low)
        high = np.maximum(high, low)
        if is_open is not NONE:
            high = np.where(is_open, np.maximum(self.plausible[1], 2 * low), high)
        share = at
        if some(inside := np.asarray((at > 0) & (at < 1))):
            # Sizes and loads that span orders of magnitude are tried evenly in each.
            rate = np.where(low > 0, np.log(high / low), _SPREAD * is_open)
            if some(spread := inside & (rate > np.log(_WIDE))):
                share = np.where(spread, np.expm1(rate * at) / np.expm1(rate), at)
        value = low + share * (high - low)
        if some(at_the_end := np.asarray(share >= 1)):
            value = np.where(at_the_end, high, value)
        if self.whole:
            value = np.clip(np.round(value), np.ceil(low - 1e-9), np.floor(high + 1e-9))
        if narrowed is None:
            return value
        return np.where(np.isnan(value), np.nan, np.fmin(np.fmax(value, narrowed[0]), narrowed[1]))


def option(options: list[str], at: Any, narrowed: Floats | None) -> Any:
    at = at if narrowed is None else np.fmin(np.fmax(at, narrowed[0]), narrowed[1])
    return np.array(options, dtype=object)[np.round(at * (len(options) - 1)).astype(int)]
