"""Alembic's entry point. millaudit hands it a connection; for a new revision, see docs/development.md."""

from alembic import context
from sqlalchemy import Connection, create_engine

from millaudit.catalog.revisions import every_table


def migrate(connection: Connection) -> None:
    context.configure(
        connection=connection, target_metadata=every_table(), render_as_batch=True, transactional_ddl=True
    )
    with context.begin_transaction():
        context.run_migrations()


if "connection" in context.config.attributes:
    migrate(context.config.attributes["connection"])
else:
    with create_engine(f"sqlite:///{context.get_x_argument(as_dictionary=True)['db']}").begin() as own:
        migrate(own)
