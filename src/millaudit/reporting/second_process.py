"""Work done on another core meanwhile, where the system allows it.

Whatever goes wrong in such a process is kept quiet: it goes wrong again, and is reported, when the first does the work.
"""

import gc
import multiprocessing
import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from multiprocessing.connection import Connection
from typing import TypeVar

T = TypeVar("T")
Q = TypeVar("Q")
_ENDS: list[Connection] = []  # this process's, of the pipes to others


def can_fork() -> bool:
    """Only Linux can start a process that has the audit already, and only with no other thread."""
    if sys.platform != "linux" or threading.active_count() > 1 or multiprocessing.current_process().daemon:
        return False
    return len(os.sched_getaffinity(0)) > 1


def _serve(serve: Callable[[Connection], None], pipe: Connection) -> None:
    # A process learns that it is no longer wanted when the far end of its pipe is closed everywhere.
    while _ENDS:
        _ENDS.pop().close()
    with suppress(Exception, KeyboardInterrupt):
        serve(pipe)


@contextmanager
def _forked(serve: Callable[[Connection], None]) -> Iterator[Connection]:
    """The process ends by itself, and tidies up, when it next uses the pipe after this is left."""
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()
    # A search for cycles among the objects made so far would copy the memory that the two processes share.
    frozen = gc.get_freeze_count()
    gc.freeze()
    _ENDS.append(ours)
    try:
        with theirs, suppress(OSError), warnings.catch_warnings():
            # NumPy's idle threads for linear algebra are made safe for a fork, and Python cannot know that.
            warnings.simplefilter("ignore", DeprecationWarning)
            context.Process(target=_serve, args=(serve, theirs)).start()
        yield ours
    finally:
        _ENDS.remove(ours)
        ours.close()
        if not frozen:
            gc.unfreeze()


@contextmanager
def meanwhile(work: Callable[[], Iterator[T]], *, worthwhile: bool = True) -> Iterator[Iterator[T]]:
    """What the generator `work` yields, made ahead; or, with no second process, each when it is asked for."""

    def serve(pipe: Connection) -> None:
        for result in work():
            pipe.send([result])
        pipe.send([])

    def received(pipe: Connection) -> Iterator[T]:
        count = 0
        with suppress(EOFError, OSError):
            while message := pipe.recv():
                count += 1
                yield message[0]
            return
        yield from islice(work(), count, None)

    if worthwhile and can_fork():
        with _forked(serve) as pipe:
            yield received(pipe)
    else:
        yield work()


@contextmanager
def standing_by(prepare: Callable[[], Callable[[Q], T]]) -> Iterator[Callable[[Q], T | None]]:
    """A process prepares a function now, and runs each call in a fresh copy of itself. Needs `can_fork`.

    A call that fails gives None, and so do all after it.
    """

    def answer(function: Callable[[Q], T], question: Q, pipe: Connection) -> None:
        pipe.send(function(question))

    def serve(pipe: Connection) -> None:
        function = prepare()
        while True:
            with _forked(partial(answer, function, pipe.recv())) as worker:
                pipe.send(worker.recv())

    def ask(question: Q) -> T | None:
        with suppress(EOFError, OSError):
            pipe.send(question)
            received: T = pipe.recv()
            return received
        return None

    with _forked(serve) as pipe:
        yield ask
