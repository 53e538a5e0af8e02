"""Which findings the waivers cover, and when a waiver lapses."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
from sqlalchemy import Connection

from millaudit.catalog.waiver_rows import Stored, end_waivers, read_waivers
from millaudit.common.arrays import listed
from millaudit.results.audit import Audit
from millaudit.results.waiver import Waiver
from millaudit.runs.unmended import unassessed_failures

EXPIRING_DAYS = 14


@dataclass(frozen=True)
class Standing:
    """A waiver beside the finding that it names; the finding's fields are None if there is none."""

    waiver: Waiver
    row: int | None
    status: str | None
    utilisation: float | None

    @property
    def covered(self) -> bool:
        return self.status is not None and self.waiver.covers(self.status, self.utilisation)

    def state(self, day: date, run: int | None = None) -> str:
        """`active`, `expiring` or `unmatched`, or how it ended; by that `run`, if one is given."""
        waiver = self.waiver
        if waiver.ending and (run is None or (waiver.to_run or 0) <= run):
            return waiver.ending
        if lapse := waiver.lapse(day, self.status, self.utilisation):
            return lapse
        if not self.covered:
            return "unmatched"
        return "expiring" if (waiver.last_day - day).days <= EXPIRING_DAYS else "active"

    def as_json(self, day: date) -> dict[str, Any]:
        waiver = self.waiver
        return {
            **{name: getattr(waiver, name) for name in ("id", "plant", "tag", "rule", "reason")},
            "by": waiver.granted_by,
            "until": waiver.last_day.isoformat(),
            "granted": waiver.granted.isoformat(),
            "granted_utilisation": waiver.utilisation,
            "state": self.state(day),
            "status": self.status,
            "utilisation": self.utilisation,
        }


def day_of(audit: Audit) -> date:
    return audit.run.started.astimezone().date()


def standings(audit: Audit, waivers: Sequence[Waiver]) -> Iterator[Standing]:
    """The waivers of the plant and rules that the audit covers."""
    run, table = audit.run, audit.table
    waivers = [w for w in waivers if run.plant in (None, w.plant) and (run.rules is None or w.rule in run.rules)]
    if not waivers:
        return
    ids = audit.assets["asset_id"].to_numpy(dtype=np.int64)[table["asset"].to_numpy()] if len(table) else np.array([])
    rows = np.flatnonzero(np.isin(ids, [waiver.asset_id for waiver in waivers]))
    named = table.iloc[rows]
    figures = zip(rows.tolist(), named["status"], listed(named["utilisation"]), strict=True)
    found = dict(zip(zip(ids[rows].tolist(), named["rule"], strict=True), figures, strict=True))
    for waiver in waivers:
        yield Standing(waiver, *found.get((waiver.asset_id, waiver.rule), (None, None, None)))


def lapse_waivers(connection: Connection, audit: Audit) -> None:
    """End, for good, those that this run finds expired, exceeded or no longer needed."""
    waivers = read_waivers(connection, Stored.c.to_run.is_(None))
    still_open = unassessed_failures(connection, audit.run.id or 0) if waivers else set()
    for standing in standings(audit, waivers):
        passed = standing.status == "pass" and (standing.waiver.asset_id, standing.waiver.rule) not in still_open
        lapse = standing.waiver.lapse(day_of(audit), standing.status, standing.utilisation)
        # Left in force, it would cover the next failure, which nobody has accepted.
        if ending := lapse or ("passed" if passed else None):
            end_waivers(connection, ending, audit.run.id or 0, Stored.c.id == standing.waiver.id)


def with_waivers(audit: Audit, waivers: Sequence[Waiver]) -> Audit:
    found, numbers = list(standings(audit, waivers)), np.zeros(len(audit.table), dtype=np.int64)
    for standing in found:
        waiver = standing.waiver
        # A stored run goes by what was recorded, and not by the calendar of whoever reads it.
        holds = waiver.to_run is None or waiver.to_run > (audit.run.id or 0)
        if standing.covered and holds and (audit.run.id or day_of(audit) <= waiver.last_day):
            numbers[standing.row] = waiver.id
    return replace(audit, table=audit.table.assign(waiver=numbers), waivers={s.waiver.id: s.waiver for s in found})
