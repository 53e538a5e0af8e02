"""The nightly backups: the last few, one for each recent week and month, and what they say of a lost catalog."""

import re
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from sqlalchemy import select

from millaudit.catalog.address import Address, address
from millaudit.catalog.connecting import connect
from millaudit.catalog.copying import copy_to_file
from millaudit.catalog.database import holds_catalog
from millaudit.catalog.models import Load
from millaudit.common.messages import MillauditError, refuse
from millaudit.common.settings import Settings
from millaudit.engine import running

_STAMP = "%Y%m%d-%H%M%S"
_PERIODS = {"monthly": "%Y-%m", "weekly": "%G-%V"}


def sweep(folder: Path) -> None:
    """Remove what a killed job left half written."""
    with suppress(OSError):
        for path in folder.glob(".*.part*"):
            if re.fullmatch(r"\..*-\d{4}-?\d\d-?\d\d.*\.\d+\.part(-journal)?", path.name):
                with suppress(OSError):
                    path.unlink()


def _first_load(place: Address) -> datetime | None:
    """When a catalog began, which tells it from every other. An older one is not upgraded for this."""
    if not holds_catalog(place):
        return None
    with connect(place) as connection:
        began: datetime | None = connection.scalar(select(Load.c.loaded).order_by(Load.c.id).limit(1))
    return began


class Backups:
    def __init__(self, place: Address, settings: Settings, out: Path) -> None:
        self.place, self.settings = place, settings.nightly
        named = settings.nightly.backup_folder
        self.folder = settings.path.parent / named if named else (place.path.parent if place.path else out) / "backups"

    def _in(self, folder: Path) -> dict[Path, datetime]:
        """This catalog's backups in a folder, the newest first."""
        ours, found = re.compile(rf"{re.escape(self.place.name)}-(\d{{8}}-\d{{6}})Z\.db"), {}
        with suppress(OSError):
            for path in sorted(folder.iterdir(), reverse=True):
                if named := ours.fullmatch(path.name):
                    with suppress(ValueError):
                        found[path] = datetime.strptime(named[1], _STAMP).replace(tzinfo=UTC)
        return found

    def check_not_lost(self) -> None:
        """Refuse a catalog that is gone, empty or begun anew: its copies would push out those of the real one."""
        began = _first_load(self.place)
        for folder in (self.folder, self.folder / "weekly", self.folder / "monthly"):
            for path in self._in(folder):
                try:
                    recorded = _first_load(address(path))
                except MillauditError:
                    continue  # a damaged backup proves nothing, and the one before it may
                if recorded is not None and recorded == began:
                    return
                if recorded is not None:
                    key = "nightly.catalog_lost" if began is None else "nightly.catalog_begun_anew"
                    raise refuse(key, path=self.place, backup=path, folder=self.folder)

    def _retire(self, path: Path, made: datetime) -> None:
        """Keep it if it is the first of its month, or else of its week."""
        for name, period in _PERIODS.items():
            folder, most = self.folder / name, getattr(self.settings, f"{name}_backups")
            if most and made.strftime(period) not in (other.strftime(period) for other in self._in(folder).values()):
                folder.mkdir(exist_ok=True)
                path.replace(folder / path.name)
                for other in list(self._in(folder))[most:]:
                    other.unlink()
                return
        path.unlink()

    def make(self) -> Path:
        sweep(self.folder)
        path = self.folder / f"{self.place.name}-{running.now():{_STAMP}}Z.db"
        copy_to_file(self.place, path)
        # The new one is kept even if a clock that was reset dates it before the others.
        older = [(other, made) for other, made in self._in(self.folder).items() if other != path]
        for other, made in reversed(older[self.settings.backups - 1 :]):
            with suppress(OSError):
                self._retire(other, made)
        return path
