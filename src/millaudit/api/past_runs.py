"""The jobs on a catalog's past and on its waivers."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from typing import Any

from millaudit.api.audits import current_inventory, explain
from millaudit.catalog.assets import plant_ids, read_inventory
from millaudit.catalog.database import DEFAULT_CATALOG, transaction
from millaudit.catalog.machines import read_assets, same_machine
from millaudit.catalog.measuring import read_readings
from millaudit.catalog.run_rows import find_run, last_runs, next_run, read_runs, read_tallies
from millaudit.catalog.waiver_rows import Stored, add_waiver, end_waivers, read_waivers
from millaudit.common.files import StrPath
from millaudit.common.messages import MillauditError, refuse, suggestion
from millaudit.common.names import tidy
from millaudit.engine import running
from millaudit.language.rulebook import Rulebook, load_rules
from millaudit.results.audit import VERDICTS
from millaudit.results.run import STATUSES, RunInfo
from millaudit.results.waiver import Waiver
from millaudit.runs.asset_history import History, asset_history
from millaudit.runs.comparing import Comparison, compare
from millaudit.runs.latest_runs import compare_latest, run_before
from millaudit.runs.stored_runs import read_audit
from millaudit.runs.unmended import unassessed_failures
from millaudit.runs.waiving import Standing, standings
from millaudit.schema.in_force import in_force
from millaudit.schema.inventory import find_asset, plant_named


@dataclass(frozen=True)
class RunSummary:
    run: RunInfo
    counts: Counter[str]

    def as_json(self, lang: str = "en") -> dict[str, Any]:
        return {
            **{name: getattr(self.run, name) for name in ("id", "version", "fingerprint", "plant", "rules")},
            "started": self.run.started.isoformat(),
            "summary": {status: self.counts[status] for status in STATUSES},
            "assets": {verdict: self.counts[f"assets_{verdict}"] for verdict in VERDICTS},
            "waived": self.counts["waived"],
            "problems": [problem.text(lang) for problem in self.run.problems],
        }


def list_runs(*, db: StrPath = DEFAULT_CATALOG, plant: str | None = None) -> list[RunSummary]:
    """Every stored run, or those that covered a plant with its counts alone; oldest first."""
    with transaction(db) as connection:
        runs = read_runs(connection)
        tallies = read_tallies(connection, plant and plant_named(plant, plant_ids(connection)))
    return [RunSummary(runs[run], sum(map(Counter, of.values()), Counter())) for run, of in tallies.items()]


def compare_runs(
    first: int | None = None, second: int | None = None, *, db: StrPath = DEFAULT_CATALOG, plant: str | None = None
) -> Comparison:
    """Two runs over what both covered. By default each plant's latest, and the last before it that covered as much."""
    with transaction(db) as connection:
        if second is None and plant is None and len({run.id for run in last_runs(connection).values()}) > 1:
            return compare_latest(connection, first)
        later = find_run(connection, second, plant and plant_named(plant, plant_ids(connection)))
        if first is None and (first := run_before(read_runs(connection), later)) is None:
            raise refuse("history.only_one_run", run=later.id)
        return compare(*(read_audit(connection, number, plant) for number in (first, later.id)))


def history(tag: str, *, db: StrPath = DEFAULT_CATALOG, plant: str | None = None) -> History:
    with transaction(db) as connection:
        return asset_history(connection, tag, plant)


def today() -> date:
    return running.now().astimezone().date()


def waive(
    tag: str,
    rule: str,
    *,
    until: date | str,
    by: str,
    reason: str,
    db: StrPath = DEFAULT_CATALOG,
    plant: str | None = None,
    rulebook: Rulebook | None = None,
) -> Waiver:
    """Accept one finding, as it is now, up to and including the day `until`."""
    try:
        last_day = date.fromisoformat(str(until).strip())
    except ValueError as error:
        raise refuse("history.bad_date", text=until, example=today()) from error
    if last_day < today():
        raise refuse("history.past_date", day=last_day)
    for name, text in (("--by", by), ("--reason", reason)):
        if not tidy(text):
            raise refuse("cli.missing_parameter", name=name)
    book = rulebook or load_rules()
    with in_force(book.schema):
        assets = current_inventory(db=db, around=tag).assets
    asset = int(assets.at[find_asset(assets, tag, plant), "asset_id"])  # type: ignore[arg-type]
    with transaction(db) as connection:
        still_open = (asset, rule) in unassessed_failures(connection, next_run(connection))
    if rule not in book.rules and not still_open:
        raise refuse("rules.unknown_rule", name=rule, hint=suggestion(rule, book.rules))
    # Without its module or one of its cells, an open failure may have no finding, or one that passes on a default.
    status, utilisation = "no_data", None
    try:
        (finding,) = explain(tag, db=db, rulebook=book, plant=plant, only=[rule])
        if not (still_open and finding.status == "pass"):
            status, utilisation = finding.status, finding.utilisation
    except MillauditError:
        if not still_open:
            raise
    if status in ("pass", "error"):
        raise refuse(f"history.cannot_waive_{status}", tag=tag, rule=rule)
    terms = {"granted_by": tidy(by), "reason": tidy(reason), "last_day": last_day}
    with transaction(db, write=True) as connection:
        return add_waiver(connection, asset, rule, status=status, utilisation=utilisation, **terms)


def list_waivers(
    *, db: StrPath = DEFAULT_CATALOG, plant: str | None = None, rulebook: Rulebook | None = None
) -> list[Standing]:
    """Every waiver, ended or not, beside its finding as it is now."""
    with transaction(db) as connection:
        plant = plant and plant_named(plant, plant_ids(connection))
        waivers = [waiver for waiver in read_waivers(connection) if plant in (None, waiver.plant)]
    if not waivers:
        return []
    book = rulebook or load_rules()
    with in_force(book.schema), transaction(db) as connection:
        assets = read_assets(connection, plant=plant)
        named = same_machine(assets, assets["asset_id"].isin([waiver.asset_id for waiver in waivers]).to_numpy())
        inventory = read_inventory(connection, only=assets["asset_id"][named].tolist())
        readings = read_readings(connection, inventory.assets, running.today())
    with in_force(book.schema):
        return list(standings(running.audit_inventory(book, inventory, fixes=False, readings=readings), waivers))


def revoke_waiver(number: int, *, db: StrPath = DEFAULT_CATALOG) -> None:
    """From the next run on. Earlier runs keep it."""
    with transaction(db, write=True) as connection:
        if not (0 < number < 2**31 and end_waivers(connection, "revoked", next_run(connection), Stored.c.id == number)):
            raise refuse("history.unknown_waiver", number=number)
