"""The Celery worker and its one task: claim the next chunk, and solve it."""

import functools
import logging
import multiprocessing
import os
import socket
from contextlib import closing, suppress
from typing import Any

from celery import bootsteps, signals
from celery.worker.request import Request

from fuzzylot_jobs.dispatch.broker import PRESENCE_SECONDS, TASK, Broker
from fuzzylot_jobs.dispatch.work import work_on
from fuzzylot_jobs.runner import solve_task
from fuzzylot_jobs.settings import Settings
from fuzzylot_jobs.store.database import Database, DatabaseDownError
from fuzzylot_jobs.store.queue import ChunkQueue

_log = logging.getLogger(__name__)


def run_worker(settings: Settings, concurrency: int) -> int:
    """Work until told to stop, and return the exit status. Warm up first: the children inherit the compiled code."""
    broker, name = Broker(settings), f"fuzzylot-{os.getpid()}@{socket.gethostname()}"
    stopping = multiprocessing.RawValue("b", 0)  # shared with the children

    @functools.cache
    def own_queue() -> ChunkQueue:
        """Called only in a child. A connection that crossed a fork would mix up two processes' answers."""
        return ChunkQueue(Database(settings), settings)

    class WatchedRequest(Request):  # type: ignore[misc]
        def on_failure(self, *arguments: Any, **options: Any) -> None:
            """In the parent, when a child has died: its chunk need not wait for the lease to run out."""
            super().on_failure(*arguments, **options)
            with suppress(DatabaseDownError), closing(Database(settings)) as database:
                ChunkQueue(database, settings).expire(self.id)

    def solve_chunk(task: Any) -> None:
        queue = own_queue()
        try:
            if stopping.value or not (claim := queue.claim(task.request.id)):
                return
            if several := len(claim.task.rows) > 1 or claim.task.rows.start > 0:
                broker.top_up(queue)
            work_on(queue, claim, solve_task, lambda: bool(stopping.value))
            if several:
                broker.top_up(queue)
        except DatabaseDownError as error:
            _log.warning("the database is down", extra={"cause": str(error)})

    class Presence(bootsteps.StartStopStep):  # type: ignore[misc]
        """Tells /readyz of this worker for as long as it is taking messages."""

        requires = ("celery.worker.consumer.tasks:Tasks",)
        timer = None

        def start(self, consumer: Any) -> None:
            broker.announce(name, concurrency)
            self.timer = consumer.timer.call_repeatedly(PRESENCE_SECONDS, broker.announce, (name, concurrency))

        def stop(self, _consumer: Any) -> None:
            if self.timer:
                self.timer.cancel()
                broker.announce(name, concurrency, present=False)
            self.timer = None

        shutdown = stop

    def hand_back_chunks(**_: Any) -> None:
        stopping.value = 1

    app = broker.app
    app.task(solve_chunk, name=TASK, bind=True, Request=WatchedRequest, shared=False, lazy=False)
    app.steps["consumer"].add(Presence)
    signals.worker_shutting_down.connect(hand_back_chunks, weak=False)
    signals.setup_logging.connect(lambda **_: None, weak=False)  # keeps Celery from replacing our log format
    worker = app.Worker(
        hostname=name,
        concurrency=concurrency,
        pool="prefork",
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    worker.start()
    return int(worker.exitcode or 0)
