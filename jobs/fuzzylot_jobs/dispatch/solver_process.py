"""A child process that solves the tasks it is sent. It never opens the database."""

import atexit
import gc
import multiprocessing
import signal
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection

from fuzzylot.warm_up import warm_up
from fuzzylot_jobs.logs import configure_logs
from fuzzylot_jobs.runner import Task, Turn, solve_task

_POLL_SECONDS = 0.1


class SolverDiedError(Exception):
    pass


class SolverProcess:
    def __init__(self, log_level: str) -> None:
        context = multiprocessing.get_context("spawn")  # forking a process that has threads is not safe
        self._pipe, far_end = context.Pipe()
        self._process = context.Process(
            target=_serve, args=(far_end, log_level, gc.get_threshold()), name="solver", daemon=True
        )
        self._process.start()
        far_end.close()
        atexit.register(self.close)  # or multiprocessing waits at exit for a child that ignores its SIGTERM

    def await_ready(self, stopping: Callable[[], bool]) -> None:
        while not self._pipe.poll(_POLL_SECONDS):
            if stopping():
                return
        self._receive()

    def check(self) -> None:
        if not self._process.is_alive():
            raise SolverDiedError

    def solve(self, task: Task, cancelled: Callable[[], bool]) -> Turn:
        with suppress(OSError):  # a dead child shows when its answer is read
            self._pipe.send(task)
            while not self._pipe.poll(_POLL_SECONDS):
                if cancelled():
                    self._pipe.send(None)
                    break
        return self._receive()

    def _receive(self) -> Turn:
        try:
            turn: Turn = self._pipe.recv()
        except (EOFError, OSError):
            raise SolverDiedError from None
        return turn

    def close(self) -> None:
        atexit.unregister(self.close)
        self._pipe.close()
        self._process.kill()
        self._process.join()


def _serve(pipe: Connection, log_level: str, gc_threshold: tuple[int, int, int]) -> None:
    """Anything that arrives during a task cancels it. So does the end of the pipe, when the parent is killed."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)  # sent to the whole group; the parent saves the rows, then ends us
    gc.set_threshold(*gc_threshold)
    configure_logs(log_level)
    warm_up()
    gc.freeze()
    with suppress(EOFError, OSError):
        pipe.send(None)
        while True:
            if task := pipe.recv():
                pipe.send(solve_task(task, pipe.poll))
