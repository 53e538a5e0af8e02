"""Plants that share a catalog may each have an inbox and a job of their own."""

from collections.abc import Iterator
from pathlib import Path

from sqlalchemy import Connection, select

from millaudit.catalog.models import InboxFile
from millaudit.catalog.notice_rows import KnownTable, read_known_tables
from millaudit.common.files import path_key
from millaudit.common.messages import Message
from millaudit.results.notice import Notice


def of_other_inbox(table: KnownTable, inbox: Path) -> bool:
    """A folder that is gone is taken for this inbox, before it was moved."""
    folder = Path(table.file).parent
    return table.in_inbox and str(folder) != path_key(inbox) and folder.is_dir()


def unsettled_inboxes(connection: Connection, inbox: Path) -> Iterator[Notice]:
    """Every job reports on every plant, so one must not pass a plant whose own job left a file unread."""
    known, settled = read_known_tables(connection), set(connection.scalars(select(InboxFile.c.path)))
    others = [table for table in known if of_other_inbox(table, inbox)]
    ours = {table.plant for table in known if table.in_inbox} - {table.plant for table in others}
    ours |= {table.plant for table in known if str(Path(table.file).parent) == path_key(inbox)}
    for folder, plant in sorted({(str(Path(table.file).parent), table.plant) for table in others}):
        if folder not in settled and plant not in ours:
            yield Notice(Message("nightly.other_inbox", folder=folder), "other_inbox", (plant,))
