"""The lots of a large inventory worked out on several cores."""

import gc
import multiprocessing
import os
import pickle
import sys
import tempfile
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import IO

import numpy as np
import pandas as pd

from millaudit.engine.inputs import ResolvedInventory
from millaudit.engine.lots import lots_of

_MOST_PROCESSES = 4
_MOST_SHARED = 256  # lots: the number of each is a byte
Work = Callable[[ResolvedInventory], pd.DataFrame]
_OfLot = Callable[[int], pd.DataFrame]


def _processes() -> int:
    """Only Linux can start a process that has the rules and the inventory already, and only with no other thread."""
    if sys.platform != "linux" or threading.active_count() > 1 or multiprocessing.current_process().daemon:
        return 1
    return min(len(os.sched_getaffinity(0)), _MOST_PROCESSES)


def _help(work: _OfLot, claims: Iterator[int], results: IO[bytes]) -> None:
    # Whatever goes wrong here goes wrong again, and is reported, when the first process does the lot itself.
    with suppress(Exception, KeyboardInterrupt):
        for number in claims:
            pickle.dump((number, work(number)), results, pickle.HIGHEST_PROTOCOL)
            results.flush()


def _received(results: IO[bytes]) -> Iterator[tuple[int, pd.DataFrame]]:
    results.seek(0)
    with suppress(EOFError, pickle.UnpicklingError):
        while True:
            yield pickle.load(results)


def _together(work: _OfLot, lots: int, processes: int) -> dict[int, pd.DataFrame]:
    """Each process takes the next lot when it is free. Those of one that dies are left out."""
    with ExitStack() as stack:
        queue, inlet = os.pipe()
        stack.callback(os.close, queue)
        os.write(inlet, bytes(range(min(lots, _MOST_SHARED))))
        os.close(inlet)
        claims, others = map(ord, iter(lambda: os.read(queue, 1), b"")), []
        with suppress(OSError), warnings.catch_warnings():
            # NumPy's idle threads for linear algebra are made safe for a fork, and Python cannot know that.
            warnings.simplefilter("ignore", DeprecationWarning)
            for _ in range(1, processes):
                # A pipe would keep the other process waiting until this one had time to read it.
                results = stack.enter_context(tempfile.TemporaryFile())
                process = multiprocessing.get_context("fork").Process(target=_help, args=(work, claims, results))
                process.start()
                stack.callback(process.join)
                stack.callback(process.kill)
                others.append((process, results))
        tables = {number: work(number) for number in claims}
        for process, results in others:
            process.join()
            tables.update(_received(results))
    return tables


@contextmanager
def _collecting_on_request() -> Iterator[None]:
    """A collection then looks only at what the work made, and leaves a forked process the memory that it shares."""
    enabled, frozen = gc.isenabled(), gc.get_freeze_count()
    gc.disable()
    gc.freeze()
    try:
        yield
    finally:
        if not frozen:
            gc.unfreeze()
        if enabled:
            gc.enable()


def shared_out(resolved: ResolvedInventory, work: Work) -> pd.DataFrame:
    """What `work` gives for the whole inventory, whose `asset` column holds positions in it."""
    if len(lots := lots_of(resolved)) == 1:
        return work(resolved)

    def of_lot(number: int) -> pd.DataFrame:
        kept = np.zeros(len(resolved.kinds), dtype=bool)
        kept[lots[number]] = True
        table = work(resolved.only(kept))
        gc.collect()
        return table.assign(asset=lots[number][table["asset"].to_numpy()])

    with _collecting_on_request():
        done = _together(of_lot, len(lots), count) if (count := min(_processes(), len(lots))) > 1 else {}
        tables = [done[number] if number in done else of_lot(number) for number in range(len(lots))]
    return pd.concat(tables, ignore_index=True)
