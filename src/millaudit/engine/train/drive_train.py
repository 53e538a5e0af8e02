"""The trains of an inventory, with the figures that its kinds and modules give them."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from millaudit.common import units
from millaudit.common.arrays import Floats, Rows, Truths, follow
from millaudit.engine.field_values import FieldValues
from millaudit.engine.train.flow import Span, Speeds, delivered_power, first_known, unknown
from millaudit.engine.train.links import Layout, Parts, nearest
from millaudit.engine.train.roles import LOAD, MOUNTED, ROLES, SIDE, SOURCE, TRANSMISSION, drive_of, speed_field
from millaudit.engine.train.shafts import Shafts
from millaudit.results.provenance import Origin, Via
from millaudit.schema.kinds import Kind

if TYPE_CHECKING:
    from millaudit.engine.groups import AssetGroup
    from millaudit.engine.inputs import ResolvedInventory

_UNITS = {"input_speed": "rpm", "output_speed": "rpm", "power": "kW"}


def span_of(values: FieldValues | None, count: int, scale: float = 1) -> Span:
    return unknown(count) if values is None else np.array([values.values, values.most], dtype=float) * scale


def _drive_span(group: "AssetGroup", figure: str, read: Callable[[str], FieldValues | None]) -> Span | None:
    if (name := getattr(drive_of(group.kind), figure)) is None or (values := read(name)) is None:
        return None
    return span_of(values, len(group), units.size(group.kind.fields[name].unit) / units.size(_UNITS[figure]))


def drive_span(group: "AssetGroup", figure: str, read: Callable[[str], FieldValues | None]) -> Span:
    """The `input_speed`, `output_speed` or `power` of some assets, under whatever name and unit their kind has."""
    return unknown(len(group)) if (span := _drive_span(group, figure, read)) is None else span


def provided_span(group: "AssetGroup", name: str, unit: str) -> Span:
    if (declared := group.resolved.book.provided.get((group.kind.name, name))) is None:
        return unknown(len(group))
    return span_of(group.provided(name), len(group), units.size(declared.unit) / units.size(unit))


def ratio_of(group: "AssetGroup") -> Span:
    """Input speed over output speed. Only a transmission's is unknown where its module gives none."""
    if (group.kind.name, "ratio") in group.resolved.book.provided or drive_of(group.kind).role == "transmission":
        ratio = provided_span(group, "ratio", "")
        return np.where(ratio[0] > 0, ratio, np.nan)
    return np.ones((2, len(group)))


def _kept(make: "Callable[[DriveTrain], Floats]") -> Any:
    """A figure of each asset, as a property."""
    return property(lambda train: train.resolved.kept(make.__name__, lambda: make(train)))


class DriveTrain:
    def __init__(self, resolved: "ResolvedInventory") -> None:
        self.resolved, self.count = resolved, len(resolved.inventory.assets)

    def _by_kind(self, of_kind: Callable[[Kind], Any], dtype: type) -> NDArray[Any]:
        values: NDArray[Any] = np.empty(self.count, dtype=dtype)
        for group in self.resolved.groups():
            values[group.positions] = of_kind(group.kind)
        return values

    def _spans(self, of_group: "Callable[[AssetGroup], Span | None]") -> Span:
        spans = unknown(self.count)
        for group in self.resolved.groups():
            if (span := of_group(group)) is not None:
                spans[0, group.positions], spans[1, group.positions] = span
        return spans

    def _stated(self, figure: str) -> Span:
        return self._spans(lambda group: _drive_span(group, figure, group.stated))

    def _assumed(self, figure: str) -> Span:
        return self._spans(lambda group: _drive_span(group, figure, group.assumed))

    def _provided(self, name: str, unit: str) -> Span:
        provided = self.resolved.book.provided
        return self._spans(lambda of: provided_span(of, name, unit) if (of.kind.name, name) in provided else None)

    @cached_property
    def layout(self) -> Layout:
        return self.resolved.once("layout", self._laid_out)

    def _laid_out(self) -> Layout:
        sides = np.full(self.count, None, dtype=object)
        for group in self.resolved.groups():
            if SIDE in group.kind.fields:
                sides[group.positions] = group.believed(SIDE).values

        def inherits(kind: Kind) -> bool:
            return (name := speed_field(kind)) is not None and kind.fields[name].inherit

        def order(kind: Kind) -> float:
            drive = drive_of(kind)
            return np.nan if drive.order is None or drive.role != "transmission" else drive.order

        assets = self.resolved.inventory.assets
        return Layout(
            Parts(
                parent=self.resolved.parents,
                driver=assets["driver_position"].to_numpy(dtype=np.intp),
                role=self._by_kind(lambda kind: ROLES[drive_of(kind).role], np.intp),
                order=self._by_kind(order, float),
                side=sides,
                speed=self._stated("input_speed")[0],
                speed_name=self._by_kind(speed_field, object),
                inherits=self._by_kind(inherits, bool),
            )
        )

    @cached_property
    def shafts(self) -> Shafts:
        return self.resolved.once("shafts", self._shafts)

    def _shafts(self) -> Shafts:
        provided = self.resolved.book.provided
        geared = self._by_kind(lambda kind: (kind.name, "ratio") in provided, bool) & (self.layout.parts.role == LOAD)
        return Shafts(self.layout, self._by_kind(lambda kind: drive_of(kind).housed, bool), geared)

    @_kept
    def fastest_output(self) -> Floats:
        """For each load, the output speed past which a stage of its train must be missing from the inventory."""

        def of_field(kind: Kind) -> float:
            name = drive_of(kind).output_speed
            return np.inf if name is None or drive_of(kind).role != "load" else kind.fields[name].range[1]

        provided = self._provided("fastest_output", "rpm")
        return np.asarray(np.fmin(self._by_kind(of_field, float), provided[1]))

    @_kept
    def speed(self) -> Span:
        # A plant's assumption narrows the speed that a module works out for a source.
        worked_out = self._provided("output_speed", "rpm")
        assumed = self._assumed("output_speed")
        within = (assumed[0] <= worked_out[1]) & (assumed[1] >= worked_out[0])
        output = first_known(self._stated("output_speed"), np.where(within, assumed, worked_out))
        figures = (self._stated("input_speed"), output, self._assumed("input_speed"), assumed)
        return Speeds(*figures, self._spans(ratio_of), self.fastest_output).delivered(self.layout)

    @_kept
    def _power_without_train(self) -> Span:
        inherited = self._spans(lambda group: _drive_span(group, "power", group.inherited))
        return first_known(inherited, self._assumed("power"))

    @_kept
    def power(self) -> Span:
        return delivered_power(self.layout, self._stated("power"), self._power_without_train)

    @_kept
    def rated_power(self) -> Span:
        own = first_known(self._stated("power"), self._power_without_train)
        return delivered_power(
            self.layout, np.where(self.layout.parts.role == SOURCE, own, np.nan), unknown(self.count)
        )

    def loads_sharing(self) -> Floats:
        """For each asset, how many loads its source drives; 1 if it has no source."""
        layout, role = self.layout, self.layout.parts.role
        above = nearest(layout.before, (role == SOURCE) | (role == LOAD))
        driven = (role == LOAD) & (above >= 0) & (role[above] == SOURCE)
        # A machine is no further load beside those that it holds.
        driven[layout.machine[driven & (layout.parts.parent >= 0)]] = False
        source = nearest(layout.before, role == SOURCE)
        counts = np.append(np.bincount(above[driven], minlength=self.count), 0)
        return np.asarray(np.maximum(counts[source], 1), dtype=float)

    def _forces(self, name: str) -> Floats:
        """Two spans: of those that come into each part's shaft, and of those that go out."""

        def of(side: str) -> Span:
            given = self._provided(f"{side}_{name}", "N")
            otherwise = np.where(self.layout.parts.role == TRANSMISSION, np.array([[0], [np.inf]]), 0)
            return np.where(self.layout.parts.role == TRANSMISSION, first_known(given, otherwise), 0)

        return np.stack(self.shafts.forces(of("input"), of("output")))

    @_kept
    def forces(self) -> Floats:
        return self._forces("force")

    @_kept
    def thrusts(self) -> Floats:
        return self._forces("thrust")

    @cached_property
    def neighbours(self) -> tuple[Rows, Rows]:
        return self.resolved.once("neighbours", self.shafts.neighbours)

    def _after(self) -> Rows:
        """The one source, transmission or load that comes after each asset; -1 if there is none, or several."""
        layout, parts = self.layout, self.layout.parts
        main = (parts.role != MOUNTED) & ~layout.anywhere & (layout.seat < 0)
        above = nearest(layout.before, main)
        followers = np.flatnonzero(main & (above >= 0))
        after = np.full(self.count, -1)
        after[above[followers]] = followers
        after[np.bincount(above[followers], minlength=self.count) != 1] = -1
        return np.where(main, after, np.where(self.neighbours[1] >= 0, self.neighbours[1], np.append(after, -1)[above]))

    def upstream(self, wanted: Truths) -> Rows:
        found = nearest(self.layout.before, wanted)
        return np.where(self.layout.tie[found] < 0, found, -1)

    def downstream(self, wanted: Truths) -> Rows:
        found = nearest(self.resolved.once("after", self._after), wanted)
        return np.where(self.layout.tie[found] < 0, found, -1)

    def _doubts(self) -> tuple[Truths, Truths, Truths]:
        """The assets that rest on the usual order, on an unknown place in the train, and on an unknown side."""
        layout, parts = self.layout, self.layout.parts
        ordered = layout.ordered[follow(layout.before, layout.ordered)]
        anywhere = layout.anywhere[follow(np.where(layout.certain, layout.before, -1), layout.anywhere)]
        sideless = (layout.seat >= 0) & (parts.role[layout.seat] == TRANSMISSION) & np.equal(parts.side, None)  # type: ignore[call-overload]
        return ordered & ~anywhere, anywhere, sideless

    def values(self, span: Span, positions: Rows) -> FieldValues:
        """Some assets' figures, with how the train came by them and what would narrow those that are ranges."""
        found = FieldValues.between(span[0], span[1])
        ordered, anywhere, sideless = (
            mask[positions] & found.filled for mask in self.resolved.once("doubts", self._doubts)
        )
        plain = found.filled & ~ordered & ~anywhere
        found.origins = {Origin(Via.TRAIN): plain, Origin(Via.ORDERED): ordered, Origin(Via.ANYWHERE): anywhere}
        if found.high is not None:
            tied = self.layout.tie[positions] >= 0
            found.remarks = {
                ("asks", SIDE): sideless & found.ranged,
                ("asks", "driven_by"): (anywhere | tied) & found.ranged,
            }
        return found
