"""Each plant's PDF and workbook, made side by side in processes of their own."""

import gc
import os
from collections.abc import Mapping
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from multiprocessing import get_context
from pathlib import Path

from millaudit.common.messages import LANGUAGES, Label, Message, MillauditError, Translatable
from millaudit.common.names import file_name
from millaudit.common.own_files import is_replaceable
from millaudit.common.processes import older_objects_set_aside
from millaudit.common.settings import Settings
from millaudit.reporting.formats.pdf import PangoMissing
from millaudit.reporting.formats.typesetting import shared_fonts
from millaudit.reporting.output import write_report
from millaudit.results.audit import Audit

# Each takes some hundreds of megabytes.
_MOST_WORKERS = 8


@dataclass
class Printed:
    plant: str
    files: list[Path] = field(default_factory=list)
    problems: list[Translatable] = field(default_factory=list)

    @property
    def report(self) -> Path | None:
        return next((path for path in self.files if path.suffix != ".xlsx"), None)


def _unclaimed(stem: Path, suffix: str) -> Path:
    """A report of the same day that someone has written in stays, and the new one takes the next name."""
    paths = (Path(f"{stem}{f'-{number}' * (number > 1)}{suffix}") for number in count(1))
    return next(filter(is_replaceable, paths))


def _print(audit: Audit, stem: Path, settings: Settings, lang: str, detail: str) -> Printed:
    printed = Printed(audit.plants[0])
    for suffix in (".pdf", ".xlsx"):
        try:
            printed.files.append(
                write_report(audit, _unclaimed(stem, suffix), lang=lang, detail=detail, config=settings)
            )
        except MillauditError as error:
            printed.files += error.written if isinstance(error, PangoMissing) else []
            printed.problems.append(Label({language: error.text(language) for language in LANGUAGES}))
        except Exception as error:
            printed.problems.append(Message("cli.unexpected", cause=f"{stem.name}: {type(error).__name__}: {error}"))
    return printed


def _print_all(jobs: list[tuple[Audit, Path, str]], settings: Settings, detail: str) -> list[Printed]:
    printed = []
    with shared_fonts(), ExitStack() as stack:
        for audit, stem, lang in jobs:
            printed.append(_print(audit, stem, settings, lang, detail))
            # Laid-out pages and figures are full of cycles, which a command seldom collects by itself.
            gc.collect()
            if len(printed) == 1:
                stack.enter_context(older_objects_set_aside())  # the libraries and the audits
    return printed


def print_plants(
    audits: Mapping[str, Audit], stems: dict[str, Path], settings: Settings, lang: str, detail: str, workers: int
) -> list[Printed]:
    """One plant's failure does not cost the others their reports."""
    jobs = [(audit, stems[plant], settings.of_plant(plant).language or lang) for plant, audit in audits.items()]
    workers = min(workers or min(os.cpu_count() or 1, _MOST_WORKERS), len(jobs))
    if workers > 1:
        # Each worker starts, and unpacks the fonts, once for its whole share. Dealing by size evens the shares.
        by_size = sorted(jobs, key=lambda job: len(job[0].table), reverse=True)
        shares = [by_size[first::workers] for first in range(workers)]
        try:
            # Spawned, as on Windows, so that no worker inherits the job's lock.
            with ProcessPoolExecutor(workers, mp_context=get_context("spawn"), initializer=_end_with_parent) as pool:
                lots = pool.map(partial(_print_all, settings=settings, detail=detail), shares)
                done = {printed.plant: printed for lot in lots for printed in lot}
                return [done[plant] for plant in audits]
        except (BrokenProcessPool, OSError):
            pass  # out of memory or of processes, as a rule: one at a time may still do
    return _print_all(jobs, settings, detail)


def _end_with_parent() -> None:
    """A worker whose job was killed would otherwise wait for ever."""
    from multiprocessing import parent_process
    from threading import Thread

    def watch() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    Thread(target=watch, daemon=True).start()


def file_stems(plants: list[str], out: Path, day: str) -> dict[str, Path]:
    names: dict[str, str] = {}
    for plant in plants:
        names[plant] = file_name(plant, names.values())
    return {plant: out / f"{name}-{day}" for plant, name in names.items()}
