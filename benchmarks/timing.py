"""Whole processes, timed with their peak memory. Needs Linux or macOS."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

MOST_MEGABYTES = 1000


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


@dataclass(frozen=True)
class Job:
    command: Sequence[object]
    before: Callable[[], object] = lambda: None  # not timed

    @contextmanager
    def _running(self) -> Iterator[subprocess.Popen[bytes]]:
        """The caller waits for it."""
        environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
        with tempfile.TemporaryFile() as said:
            command = list(map(str, self.command))
            yield (process := subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=said, env=environment))
            if process.returncode:
                said.seek(0)
                raise RuntimeError(f"{self.command} failed: {said.read().decode()}")

    def once(self) -> Cost:
        self.before()
        start = time.perf_counter()
        # A child's peak starts at its parent's size, so this module's caller must stay small.
        with self._running() as process:
            _, status, usage = os.wait4(process.pid, 0)
            seconds, process.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
        return Cost(seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024))

    def megabytes_together(self) -> float:
        """The peak of all its processes at once, on Linux. Watching slows them, so this run is not timed."""
        self.before()
        most = 0.0
        with self._running() as process:
            while process.poll() is None:
                most = max(most, _proportional_megabytes(process.pid))
                time.sleep(0.02)
        return most


def _proportional_megabytes(pid: int) -> float:
    """Of a process and all under it, with the pages that they share counted once."""
    try:
        own = re.search(r"^Pss: +(\d+)", Path(f"/proc/{pid}/smaps_rollup").read_text(encoding="ascii"), re.MULTILINE)
        under = " ".join(path.read_text(encoding="ascii") for path in Path(f"/proc/{pid}/task").glob("*/children"))
    except OSError:
        return 0
    return (int(own[1]) * 1024 / 1e6 if own else 0) + sum(_proportional_megabytes(int(one)) for one in under.split())


def in_turns(jobs: Sequence[Job], repeats: int) -> list[Cost]:
    """Each job's median time and greatest memory. Taking turns spreads the machine's moods over all of them."""
    rounds = [[job.once() for job in jobs] for _ in range(repeats)]
    return [
        Cost(sorted(cost.seconds for cost in costs)[repeats // 2], max(cost.megabytes for cost in costs))
        for costs in zip(*rounds, strict=True)
    ]


def fresh(path: Path, source: Path | None = None) -> Callable[[], object]:
    return lambda: shutil.copyfile(source, path) if source else path.unlink(missing_ok=True)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n| {' | '.join(header)} |\n{'|---' * len(header)}|", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def against(ratio: float, most: float) -> str:
    return f"{most:g}" if ratio <= most else f"{most:g}, **missed**"


def peak(cost: Cost) -> str:
    return f"{cost.megabytes:.0f}" + ", **missed**" * (cost.megabytes > MOST_MEGABYTES)
