"""The values that come to a group of assets from their drive trains, and from the assets around them."""

from typing import TYPE_CHECKING

import numpy as np

from millaudit.common import units
from millaudit.common.arrays import Floats, Rows, Texts
from millaudit.engine.field_values import FieldValues, blanks
from millaudit.engine.train.drive_train import drive_span, provided_span, ratio_of
from millaudit.engine.train.flow import Span, divided, first_known
from millaudit.engine.train.links import nearest
from millaudit.engine.train.roles import INPUT, OUTPUT, SIDE, drive_of
from millaudit.language.paths import FieldPath
from millaudit.results.provenance import Origin, Via

if TYPE_CHECKING:
    from millaudit.engine.groups import AssetGroup
    from millaudit.engine.inputs import ResolvedInventory


def output_speed(group: "AssetGroup") -> Span:
    """What the asset's own ratio makes of the speed that comes in."""
    delivered = group.resolved.train.speed[:, group.positions]
    into = first_known(
        drive_span(group, "input_speed", group.stated), delivered, drive_span(group, "input_speed", group.assumed)
    )
    return first_known(provided_span(group, "output_speed", "rpm"), divided(into, ratio_of(group)))


def from_train(group: "AssetGroup", name: str, inherited: FieldValues | None) -> FieldValues | None:
    """The values that the train has for a field; None if it is not one that the train fills."""
    drive, train = drive_of(group.kind), group.resolved.train
    if name not in (drive.power, drive.input_speed, drive.output_speed) or not (group.kind.drive or inherited):
        return None
    declared = group.kind.fields[name]
    if name == drive.power:
        span = train.power[:, group.positions] * (units.size("kW") / units.size(declared.unit))
    else:
        span = train.speed[:, group.positions] if name == drive.input_speed else output_speed(group)
        # A speed that the field could not hold means that a stage of the train is not listed.
        fastest = np.inf if name == drive.input_speed else train.fastest_output[group.positions]
        span = np.where(span[0] > np.minimum(declared.range[1], fastest), np.nan, span)
    found = train.values(span, group.positions)
    if inherited is not None:
        if name == drive.power:
            found.fill(inherited)
        same = (found.values == inherited.values) & (found.most == inherited.most)
        found.origins = {origin: rows & ~same for origin, rows in found.origins.items()} | {Origin(Via.PARENT): same}
    return found


def train_figure(group: "AssetGroup", name: str) -> FieldValues:
    """What a rule reads as `drive.NAME`."""
    train, positions = group.resolved.train, group.positions
    if name.startswith("stated_"):
        return FieldValues.between(*drive_span(group, name.removeprefix("stated_"), group.stated))
    if name.endswith("_kind"):
        others = train.shafts.carriers() if name == "on_kind" else train.neighbours[name == "to_kind"]
        return FieldValues(group.resolved.kinds).at(others[positions])
    if name == "loads":
        return FieldValues(train.loads_sharing()[positions])
    if name == "output_speed":
        return train.values(output_speed(group), positions)
    what, _, way = name.partition("_")
    if what in ("force", "thrust"):
        return train.values(
            (train.forces if what == "force" else train.thrusts)[int(way == "out")][:, positions], positions
        )
    return train.values(getattr(train, name)[:, positions], positions)


def related(group: "AssetGroup", route: str, kind: str) -> Rows:
    """For each asset, the position of the asset of that kind which the route leads to; -1 if there is none."""
    resolved = group.resolved
    return resolved.once(("related", route, kind), lambda: _related(resolved, route, kind))[group.positions]


def _related(resolved: "ResolvedInventory", route: str, kind: str) -> Rows:
    wanted, parents = resolved.kinds == kind, resolved.parents
    if not wanted.any():
        return np.full(len(parents), -1)
    if route == "parent":
        return np.where((parents >= 0) & wanted[parents], parents, -1)
    if route == "upstream":
        return resolved.train.upstream(wanted)
    owners = nearest(parents, wanted) if route == "owner" else np.full(len(parents), -1)
    return np.where(owners >= 0, owners, resolved.train.downstream(wanted))


def _offered(others: "AssetGroup", path: FieldPath) -> FieldValues:
    """What some assets state under a name, or else what their module provides under it."""
    name = path.field.name
    values = others.stated(name).copy() if name in others.kind.fields else FieldValues(blanks(path.field, len(others)))
    if (provided := others.provided(name)) is not None:
        values.fill(provided)
    return values


def _sides(group: "AssetGroup") -> Texts:
    return group.believed(SIDE).values if SIDE in group.kind.fields else np.full(len(group), None, dtype=object)


def _greatest_other(parents: Rows, others: Rows, values: Floats, asking: Rows) -> Floats:
    """For each asking asset, the greatest of the values of those `others` that share its parent, but for its own."""
    first, second = np.full((2, len(parents) + 1), np.nan)
    np.fmax.at(first, parents[others], values)
    holder = np.full(len(first), -1)
    holder[parents[others[values == first[parents[others]]]]] = others[values == first[parents[others]]]
    rest = holder[parents[others]] != others
    np.fmax.at(second, parents[others[rest]], values[rest])
    shared = parents[asking]
    return np.asarray(np.where(holder[shared] == asking, second[shared], first[shared]))


def _greatest_of_siblings(group: "AssetGroup", path: FieldPath) -> FieldValues:
    """Among the other assets of a kind under the same parent, but for those on another stated side."""
    parents, others = group.resolved.parents, group.resolved.group(path.via)
    values, span = _offered(others, path), np.full((2, len(group)), np.nan)
    own_sides, sides = _sides(group), _sides(others)
    for side in (INPUT, OUTPUT, None):
        rows = np.flatnonzero(np.equal(own_sides, side) & (parents[group.positions] >= 0))  # type: ignore[arg-type]
        counted = values.filled & (np.equal(sides, side) | np.equal(sides, None) | (side is None))  # type: ignore[call-overload, arg-type]
        for end, figures in zip(span, (values.values, values.most), strict=True):
            if len(rows) and counted.any():
                end[rows] = _greatest_other(parents, others.positions[counted], figures[counted], group.positions[rows])
    found = FieldValues.between(*span)
    found.origins[Origin(Via.OWNER)] = found.filled
    return found


def _least_of_children(group: "AssetGroup", path: FieldPath) -> FieldValues:
    children = group.resolved.group(path.via)
    found = FieldValues(blanks(path.field, len(group)))
    parents = group.resolved.parents[children.positions]
    if not np.isin(parents, group.positions).any():
        return found
    values = _offered(children, path)
    least = np.full((2, len(group.resolved.parents) + 1), np.nan)
    for end, figures in zip(least, (values.values, values.most), strict=True):
        np.fmin.at(end, parents, figures)
    found.fill(FieldValues.between(*least[:, group.positions]), Origin(Via.CHILD))
    return found


def of_others(group: "AssetGroup", path: FieldPath) -> FieldValues:
    resolved, name = group.resolved, path.field.name
    if path.route == "parent_kind":
        return FieldValues(resolved.kinds).at(resolved.parents[group.positions])
    if path.route == "siblings":
        return _greatest_of_siblings(group, path)
    if path.route == "children":
        return _least_of_children(group, path)
    found, others = FieldValues(blanks(path.field, len(group))), related(group, path.route, path.via)
    if (others < 0).all():
        return found
    owners, rows = resolved.group(path.via), np.append(resolved.rows, -1)[others]
    direct = others == resolved.parents[group.positions]
    if name in owners.kind.columns:
        given = owners.believed(name).at(rows)
        given.origins = {Origin(Via.PARENT): direct, Origin(Via.OWNER): ~direct}
        found.fill(given)
    if (provided := owners.provided(name)) is not None:
        given = provided.at(rows)
        given.origins = {Origin(Via.SOLVED): direct, Origin(Via.OWNER): ~direct}
        found.fill(given)
    return found
