"""Loading what is new in the inbox, which is one inventory. A file that is refused is left out whole."""

import hashlib
import os
import time
from collections.abc import Iterator
from dataclasses import dataclass, field, fields, replace
from functools import partial
from pathlib import Path

import pandas as pd
from sqlalchemy import Connection, delete, insert, select

from millaudit.catalog.assets import latest_load, plant_ids
from millaudit.catalog.database import holds_catalog, transaction
from millaudit.catalog.machines import read_assets
from millaudit.catalog.models import InboxFile
from millaudit.catalog.notice_rows import KnownTable, read_known_tables, replace_notices
from millaudit.catalog.renaming import former_names
from millaudit.common.files import StrPath, base_name, path_key, printable
from millaudit.common.messages import LANGUAGES, Label, Message, Translatable, refuse
from millaudit.common.names import words
from millaudit.intake.identities import unify_plants
from millaudit.intake.loading import read_options, store_batch
from millaudit.intake.plan import Mode
from millaudit.intake.summary import LoadSummary
from millaudit.intake.tables.table import Batch
from millaudit.intake.unread import keep_unread
from millaudit.language.rulebook import Rulebook
from millaudit.nightly import conflicts
from millaudit.nightly.arrivals import Arrival, problems_of, survey
from millaudit.nightly.other_inboxes import of_other_inbox
from millaudit.nightly.overruled import overruled_files
from millaudit.nightly.unlisted import infer_tables, name_default_plant, settle_unlisted
from millaudit.results.notice import Notice
from millaudit.schema.inventory import DEFAULT_PLANT, Inventory

_MOST_PROBLEMS = 20  # told of one file
_NOT_FOR_READING = {"path", "rules", "limits", "assumptions", "report", "plants", "mail", "nightly"}


@dataclass
class Intake:
    loaded: list[Path] = field(default_factory=list)
    skipped: dict[Path, list[Translatable]] = field(default_factory=dict)
    summary: LoadSummary | None = None
    folder: str = ""  # the inbox, which messages leave out of a file's name
    problems: list[Translatable] = field(default_factory=list)  # for each skipped file its first cause, and the like

    def notes(self, lang: str) -> list[str]:
        return [self.plain(note).text(lang) for note in self.summary.notes()] if self.summary else []

    def plain(self, said: Translatable) -> Label:
        return Label({lang: printable(said.text(lang)).replace(self.folder, "") for lang in LANGUAGES})

    @property
    def causes(self) -> list[Translatable]:
        return [cause for causes in self.skipped.values() for cause in causes[1:_MOST_PROBLEMS]]


def _digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


def _apart(arrivals: list[Arrival]) -> Iterator[list[Arrival]]:
    """Lots in which no asset is listed twice. Files that agree on an asset, or complete it, go one after another."""
    while arrivals:
        lot, later, taken = [], [], set[str]()
        for arrival in arrivals:
            if taken.isdisjoint(keys := arrival.rows.index.tolist()):
                taken.update(keys)
                lot.append(arrival)
            else:
                later.append(arrival)
        yield lot
        arrivals = later


def _joined(batches: list[Batch]) -> Batch:
    return Batch(*([item for batch in batches for item in getattr(batch, part.name)] for part in fields(Batch)))


def _merged(summaries: list[LoadSummary]) -> LoadSummary:
    frames: dict[str, pd.DataFrame] = {}
    for kind, frame in (item for summary in summaries for item in summary.after.frames.items()):
        frames[kind] = pd.concat([frames[kind].drop(frame.index, errors="ignore"), frame]) if kind in frames else frame
    tables, notices = [t for s in summaries for t in s.tables], [n for s in summaries for n in s.notices]
    return replace(
        summaries[0],
        tables=tables,
        notices=notices,
        after=Inventory(frames),
        readings=[of for s in summaries for of in s.readings],
    )


@dataclass
class Inbox:
    folder: Path
    db: StrPath
    book: Rulebook
    plant: str | None = None
    decimal: str | None = None
    retire: bool = False  # however many assets `sync` finds unlisted
    ours: list[Path] = field(default_factory=list)  # the job's own files and folders, should they lie in the inbox
    dates: str | None = None
    _summaries: list[LoadSummary] = field(default_factory=list)
    _shared: set[str] = field(default_factory=set)  # the assets that several files list

    def _reading(self) -> str:
        """All else that decides what a file says. When it changes, every file is read again."""
        columns = {name: list(kind.fields) for name, kind in self.book.schema.kinds.items()}
        return _digest(
            self.plant, self.decimal, self.dates, self.book.settings.model_dump_json(exclude=_NOT_FOR_READING), columns
        )

    def _store(self, lot: list[Arrival]) -> None:
        """Load these files together, less those that are refused."""
        paths = (symbol.field or "" for rule in self.book.rules.values() for symbol in rule.symbols.values())
        watched = {path.rpartition(".")[2] for path in paths if "extra." in path}
        keep = partial(keep_unread, in_inbox=True, watched=watched, shared=self._shared)
        while lot:
            batch = _joined([arrival.batch for arrival in lot])
            try:
                self._summaries.append(store_batch(batch, self.db, Mode(plant=self.plant), keep))
                return
            except Exception as error:
                for arrival in lot:
                    arrival.causes = arrival.batch.all_problems()
                if len(lot) == 1:
                    lot[0].causes = lot[0].causes or problems_of(error)
                elif not any(arrival.causes for arrival in lot):
                    # The database does not say whose value it refused.
                    self._store_all(lot, one_by_one=True)
                    return
            # Without its bad files the rest is tried again, and may then miss a parent.
            lot = [arrival for arrival in lot if not arrival.causes]

    def _store_all(self, arrivals: list[Arrival], *, one_by_one: bool = False) -> None:
        while arrivals:
            lots = [[arrival] for arrival in arrivals] if one_by_one else list(_apart(arrivals))
            for lot in lots:
                self._store(lot)
            refused = [arrival for arrival in arrivals if arrival.causes]
            if len(lots) == 1 or len(refused) == len(arrivals):
                return
            # A file may have lacked only a parent that came in a later lot.
            for arrival in refused:
                arrival.causes = []
                for table in arrival.batch.tables:
                    table.faults.clear()
            arrivals = refused

    def _check(self, arrivals: list[Arrival]) -> None:
        """Refuse the files that go against the others or the catalog, and mark those that are to be loaded."""
        tables = [table for arrival in arrivals for table in arrival.batch.tables]
        listed = pd.concat([arrival.rows for arrival in arrivals]).index
        self._shared = set(listed[listed.duplicated()])
        if not holds_catalog(self.db):
            unify_plants(tables, [])
            conflicts.refuse_disagreements(arrivals)
            return
        with transaction(self.db, write=True) as connection:
            unify_plants(tables, plant_ids(connection))
            assets = read_assets(connection)
            known = infer_tables(connection, assets, read_known_tables(connection), arrivals)
            known = [table for table in known if not of_other_inbox(table, self.folder)]
            conflicts.refuse_former_names(arrivals, assets, former_names(connection))
            conflicts.refuse_disagreements(arrivals)
            conflicts.refuse_overwriting(arrivals, assets)
            conflicts.refuse_twin_plants(arrivals, assets, known)
            name_default_plant(connection, arrivals)

    def _owners(self, path: Path, plants: list[str]) -> set[str] | None:
        """Whose a file is that tells nothing itself, if that is plain."""
        name = f" {' '.join(words(base_name(path)))} "
        named = {plant for plant in plants if f" {' '.join(words(plant))} " in name}
        return set(plants) if len(plants) == 1 else named or None

    def _plants_of(self, arrival: Arrival, known: list[KnownTable], plants: list[str]) -> set[str] | None:
        listed = set(arrival.rows["plant"].unique()) - ({DEFAULT_PLANT} - set(plants))
        listed = listed.union(*(table.plants for table in arrival.batch.readings))
        listed |= arrival.plants | {table.plant for table in known if table.file == arrival.key}
        # A plant that the catalog lacks has no report, and with one plant there is nobody else to keep it from.
        return (listed if len(plants) != 1 else listed | set(plants)) or self._owners(arrival.path, plants)

    def _tell_refusals(self, intake: Intake, arrivals: list[Arrival], connection: Connection | None) -> set[str] | None:
        """Gives the plants of the refused files; None if some file may be of any."""
        known, plants = (read_known_tables(connection), list(plant_ids(connection))) if connection else ([], [])
        in_doubt: set[str] | None = set()
        for arrival in (arrival for arrival in arrivals if arrival.causes):
            causes = intake.skipped[arrival.path] = list(map(intake.plain, arrival.causes))
            said = Message("nightly.file_skipped", file=arrival.name, count=len(causes), cause=causes[0])
            owners = self._plants_of(arrival, known, plants)
            intake.problems.append(Notice(said, "refused_file", tuple(sorted(owners or ())), file=arrival.name))
            if owners is None and plants:
                # Its cause may quote a cell, which is not for every plant to read.
                intake.problems.append(Notice(Message("nightly.unowned_file", file=arrival.name), "refused_file"))
            in_doubt = None if owners is None or in_doubt is None else in_doubt | owners
        return in_doubt

    def _stray(self, path: Path, plants: list[str]) -> Notice:
        kind, owners = "skipped_folder" if path.is_dir() else "skipped_file", self._owners(path, plants)
        said = Message(f"nightly.{kind}", file=base_name(path))
        return Notice(said, kind, None if owners is None else tuple(sorted(owners)), file=base_name(path))

    def _conclude(self, intake: Intake, arrivals: list[Arrival], strays: list[Path], digests: dict[str, str]) -> None:
        with transaction(self.db, write=True) as connection:
            in_doubt, settings = self._tell_refusals(intake, arrivals, connection), self.book.settings.nightly
            unlisted = settle_unlisted(connection, self.folder, arrivals, settings, in_doubt=in_doubt, told=self.retire)
            intake.problems += unlisted.problems
            notices = [*(self._stray(path, list(plant_ids(connection))) for path in strays), *unlisted.notices]
            replace_notices(connection, {path_key(self.folder): [*notices, *overruled_files(connection, arrivals)]})
            # A refused file keeps the digest of its last good content, and the inbox has one only when all is settled.
            kept = {arrival.key for arrival in arrivals if arrival.causes}
            done = {key: of for key, of in digests.items() if key not in kept}
            whole = done.pop(path_key(self.folder))
            if not intake.problems:
                done[path_key(self.folder)] = _digest(whole, latest_load(connection))
            stale = [
                key for key in connection.scalars(select(InboxFile.c.path)) if self._is_own(key) and key not in kept
            ]
            connection.execute(delete(InboxFile).where(InboxFile.c.path.in_([*stale, *done])))
            if done:
                connection.execute(insert(InboxFile), [{"path": key, "digest": of} for key, of in done.items()])
        if self._summaries or len(unlisted.retired):
            nothing = LoadSummary([], [], Inventory({}), Inventory({}), unlisted.retired)
            summary = _merged(self._summaries or [nothing])
            intake.summary = replace(summary, leaving=unlisted.retired, notices=[*summary.notices, *unlisted.notes])

    def _is_own(self, key: str) -> bool:
        return path_key(self.folder) in (key, str(Path(key).parent))

    def load(self) -> Intake:
        if not self.folder.is_dir():
            raise refuse("general.no_such_path", path=self.folder)
        self.folder, settings, reading = self.folder.resolve(), self.book.settings.nightly, self._reading()
        intake, stored, last_load = Intake(folder=printable(f"{self.folder}{os.sep}")), {}, None
        if holds_catalog(self.db):
            with transaction(self.db) as connection:
                stored = dict(connection.execute(select(InboxFile.c.path, InboxFile.c.digest)).all())
                last_load = latest_load(connection)
        arrivals, strays = survey(self.folder, self.ours)
        digests = {arrival.key: _digest(arrival.state and arrival.state[0], reading) for arrival in arrivals}
        whole = digests[path_key(self.folder)] = _digest(dict(digests), strays, settings.sync)
        if stored.get(path_key(self.folder)) == _digest(whole, last_load) and not self.retire:
            return intake
        options = read_options(self.plant, None, self.decimal, self.book.settings, self.dates)
        for arrival in arrivals:
            arrival.changed = stored.get(arrival.key) != digests[arrival.key]
        if any(arrival.changed for arrival in arrivals):
            time.sleep(settings.settle_seconds)
        for arrival in arrivals:
            arrival.read(options, settings.quiet_seconds)
        if arrivals:
            self._check(arrivals)
        self._store_all([arrival for arrival in arrivals if arrival.changed and not arrival.causes])
        intake.loaded = [arrival.path for arrival in arrivals if arrival.changed and not arrival.causes]
        if holds_catalog(self.db):
            self._conclude(intake, arrivals, strays, digests)
        else:
            self._tell_refusals(intake, arrivals, None)
            intake.problems += [self._stray(path, []) for path in strays]
        return intake
