"""The runs of a catalog, and the counts that each left for each plant."""

import json
from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC
from typing import Any

from sqlalchemy import Connection, func, insert, or_, select

from millaudit.catalog.assets import plant_ids
from millaudit.catalog.database import new_ids
from millaudit.catalog.models import Plant, Run, Tally
from millaudit.common.messages import LANGUAGES, Label, Translatable, refuse
from millaudit.results.notice import Notice, concerns
from millaudit.results.run import Counts, RunInfo


def next_run(connection: Connection) -> int:
    return new_ids(connection, Run, 1)[0]


def _stored(problem: Translatable) -> dict[str, Any]:
    about = {"kind": problem.kind, "plants": problem.plants} if isinstance(problem, Notice) else {}
    return {lang: problem.text(lang) for lang in LANGUAGES} | about


def _problem(stored: dict[str, Any]) -> Translatable:
    plants = None if stored.get("plants") is None else tuple(stored["plants"])
    return Notice(Label(stored), stored["kind"], plants) if "kind" in stored else Label(stored)


def add_run(connection: Connection, run: RunInfo) -> RunInfo:
    run = replace(run, id=next_run(connection))
    problems = list(map(_stored, run.problems))
    connection.execute(
        insert(Run).values(
            id=run.id,
            started=run.started.astimezone(UTC).replace(tzinfo=None),
            version=run.version,
            load_id=run.load,
            plant_id=None if run.plant is None else plant_ids(connection)[run.plant],
            rules=None if run.rules is None else json.dumps(run.rules),
            fingerprint=run.fingerprint,
            as_of=run.as_of,
            problems=json.dumps(problems) if problems else None,
        )
    )
    return run


def _info(row: Any) -> RunInfo:
    return RunInfo(
        id=row.id,
        started=row.started.replace(tzinfo=UTC),
        version=row.version,
        fingerprint=row.fingerprint,
        load=row.load_id,
        as_of=row.as_of,
        plant=row.name,
        rules=None if row.rules is None else tuple(json.loads(row.rules)),
        problems=tuple(map(_problem, json.loads(row.problems or "[]"))),
    )


_RUNS = select(Run, Plant.c.name).outerjoin(Plant)


def read_runs(connection: Connection) -> dict[int, RunInfo]:
    return {row.id: _info(row) for row in connection.execute(_RUNS.order_by(Run.c.id))}


def find_run(connection: Connection, number: int | None = None, plant: str | None = None) -> RunInfo:
    """A run by its number, else the latest; in either case one that covered the plant, if one is named."""
    query = _RUNS.order_by(Run.c.id.desc()).limit(1)
    if number is not None:
        query = query.where(Run.c.id == max(min(number, 2**31 - 1), 0))
    elif plant is not None:
        query = query.where(or_(Run.c.plant_id.is_(None), Plant.c.name == plant))
    row = connection.execute(query).first()
    if row is None:
        raise refuse("catalog.no_run_yet" if number is None else "catalog.unknown_run", run=number)
    if plant is not None and row.name not in (None, plant):
        raise refuse("catalog.run_of_other_plant", run=number, plant=row.name)
    run = _info(row)
    own = tuple(problem for problem in run.problems if plant is None or concerns(problem, {plant}))
    return replace(run, plant=plant or row.name, problems=own)


def last_runs(connection: Connection, plant: str | None = None) -> dict[str, RunInfo]:
    """The latest run that covered each plant, or the one plant."""
    latest = select(Plant.c.name, func.max(Tally.c.run_id)).join(Tally).group_by(Plant.c.name)
    numbers = dict(connection.execute(latest if plant is None else latest.where(Plant.c.name == plant)).all())
    runs = {row.id: _info(row) for row in connection.execute(_RUNS.where(Run.c.id.in_(set(numbers.values()))))}
    return {name: runs[number] for name, number in numbers.items()}


def add_tallies(connection: Connection, run: int, tallies: Mapping[str, Counts]) -> None:
    plants = plant_ids(connection)
    counted = {plant: {name: count for name, count in counts.items() if count} for plant, counts in tallies.items()}
    rows = [
        {"plant_id": plants[plant], "run_id": run, "counts": json.dumps(of, separators=(",", ":"))}
        for plant, of in counted.items()
    ]
    connection.execute(insert(Tally), rows)


def read_tallies(connection: Connection, plant: str | None = None) -> dict[int, dict[str, Counts]]:
    """By run and plant. A count that is left out is 0."""
    query = select(Tally.c.run_id, Plant.c.name, Tally.c.counts).join(Plant).order_by(Tally.c.run_id)
    tallies: dict[int, dict[str, Counts]] = {}
    for run, name, counts in connection.execute(query if plant is None else query.where(Plant.c.name == plant)):
        tallies.setdefault(run, {})[name] = json.loads(counts)
    return tallies
