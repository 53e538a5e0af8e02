"""Long drive trains, many unknowns and many plants, each against an easy case of the same size."""

import csv
import random
import shutil
import subprocess
from collections.abc import Iterable
from pathlib import Path
from statistics import mean

from commands import MILLAUDIT, script
from timing import Cost, Job, against, in_turns, peak, print_table

GEARBOXES = 10_000
MACHINES = 10_000
UNKNOWNS = "abcdef"
ASSETS_A_PLANT = 14  # one set of the design fleet's machines
NIGHTS_ALONE = 6
HEADER = ("Case", "Against", "Seconds", "Baseline", "Ratio", "At most", "Peak MB")
# Each unknown has its peak inside its range and is not declared monotonic, so the ends of the ranges do not suffice.
RULE = f"""
id = "bench.unknowns"
kind = "machine"
severity = "minor"
title = "Six unknowns"
require = "load <= most"
limits.most = {{ value = 12.0, unit = "kW", basis = "house", label = "most" }}
inputs.P = "power"
steps.load = {{ label = "load", unit = "kW", formula = "P * {" * ".join(f"(1 + {x} * (1 - {x}))" for x in UNKNOWNS)}" }}
""" + "".join(
    f'inputs.{x} = {{ field = "factor_{x}", range = {{ low = 0.1, high = 0.8 }}, basis = "house" }}\n' for x in UNKNOWNS
)
FIELDS = "[extend.machine.fields]\n" + "".join(
    f'factor_{x} = {{ range = [0, 1], en = "factor {x}{x}", es = "factor {x}{x}" }}\n' for x in UNKNOWNS
)


def _write(path: Path, rows: Iterable[dict[str, object]]) -> None:
    listed = list(rows)
    path.parent.mkdir(exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(listed[0]))
        writer.writeheader()
        writer.writerows(listed)


def _check(folder: Path, *options: str) -> Job:
    return Job([MILLAUDIT, "check", folder, "--decimal", ".", "--fail-on", "never", *options])


def trains(stages: int) -> Job:
    """Motors that each drive so many gearboxes in a row, a third of them overloaded."""
    folder, seeded, count = Path(f"trains{stages}"), random.Random(1), GEARBOXES // stages
    _write(folder / "motors.csv", ({"tag": f"G{n}-0", "power": 30, "speed": 1750} for n in range(count)))
    _write(
        folder / "gearboxes.csv",
        (
            {"tag": f"G{n}-{stage + 1}", "driven_by": f"G{n}-{stage}", "ratio": round(seeded.uniform(1.02, 1.1), 3)}
            | {"rated_power": round(seeded.uniform(25, 85), 1), "service_factor": 1.5}
            for n in range(count)
            for stage in range(stages)
        ),
    )
    return _check(folder)


def unknowns(blank: bool) -> Job:
    """With the factors blank, about a third each of the machines pass, fail and stay undecided."""
    folder, module, seeded = Path(f"unknowns{blank}"), Path("six"), random.Random(1)
    module.mkdir(exist_ok=True)
    (module / "unknowns.toml").write_text(RULE, encoding="utf-8")
    (module / "kinds.toml").write_text(FIELDS, encoding="utf-8")
    _write(
        folder / "machines.csv",
        (
            {"tag": f"M-{n}", "power": round(1.4 * 11.6 ** seeded.random(), 3)}
            | {f"factor_{x}": round(seeded.uniform(0.1, 0.8), 2) for x in UNKNOWNS if not blank}
            for n in range(MACHINES)
        ),
    )
    return _check(folder, "--rules", str(module), "--rule", "bench.unknowns")


def night(inbox: Path) -> Job:
    """A first night, in one process: every plant gets its PDF and its workbook."""
    out, settings = Path("night"), Path("night.toml")
    settings.write_text("[nightly]\nworkers = 1\nsettle_seconds = 0\nquiet_seconds = 0\n", encoding="utf-8")
    options = ("--db", out / "night.db", "--config", settings, "--decimal", ".", "--fail-on", "never")
    return Job(
        [MILLAUDIT, "nightly", "--inbox", inbox, "--out", out / "reports", *options],
        lambda: shutil.rmtree(out, ignore_errors=True),
    )


def _inboxes_of_one(inbox: Path) -> list[Path]:
    """For some of its plants, evenly spaced, an inbox with that plant alone."""
    tables = {}
    for path in inbox.glob("*.csv"):
        with path.open(encoding="utf-8", newline="") as file:
            tables[path.name] = list(csv.DictReader(file))
    names = sorted({row["plant"] for rows in tables.values() for row in rows})
    inboxes = {plant: Path(f"alone{number}") for number, plant in enumerate(names[:: -(-len(names) // NIGHTS_ALONE)])}
    for plant, folder in inboxes.items():
        for name, rows in tables.items():
            if own := [row for row in rows if row["plant"] == plant]:
                _write(folder / name, own)
    return list(inboxes.values())


def _row(name: str, easy: str, most: float, ours: Cost, baseline: float) -> list[str]:
    figures = (f"{figure:.2f}" for figure in (ours.seconds, baseline, ours.seconds / baseline))
    return [name, easy, *figures, against(ours.seconds / baseline, most), peak(ours)]


def bounds(repeats: int) -> None:
    def row(name: str, easy: str, most: float, *jobs: Job) -> list[str]:
        ours, baseline = in_turns(jobs, repeats)
        return _row(name, easy, most, ours, baseline.seconds)

    cases = [
        (f"{GEARBOXES:,} gearboxes in trains of 50", "in trains of 2", 3, trains(50), trains(2)),
        (f"{MACHINES:,} machines, six unknowns", "all six stated", 5, unknowns(blank=True), unknowns(blank=False)),
    ]
    print_table(HEADER, (row(*case) for case in cases))


def plants(count: int) -> None:
    """The long night is run once, between the nights of a sample of the same plants, whose mean stands for all."""
    inbox, assets = Path(f"inbox{count}"), ASSETS_A_PLANT * count * 500 // 499  # with the fleet's crowns
    subprocess.run(script("fleet.py", assets, inbox, "--plants", count), check=True)
    alone = [night(own) for own in _inboxes_of_one(inbox)]
    before = [job.once().seconds for job in alone[::2]]
    ours = night(inbox).once()
    each = mean([*before, *(job.once().seconds for job in alone[1::2])])
    print_table(HEADER, [_row(f"a night with {count} plants", f"{count} nights with one", 0.8, ours, count * each)])
