"""Audits of an inventory in memory and of a catalog, and reading stored ones back."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime

import pandas as pd
from sqlalchemy import Connection

from millaudit import __version__
from millaudit.audit.engine import Engine
from millaudit.audit.limits import unmatched
from millaudit.audit.results import Audit
from millaudit.audit.rulebook import Rulebook
from millaudit.audit.spec import Rule
from millaudit.catalog.assets import latest_load, load_times, plant_ids, read_inventory
from millaudit.catalog.inventory import Inventory, plant_named
from millaudit.catalog.runs import RunInfo, find_run, read_findings, store_run
from millaudit.i18n import Message, MillauditError, refuse
from millaudit.names import words


def audit_inventory(book: Rulebook, inventory: Inventory, only: Sequence[str] = (), *, fixes: bool = True) -> Audit:
    """Audit without a catalog. `only` names the rules or modules to run."""
    rules = book.select(only)
    run = RunInfo(
        started=datetime.now(UTC).replace(microsecond=0),
        version=__version__,
        fingerprint=book.fingerprint(rules),
        rules=tuple(rule.id for rule in rules) if only else None,
    )
    table = Engine(book, inventory).findings(rules, fixes=fixes).assign(change="new")
    return Audit(run, inventory.assets, table, {rule.id: rule for rule in rules})


def stray_limits(book: Rulebook, inventory: Inventory, plants: Sequence[str] = ()) -> list[Message]:
    """The settings' limits that match no asset. If only some of the `plants` were read, others' are let be."""
    unread = [words(plant) for plant in plants if plant not in inventory.plants]
    judged = [o for o in book.overrides if not unread or (o.plant and words(o.plant) not in unread)]
    return unmatched(judged, book.settings, book.rules, inventory.assets)


def audit_catalog(connection: Connection, book: Rulebook, plant: str | None, only: Sequence[str]) -> Audit:
    """Audit the catalog as it stands, and store the run."""
    plants = list(plant_ids(connection))
    plant = None if plant is None else plant_named(plant, plants)
    inventory = read_inventory(connection, plant=plant)
    if not inventory.frames:
        raise refuse("catalog.empty")
    if stray := stray_limits(book, inventory, plants):
        raise MillauditError(*stray)
    audit = audit_inventory(book, inventory, only)
    table = audit.table.assign(asset_id=inventory.assets["asset_id"].to_numpy()[audit.table["asset"].to_numpy()])
    definitions = {name: (rule.fingerprint, rule.definition) for name, rule in audit.rules.items()}
    run, changes = store_run(
        connection, replace(audit.run, load=latest_load(connection), plant=plant), table, definitions
    )
    return replace(audit, run=run, table=audit.table.assign(change=changes), loaded=load_times(connection))


def read_audit(connection: Connection, number: int | None, plant: str | None) -> Audit:
    """A stored run with the inventory, rules and limits that it had, whatever changed since."""
    plant = None if plant is None else plant_named(plant, plant_ids(connection))
    run = find_run(connection, number, plant)
    assets = read_inventory(connection, load=run.load, plant=run.plant).assets
    if assets.empty:
        raise refuse("catalog.plant_not_in_run", plant=run.plant, run=run.id)
    table, definitions = read_findings(connection, run)
    table["asset"] = pd.Index(assets["asset_id"]).get_indexer(pd.Index(table.pop("asset_id")))
    rules = {name: Rule.model_validate_json(definition) for name, definition in definitions.items()}
    stale = number is None and run.load != latest_load(connection)
    notices = (Message("catalog.loaded_since", run=run.id),) if stale else ()
    return Audit(run, assets, table, rules, load_times(connection), notices)
