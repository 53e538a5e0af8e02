"""The jobs that take more than one layer. `millaudit` exports them, and the commands are thin over them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import chain
from pathlib import Path

from millaudit.api.demo_readings import with_demo_stop, write_demo_readings
from millaudit.catalog.assets import read_inventory
from millaudit.catalog.database import DEFAULT_CATALOG, transaction
from millaudit.catalog.machines import machines_with
from millaudit.catalog.measuring import read_readings
from millaudit.catalog.waiver_rows import Stored, read_waivers
from millaudit.common.files import Paths, StrPath, file_error, write_whole
from millaudit.common.messages import package_folder, refuse
from millaudit.common.names import file_name
from millaudit.common.settings import Settings, read_settings
from millaudit.engine.forecasts.latest import as_measured
from millaudit.engine.running import audit_inventory, day_asked, stray_limits
from millaudit.engine.what_if import WhatIf, try_values
from millaudit.language.rulebook import Rulebook, load_rules, selected
from millaudit.reporting.formats.pdf import PangoMissing
from millaudit.reporting.formats.typesetting import pango_untouched, shared_fonts
from millaudit.reporting.output import write_report
from millaudit.reporting.second_process import meanwhile
from millaudit.results.audit import Audit
from millaudit.results.finding import Finding
from millaudit.runs.latest_runs import read_latest
from millaudit.runs.stored_runs import audit_catalog, read_audit
from millaudit.runs.waiving import with_waivers
from millaudit.schema.in_force import in_force
from millaudit.schema.inventory import Inventory, find_asset
from millaudit.schema.measured import Readings

DEMO_CATALOG = "millaudit-demo.db"
DEMO_RECORD = "synthetic_lift.csv"


def check_inventory(
    paths: Paths,
    *,
    rulebook: Rulebook | None = None,
    plant: str | None = None,
    kind: str | None = None,
    decimal: str | None = None,
    only: Sequence[str] = (),
    dates: str | None = None,
    as_of: date | str | None = None,
) -> Audit:
    """Load and audit in memory; no catalog is touched. What a load's summary would say is in `notices`."""
    from millaudit.intake.loading import read_files

    book = rulebook or load_rules()
    inventory, summary = read_files(paths, plant=plant, kind=kind, decimal=decimal, config=book.settings, dates=dates)
    # One file may be a part of the plant, so a limit for an asset that is not in it only earns a notice.
    notices = (*summary.notes(), *stray_limits(book, inventory.assets))
    with in_force(book.schema):
        day = day_asked(as_of)
        readings = summary.reading_plan.in_memory(day) if summary.reading_plan else None
        return replace(
            audit_inventory(book, inventory, only, readings=readings), notices=notices, unread=summary.unread
        )


def run_audit(
    *,
    db: StrPath = DEFAULT_CATALOG,
    rulebook: Rulebook | None = None,
    plant: str | None = None,
    only: Sequence[str] = (),
    fresh: bool = False,
    as_of: date | str | None = None,
) -> Audit:
    """Audit the catalog, or one plant of it, and store the run. `only` names the rules or modules to run.

    Machines that did not change since a run with the same rules keep their findings, unless `fresh`.
    `as_of` is the day whose readings are judged, by default today.
    """
    book = rulebook or load_rules()
    with in_force(book.schema):
        return audit_catalog(db, book, plant, only, fresh=fresh, as_of=day_asked(as_of))


def read_run(run: int | None = None, *, db: StrPath = DEFAULT_CATALOG, plant: str | None = None) -> Audit:
    """A stored run, by default each plant's latest, exactly as it was."""
    with transaction(db) as connection:
        return read_latest(connection) if run is None and plant is None else read_audit(connection, run, plant)


def current_inventory(*, db: StrPath = DEFAULT_CATALOG, around: str | None = None) -> Inventory:
    """The catalog's assets; or, much sooner, only the machines that an asset with the tag `around` is part of."""
    with transaction(db) as connection:
        near = read_inventory(connection, only=machines_with(connection, around)) if around else Inventory({})
        return near if near.frames else read_inventory(connection)


def stored_readings(db: StrPath, inventory: Inventory, as_of: date | str | None = None) -> Readings | None:
    """Of assets that were read from this catalog."""
    with transaction(db) as connection:
        return read_readings(connection, inventory.assets, day_asked(as_of))


def _of_asset(audit: Audit, key: str, only: Iterable[str] | None = None) -> list[Finding]:
    table = audit.table[audit.table["asset"] == audit.assets.index.get_loc(key)]
    return list(audit.findings(audit.in_order(table if only is None else table[table["rule"].isin(list(only))])))


def explain(
    tag: str,
    *,
    db: StrPath = DEFAULT_CATALOG,
    rulebook: Rulebook | None = None,
    plant: str | None = None,
    only: Sequence[str] = (),
    run: int | None = None,
    as_of: date | str | None = None,
) -> list[Finding]:
    """An asset's findings: worked out now from the catalog, or as a stored run had them."""
    if run is None:
        book = rulebook or load_rules()
        with in_force(book.schema):
            inventory = current_inventory(db=db, around=tag)
            key = find_asset(inventory.assets, tag, plant)
            machine = inventory.assembly(key)
            audit = audit_inventory(book, machine, only, readings=stored_readings(db, machine, as_of))
        with transaction(db) as connection:
            findings = _of_asset(with_waivers(audit, read_waivers(connection, Stored.c.to_run.is_(None))), key)
    else:
        audit = read_run(run, db=db, plant=plant)
        wanted = [rule.id for rule in selected(audit.rules.values(), only)]
        findings = _of_asset(audit, find_asset(audit.assets, tag), wanted)
    if not findings:
        raise refuse("findings.none_for_asset", tag=tag)
    return findings


def what_if(
    tag: str,
    values: Mapping[str, float | str | None],
    *,
    db: StrPath = DEFAULT_CATALOG,
    rulebook: Rulebook | None = None,
    plant: str | None = None,
) -> WhatIf:
    """What other values of an asset's fields, such as `{"power": "900 kW"}`, would change. Nothing is stored."""
    book = rulebook or load_rules()
    with in_force(book.schema):
        inventory = current_inventory(db=db, around=tag)
        key = find_asset(inventory.assets, tag, plant)
        if readings := stored_readings(db, inventory):
            inventory = as_measured(inventory, readings, book.settings).inventory
        return try_values(book, inventory, key, values)


def _two_shares(audits: Iterable[Audit]) -> tuple[list[Audit], list[Audit]]:
    """About even in pages, of which a report has a few in any case and one for each breach."""

    def pages(audit: Audit) -> int:
        return 4 + audit.summary["fail"] + audit.summary["warn"]

    shares: tuple[list[Audit], list[Audit]] = [], []
    for audit in sorted(audits, key=pages, reverse=True):
        min(shares, key=lambda share: sum(map(pages, share))).append(audit)
    return shares


def _demo_reports(audits: list[Audit], out: Path, lang: str | None, settings: Settings) -> Iterator[tuple[str, Path]]:
    """Each plant with its PDF, or with the HTML that took its place."""
    with shared_fonts():
        for audit in audits:
            try:
                path = write_report(audit, out / f"{file_name(audit.plants[0])}.pdf", lang=lang, config=settings)
            except PangoMissing as error:
                path = error.written[0]
            yield audit.plants[0], path


def run_demo(out: StrPath = "millaudit-demo", *, lang: str | None = None) -> tuple[Audit, list[Path]]:
    """Load the demo plants into a catalog of their own in `out`, audit them and write a PDF for each."""
    from millaudit.intake.loading import load_inventory

    catalog = Path(out) / DEMO_CATALOG
    try:
        catalog.unlink(missing_ok=True)
    except OSError as error:
        raise file_error(catalog, error) from error
    load_inventory([package_folder("db") / "demo", *write_demo_readings(Path(out))], db=catalog)
    write_whole(Path(out) / DEMO_RECORD, (package_folder("db") / DEMO_RECORD).read_bytes())
    settings = with_demo_stop(read_settings(package_folder("db") / "demo.toml"))
    audit = run_audit(db=catalog, rulebook=load_rules(config=settings))
    shares = _two_shares(map(audit.of_plant, audit.plants))
    first, second = (partial(_demo_reports, share, Path(out), lang, settings) for share in shares)
    with meanwhile(second, worthwhile=pango_untouched()) as others:
        reports = dict(chain(first(), others))
    written = [reports[plant] for plant in audit.plants]
    if instead := [path for path in written if path.suffix != ".pdf"]:
        raise PangoMissing(*instead)
    return audit, written
