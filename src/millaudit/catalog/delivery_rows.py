"""Which nightly reports reached their readers, and so since when a failure is new to them."""

from collections.abc import Iterable

from sqlalchemy import Connection, func, insert, select, update

from millaudit.catalog.assets import plant_ids
from millaudit.catalog.follow_up_models import Delivery
from millaudit.catalog.models import Plant, Tally


def begin_deliveries(connection: Connection, run: int, plants: Iterable[str]) -> dict[str, int]:
    """Note that these plants' reports of a run are due. Gives the first undelivered run of each that has one."""
    ids, missed = plant_ids(connection), {}
    audited = select(Tally.c.plant_id, func.max(Tally.c.run_id)).where(Tally.c.run_id < run).group_by(Tally.c.plant_id)
    since = dict(connection.execute(audited).all())
    latest = (
        select(Delivery.c.plant_id, func.max(Delivery.c.run_id).label("run_id"))
        .group_by(Delivery.c.plant_id)
        .subquery()
    )
    query = select(Delivery).join(
        latest, (latest.c.plant_id == Delivery.c.plant_id) & (latest.c.run_id == Delivery.c.run_id)
    )
    for last in connection.execute(query).all():
        since[last.plant_id] = last.run_id if last.delivered else last.since_run
        if not last.delivered:
            later = (Delivery.c.plant_id == last.plant_id, Delivery.c.run_id > last.since_run)
            missed[last.plant_id] = connection.scalar(select(func.min(Delivery.c.run_id)).where(*later))
    rows = [
        {"plant_id": ids[plant], "run_id": run, "since_run": since.get(ids[plant], 0), "delivered": False}
        for plant in plants
    ]
    connection.execute(insert(Delivery), rows)
    return {plant: missed[number] or 0 for plant, number in ids.items() if number in missed}


def mark_delivered(connection: Connection, run: int, plants: Iterable[str]) -> None:
    named = Delivery.c.plant_id.in_(select(Plant.c.id).where(Plant.c.name.in_(list(plants))))
    connection.execute(update(Delivery).where(Delivery.c.run_id == run, named).values(delivered=True))


def compared_runs(connection: Connection, run: int) -> dict[str, int]:
    """For each plant that had a nightly report of this run, the run of the last one delivered before it."""
    query = select(Plant.c.name, Delivery.c.since_run).join(Delivery).where(Delivery.c.run_id == run)
    return dict(connection.execute(query).all())
