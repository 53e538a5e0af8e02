"""Auditing a catalog and storing the run, and reading stored runs back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sqlalchemy import Connection

from millaudit.catalog.assets import latest_load, load_times, plant_ids, read_inventory
from millaudit.catalog.database import transaction
from millaudit.catalog.finding_rows import (
    FIGURES,
    findings_by_id,
    open_findings,
    rule_definitions,
    run_findings,
    store_findings,
)
from millaudit.catalog.machines import plants_of, read_assets, same_machine, touched_since
from millaudit.catalog.measuring import read_readings
from millaudit.catalog.notice_rows import notices_of_run
from millaudit.catalog.renaming import former_names, last_renamed
from millaudit.catalog.run_rows import add_run, add_tallies, find_run, last_runs, next_run, read_runs, read_tallies
from millaudit.catalog.waiver_rows import Stored, read_waivers, waivers_of_run
from millaudit.common.files import StrPath
from millaudit.common.messages import Message, MillauditError, Translatable, refuse
from millaudit.engine.auditor import COLUMNS
from millaudit.engine.forecasts.measured_audit import measured_findings
from millaudit.engine.running import new_run, stray_limits
from millaudit.language.rulebook import Rulebook
from millaudit.language.spec import Rule
from millaudit.results.audit import Audit
from millaudit.results.run import RunInfo
from millaudit.runs.measured_runs import remeasured, with_histories
from millaudit.runs.since_delivery import since_delivery
from millaudit.runs.unmended import follow_failures, with_unmended
from millaudit.runs.waiving import lapse_waivers, with_waivers
from millaudit.schema.inventory import Inventory, plant_named
from millaudit.schema.measured import Readings

_KEPT = [*COLUMNS, "previous", "since_run"]


def _positions(assets: pd.DataFrame, ids: "pd.Series[int]") -> NDArray[np.intp]:
    return pd.Index(assets["asset_id"].to_numpy(dtype=np.int64)).get_indexer(pd.Index(ids))


def _state(connection: Connection, plant: str | None) -> object:
    """What must not move between reading a catalog and storing its audit."""
    runs = {name: run.id for name, run in last_runs(connection, plant).items()}
    return latest_load(connection), runs, former_names(connection)


@dataclass(frozen=True)
class _Work:
    """What an audit has read: all assets and open findings, and the whole rows of those to work out again."""

    state: object
    run: RunInfo
    assets: pd.DataFrame
    before: pd.DataFrame
    inventory: Inventory
    readings: Readings | None
    brief: bool = False  # `before` has no calculations

    def computed(self, book: Rulebook, rules: list[Rule]) -> pd.DataFrame:
        table = measured_findings(book, self.inventory, self.readings, rules)
        ids = self.inventory.assets.get("asset_id", pd.Series()).to_numpy(dtype=np.int64)
        return table.assign(asset_id=ids[table["asset"].to_numpy()])


def _read_work(connection: Connection, book: Rulebook, run: RunInfo, fresh: bool, brief: bool) -> _Work:
    run = replace(run, load=latest_load(connection))
    last = last_runs(connection, run.plant)
    renamed = last_renamed(connection)  # limits go by name, and findings quote tags
    last = {plant: of for plant, of in last.items() if (of.id or 0) >= renamed.get(plant, 0)}
    trusted = not fresh and run.rules is None and all(module.pure for module in book.modules.values())
    settled = {
        plant: of for plant, of in last.items() if trusted and (of.rules, of.fingerprint) == (None, run.fingerprint)
    }
    before = open_findings(connection, run, brief=brief and bool(settled))
    if not settled:
        inventory = read_inventory(connection, plant=run.plant)
        return _Work(
            _state(connection, run.plant),
            run,
            inventory.assets,
            before,
            inventory,
            read_readings(connection, inventory.assets, run.day),
        )
    assets = read_assets(connection, plant=run.plant)
    touched = touched_since(connection, min(of.load or 0 for of in settled.values()))
    touched += remeasured(connection, book, run, settled.values())
    touched += before.loc[before["status"] == "error", "asset_id"].tolist()
    stale = same_machine(assets, (assets["asset_id"].isin(touched) | ~assets["plant"].isin(list(settled))).to_numpy())
    ids = assets["asset_id"][stale].tolist()
    inventory = read_inventory(connection, plant=run.plant, only=ids) if ids else Inventory({})
    readings = read_readings(connection, inventory.assets, run.day)
    return _Work(_state(connection, run.plant), run, assets, before, inventory, readings, brief)


def _with_past(connection: Connection, audit: Audit) -> Audit:
    number = audit.run.id or 0
    return replace(
        with_unmended(connection, audit),
        unread=notices_of_run(connection, number, audit.run.plant),
        loaded=load_times(connection),
        runs={run: info for run, info in read_runs(connection).items() if run <= number},
        tallies={run: plants for run, plants in read_tallies(connection, audit.run.plant).items() if run <= number},
    )


def _store(connection: Connection, work: _Work, computed: pd.DataFrame, rules: list[Rule]) -> Audit:
    run, assets, before = add_run(connection, work.run), work.assets, work.before
    number, definitions = run.id or 0, {rule.id: (rule.fingerprint, rule.definition) for rule in rules}
    positions = _positions(assets, before["asset_id"])
    stands = np.append(~assets.index.isin(work.inventory.assets.index), False)[positions]
    replaced = findings_by_id(connection, before["id"][~stands].tolist()) if work.brief else before[~stands]
    computed, gone = store_findings(connection, number, replaced, computed, definitions)
    parts = (
        before.assign(asset=positions, previous=before["status"], unread=before["id"])[stands],
        computed.assign(asset=_positions(assets, computed["asset_id"]), unread=0),
    )
    kept = [*_KEPT, "unread"] if work.brief else _KEPT
    table = pd.concat(
        [part.reindex(columns=kept) for part in parts if len(part)] or [parts[1][kept]], ignore_index=True
    )
    audit = Audit(run, assets, table, {rule.id: rule for rule in rules})
    follow_failures(connection, audit, work.inventory, replaced)
    lapse_waivers(connection, audit)
    audit = with_waivers(audit, waivers_of_run(connection, number))
    # A plant with no assets left gets its tally too, which is what says that this run covered it.
    tallies = {plant: dict[str, int]() for plant in plant_ids(connection) if run.plant in (None, plant)} | audit.tally()
    for plant, count in plants_of(connection, gone.loc[gone["status"] == "fail", "asset_id"].tolist()).items():
        tallies[plant]["dropped"] = count
    add_tallies(connection, number, tallies)
    return _with_past(connection, audit if work.brief else with_histories(connection, audit))


def _completed(db: StrPath, table: pd.DataFrame) -> pd.DataFrame:
    """These rows of a brief audit with their calculations, which never change once they are stored."""
    unread = table["unread"].to_numpy() > 0
    with transaction(db) as connection:
        stored = findings_by_id(connection, table["unread"][unread].tolist())
    columns = {name: table[name].to_numpy(dtype=object, copy=True) for name in FIGURES}
    for name, values in columns.items():
        values[unread] = stored[name].to_numpy()
    return table.assign(**columns)


def audit_catalog(
    db: StrPath,
    book: Rulebook,
    plant: str | None = None,
    only: Sequence[str] = (),
    *,
    fresh: bool = False,
    brief: bool = False,
    as_of: date | None = None,
    problems: Sequence[Translatable] | None = None,
    stored: Callable[[Connection], None] | None = None,
) -> Audit:
    """Audit the catalog and store the run. Unless `fresh`, the findings of unchanged machines stand.

    A job that must go on regardless gives its `problems` so far, and a limit that matches nothing joins them.
    A `brief` audit is for a caller that shows a few findings and no report: those that stand are read when asked for.
    `stored` is called last in the transaction that stores the run.
    """
    rules = book.select(only)
    with transaction(db) as connection:
        plants = list(plant_ids(connection))
        run = replace(new_run(book, only, as_of), plant=None if plant is None else plant_named(plant, plants))
        work = _read_work(connection, book, run, fresh, brief)
    if work.assets.empty:
        raise refuse("catalog.empty")
    stray = stray_limits(book, work.assets, plants if plant else ())
    if stray and problems is None:
        raise MillauditError(*stray)
    # The work is done with no lock held, so that the audits of several plants can run side by side.
    computed = work.computed(book, rules)
    with transaction(db, write=True) as connection:
        if _state(connection, run.plant) != work.state:
            work = _read_work(connection, book, run, fresh, brief)
            computed = work.computed(book, rules)
        work = replace(work, run=replace(work.run, problems=(*(problems or ()), *stray)))
        audit = _store(connection, work, computed, rules)
        if stored:
            stored(connection)
    return replace(audit, complete=partial(_completed, db)) if work.brief else audit


def read_audit(connection: Connection, number: int | None, plant: str | None) -> Audit:
    """A stored run with the inventory, rules, limits and waivers that it had, whatever changed since."""
    plant = None if plant is None else plant_named(plant, plant_ids(connection))
    run = find_run(connection, number, plant)
    assets = read_assets(connection, load=run.load, plant=run.plant)
    rows = run_findings(connection, run)
    table = rows.assign(asset=_positions(assets, rows["asset_id"]))[_KEPT]
    rules = (Rule.model_validate_json(definition) for definition in rule_definitions(connection, rows).values())
    notices = []
    if number is None and run.load != latest_load(connection):
        notices.append(Message("catalog.loaded_since", run=run.id))
    coming = next_run(connection)
    if number is None and read_waivers(connection, (Stored.c.from_run == coming) | (Stored.c.to_run == coming)):
        notices.append(Message("catalog.waived_since", run=run.id))
    audit = Audit(run, assets, table, {rule.id: rule for rule in rules}, notices=tuple(notices))
    audit = with_waivers(since_delivery(connection, audit), waivers_of_run(connection, run.id or 0))
    return _with_past(connection, with_histories(connection, audit))
