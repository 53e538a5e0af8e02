"""Storing a run's findings as the difference from those before, and reading any run's back whole."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import ColumnElement, Connection, case, insert, or_, select

from millaudit.catalog.database import close_rows, in_lots, insert_frame, new_ids, read_columns
from millaudit.catalog.models import Asset, Finding, Plant, RuleVersion
from millaudit.results.run import RunInfo

FIGURES = ["status", "value", "limit", "utilisation", "numbers", "detail", "fix"]
_TYPES: dict[str, Any] = dict.fromkeys(["value", "limit_value", "utilisation"], float)
_TYPES |= dict.fromkeys(["id", "asset_id", "rule_version_id", "from_run", "since_run"], np.int64)
_REPEATING = frozenset({"rule", "status", "previous", "detail"})
_BRIEF = [
    Finding.c.id,
    Finding.c.asset_id,
    Finding.c.rule,
    Finding.c.status,
    Finding.c.utilisation,
    Finding.c.since_run,
]


def _in_scope(run: RunInfo) -> list[ColumnElement[bool]]:
    conditions: list[ColumnElement[bool]] = []
    if run.plant is not None:
        conditions.append(Finding.c.asset_id.in_(select(Asset.c.id).join(Plant).where(Plant.c.name == run.plant)))
    if run.rules is not None:
        conditions.append(Finding.c.rule.in_(run.rules))
    return conditions


def _read(connection: Connection, query: Any) -> pd.DataFrame:
    stored = read_columns(connection, query, _TYPES, _REPEATING)
    columns = {"limit" if name == "limit_value" else name: of for name, of in stored.items()}
    return pd.DataFrame({name: pd.Series(of, dtype=of.dtype, copy=False) for name, of in columns.items()}, copy=False)


def select_findings(connection: Connection, *conditions: ColumnElement[bool], brief: bool = False) -> pd.DataFrame:
    return _read(connection, (select(*_BRIEF) if brief else select(Finding)).where(*conditions))


def open_findings(connection: Connection, run: RunInfo, *, brief: bool = False) -> pd.DataFrame:
    """The findings that stand now, of the plant and rules that a run covers; if `brief`, without their calculations."""
    return select_findings(connection, Finding.c.to_run.is_(None), *_in_scope(run), brief=brief)


def findings_by_id(connection: Connection, ids: list[int]) -> pd.DataFrame:
    lots = [select_findings(connection, Finding.c.id.in_(lot)) for lot in in_lots(ids or [0])]
    return pd.concat(lots).set_index("id", drop=False).loc[ids]


def run_findings(connection: Connection, run: RunInfo) -> pd.DataFrame:
    held = or_(Finding.c.to_run.is_(None), Finding.c.to_run > run.id)
    previous = case((Finding.c.from_run == run.id, Finding.c.previous), else_=Finding.c.status).label("previous")
    stored = (column for column in Finding.c if column.name not in ("id", "from_run", "to_run", "previous"))
    return _read(connection, select(*stored, previous).where(Finding.c.from_run <= run.id, held, *_in_scope(run)))


def rule_definitions(connection: Connection, findings: pd.DataFrame) -> dict[int, str]:
    """The JSON of the rules as they stood for these findings, by `rule_version_id`."""
    used = RuleVersion.c.id.in_(findings["rule_version_id"].unique().tolist())
    return dict(connection.execute(select(RuleVersion.c.id, RuleVersion.c.definition).where(used)).all())


def _rule_version_ids(connection: Connection, definitions: Mapping[str, tuple[str, str]]) -> dict[str, int]:
    stored = dict(connection.execute(select(RuleVersion.c.fingerprint, RuleVersion.c.id)).all())
    if new := {rule: of for rule, of in definitions.items() if of[0] not in stored}:
        rows = []
        for number, (rule, (fingerprint, text)) in zip(
            new_ids(connection, RuleVersion, len(new)), new.items(), strict=True
        ):
            stored[fingerprint] = number
            rows.append({"id": number, "rule": rule, "fingerprint": fingerprint, "definition": text})
        connection.execute(insert(RuleVersion), rows)
    return {rule: stored[fingerprint] for rule, (fingerprint, _) in definitions.items()}


def store_findings(
    connection: Connection,
    run: int,
    before: pd.DataFrame,
    now: pd.DataFrame,
    definitions: Mapping[str, tuple[str, str]],
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Make `now` take the place of the open findings `before`, storing only those that differ.

    `definitions` holds each rule's fingerprint and JSON. Gives `now` with its `previous` and `since_run`, and those
    of `before` that have no successor.
    """
    versions = now["rule"].map(_rule_version_ids(connection, definitions)).astype(np.int64)
    rules = pd.Index([*definitions, *before["rule"].unique()]).unique()
    old_keys, new_keys = (
        frame["asset_id"].to_numpy() * len(rules) + rules.get_indexer(pd.Index(frame["rule"]))
        for frame in (before, now)
    )
    match = pd.Index(old_keys).get_indexer(pd.Index(new_keys))
    paired = np.flatnonzero(match >= 0)
    old, new = before.iloc[match[paired]], now.assign(rule_version_id=versions).iloc[paired]
    same = np.zeros(len(now), dtype=bool)
    alike = ((old[name].to_numpy(), new[name].to_numpy()) for name in (*FIGURES, "rule_version_id"))
    same[paired] = np.all([(a == b) | (pd.isna(a) & pd.isna(b)) for a, b in alike], axis=0)
    previous, since = np.full(len(now), None, dtype=object), np.full(len(now), run)
    previous[paired] = old["status"].to_numpy()
    since[paired] = np.where(old["status"].to_numpy() == new["status"].to_numpy(), old["since_run"], run)
    now = now.assign(previous=pd.Series(previous, now.index, dtype=object), since_run=since)

    close_rows(connection, Finding.c.to_run, np.delete(before["id"].to_numpy(), match[same]).tolist(), run)
    rows = now[["asset_id", "rule", *FIGURES, "previous", "since_run"]].assign(rule_version_id=versions)[~same]
    # In the order of the indexes, which are then written from end to end.
    rows = rows.sort_values("asset_id", kind="stable").rename(columns={"limit": "limit_value"})
    insert_frame(connection, Finding, rows.assign(id=np.array(new_ids(connection, Finding, len(rows))), from_run=run))
    return now, before.iloc[np.delete(np.arange(len(before)), match[paired])]
