"""Accepted risks, as the catalog keeps them."""

from datetime import UTC, datetime
from typing import Any

from sqlalchemy import ColumnElement, Connection, insert, or_, select, update

from millaudit.catalog import models
from millaudit.catalog.database import new_ids
from millaudit.catalog.models import Asset, Plant
from millaudit.catalog.run_rows import next_run
from millaudit.results.waiver import Waiver

Stored = models.Waiver


def read_waivers(connection: Connection, *conditions: ColumnElement[bool]) -> list[Waiver]:
    query = select(Stored, Plant.c.name.label("plant"), Asset.c.tag).select_from(Stored).join(Asset).join(Plant)
    rows = connection.execute(query.where(*conditions).order_by(Stored.c.id)).mappings()
    return [Waiver(**(dict(row) | {"granted": row["granted"].replace(tzinfo=UTC)})) for row in rows]


def waivers_of_run(connection: Connection, run: int) -> list[Waiver]:
    """Those that held in a run, and those that lapsed in it."""
    lapsed = (Stored.c.to_run == run) & Stored.c.ending.in_(("expired", "exceeded", "passed"))
    return read_waivers(
        connection, Stored.c.from_run <= run, or_(Stored.c.to_run.is_(None), Stored.c.to_run > run, lapsed)
    )


def end_waivers(connection: Connection, ending: str, run: int, *conditions: ColumnElement[bool]) -> int:
    statement = update(Stored).where(Stored.c.to_run.is_(None), *conditions).values(to_run=run, ending=ending)
    return connection.execute(statement).rowcount


def add_waiver(connection: Connection, asset_id: int, rule: str, **terms: Any) -> Waiver:
    """It holds from the next run, in place of any other for this asset and rule."""
    run, number = next_run(connection), new_ids(connection, Stored, 1)[0]
    end_waivers(connection, "replaced", run, Stored.c.asset_id == asset_id, Stored.c.rule == rule)
    granted = datetime.now(UTC).replace(tzinfo=None, microsecond=0)
    connection.execute(
        insert(Stored).values(id=number, asset_id=asset_id, rule=rule, granted=granted, from_run=run, **terms)
    )
    return read_waivers(connection, Stored.c.id == number)[0]
