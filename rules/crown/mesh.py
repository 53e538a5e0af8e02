"""Which part of which tooth carries the load, for crowns whose flanks are two circular arcs.

From tip to root a flank has four features: the tip, the arc R1, the corner where the arcs meet, and the arc R2.
The tip and the corner are arcs of radius zero. Any two features in contact make a four-bar linkage whose link
is the sum of their radii, and they are in contact when the common normal lies within the span of both.

Arrays have one row for each pair of crowns at one centre distance. Angles are those of R1's centre.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from millaudit.plugin import Floats

from .linkage import Motion, driven_angle, motion

Indices = NDArray[np.intp]

TIP, FLANK, CORNER, ROOT = range(4)
# Two points touch for an instant only, so one of each pair is an arc. The last entry stands for no contact.
_PAIRS = [(a, b) for a in range(4) for b in range(4) if {a, b} & {FLANK, ROOT}]
_DRIVER, _DRIVEN = np.array([*_PAIRS, (TIP, TIP)]).T
_APART = len(_PAIRS)
_SAMPLES = 48  # over one pitch, besides both sides of every change of feature or of tooth
_BESIDE = 1e-7  # rad


class Profile(NamedTuple):
    flank_radius: Floats
    root_flank_radius: Floats
    center_radius: Floats
    tip_radius: Floats
    root_radius: Floats
    teeth: Floats


class Features(NamedTuple):
    """Each feature's centre (crank, offset) and radius; and the five normals that bound them, falling."""

    crank: Floats
    offset: Floats
    radius: Floats
    normals: Floats


def features(profile: Profile) -> Features:
    r1, r2, center, tip, root = profile[:5]
    zero = np.zeros_like(r1)
    corner, lesser = 2 * np.arcsin(r1 / (2 * center)), 2 * np.arcsin(r2 / (2 * center))
    at_tip = np.arccos((tip**2 + center**2 - r1**2) / (2 * tip * center))
    # The arc R2 ends on the root circle, or at its own lowest point if it does not reach it.
    at_root = np.arccos(np.maximum((root**2 - center**2 - r2**2) / (2 * center * r2), -1))
    normals = [
        -at_tip,
        np.arctan2(-tip * np.sin(at_tip), tip * np.cos(at_tip) - center),
        -(np.pi + corner) / 2,
        -(np.pi - lesser) / 2 - corner,
        lesser - corner - at_root,
    ]
    columns = ([tip, center, center, center], [-at_tip, zero, -corner, lesser - corner], [zero, r1, zero, r2], normals)
    return Features(*(np.stack(column, axis=1) for column in columns))


class Loaded(NamedTuple):
    """The tooth pair that carries the load. All is NaN where none touches."""

    psi: Floats  # of the driven tooth that mates with the driver's tooth at the given phi
    tooth: Indices  # how many pitches from that tooth the loaded one is
    on_flanks: NDArray[np.bool_]
    motion: Motion


@dataclass(frozen=True)
class Mesh:
    profile: Profile
    distance: Floats

    @cached_property
    def shape(self) -> Features:
        return features(self.profile)

    @cached_property
    def pitch(self) -> Floats:
        return 2 * np.pi / self.profile.teeth

    def _linkage(self, rows: Any, pair: Any, phi: Floats) -> tuple[Floats, Floats, Floats, Floats, Floats]:
        """For a pair of features: the angles of their own cranks, the centre distance and both cranks."""
        crank, offset, radius, _ = self.shape
        driver, driven = (rows, _DRIVER[pair]), (rows, _DRIVEN[pair])
        own_phi = phi + offset[driver]
        link = np.where(pair == _APART, np.nan, radius[driver] + radius[driven])
        psi = driven_angle(own_phi, self.distance[rows], crank[driver], crank[driven], link)
        return own_phi, psi, self.distance[rows], crank[driver], crank[driven]

    def _changes(self) -> Floats:
        """Every phi at which contact could pass from one feature to the next, on either tooth.

        There the contact is at a known point and normal of one tooth, so the centre of the other's feature is a
        point fixed to the first, and it must lie on its own crank's circle.
        """
        crank, offset, radius, normals = self.shape
        owner = [TIP, FLANK, FLANK, ROOT, ROOT]
        centre = (crank * np.exp(1j * offset))[:, owner, None]
        pin = centre + (radius[:, owner, None] + radius[:, None, :]) * np.exp(1j * normals)[:, :, None]
        distance, reach = self.distance[:, None, None], np.abs(pin)
        with np.errstate(invalid="ignore"):
            angle = np.arccos((reach**2 + distance**2 - crank[:, None, :] ** 2) / (2 * reach * distance))
        found = []
        for side in (angle, -angle):
            found.append(side - np.angle(pin))
            found.append(np.angle(distance - reach * np.exp(1j * side)) - offset[:, None, :])
        return np.sort(np.nan_to_num(np.concatenate(found, axis=1).reshape(len(pin), -1), nan=np.pi), axis=1)

    def _pair_at(self, rows: Indices, phi: Floats) -> Indices:
        """The pair of features in contact at a phi of each of these rows, by trying them all."""
        cranks, offsets, radii = (of[rows] for of in self.shape[:3])
        own_phi, links = phi[:, None] + offsets, radii[:, :, None] + radii[:, None, :]
        own_psi = driven_angle(
            own_phi[:, :, None], self.distance[rows, None, None], cranks[:, :, None], cranks[:, None, :], links
        )[:, _DRIVER[:-1], _DRIVEN[:-1]]
        # Only the pairs whose link reaches can touch.
        place, pair = np.nonzero(~np.isnan(own_psi))
        own_psi, row, driver, driven = own_psi[place, pair], rows[place], _DRIVER[pair], _DRIVEN[pair]
        x, y = ((cranks * of(own_phi))[place, driver] for of in (np.cos, np.sin))
        crank = cranks[place, driven]
        normal = np.arctan2(-crank * np.sin(own_psi) - y, self.distance[row] - crank * np.cos(own_psi) - x)
        touching = np.ones(len(place), dtype=bool)
        for feature, angle in ((driver, phi[place]), (driven, own_psi - offsets[place, driven])):
            first, last = self.shape.normals[row, feature], self.shape.normals[row, feature + 1]
            touching &= (first - (normal - angle)) % (2 * np.pi) <= first - last
        found = np.full(len(rows), _APART)
        np.minimum.at(found, place[touching], pair[touching])
        return found

    @cached_property
    def stretches(self) -> tuple[Floats, Indices]:
        """Where the contact of one tooth pair changes, and the features in contact before, between and after."""
        edges = self._changes()
        # Two edges that coincide leave a stretch too short to judge; it goes with the one before it.
        long = np.diff(edges, axis=1) > 1e-9
        long[:, 0] = True
        pairs, judged = np.full(long.shape, _APART), np.where(long, np.arange(long.shape[1]), 0)
        pairs[long] = self._pair_at(np.nonzero(long)[0], ((edges[:, 1:] + edges[:, :-1]) / 2)[long])
        pairs = np.take_along_axis(pairs, np.maximum.accumulate(judged, axis=1), axis=1)
        pairs = np.pad(pairs, ((0, 0), (1, 1)), constant_values=_APART)
        real = pairs[:, 1:] != pairs[:, :-1]
        order = np.argsort(~real, axis=1, kind="stable")[:, : max(real.sum(axis=1).max(), 1)]
        kept = np.take_along_axis(real, order, axis=1)
        after = np.where(kept, np.take_along_axis(pairs[:, 1:], order, axis=1), _APART)
        edges = np.where(kept, np.take_along_axis(edges, order, axis=1), np.inf)
        return edges, np.pad(after, ((0, 0), (1, 0)), constant_values=_APART)

    @property
    def contact_ratio(self) -> Floats:
        """The turn of the driver during which two flanks touch, tips not counted, in pitches."""
        edges, pairs = self.stretches
        flanks = (_DRIVER[pairs[:, 1:-1]] != TIP) & (_DRIVEN[pairs[:, 1:-1]] != TIP)
        turn = np.where(flanks, np.diff(np.minimum(edges, np.pi), axis=1), 0)
        return np.asarray(turn.sum(axis=1) / self.pitch)

    @cached_property
    def start(self) -> Floats:
        """The phi at which a pair first can touch, and from which teeth are counted."""
        return np.where(np.isfinite(self.stretches[0][:, 0]), self.stretches[0][:, 0], 0)

    def _contact(self, rows: Any, phi: Floats) -> tuple[Indices, Floats]:
        """The features in contact, and psi, of the tooth pair at phi."""
        edges, pairs = self.stretches
        pair = pairs[rows, (phi[..., None] >= edges[rows]).sum(axis=-1)]
        return pair, self._linkage(rows, pair, phi)[1] - self.shape.offset[rows, _DRIVEN[pair]]

    def _leader(self, rows: Any, phi: Floats) -> tuple[Indices, Indices, Floats]:
        """Of the neighbouring tooth pairs, the one that pushes the driven crown furthest."""
        edges = self.stretches[0]
        span = np.where(np.isfinite(edges), edges, -np.inf).max(axis=1) - self.start
        first = np.ceil((self.start[rows] - phi) / self.pitch[rows]).astype(np.intp)
        teeth = first[..., None] + np.arange(int(np.maximum(span / self.pitch, 0).max()) + 1)
        turn = teeth * self.pitch[rows][..., None]
        pair, psi = self._contact(np.asarray(rows)[..., None], phi[..., None] + turn)
        best = np.nan_to_num(psi + turn, nan=-np.inf).argmax(axis=-1)[..., None]
        picked: list[Any] = [np.take_along_axis(of, best, axis=-1)[..., 0] for of in (teeth, pair, psi + turn)]
        return picked[0], picked[1], picked[2]

    def loaded(self, phi: Floats, rows: Any = None) -> Loaded:
        """The loaded pair with a tooth of the driver at phi, which has a row for each of the mesh's."""
        rows = np.arange(len(phi))[:, None] if rows is None else rows
        tooth, pair, psi = self._leader(rows, phi)
        linkage = self._linkage(rows, pair, phi + tooth * self.pitch[rows])
        return Loaded(psi, tooth, (_DRIVER[pair] != TIP) & (_DRIVEN[pair] != TIP), motion(*linkage))

    def single_pair(self, phi: Floats) -> Loaded:
        """One tooth pair on its own, loaded or not, as the paper plots it."""
        rows = np.arange(len(phi))[:, None]
        pair, psi = self._contact(rows, phi)
        flanks = (_DRIVER[pair] != TIP) & (_DRIVEN[pair] != TIP)
        return Loaded(psi, np.zeros_like(pair), flanks, motion(*self._linkage(rows, pair, phi)))

    @cached_property
    def _grid(self) -> Floats:
        """Angles over one pitch, with both sides of each change of feature."""
        start, pitch = self.start[:, None], self.pitch[:, None]
        edges = np.where(np.isfinite(self.stretches[0]), self.stretches[0], start)
        beside = np.concatenate([edges - _BESIDE, edges + _BESIDE], axis=1)
        evenly = _BESIDE + pitch * np.linspace(0, 1, _SAMPLES + 1)
        return np.sort(start + np.concatenate([evenly, (beside - start) % pitch], axis=1), axis=1)

    @cached_property
    def handovers(self) -> tuple[Floats, Floats]:
        """The angles just before and after each change of the loaded tooth in a pitch; equal where unused."""
        grid = self._grid
        tooth = self._leader(np.arange(len(grid))[:, None], grid)[0]
        rows, columns = np.nonzero(tooth[:, 1:] != tooth[:, :-1])
        low, high = grid[rows, columns], grid[rows, columns + 1]
        for _ in range(18):
            middle = (low + high) / 2
            same = self._leader(rows, middle)[0] == tooth[rows, columns]
            low, high = np.where(same, middle, low), np.where(same, high, middle)
        place = np.arange(len(rows)) - np.searchsorted(rows, rows)
        before, after = (np.repeat(grid[:, :1], place.max(initial=0) + 1, axis=1) for _ in range(2))
        before[rows, place], after[rows, place] = low, high
        return before, after

    @property
    def samples(self) -> Floats:
        """Angles over one pitch that include every place where the motion has a corner or a jump."""
        return np.sort(np.concatenate([self._grid, *self.handovers], axis=1), axis=1)

    @cached_property
    def sampled_motion(self) -> Motion:
        return self.loaded(self.samples).motion

    @property
    def speed_jump(self) -> Floats:
        """The greatest jump of the ratio where the load passes from one tooth to the next."""
        before, after = (self.loaded(phi).motion.by_phi for phi in self.handovers)
        return np.asarray(np.abs(after - before).max(axis=1))
