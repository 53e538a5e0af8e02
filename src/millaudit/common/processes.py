"""Starting a process that has all that this one has read, where the system allows it."""

import gc
import multiprocessing
import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.process import BaseProcess


def cores_for_forks() -> int:
    """Only Linux can fork safely, and only with no other thread. Elsewhere it is 1."""
    if sys.platform != "linux" or threading.active_count() > 1 or multiprocessing.current_process().daemon:
        return 1
    return len(os.sched_getaffinity(0))


def _quietly(work: Callable[[], object]) -> None:
    with suppress(Exception, KeyboardInterrupt):
        work()


def fork(work: Callable[[], object]) -> BaseProcess | None:
    """None if it cannot start. It fails in silence: the caller then does the work, and reports what goes wrong."""
    process = multiprocessing.get_context("fork").Process(target=_quietly, args=(work,))
    with suppress(OSError), warnings.catch_warnings():
        # NumPy's idle threads for linear algebra are made safe for a fork, and Python cannot know that.
        warnings.simplefilter("ignore", DeprecationWarning)
        process.start()
        return process
    return None


@contextmanager
def older_objects_set_aside() -> Iterator[None]:
    """A search for cycles then looks only at newer ones. It is quicker, and copies no memory that a fork shares."""
    frozen = gc.get_freeze_count()
    gc.freeze()
    try:
        yield
    finally:
        if not frozen:
            gc.unfreeze()
