"""Work done on another core meanwhile. What a process fails to do, the first does."""

import multiprocessing
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from multiprocessing.connection import Connection
from typing import TypeVar

from millaudit.common.processes import cores_for_forks, fork, older_objects_set_aside

T = TypeVar("T")
Q = TypeVar("Q")
_ENDS: list[Connection] = []  # this process's, of the pipes to others


def can_fork() -> bool:
    return cores_for_forks() > 1


def _serve(serve: Callable[[Connection], None], pipe: Connection) -> None:
    # A process learns that it is no longer wanted when the far end of its pipe is closed everywhere.
    while _ENDS:
        _ENDS.pop().close()
    serve(pipe)


@contextmanager
def _forked(serve: Callable[[Connection], None]) -> Iterator[Connection]:
    """The process ends by itself, and tidies up, when it next uses the pipe after this is left."""
    ours, theirs = multiprocessing.Pipe()
    _ENDS.append(ours)
    try:
        with older_objects_set_aside():
            with theirs:
                fork(partial(_serve, serve, theirs))
            yield ours
    finally:
        _ENDS.remove(ours)
        ours.close()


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
