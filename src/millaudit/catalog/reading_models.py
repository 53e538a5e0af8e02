"""The tables of readings. Like a version of an asset, a reading holds from one load until another."""

from sqlalchemy import BigInteger, CheckConstraint, Column, Double, ForeignKey, Integer, Table, Text, UniqueConstraint

from millaudit.catalog.models import METADATA, Asset, Load

# One field or measured quantity of one asset, or the moments at which it was replaced.
ReadingSeries = Table(
    "reading_series",
    METADATA,
    Column("id", Integer, primary_key=True),
    Column("asset_id", ForeignKey(Asset.c.id), nullable=False),
    Column("field", Text, nullable=False),
    Column("unit", Text, nullable=False),
    UniqueConstraint("asset_id", "field"),
)


Reading = Table(
    "reading",
    METADATA,
    Column("series_id", ForeignKey(ReadingSeries.c.id), primary_key=True),
    Column("taken", BigInteger, primary_key=True),  # seconds from 1970, on the plant's own clock
    Column("from_load", ForeignKey(Load.c.id), primary_key=True),
    Column("to_load", ForeignKey(Load.c.id)),
    Column("value", Double, nullable=False),
    CheckConstraint("to_load > from_load", name="interval"),
    CheckConstraint("value > -1e15 AND value < 1e15", name="value"),
    sqlite_with_rowid=False,
)


# How many readings of a series a load added, corrected or withdrew, so that no night has to search them all.
ReadingLoad = Table(
    "reading_load",
    METADATA,
    Column("load_id", ForeignKey(Load.c.id), primary_key=True),
    Column("series_id", ForeignKey(ReadingSeries.c.id), primary_key=True),
    Column("readings", Integer, nullable=False),
)
