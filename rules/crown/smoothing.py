"""A noisy, uneven record as a curve that can be differentiated twice."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from millaudit.plugin import Floats

LEAST_SAMPLES = 20
_WINDOW = 7
_MOST_TRIMMED = 0.05  # of the record, at each end


@dataclass(frozen=True)
class Smoothed:
    curve: Any  # curve(times, order) is that derivative
    start: float
    stop: float
    noise: float


def noise_of(times: Floats, values: Floats) -> float:
    """The scatter of the samples, from their sixth divided differences, in which smooth motion cancels."""
    windows = sliding_window_view(times, _WINDOW)
    apart = (windows[:, :, None] - windows[:, None, :]) / np.ptp(windows, axis=1)[:, None, None]
    weights = 1 / (apart + np.eye(_WINDOW)).prod(axis=2)
    differences = (weights * sliding_window_view(values, _WINDOW)).sum(axis=1) / np.linalg.norm(weights, axis=1)
    return float(np.sqrt(np.mean(differences**2)))


def smooth(times: Floats, values: Floats, noise: float | None = None) -> Smoothed:
    """SciPy's `splrep`: the smoothest quintic spline whose residuals are no larger than the noise explains."""
    from scipy.interpolate import BSpline, splrep

    noise = noise_of(times, values) if noise is None else noise
    # Without a margin on the estimate, the spline would put knots after single samples.
    allowed = len(times) * max(noise, 1e-6) ** 2 * (1.1 + 3 / np.sqrt(len(times)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it warns if the residuals end near their bound and not on it
        curve = BSpline(*splrep(times, values, k=5, s=allowed))
    # In the outer half of its first and last piece, the noise governs the second derivative.
    first, last = np.minimum(np.diff(np.unique(curve.t))[[0, -1]] / 2, _MOST_TRIMMED * np.ptp(times))
    return Smoothed(curve, times[0] + first, times[-1] - last, noise)
