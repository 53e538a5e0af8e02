"""Times each job beside its baseline, and prints the tables of docs/performance.md."""

import argparse
import os
import platform
import sqlite3
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import chdir, closing
from itertools import pairwise
from pathlib import Path

from timing import MILLAUDIT, Cost, Job, against, fresh, in_turns, print_table

HERE = Path(__file__).resolve().parent
PARTS = ("jobs", "year", "toolbox")
AUDIT = (MILLAUDIT, "audit", "--fail-on", "never", "--db")
REPORT = (MILLAUDIT, "report", "-o", "report.pdf", "--db")
MOST_GROWTH = 12


def script(name: str, *arguments: object) -> list[str]:
    return [sys.executable, str(HERE / name), *map(str, arguments)]


def load(source: object, db: object) -> list[object]:
    return [MILLAUDIT, "load", source, "--decimal", ".", "--db", db]


def findings_in(db: Path) -> int:
    with closing(sqlite3.connect(db)) as catalog:
        return int(catalog.execute("SELECT count(*) FROM finding").fetchone()[0])


def prepare_yardsticks() -> None:
    subprocess.run(script("fleet.py", 1000, "small"), check=True)
    for command in (load("small", "small.db"), [*AUDIT, "small.db"], [MILLAUDIT, "demo", "--out", "demo"]):
        Job(command).once()


def jobs(size: int) -> Iterator[tuple[str, float, Job, Job]]:
    """Each with its target and its baseline. A job starts from what those before it left."""
    folder, book = f"fleet{size}", f"fleet{size}.xlsx"
    subprocess.run(script("fleet.py", size, folder, book), check=True)
    loaded, audited, work, plain, scratch = (
        Path(f"{name}.db") for name in ("loaded", "audited", "work", "plain", "bare")
    )
    for name, source, most in (("`load` from xlsx", book, 3), ("`load` from CSV", folder, 4)):
        baseline = Job(script("baselines.py", "load", source, plain), fresh(plain))
        yield name, most, Job(load(source, loaded), fresh(loaded)), baseline
    first = Job([*AUDIT, audited], fresh(audited, loaded))
    first.once()
    baseline = Job(script("baselines.py", "audit", scratch, findings_in(audited)), fresh(scratch, plain))
    yield "first `audit`", 4, first, baseline
    yield "`audit`, nothing changed", 2.5, Job([*AUDIT, work], fresh(work, audited)), baseline
    yield "`report`, PDF", 2, Job([*REPORT, audited]), Job([*REPORT, "small.db"])
    yield "`--help`", 3, Job([MILLAUDIT, "--help"]), Job([sys.executable, "-c", "import click"])
    explain = (MILLAUDIT, "explain")
    yield (
        "`explain`",
        1.5,
        Job([*explain, "AC-1", "--db", audited]),
        Job([*explain, "AC-1", "--db", "demo/millaudit-demo.db"]),
    )


def measure(size: int, repeats: int) -> dict[str, Cost]:
    costs: dict[str, Cost] = {}

    def rows() -> Iterator[list[str]]:
        for name, most, *pair in jobs(size):
            costs[name], baseline = in_turns(pair, repeats)
            ours, ratio = costs[name], costs[name].seconds / baseline.seconds
            times = [f"{ours.seconds:.2f}", f"{baseline.seconds:.2f}", f"{ratio:.2f}"]
            yield [name, *times, against(ratio, most) if size == 100_000 else "", f"{ours.megabytes:.0f}"]

    print_table([f"{size:,} assets", "Seconds", "Baseline", "Ratio", "At most", "Peak MB"], rows())
    return costs


def print_growth(costs: dict[int, dict[str, Cost]]) -> None:
    def growth(small: Cost, large: Cost) -> str:
        ratios = large.seconds / small.seconds, large.megabytes / small.megabytes
        return "{:.1f} / {:.1f}".format(*ratios) + ", **missed**" * (max(ratios) > MOST_GROWTH)

    steps = list(pairwise(costs))
    print_table(
        ["Growth in time / memory", *(f"{small:,} to {large:,}" for small, large in steps)],
        (
            [name, *(growth(costs[small][name], costs[large][name]) for small, large in steps)]
            for name in costs[steps[0][0]]
        ),
    )


def year(repeats: int) -> None:
    subprocess.run(script("nights.py", "first.db", "last.db"), check=True)
    nights, work = (Path("first.db"), Path("last.db")), Path("work.db")
    audits = in_turns([Job([*AUDIT, work], fresh(work, night)) for night in nights], repeats)
    reports = in_turns([Job([*REPORT, night]) for night in nights], repeats)
    rows = {
        "`audit`, s": ([cost.seconds for cost in audits], 1.3),
        "`report`, s": ([cost.seconds for cost in reports], 1.3),
        "catalog, MB": ([night.stat().st_size / 1e6 for night in nights], 3),
    }
    print_table(
        ["10,000 assets", "After night 1", "After night 365", "Ratio", "At most"],
        ([name, f"{a:.2f}", f"{b:.2f}", f"{b / a:.2f}", against(b / a, most)] for name, ((a, b), most) in rows.items()),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--sizes", nargs="+", type=int, default=[10_000, 100_000, 1_000_000])
    parser.add_argument("--repeats", type=int, default=3, help="beyond 100,000 assets, always 1")
    asked = parser.parse_args()
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        if "jobs" in asked.only:
            prepare_yardsticks()
            costs = {size: measure(size, asked.repeats if size <= 100_000 else 1) for size in asked.sizes}
            if len(costs) > 1:
                print_growth(costs)
        if "year" in asked.only:
            year(asked.repeats)
        if "toolbox" in asked.only:
            subprocess.run(script("toolbox.py"), check=True)


if __name__ == "__main__":
    main()
