"""Times each job beside its baseline, and prints the tables of docs/performance.md."""

import argparse
import os
import platform
import subprocess
import tempfile
from contextlib import chdir
from pathlib import Path

import fleet_jobs
import hard_cases
from commands import AUDIT, MILLAUDIT, report, script
from fleet_jobs import FLEETS, TARGET_SIZE, Fleet
from timing import Job, against, fresh, in_turns, print_table

PARTS = ("jobs", "pdf", "others", "growth", "bounds", "plants", "year", "toolbox")


def year(repeats: int) -> None:
    subprocess.run(script("nights.py", "first.db", "last.db"), check=True)
    nights, work = (Path("first.db"), Path("last.db")), Path("work.db")
    audits = in_turns([Job([MILLAUDIT, *AUDIT, work], fresh(work, night)) for night in nights], repeats)
    reports = in_turns([report(night) for night in nights], repeats)
    rows = {
        "`audit`, s": ([cost.seconds for cost in audits], 1.3),
        "`report`, s": ([cost.seconds for cost in reports], 1.3),
        "catalog, MB": ([night.stat().st_size / 1e6 for night in nights], 3),
    }
    print_table(
        ["10,000 assets", "After night 1", "After night 365", "Ratio", "At most"],
        ([name, f"{a:.2f}", f"{b:.2f}", f"{b / a:.2f}", against(b / a, most)] for name, ((a, b), most) in rows.items()),
    )


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS, help="the tables to print")
    parser.add_argument("--fleets", nargs="+", choices=FLEETS, default=list(FLEETS), help="for jobs and growth")
    parser.add_argument("--sizes", nargs="+", type=int, default=[TARGET_SIZE], help="for jobs, pdf and others")
    parser.add_argument("--growth", nargs="+", type=int, default=[10_000, TARGET_SIZE], help="the sizes to compare")
    parser.add_argument("--plants", type=int, default=100, help="in one night")
    parser.add_argument("--repeats", type=int, default=3, help="beyond 100,000 assets, always 1")
    return parser.parse_args()


def main() -> None:
    asked = _arguments()
    sizes, repeats = asked.sizes, asked.repeats
    parts = {
        "jobs": lambda: fleet_jobs.jobs([Fleet(name, size) for size in sizes for name in asked.fleets], repeats),
        "pdf": lambda: [fleet_jobs.pdf(size, repeats) for size in sizes],
        "others": lambda: [fleet_jobs.others(size, repeats) for size in sizes],
        "growth": lambda: fleet_jobs.growth(asked.fleets, asked.growth, repeats),
        "bounds": lambda: hard_cases.bounds(repeats),
        "plants": lambda: hard_cases.plants(asked.plants),
        "year": lambda: year(repeats),
        "toolbox": lambda: subprocess.run(script("toolbox.py"), check=True),
    }
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        os.environ["MILLAUDIT_CACHE"] = str(Path("cache").resolve())
        # What only the first command after an installation pays for is not timed: bytecode, and binding the rules.
        Fleet("design", 100).audited()
        for name in (name for name in PARTS if name in asked.only):
            parts[name]()


if __name__ == "__main__":
    main()
