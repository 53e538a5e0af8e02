"""The lots of a large inventory worked out on several cores."""

import gc
import os
import pickle
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, suppress
from functools import partial
from typing import IO

import numpy as np
import pandas as pd

from millaudit.common.processes import cores_for_forks, fork, older_objects_set_aside
from millaudit.engine.inputs import ResolvedInventory
from millaudit.engine.lots import lots_of

_MOST_PROCESSES = 4
_MOST_SHARED = 256  # lots: the number of each is a byte
Work = Callable[[ResolvedInventory], pd.DataFrame]
_OfLot = Callable[[int], pd.DataFrame]


def _help(work: _OfLot, claims: Iterator[int], results: IO[bytes]) -> None:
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
        with suppress(OSError):
            for _ in range(1, processes):
                # A pipe would keep the other process waiting until this one had time to read it.
                results = stack.enter_context(tempfile.TemporaryFile())
                if process := fork(partial(_help, work, claims, results)):
                    stack.callback(process.join)
                    stack.callback(process.kill)
                    others.append((process, results))
        tables = {number: work(number) for number in claims}
        for process, results in others:
            process.join()
            tables.update(_received(results))
    return tables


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

    with older_objects_set_aside():
        processes = min(cores_for_forks(), _MOST_PROCESSES, len(lots))
        done = _together(of_lot, len(lots), processes) if processes > 1 else {}
        tables = [done[number] if number in done else of_lot(number) for number in range(len(lots))]
    return pd.concat(tables, ignore_index=True)
