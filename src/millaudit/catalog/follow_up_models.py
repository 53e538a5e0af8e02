"""The tables of what must be told until it is settled: unread data, unmended failures, reports, former names."""

from sqlalchemy import Boolean, Column, DateTime, ForeignKey, Integer, Table, Text

from millaudit.catalog.models import METADATA, Asset, Finding, Plant, Run

# The columns that a file has had for one plant and kind, so that the loss of one is seen.
FileTable = Table(
    "file_table",
    METADATA,
    Column("file", Text, primary_key=True),  # its whole path
    Column("plant_id", ForeignKey(Plant.c.id), primary_key=True),
    Column("kind", Text, primary_key=True),
    Column("in_inbox", Boolean, nullable=False),
    Column("sheets", Text, nullable=False),  # JSON
)


# Something that a load did not read. It is told from `from_run` up to `to_run`, which may be runs to come.
LoadNotice = Table(
    "load_notice",
    METADATA,
    Column("id", Integer, primary_key=True),
    Column("scope", Text, nullable=False),  # the path of the file or folder whose next reading replaces it
    Column("file", Text, nullable=False),  # the name of the file that it is about
    Column("plant_id", ForeignKey(Plant.c.id)),  # none: it may be of any plant
    Column("kind", Text, nullable=False),
    Column("doubt", Boolean, nullable=False),
    Column("said", Text, nullable=False),  # JSON, by language
    Column("load_id", Integer),  # the load that brought it, if that changed anything
    Column("accepted", Boolean, nullable=False),  # it still holds, and a user has said that it need not be told
    Column("from_run", Integer, nullable=False),
    Column("to_run", Integer),
)


# A failing finding that ended with no sign that the part was mended.
UnmendedFailure = Table(
    "unmended_failure",
    METADATA,
    Column("id", Integer, primary_key=True),
    Column("finding_id", ForeignKey(Finding.c.id), nullable=False),
    # unassessed, changed_limit, or dropped with its asset or rule, which may yet come back
    Column("state", Text, nullable=False),
    Column("from_run", ForeignKey(Run.c.id), nullable=False),
    Column("to_run", ForeignKey(Run.c.id)),
)


# A plant's nightly report, and whether it reached its readers.
Delivery = Table(
    "delivery",
    METADATA,
    Column("plant_id", ForeignKey(Plant.c.id), primary_key=True),
    Column("run_id", ForeignKey(Run.c.id), primary_key=True),
    Column("since_run", Integer, nullable=False),  # against which its failures count as new; 0 for none
    Column("delivered", Boolean, nullable=False),
)


# A new tag for an asset, or with no asset, a new name for a plant.
Renaming = Table(
    "renaming",
    METADATA,
    Column("id", Integer, primary_key=True),
    Column("renamed", DateTime, nullable=False),
    Column("plant_id", ForeignKey(Plant.c.id), nullable=False),
    Column("asset_id", ForeignKey(Asset.c.id)),
    Column("old", Text, nullable=False),
    Column("new", Text, nullable=False),
    Column("from_run", Integer, nullable=False),
)
