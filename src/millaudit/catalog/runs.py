"""Storing a run as the difference from the one before, and reading any run back whole."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime

import numpy as np
import pandas as pd
from sqlalchemy import ColumnElement, Connection, insert, or_, select

from millaudit.catalog.assets import plant_ids
from millaudit.catalog.database import close_rows, insert_frame, new_ids, read_frame
from millaudit.catalog.models import Asset, Finding, Plant, RuleVersion, Run
from millaudit.i18n import refuse

# How bad a status is, for `change`. Not knowing is worse than a warning, and better only than a failure.
RANK = {"pass": 0, "warn": 1, "no_data": 2, "out_of_range": 2, "error": 2, "fail": 3}

_STORED = ["rule", "status", "value", "limit", "utilisation", "numbers", "detail", "fix"]


@dataclass(frozen=True)
class RunInfo:
    """When and what was audited. An audit that is not stored has no `id` and no `load`."""

    started: datetime
    version: str
    fingerprint: str
    id: int | None = None
    load: int | None = None
    plant: str | None = None
    rules: tuple[str, ...] | None = None


def _in_scope(run: RunInfo) -> list[ColumnElement[bool]]:
    conditions: list[ColumnElement[bool]] = []
    if run.plant is not None:
        conditions.append(Finding.asset_id.in_(select(Asset.id).join(Plant).where(Plant.name == run.plant)))
    if run.rules is not None:
        conditions.append(Finding.rule.in_(run.rules))
    return conditions


def _rule_version_ids(connection: Connection, definitions: Mapping[str, tuple[str, str]]) -> dict[str, int]:
    stored = dict(connection.execute(select(RuleVersion.fingerprint, RuleVersion.id)).all())
    for rule, (fingerprint, definition) in definitions.items():
        if fingerprint not in stored:
            stored[fingerprint] = new_ids(connection, RuleVersion, 1)[0]
            values = {"rule": rule, "fingerprint": fingerprint, "definition": definition}
            connection.execute(insert(RuleVersion).values(id=stored[fingerprint], **values))
    return {rule: stored[fingerprint] for rule, (fingerprint, _) in definitions.items()}


def store_run(
    connection: Connection, run: RunInfo, findings: pd.DataFrame, definitions: Mapping[str, tuple[str, str]]
) -> tuple[RunInfo, "pd.Series[str]"]:
    """Store the findings that differ from the open ones; give the numbered run and each finding's `change`.

    `definitions` holds the fingerprint and the JSON of each rule.
    """
    number = new_ids(connection, Run, 1)[0]
    connection.execute(
        insert(Run).values(
            id=number,
            started=run.started.astimezone(UTC).replace(tzinfo=None),
            version=run.version,
            load_id=run.load,
            plant_id=None if run.plant is None else plant_ids(connection)[run.plant],
            rules=None if run.rules is None else json.dumps(run.rules),
            fingerprint=run.fingerprint,
        )
    )
    rows = findings[_STORED].rename(columns={"limit": "limit_value"})
    rows["rule_version_id"] = rows["rule"].map(_rule_version_ids(connection, definitions))
    hashed = rows.assign(numbers=rows["numbers"].map(bytes.hex), fix=rows["fix"].fillna(""))
    rows["digest"] = pd.util.hash_pandas_object(hashed, index=False).to_numpy().view(np.int64)
    rows["asset_id"] = findings["asset_id"].astype(np.int64)

    columns = (Finding.id, Finding.asset_id, Finding.rule, Finding.status, Finding.digest)
    before = read_frame(connection, select(*columns).where(Finding.to_run.is_(None), *_in_scope(run)))
    before = before.astype({"id": np.int64, "asset_id": np.int64, "digest": np.int64})
    pairs = [pd.MultiIndex.from_frame(frame[["asset_id", "rule"]]) for frame in (before, rows)]
    previous = pairs[0].get_indexer(pairs[1])

    # A last entry stands in for "no previous finding", which is position -1.
    same = (previous >= 0) & (np.append(before["digest"], 0)[previous] == rows["digest"].to_numpy())
    step = rows["status"].map(RANK).to_numpy() - np.append(before["status"].map(RANK), 0)[previous]
    rows["change"] = np.select([previous < 0, step > 0, step < 0], ["new", "worse", "better"], "same")

    close_rows(connection, Finding.to_run, before["id"].drop(index=previous[same]).tolist(), number)
    insert_frame(connection, Finding, rows[~same].assign(from_run=number))
    return replace(run, id=number), rows["change"]


def find_run(connection: Connection, number: int | None = None, plant: str | None = None) -> RunInfo:
    """A run by its number, else the latest; in either case one that covered the plant, if one is named."""
    query = select(Run, Plant.name).outerjoin(Plant).order_by(Run.id.desc()).limit(1)
    if number is not None:
        query = query.where(Run.id == min(number, 2**62))
    elif plant is not None:
        query = query.where(or_(Run.plant_id.is_(None), Plant.name == plant))
    row = connection.execute(query).first()
    if row is None:
        raise refuse("catalog.no_run_yet" if number is None else "catalog.unknown_run", run=number)
    if plant is not None and row.name not in (None, plant):
        raise refuse("catalog.run_of_other_plant", run=number, plant=row.name)
    return RunInfo(
        id=row.id,
        started=row.started.replace(tzinfo=UTC),
        version=row.version,
        fingerprint=row.fingerprint,
        load=row.load_id,
        plant=plant or row.name,
        rules=None if row.rules is None else tuple(json.loads(row.rules)),
    )


def read_findings(connection: Connection, run: RunInfo) -> tuple[pd.DataFrame, dict[str, str]]:
    """A run's findings, and the JSON of each rule as it stood then."""
    query = select(Finding).where(
        Finding.from_run <= run.id, or_(Finding.to_run.is_(None), Finding.to_run > run.id), *_in_scope(run)
    )
    rows = read_frame(connection, query).rename(columns={"limit_value": "limit"})
    rows["change"] = rows["change"].where(rows["from_run"] == run.id, "same")
    versions = select(RuleVersion.rule, RuleVersion.definition).where(
        RuleVersion.id.in_(rows["rule_version_id"].unique().tolist())
    )
    findings = rows[["asset_id", *_STORED, "change"]]
    numeric = dict.fromkeys(["value", "limit", "utilisation"], float)
    return findings.astype(numeric), dict(connection.execute(versions).all())
