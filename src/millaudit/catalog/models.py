"""The catalog's tables. Each change to them needs a revision in `migrations/`.

History is kept as intervals, so the catalog grows with changes and not with nights: a version of an asset
holds from one load until another, and a finding from one run until another. The open one has no end.

They are tables of SQLAlchemy's Core. Rows move as whole frames, so its ORM would only slow the start of a command.
"""

import tomllib
from typing import Any

from sqlalchemy import (
    CheckConstraint,
    Column,
    Date,
    DateTime,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
    text,
)

from millaudit.common.messages import package_folder
from millaudit.results.run import STATUSES

METADATA = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ck": "ck_%(table_name)s_%(constraint_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)


def _one_of(column: str, values: Any) -> CheckConstraint:
    # Not IN: for that, SQLite builds a table of the values for every row that it checks.
    return CheckConstraint(" OR ".join(f"{column} = {value!r}" for value in values), name=column)


def _partial(name: str, where: str, *columns: str, unique: bool = False) -> Index:
    """`every_table` gives PostgreSQL the same condition. Naming it here would make each command import its dialect."""
    return Index(name, *columns, unique=unique, sqlite_where=text(where))


def _one_open(table: str, end: str, *columns: str) -> Index:
    return _partial(f"uq_{table}_open", f"{end} IS NULL", *columns, unique=True)


Plant = Table(
    "plant",
    METADATA,
    Column("id", Integer, primary_key=True),
    Column("name", Text, nullable=False),
    Column("key", Text, unique=True, nullable=False),
)


# A load that changed something. Times are UTC.
Load = Table(
    "inventory_load",
    METADATA,
    Column("id", Integer, primary_key=True),
    Column("loaded", DateTime, nullable=False),
    Column("undoes", Integer),  # the load that it reverses
    Column("fields", Text),  # JSON: the fields that each kind had; None for those of `TYPED_COLUMNS`
)


# A file, or one sheet of it, from which a load took changes.
Source = Table(
    "source",
    METADATA,
    Column("id", Integer, primary_key=True),
    Column("load_id", ForeignKey(Load.c.id), nullable=False),
    Column("file", Text, nullable=False),
    Column("sheet", Text),
)


# What identifies an asset, and its present kind. One without an open version is retired.
Asset = Table(
    "asset",
    METADATA,
    Column("id", Integer, primary_key=True),
    Column("plant_id", ForeignKey(Plant.c.id), index=True, nullable=False),
    Column("tag", Text, nullable=False),
    Column("key", Text, nullable=False),
    Column("kind", Text, nullable=False),
    UniqueConstraint("key", "plant_id"),
)


AssetVersion = Table(
    "asset_version",
    METADATA,
    Column("id", Integer, primary_key=True),
    Column("asset_id", ForeignKey(Asset.c.id), index=True, nullable=False),
    Column("from_load", ForeignKey(Load.c.id), nullable=False),
    Column("to_load", ForeignKey(Load.c.id)),
    Column("name", Text),
    Column("area", Text),
    Column("parent_id", ForeignKey(Asset.c.id), index=True),
    Column("extra", Text),
    Column("source_id", ForeignKey(Source.c.id), nullable=False),
    Column("source_row", Integer, nullable=False),
    Column("driver_id", ForeignKey(Asset.c.id)),
    Column("ranges", Text),  # JSON: the fields that were given as a range
    Column("simulated", Text),  # JSON: what simulations found
    Column("former_kind", Text),  # the kind of this version, if the asset was later loaded as another
    CheckConstraint("to_load > from_load", name="interval"),
    CheckConstraint("parent_id <> asset_id", name="not_own_parent"),
    CheckConstraint("driver_id <> asset_id", name="not_own_driver"),
    _partial("ix_asset_version_driver_id", "driver_id IS NOT NULL", "driver_id"),
    _one_open("asset_version", "to_load", "asset_id"),
)


# The names of a kind that has assets, for when its module is absent.
StoredKind = Table(
    "stored_kind",
    METADATA,
    Column("name", Text, primary_key=True),
    Column("sheet", Text, nullable=False),
    Column("en", Text, nullable=False),
    Column("es", Text, nullable=False),
)


# A field as its module declared it when values were stored.
StoredField = Table(
    "stored_field",
    METADATA,
    Column("id", Integer, primary_key=True),
    Column("kind", Text, nullable=False),
    Column("name", Text, nullable=False),
    Column("definition", Text, nullable=False),  # JSON, with the unit
)


# A value that no column of `DETAILS` takes.
FieldValue = Table(
    "field_value",
    METADATA,
    Column("version_id", ForeignKey(AssetVersion.c.id), primary_key=True),
    Column("field_id", ForeignKey(StoredField.c.id), primary_key=True),
    Column("number", Double),
    Column("text", Text),
    CheckConstraint("(number IS NULL) <> (text IS NULL)", name="one_value"),
    CheckConstraint("number > -1e15 AND number < 1e15", name="number"),
    sqlite_with_rowid=False,
)


def _column(name: str, takes: str | list[str]) -> list[Any]:
    if isinstance(takes, list):
        return [Column(name, Text), _one_of(name, takes)]
    if takes == "text":
        return [Column(name, Text)]
    # The upper bound is here because SQLite stores text such as "12,5" in any column, and takes it as greater
    # than every number.
    floor = {"not negative": ">= 0", "signed": "> -1e15"}.get(takes, "> 0")
    return [
        Column(name, Integer if takes == "count" else Double),
        CheckConstraint(f"{name} {floor} AND {name} < 1e15", name=name),
    ]


TYPED_COLUMNS: dict[str, dict[str, str | list[str]]] = tomllib.loads(
    (package_folder("db") / "typed_tables.toml").read_text(encoding="utf-8")
)
# For the kinds that have a table of their own, the fields of a version, in their default units.
DETAILS = {
    kind: Table(
        kind,
        METADATA,
        Column("version_id", ForeignKey(AssetVersion.c.id), primary_key=True, autoincrement=False),
        *(item for name, takes in columns.items() for item in _column(name, takes)),
    )
    for kind, columns in TYPED_COLUMNS.items()
}


# A rule as it stood in some run: its texts, formulas and limits, so that the run can be reprinted.
RuleVersion = Table(
    "rule_version",
    METADATA,
    Column("id", Integer, primary_key=True),
    Column("rule", Text, nullable=False),
    Column("fingerprint", Text, unique=True, nullable=False),
    Column("definition", Text, nullable=False),
)


# An audit of the inventory as `load_id` left it; of one plant or of some rules (JSON), if so narrowed.
Run = Table(
    "run",
    METADATA,
    Column("id", Integer, primary_key=True),
    Column("started", DateTime, nullable=False),
    Column("version", Text, nullable=False),
    Column("load_id", ForeignKey(Load.c.id), nullable=False),
    Column("plant_id", ForeignKey(Plant.c.id)),
    Column("rules", Text),
    Column("fingerprint", Text, nullable=False),
    Column("problems", Text),  # JSON: what went wrong that night, in each language
    Column("as_of", Date),  # the day whose readings it judged, if not its own
)


# The counts of one plant in one run, so that trends and lists of runs need no findings.
Tally = Table(
    "tally",
    METADATA,
    Column("plant_id", ForeignKey(Plant.c.id), primary_key=True),
    Column("run_id", ForeignKey(Run.c.id), primary_key=True),
    Column("counts", Text, nullable=False),  # JSON
)


# One rule's verdict on one asset, for as many runs as it stayed the same in every figure.
Finding = Table(
    "finding",
    METADATA,
    Column("id", Integer, primary_key=True),
    Column("asset_id", ForeignKey(Asset.c.id), index=True, nullable=False),
    Column("rule", Text, nullable=False),
    Column("rule_version_id", ForeignKey(RuleVersion.c.id), nullable=False),
    Column("from_run", ForeignKey(Run.c.id), nullable=False),
    Column("to_run", ForeignKey(Run.c.id)),
    Column("status", Text, nullable=False),
    Column("previous", Text),  # the status before `from_run`, if it had one
    Column("since_run", ForeignKey(Run.c.id), nullable=False),  # from which it has had this status without a break
    Column("value", Double),
    Column("limit_value", Double),
    Column("utilisation", Double),
    Column("numbers", LargeBinary, nullable=False),  # the rule's numeric symbols in order, as little-endian doubles
    Column("detail", Text, nullable=False),  # JSON: where each input came from, what was missing, which notes apply
    Column("fix", Text),  # JSON
    _one_of("status", STATUSES),
    _one_of("previous", STATUSES),
    CheckConstraint("to_run > from_run", name="interval"),
    CheckConstraint("(status = 'pass' OR status = 'fail' OR status = 'warn') = (value IS NOT NULL)", name="computed"),
    _one_open("finding", "to_run", "asset_id", "rule"),
)


# An accepted risk. It holds in the runs from `from_run` up to `to_run`, which need not have been made yet.
Waiver = Table(
    "waiver",
    METADATA,
    Column("id", Integer, primary_key=True),
    Column("asset_id", ForeignKey(Asset.c.id), nullable=False),
    Column("rule", Text, nullable=False),
    Column("granted", DateTime, nullable=False),
    Column("granted_by", Text, nullable=False),
    Column("reason", Text, nullable=False),
    Column("last_day", Date, nullable=False),
    Column("status", Text, nullable=False),  # with the utilisation, what it was granted for
    Column("utilisation", Double),
    Column("from_run", Integer, nullable=False),
    Column("to_run", Integer),
    Column("ending", Text),
    _one_of("status", STATUSES),
    _one_of("ending", ("expired", "exceeded", "revoked", "replaced", "passed")),
    CheckConstraint("(to_run IS NULL) = (ending IS NULL)", name="ended"),
    _one_open("waiver", "to_run", "asset_id", "rule"),
)


# A file that the nightly job has loaded, so that it is not loaded again until it changes.
InboxFile = Table(
    "inbox_file",
    METADATA,
    Column("path", Text, primary_key=True),
    Column("digest", Text, nullable=False),
)
