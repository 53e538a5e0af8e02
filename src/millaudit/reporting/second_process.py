"""A piece of work done on another core meanwhile, where the system allows it."""

import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from multiprocessing.connection import Connection
from typing import TypeVar

T = TypeVar("T")


def can_fork() -> bool:
    """Only Linux can start a process that has the audit already, and only with no other thread."""
    if sys.platform != "linux" or threading.active_count() > 1 or multiprocessing.parent_process():
        return False
    return len(os.sched_getaffinity(0)) > 1


def _send(work: Callable[[], object], receiver: Connection, sender: Connection) -> None:
    receiver.close()  # or it would wait for ever to send, if the first process were killed
    # Whatever goes wrong here goes wrong again, and is reported, when the first process does the work itself.
    with suppress(Exception, KeyboardInterrupt):
        sender.send(work())


@contextmanager
def meanwhile(work: Callable[[], T], *, worthwhile: bool = True) -> Iterator[Callable[[], T]]:
    """Gives a function that waits for what `work` returns. With no second process, that function does the work."""
    if not (worthwhile and can_fork()):
        yield cache(work)
        return
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_send, args=(work, receiver, sender), daemon=True)
    with sender, suppress(OSError), warnings.catch_warnings():
        # The idle threads of NumPy and Pango are not needed there, and Python cannot know that.
        warnings.simplefilter("ignore", DeprecationWarning)
        process.start()

    @cache
    def result() -> T:
        with receiver, suppress(EOFError, OSError):
            received: T = receiver.recv()
            return received
        return work()

    try:
        yield result
    finally:
        if process.pid is not None and not receiver.closed:
            os.kill(process.pid, signal.SIGINT)  # which lets it remove its temporary files
        receiver.close()
        if process.pid is not None:
            process.join()
