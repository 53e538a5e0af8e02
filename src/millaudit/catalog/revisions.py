"""A catalog's revision, and the migrations that bring it up to date."""

from sqlalchemy import Column, Connection, MetaData, PrimaryKeyConstraint, String, Table, inspect

from millaudit.catalog.address import Address
from millaudit.common.messages import package_folder, refuse

# The revisions of `migrations/`, oldest first. Listing them here spares most commands the import of Alembic.
REVISIONS = ("0001", "0002", "0003", "0004")


def revision_of(connection: Connection, place: Address) -> str | None:
    """None for a database that holds nothing yet. Anything but a catalog that we know is refused."""
    tables = set(inspect(connection).get_table_names())
    if not tables:
        return None
    if not {"alembic_version", "asset_version"} <= tables:
        raise refuse("catalog.not_a_catalog", path=place)
    revision = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
    if revision not in REVISIONS:
        raise refuse("catalog.newer", path=place, revision=revision)
    return str(revision)


def migrate(connection: Connection, place: Address, revision: str | None = None) -> None:
    """Migrate to a revision, by default the latest.

    On SQLite the connection must have foreign keys off, or rebuilding a table would act on its children; they are
    checked afterwards instead.
    """
    from alembic import command
    from alembic.config import Config

    config = Config()
    config.set_main_option("script_location", str(package_folder("migrations")).replace("%", "%%"))
    config.attributes["connection"] = connection
    command.upgrade(config, revision or REVISIONS[-1])
    if place.path and connection.exec_driver_sql("PRAGMA foreign_key_check").first():
        raise refuse("catalog.damaged", path=place)


def every_table(*, postgresql: bool = True) -> MetaData:
    """The models of the latest revision, with all that it takes to create them in SQLite, and in PostgreSQL."""
    from millaudit.catalog import follow_up_models, models, reading_models  # noqa: F401 (each adds its tables)

    if postgresql:
        for index in (index for table in models.METADATA.tables.values() for index in table.indexes):
            if (where := index.dialect_kwargs.get("sqlite_where")) is not None:
                index.dialect_kwargs["postgresql_where"] = where
    return models.METADATA


def create_latest(connection: Connection) -> None:
    """Make an empty database what the migrations would make it, without the import of Alembic."""
    every_table(postgresql=connection.dialect.name == "postgresql").create_all(connection, checkfirst=False)
    number = Column("version_num", String(32), nullable=False)
    version = Table("alembic_version", MetaData(), number, PrimaryKeyConstraint(number, name="alembic_version_pkc"))
    version.create(connection)
    connection.execute(version.insert().values(version_num=REVISIONS[-1]))
