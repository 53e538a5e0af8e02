"""Keeping with a load what it did not read, so that every report says so for as long as it holds."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, cast

import pandas as pd
from sqlalchemy import Connection

from millaudit.catalog.assets import latest_load
from millaudit.catalog.notice_rows import (
    KnownTable,
    forget_tables,
    read_known_tables,
    replace_notices,
    store_known_tables,
)
from millaudit.common.blanks import blanks
from millaudit.common.files import StrPath, base_name, path_key
from millaudit.common.messages import LANGUAGES, Label, Message, Translatable, located, say
from millaudit.common.places import Place
from millaudit.common.units import is_unit
from millaudit.intake.summary import LoadSummary
from millaudit.intake.tables.table import Batch, Table
from millaudit.results.notice import Notice
from millaudit.schema.inventory import Inventory, asset_keys
from millaudit.schema.kinds import KINDS

# By the name of their message: notices that leave nothing unread, and those that put a verdict in doubt.
# Any other is told in the report without raising a doubt.
_NOT_KEPT = {
    "skipped_lock",
    "default_units",
    "cleared",
    "unit_from_title",
    "unlisted",
    "kind_by_columns",
    "areas",
    "tag_from",
}
_NOT_KEPT |= {"greatest_kept", "column_aside"}
_DOUBTS = {"skipped_file", "skipped_sheet", "skipped_table", "near_miss", "short_rows", "rejected_rows"}
_DOUBTS |= {"withdrawn_read", "cells_unread", "column_unread", "swapped_dates"}
_FIGURE = re.compile(r"(?<![\w.,-])\d[\d.,/]*\s?([^\W\d]+|[\"%])(?![\w-])")
_NO_FIELDS = {"plant", "tag", "ranges"}


def _parts(note: Translatable) -> tuple[Place, Message] | None:
    """Where a notice points and what it says; None if it is of the load as a whole."""
    place = note.parameters.get("place") if isinstance(note, Message) else getattr(note, "place", None)
    what = note.parameters.get("problem") if isinstance(note, Message) else getattr(note, "what", None)
    place = Place(str(place)) if isinstance(place, Path | str) else place
    return (place, what) if isinstance(place, Place) and isinstance(what, Message) else None


def _plants(tables: Iterable[Table]) -> set[str]:
    return {plant for table in tables for plant in table.values["plant"].unique()}


def _notice(place: Place, what: Message, plants: set[str], doubt: bool) -> Notice:
    name, kind = base_name(place.file), what.key.partition(".")[2]
    said = located(replace(place, file=name), what)
    return Notice(Label({lang: said.text(lang) for lang in LANGUAGES}), kind, tuple(sorted(plants)), doubt, name)


def _skips_a_tag(tables: list[Table]) -> bool:
    """Whether a row that was taken for a title or a total may be an asset: it has a code and a value beside it."""
    for block in (table.block for table in tables):
        for texts in map(block.grid.texts, block.skipped):
            if any(map(str.isdigit, texts[block.tag_column])) and len(set(filter(None, texts))) > 1:
                return True
    return False


def _has_figure(what: Message) -> bool:
    """Whether a text that was left unread has a number with a unit. A maker or a model puts nothing in doubt."""
    texts = (text[1:-1] for text in cast("list[str]", what.parameters["texts"]))
    return any(is_unit(unit) for text in texts for unit in _FIGURE.findall(text))


def notices_by_file(batch: Batch, summary: LoadSummary) -> dict[str, list[Notice]]:
    """What is worth a report's room, for the plants of its sheet, or else of its file or its load."""
    tables: dict[tuple[str, str | None], list[Table]] = {}
    for table in batch.tables:
        grid = table.block.grid
        for key in {(grid.file, grid.sheet), (grid.file, None)}:
            tables.setdefault(key, []).append(table)
    notes = summary.notes()
    for (file, sheet), own in tables.items():
        if sheet is None and (count := len({(t.block.grid.sheet, row) for t in own for row in t.faults})):
            notes.append(located(Place(file), Message("history.rejected_rows", count=count)))
    measured: dict[str, set[str]] = {}  # by file, the plants that it has readings of
    for of_readings in batch.readings:
        measured.setdefault(of_readings.grid.file, set()).update(of_readings.plants)
        if count := len(of_readings.faults):
            notes.append(located(of_readings.grid.place(), Message("history.rejected_rows", count=count)))
    ours = {say(key, lang) for key in ("intake.lists_sheet", "intake.help_sheet") for lang in LANGUAGES}
    found: dict[str, list[Notice]] = {file: [] for file in (*(file for file, _ in tables), *measured)}
    for place, what in filter(None, map(_parts, notes)):
        kind = what.key.partition(".")[2]
        own = tables.get((place.file, place.sheet)) or tables.get((place.file, None)) or batch.tables
        if kind not in _NOT_KEPT and not (kind == "skipped_sheet" and place.sheet in ours):
            doubt = kind in _DOUBTS or (kind == "skipped_rows" and _skips_a_tag(own))
            doubt |= kind == "partly_read" and _has_figure(what)
            plants = measured.get(place.file, set()) if (place.file, None) not in tables else set()
            found.setdefault(place.file, []).append(_notice(place, what, plants or _plants(own), doubt))
    return found


class _Listing:
    """What one file lists of one plant and kind."""

    def __init__(self, file: str, now: KnownTable) -> None:
        self.file, self.now, self.tables = file, now, list[Table]()

    def add(self, table: Table) -> None:
        self.tables.append(table)
        sheet = self.now.sheets.setdefault(table.block.grid.sheet or "", {"fields": [], "own": [], "lost": {}})
        sheet["fields"] = sorted({*sheet["fields"], *map(str, table.values.columns.tolist())} - _NO_FIELDS)
        sheet["own"] = sorted({*sheet["own"], *table.extras})

    @cached_property
    def keys(self) -> pd.Index:
        parts = (table.values.loc[table.values["plant"] == self.now.plant, ["plant", "tag"]] for table in self.tables)
        rows = pd.concat(parts).dropna(subset="tag")
        return asset_keys(rows["plant"], rows["tag"])

    def lists_all(self, stored: Inventory) -> bool:
        frame = stored.frame(self.now.kind)
        return bool(frame.index[frame["plant"] == self.now.plant].isin(self.keys).all())

    def has_stale(self, name: str, stored: Inventory) -> bool:
        frame = stored.frame(self.now.kind)
        rows = frame[frame.index.isin(self.keys)]
        texts = (*rows["ranges"].dropna(), *rows["extra"].dropna())
        return (name in rows and bool(rows[name].notna().any())) or any(f'"{name}":' in text for text in texts)

    def lost_since(self, old: KnownTable, stored: Inventory, watched: Collection[str]) -> dict[str, dict[str, bool]]:
        """By sheet, the columns that it had and lacks, and whether a new header seems to stand in their place."""
        gone = [sheet for name, sheet in old.sheets.items() if name not in self.now.sheets]
        lost: dict[str, dict[str, bool]] = {}
        for name, sheet in self.now.sheets.items():
            before: list[dict[str, Any]] = [old.sheets[name]] if name in old.sheets else gone
            own, has = {column for one in before for column in one["own"]}, {*sheet["fields"], *sheet["own"]}
            missing = ({column for one in before for column in one["fields"]} | (own & set(watched))) - has
            reworded = len(missing) <= len(set(sheet["own"]) - own)
            lost[name] = {column: was for one in before for column, was in one["lost"].items() if column not in has}
            lost[name] |= {c: reworded for c in sorted(missing) if reworded or self.has_stale(c, stored)}
        return lost

    def notices(self) -> Iterator[Notice]:
        columns = KINDS[self.now.kind].columns
        for name, sheet in self.now.sheets.items():
            for column, reworded in sheet["lost"].items():
                label = columns[column].label if column in columns else column
                key = "history.reworded_column" if reworded else "history.lost_column"
                what = Message(key, column=label, file=base_name(self.file))
                yield _notice(Place(self.file, name or None), what, {self.now.plant}, doubt=True)


def _listings(batch: Batch, in_inbox: bool) -> list[_Listing]:
    found: dict[tuple[str, str, str], _Listing] = {}
    for table in batch.tables:
        file, path, kind = table.block.grid.file, path_key(table.block.grid.file), table.kind.name
        for plant in pd.unique(table.values["plant"].to_numpy()[~blanks(table.values["tag"].to_numpy())]):
            if (file, plant, kind) not in found:
                found[file, plant, kind] = _Listing(file, KnownTable(path, plant, kind, in_inbox, {}))
            found[file, plant, kind].add(table)
    return list(found.values())


def _follow(
    listing: _Listing, known: list[KnownTable], stored: Inventory, watched: Collection[str]
) -> Iterator[KnownTable]:
    """Note the columns that a listing has lost. Gives the tables of other files that it takes the place of."""
    now, others = listing.now, [old for old in known if old.file != listing.now.file]
    earlier = [old for old in known if old.file == now.file]
    # Next month's export comes under another name, and may have lost a column just the same.
    for old in earlier + (others if others and listing.lists_all(stored) else []):
        lost = listing.lost_since(old, stored, watched)
        marks = [reworded for sheet in lost.values() for reworded in sheet.values()]
        # A file that is loaded by hand with a few columns adds to the other, and has lost nothing.
        if old.file == now.file or all(marks) or (old.in_inbox and now.in_inbox and not earlier):
            for name, columns in lost.items():
                now.sheets[name]["lost"] |= columns
            yield from [old] * (old.file != now.file)


def _follow_moved(
    listing: _Listing, known: list[KnownTable], stored: Inventory, watched: Collection[str], shared: Collection[str]
) -> None:
    """Note the columns that assets lost by coming to this file from another of the inbox."""
    now = listing.now
    if not (others := [old for old in known if old.in_inbox and old.file != now.file]):
        return
    frame = stored.frame(now.kind)
    rows = frame[frame.index.isin(listing.keys) & ~frame.index.isin(shared)]
    # An asset keeps the name of the file that last changed it, which may have been renamed since.
    untraced = ~rows["file"].isin([old.file for old in known]) & all(old.file != now.file for old in known)
    for old in others if len(rows) else ():
        traced = rows["file"] == old.file
        if (traced | untraced).any():
            moved = Inventory({now.kind: rows[traced | untraced]})
            for name, columns in listing.lost_since(old, moved, watched).items():
                # A file that only adds to one that was taken out of the inbox has lost nothing.
                if all(columns.values()) or (traced.any() and Path(old.file).exists()):
                    now.sheets[name]["lost"] |= {c: of for c, of in columns.items() if listing.has_stale(c, moved)}


def keep_unread(
    connection: Connection,
    batch: Batch,
    summary: LoadSummary,
    *,
    in_inbox: bool = False,
    watched: Collection[str] = (),
    shared: Collection[str] = (),
    folders: Iterable[StrPath] = (),
) -> None:
    """To be called once the batch is stored.

    `watched` are the plant's own columns that some rule reads, and `shared` the assets in several files of the inbox.
    """
    known, listings = read_known_tables(connection), _listings(batch, in_inbox)
    loading = {listing.now.file for listing in listings}
    alike: dict[tuple[str, str], list[KnownTable]] = {}
    for old in known:
        alike.setdefault((old.plant, old.kind), []).append(old)
    notices, replaced = notices_by_file(batch, summary), list[KnownTable]()
    for listing in listings:
        now = listing.now
        earlier = [
            old
            for old in alike.get((now.plant, now.kind), [])
            if old.file == now.file or not (old.file in loading or (old.in_inbox and Path(old.file).exists()))
        ]
        listing.now = replace(now, in_inbox=in_inbox or any(old.in_inbox for old in earlier if old.file == now.file))
        replaced += _follow(listing, earlier, summary.before, watched)
        if in_inbox:
            _follow_moved(listing, alike.get((now.plant, now.kind), []), summary.before, watched, shared)
        notices[listing.file] += listing.notices()
    forget_tables(connection, replaced)
    store_known_tables(connection, [listing.now for listing in listings], known)
    # What was passed over in a folder is told until that folder is loaded without it.
    scopes: dict[str, list[Notice]] = {}
    read = {table.block.grid.file for table in batch.tables} | {table.grid.file for table in batch.readings}
    for file, found in notices.items():
        scopes.setdefault(path_key(file if file in read else Path(file).parent), []).extend(found)
    for folder in folders:
        scopes.setdefault(path_key(folder), [])
    changed = summary.added + summary.changed + summary.retired + sum(of.added + of.changed for of in summary.readings)
    only = None if in_inbox else _plants(batch.tables).union(*(table.plants for table in batch.readings))
    replace_notices(connection, scopes, only=only, load=latest_load(connection) if changed else None)
