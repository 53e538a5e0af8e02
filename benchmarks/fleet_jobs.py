"""The everyday jobs on each fleet, beside their baselines."""

import sqlite3
import subprocess
import sys
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from pathlib import Path

from commands import AUDIT, MILLAUDIT, load, report, script
from first_release import first_release
from timing import Cost, Job, against, fresh, in_turns, peak, print_table

TARGET_SIZE = 100_000  # the ratios are promised for this many assets
MOST_GROWTH = 12
JOBS = ("`load` from CSV", "first `audit`", "`audit`, nothing changed")
# Each fleet's script, and the most that each of the jobs may take over its baseline.
FLEETS = {"design": ("fleet.py", (3, 4, 1.5)), "nameplate": ("nameplate_fleet.py", (6, 6, 1.5))}
COLUMNS = ("Seconds", "Baseline", "Ratio", "At most", "Peak MB")


@dataclass(frozen=True)
class Fleet:
    """The files of one fleet. Each is made when it is first needed, unless a timed job has left it."""

    name: str
    size: int

    def path(self, suffix: str) -> Path:
        return Path(f"{self.name}{self.size}{suffix}")

    def source(self, suffix: str = "") -> Path:
        if not self.path(suffix).exists():
            subprocess.run(script(FLEETS[self.name][0], self.size, self.path(suffix)), check=True)
        return self.path(suffix)

    def loading(self, suffix: str = "") -> tuple[Job, Job]:
        source, loaded, plain = self.source(suffix), self.path("-loaded.db"), self.path("-plain.db")
        baseline = Job(script("baselines.py", "load", source, plain), fresh(plain))
        return Job([MILLAUDIT, *load(source, loaded)], fresh(loaded)), baseline

    def first_audit(self) -> Job:
        if not (loaded := self.path("-loaded.db")).exists():
            self.loading()[0].once()
        return Job([MILLAUDIT, *AUDIT, self.path(".db")], fresh(self.path(".db"), loaded))

    def audited(self) -> Path:
        if not self.path(".db").exists():
            self.first_audit().once()
        return self.path(".db")

    def audit_baseline(self) -> Job:
        command = script("baselines.py", "audit", "bare.db")

        def prepare() -> None:
            fresh(Path("bare.db"), self.path("-plain.db"))()
            with closing(sqlite3.connect(self.audited())) as catalog:
                command[4:] = [str(catalog.execute("SELECT count(*) FROM finding").fetchone()[0])]

        return Job(command, prepare)


def _row(name: str, ours: Cost, baseline: Cost, most: float | None) -> list[str]:
    ratio = ours.seconds / baseline.seconds
    times = (f"{figure:.2f}" for figure in (ours.seconds, baseline.seconds, ratio))
    return [name, *times, *((against(ratio, most), peak(ours)) if most else ("", f"{ours.megabytes:.0f}"))]


@cache
def _measured(fleet: Fleet, repeats: int) -> list[list[Cost]]:
    """The cost of each of the jobs and of its baseline."""
    repeats = repeats if fleet.size <= TARGET_SIZE else 1
    loads = in_turns(fleet.loading(), repeats)
    firsts = in_turns([fleet.first_audit(), fleet.audit_baseline()], repeats)
    again = Job([MILLAUDIT, *AUDIT, "work.db"], fresh(Path("work.db"), fleet.audited()))
    return [loads, firsts, in_turns([again, fleet.audit_baseline()], repeats)]


def jobs(fleets: list[Fleet], repeats: int) -> None:
    for fleet in fleets:
        rows = zip(JOBS, _measured(fleet, repeats), FLEETS[fleet.name][1], strict=True)
        print_table(
            [f"{fleet.size:,} assets, {fleet.name} fleet", *COLUMNS],
            (_row(name, *costs, most if fleet.size == TARGET_SIZE else None) for name, costs, most in rows),
        )
        if sys.platform == "linux":
            print(f"\nThe processes of the first audit together: {fleet.first_audit().megabytes_together():.0f} MB")


def pdf(size: int, repeats: int) -> None:
    """The first release cannot read the nameplate fleet, whose baseline is today's PDF of the design fleet."""
    design, old = Fleet("design", size), Path(f"released{size}.db")
    for command in (load(design.source(), old), [*AUDIT, old]):
        Job([*first_release(), *command]).once()
    reports = [report(Fleet(name, size).audited()) for name in FLEETS]
    released, ours, nameplates = in_turns([report(old, first_release()), *reports], repeats)
    held = size == TARGET_SIZE
    rows = [
        _row("design fleet, against the first release", ours, released, 0.5 if held else None),
        _row("nameplate fleet, against the design fleet", nameplates, ours, 1 if held else None),
    ]
    print_table([f"Standard PDF, {size:,} assets", *COLUMNS], rows)


def others(size: int, repeats: int) -> None:
    fleet, explain = Fleet("design", size), (MILLAUDIT, "explain", "AC-1", "--db")
    Job([MILLAUDIT, "demo", "--out", "demo"]).once()

    def pairs() -> Iterator[tuple[str, float, tuple[Job, Job]]]:
        yield "`load` from xlsx", 3, fleet.loading(".xlsx")
        yield "`--help`", 3, (Job([MILLAUDIT, "--help"]), Job([sys.executable, "-c", "import click"]))
        yield "`explain`", 1.5, (Job([*explain, fleet.audited()]), Job([*explain, "demo/millaudit-demo.db"]))

    rows = (_row(name, *in_turns(pair, repeats), most if size == TARGET_SIZE else None) for name, most, pair in pairs())
    print_table([f"{size:,} assets, design fleet", *COLUMNS], rows)


def growth(names: list[str], sizes: list[int], repeats: int) -> None:
    steps = list(pairwise(sorted(sizes)))

    def cell(name: str, job: int, small: int, large: int) -> str:
        before, after = (_measured(Fleet(name, size), repeats)[job][0] for size in (small, large))
        ratios = after.seconds / before.seconds, after.megabytes / before.megabytes
        return "{:.1f} / {:.1f}".format(*ratios) + ", **missed**" * (max(ratios) > MOST_GROWTH * large / small / 10)

    print_table(
        ["Growth in time / memory", *(f"{small:,} to {large:,}" for small, large in steps)],
        (
            [f"{job}, {name} fleet", *(cell(name, number, *step) for step in steps)]
            for name in names
            for number, job in enumerate(JOBS)
        ),
    )
