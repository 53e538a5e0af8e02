"""What a plant knows of its blanks, from `[[assumptions]]` in `millaudit.toml`."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from millaudit.common.arrays import Truths, follow
from millaudit.common.messages import Message, located, refuse
from millaudit.common.names import identity, words
from millaudit.common.settings import AssumptionEntry, Settings
from millaudit.language.binding import errors_at
from millaudit.language.overrides import covered, named
from millaudit.schema.kinds import kind_named
from millaudit.schema.typed import typed_field, typed_value


@dataclass(frozen=True)
class Assumption:
    kind: str
    field: str
    low: float | str  # in the field's default unit; a text or a choice is both ends
    high: float | str
    reason: str
    plant: str | None
    area: str | None
    tag: str | None
    number: int  # its place in the settings file, from 1

    def covers(self, assets: pd.DataFrame) -> Truths:
        """Of whole machines' assets: a part with no area of its own is in its parent's."""
        chosen = covered(assets, self.plant, self.tag) & (assets["kind"] == self.kind).to_numpy()
        if self.area is None:
            return chosen
        source = follow(assets["parent_position"].to_numpy(), assets["area"].notna().to_numpy())
        return chosen & named(assets["area"], self.area)[source]


def _bind(entry: AssumptionEntry, number: int) -> Assumption:
    kind_name, dot, field_name = entry.field.partition(".")
    if not dot or (entry.value is None) == (entry.range is None):
        raise refuse("ranges.bad_assumption")
    kind = kind_named(kind_name)
    declared = typed_field(field_name, kind)
    low, high = (typed_value(end, declared, entry.field) for end in entry.range or (entry.value, entry.value))
    if entry.range and not (isinstance(low, float) and isinstance(high, float) and low <= high):
        raise refuse("ranges.bad_assumption")
    return Assumption(kind.name, declared.name, low, high, entry.reason, entry.plant, entry.area, entry.tag, number)


def bind_assumptions(settings: Settings) -> list[Assumption]:
    """The settings' assumptions, checked against the fields; the narrowest come last, and so prevail."""
    found: dict[object, Assumption] = {}
    for number, entry in enumerate(settings.assumptions, 1):
        with errors_at(settings.path, f"assumptions[{number}]"):
            new = _bind(entry, number)
            places = (tuple(words(new.plant or "")), tuple(words(new.area or "")), identity(new.tag or ""))
            if (scope := (new.kind, new.field, places)) in found:
                raise refuse("ranges.assumed_twice", other=found[scope].number)
            found[scope] = new
    return sorted(found.values(), key=lambda one: (one.tag is not None, one.area is not None, one.plant is not None))


def unmatched_assumptions(assumptions: Iterable[Assumption], settings: Settings, assets: pd.DataFrame) -> list[Message]:
    """Those whose plant, area or tag is not in the inventory: a typing slip would leave them without effect."""
    return [
        located(f"{settings.path}, assumptions[{one.number}]", Message("ranges.assumption_matches_nothing"))
        for one in assumptions
        if (one.plant and not named(assets["plant"], one.plant).any())
        or (one.area and not named(assets["area"], one.area).any())
        or (one.tag and not one.covers(assets).any())
    ]
