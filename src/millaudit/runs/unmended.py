"""Following each failure that ends, until something shows that the part was mended."""

import json
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC
from typing import Any

import numpy as np
import pandas as pd
from sqlalchemy import Connection, or_, select

from millaudit.catalog import models
from millaudit.catalog.assets import read_inventory
from millaudit.catalog.database import close_rows, insert_frame, new_ids
from millaudit.catalog.finding_rows import findings_by_id, rule_definitions
from millaudit.catalog.follow_up_models import UnmendedFailure
from millaudit.catalog.machines import same_machine, touched_since
from millaudit.catalog.models import Asset, Plant, RuleVersion, Run
from millaudit.catalog.reading_rows import measured_assets
from millaudit.catalog.run_rows import read_runs
from millaudit.common.messages import Label
from millaudit.language.spec import Rule
from millaudit.results.audit import Audit
from millaudit.results.finding import UNASSESSED, Finding
from millaudit.results.notice import Unmended
from millaudit.runs.open_failures import unmended_as
from millaudit.schema.inventory import LINKS, Inventory, asset_keys

_OPEN = UnmendedFailure.c.to_run.is_(None)
Key = tuple[int, str]  # an asset's id and a rule's


def _keys(rows: pd.DataFrame) -> list[Key]:
    return list(zip(rows["asset_id"].tolist(), rows["rule"].tolist(), strict=True))


def _as_findings(connection: Connection, audit: Audit, rows: pd.DataFrame) -> Iterator[tuple[Key, Finding]]:
    """Stored rows of assets that the audit has, each with its rule as it then stood."""
    ids = pd.Index(audit.assets["asset_id"].to_numpy(dtype=np.int64))
    for number, text in rule_definitions(connection, rows).items():
        rule, own = Rule.model_validate_json(text), rows[rows["rule_version_id"] == number]
        table = own.assign(asset=ids.get_indexer(pd.Index(own["asset_id"])), waiver=0)
        yield from zip(_keys(own), replace(audit, rules={rule.id: rule}).findings(table), strict=True)


def _filled(inventory: Inventory, key: str) -> set[str]:
    """The names of an asset's columns that hold something."""
    if key not in inventory.assets.index:
        return set()
    row = inventory.frames[str(inventory.assets.at[key, "kind"])].loc[key].dropna()
    return {*map(str, row.index), *json.loads(str(row.get("extra", "{}"))), *json.loads(str(row.get("ranges", "{}")))}


def _lost_an_input(then: Inventory, now: Inventory, key: str, rule: Rule) -> bool:
    """Whether a rule may have stopped applying because a cell was blanked, on the asset or on what it hangs from."""
    if key not in then.assets.index or then.assets.at[key, "kind"] != now.assets.at[key, "kind"]:
        return False
    read = {symbol.field.rpartition(".")[2] for symbol in rule.symbols.values() if symbol.field} | set(LINKS)
    row = then.assets.loc[[key]]
    linked = [asset_keys(row["plant"], row[link])[0] for link in LINKS]
    return any((_filled(then, one) - _filled(now, one)) & read for one in (key, *linked))


def _untouched(connection: Connection, audit: Audit, failed: pd.DataFrame) -> set[Key]:
    """The failures whose machines are as they were then, while the rules or the settings are not."""
    runs, ids, found = read_runs(connection) if len(failed) else {}, audit.assets["asset_id"], set[Key]()
    for _, rows in failed.groupby("from_run"):
        then = runs[rows["from_run"].iloc[0]]
        if then.version == audit.run.version and then.fingerprint != audit.run.fingerprint:
            changed = [*touched_since(connection, then.load or 0), *measured_assets(connection)]
            touched = same_machine(audit.assets, ids.isin(changed).to_numpy())
            found.update(_keys(rows[~rows["asset_id"].isin(ids[touched])]))
    return found


def _states(connection: Connection, audit: Audit, inventory: Inventory, failed: pd.DataFrame) -> dict[Key, str | None]:
    """What has become of each failure: its state, or None if it is settled."""
    ids = audit.assets["asset_id"].to_numpy(dtype=np.int64)
    keys = dict(zip(ids.tolist(), audit.assets.index, strict=True))
    table = audit.table.assign(asset_id=ids[audit.table["asset"].to_numpy()], waiver=0)
    table = table[table["asset_id"].isin(failed["asset_id"])]
    statuses = dict(zip(_keys(table), table["status"], strict=True))
    states: dict[Key, str | None] = {}
    for key in _keys(failed):
        if key[0] not in keys:
            states[key] = "dropped"
        elif key[1] not in audit.rules:
            states[key] = "unassessed"  # its module is absent
        elif statuses.get(key) in (*UNASSESSED, "fail"):
            states[key] = None if statuses[key] == "fail" else "unassessed"
    rest = failed.loc[[key not in states for key in _keys(failed)]]
    before = dict(_as_findings(connection, audit, rest))
    passing = table.loc[[key in before for key in _keys(table)]]
    untouched = _untouched(connection, audit, rest)
    for key, now in zip(_keys(passing), audit.findings(passing), strict=True):
        states[key] = unmended_as(before[key], now, untouched=key in untouched)
    vanished = rest.loc[[key not in states for key in _keys(rest)]]
    runs = read_runs(connection) if len(vanished) else {}
    for _, rows in vanished.groupby("from_run"):
        then = read_inventory(connection, load=runs[rows["from_run"].iloc[0]].load, plant=audit.run.plant)
        for key in _keys(rows):
            states[key] = "unassessed" if _lost_an_input(then, inventory, keys[key[0]], before[key].rule) else None
    return states


def follow_failures(connection: Connection, audit: Audit, inventory: Inventory, replaced: pd.DataFrame) -> None:
    """Store what this run makes of them. `inventory` is what it worked out anew, in place of the rows `replaced`."""
    run, finding = audit.run, models.Finding
    query = select(UnmendedFailure.c.id, UnmendedFailure.c.state, finding.c.id.label("finding"), finding.c.asset_id)
    query = query.join(finding).join(Asset).join(Plant).where(_OPEN)
    query = query if run.plant is None else query.where(Plant.c.name == run.plant)
    rows = connection.execute(query if run.rules is None else query.where(finding.c.rule.in_(run.rules))).all()
    followed: dict[int, Any] = {}
    if rows:
        present, redone = set(audit.assets["asset_id"]), set(inventory.assets.get("asset_id", ()))
        followed = {
            row.finding: row
            for row in rows
            if row.asset_id in redone or (row.asset_id not in present and row.state != "dropped")
        }
    failing = replaced[replaced["status"] == "fail"]
    still = audit.table[(audit.table["status"] == "fail") & (audit.table["previous"] == "fail")]
    still = still.assign(asset_id=audit.assets["asset_id"].to_numpy()[still["asset"].to_numpy()])
    unchanged = set(_keys(still))
    ended = [number for number, key in zip(failing["id"].tolist(), _keys(failing), strict=True) if key not in unchanged]
    if not (numbers := [*followed, *ended]):
        return
    failed = findings_by_id(connection, numbers)
    by_key = _states(connection, audit, inventory, failed)
    states = {number: by_key[key] for number, key in zip(numbers, _keys(failed), strict=True)}
    moved = [row.id for number, row in followed.items() if row.state != states[number]]
    close_rows(connection, UnmendedFailure.c.to_run, moved, run.id or 0)
    new = {n: state for n, state in states.items() if state and (n not in followed or followed[n].state != state)}
    columns = {"id": new_ids(connection, UnmendedFailure, len(new)), "finding_id": list(new), "state": [*new.values()]}
    insert_frame(connection, UnmendedFailure, pd.DataFrame(columns).assign(from_run=run.id))


def read_unmended(connection: Connection, run: int) -> Iterator[tuple[Key, Unmended]]:
    """Those that held in a run, the most overloaded first."""
    failure, finding = UnmendedFailure, models.Finding
    query = (
        select(failure.c.state, Plant.c.name, Asset.c.tag, finding.c.rule, finding.c.asset_id, finding.c.utilisation)
        .add_columns(Run.c.started, finding.c.rule_version_id)
        .select_from(failure)
        .join(finding)
        .join(Asset)
        .join(Plant)
        .join(Run, Run.c.id == finding.c.since_run)
        .where(failure.c.state != "dropped", failure.c.from_run <= run, or_(_OPEN, failure.c.to_run > run))
    )
    rows = connection.execute(query.order_by(finding.c.utilisation.desc(), finding.c.id)).all()
    used = select(RuleVersion.c.id, RuleVersion.c.definition).where(
        RuleVersion.c.id.in_({r.rule_version_id for r in rows})
    )
    titles = {}
    for number, text in connection.execute(used):
        title = Rule.model_validate_json(text).title
        titles[number] = Label({"en": title.text("en"), "es": title.text("es")})
    for row in rows:
        title_, since = titles[row.rule_version_id], row.started.replace(tzinfo=UTC)
        yield (row.asset_id, row.rule), Unmended(row.state, row.name, row.tag, row.rule, title_, since, row.utilisation)


def unassessed_failures(connection: Connection, run: int) -> set[Key]:
    return {key for key, failure in read_unmended(connection, run) if failure.state == "unassessed"}


def with_unmended(connection: Connection, audit: Audit) -> Audit:
    """The audit, which has its waivers, with the unmended failures of its plant and rules."""
    run, number = audit.run, audit.run.id or 0
    found = [
        (key, failure)
        for key, failure in read_unmended(connection, number)
        if run.plant in (None, failure.plant) and (run.rules is None or failure.rule in run.rules)
    ]
    # A waiver of the failure itself does not cover not knowing: the part may have got worse.
    waived = {
        (waiver.asset_id, waiver.rule)
        for waiver in audit.waivers.values()
        if waiver.status in UNASSESSED and (waiver.to_run is None or waiver.to_run > number)
    }
    return replace(audit, unmended=tuple(replace(failure, waived=key in waived) for key, failure in found))
