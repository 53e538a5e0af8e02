"""Commands that fill and show the catalog."""

import click

import millaudit
from millaudit.cli.base import command, language, option, tell, together
from millaudit.cli.printing import table_text
from millaudit.i18n import Message

reading_options = together(
    click.argument("paths", nargs=-1, required=True, metavar="PATH..."),
    option("--plant", key="default_plant", metavar="NAME"),
    option("--kind", metavar="KIND"),
    option("--decimal", type=click.Choice([",", "."])),
)


@command("load", "db")
@reading_options
@option("--dry-run", is_flag=True)
def load(
    paths: tuple[str, ...], plant: str | None, kind: str | None, decimal: str | None, dry_run: bool, db: str
) -> None:
    from millaudit.catalog.kinds import KINDS
    from millaudit.places import Place

    summary = millaudit.load_inventory(paths, db=db, plant=plant, kind=kind, decimal=decimal, dry_run=dry_run)
    lang = language()
    rows = [
        [Place(t.file, t.sheet).text(lang), KINDS[t.kind].label.text(lang), t.added, t.changed, t.unchanged]
        for t in summary.tables
    ]
    tell(table_text(["file", "kind", "added", "changed", "unchanged"], rows) + "\n")
    for note in summary.notes():
        tell(Message("cli.notice", text=note))
    counts = {"added": summary.added, "changed": summary.changed, "unchanged": summary.unchanged}
    tell(Message("cli.would_load" if dry_run else "cli.loaded", **counts))


@command("list", "db")
@option("--plant", metavar="NAME")
@option("--kind", key="only_kind", metavar="KIND")
def list_assets(plant: str | None, kind: str | None, db: str) -> None:
    from millaudit.catalog.inventory import plant_named
    from millaudit.catalog.kinds import KINDS, kind_named
    from millaudit.jobs import current_inventory

    inventory = current_inventory(db=db)
    assets = inventory.assets
    if plant is not None:
        assets = assets[assets["plant"] == plant_named(plant, inventory.plants)]
    if kind is not None:
        assets = assets[assets["kind"] == kind_named(kind).name]
    labels = {name: kind.label.text(language()) for name, kind in KINDS.items()}
    columns = ["plant", "tag", "kind", "name", "area", "parent"]
    shown = assets.assign(kind=assets["kind"].map(labels)).sort_values("plant", kind="stable")
    tell(table_text(columns, shown[columns].fillna("").to_numpy().tolist()))
    tell(Message("cli.asset_count", count=len(assets)))
