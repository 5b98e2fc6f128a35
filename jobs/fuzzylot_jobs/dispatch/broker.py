"""Celery on Redis. A message is only a wake-up that names no chunk, so losing or doubling one does no harm."""

import logging
import threading
from typing import Any

import redis
from celery import Celery
from kombu.exceptions import KombuError
from redis.backoff import NoBackoff
from redis.retry import Retry

from fuzzylot_jobs.settings import Settings
from fuzzylot_jobs.store.database import DatabaseDownError
from fuzzylot_jobs.store.queue import ChunkQueue

TASK = "fuzzylot.solve_chunk"
PRESENCE_SECONDS = 2.0

_QUEUE = "fuzzylot"
_WORKERS = "fuzzylot:workers"
_WINDOW = 32  # wake-ups in Redis; every worker that takes one tops them up
_REAP_SECONDS = 1.0
_TIMEOUTS: dict[str, Any] = {"socket_timeout": 1, "socket_connect_timeout": 1}  # or a frozen Redis blocks for a minute
_UNREACHABLE = (redis.RedisError, KombuError, OSError)
_log = logging.getLogger(__name__)


def celery_app(url: str) -> Celery:
    app = Celery("fuzzylot", broker=url, set_as_current=False)
    app.conf.update(
        task_default_queue=_QUEUE,
        task_ignore_result=True,
        task_publish_retry=False,
        # Leases recover lost work. Late acknowledgement would be slower, and crashes workers when Redis dies.
        task_acks_late=False,
        worker_disable_prefetch=True,
        worker_prefetch_multiplier=1,
        worker_proc_alive_timeout=60,
        worker_lost_wait=1,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        worker_redirect_stdouts=False,
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_channel_error_retry=True,
        broker_transport_options={**_TIMEOUTS, "max_retries": 0},
    )
    return app


class Broker:
    def __init__(self, settings: Settings) -> None:
        assert settings.broker_url is not None
        url = settings.broker_url.get_secret_value()
        self.app = celery_app(url)
        self._redis: Any = redis.Redis.from_url(url, retry=Retry(NoBackoff(), 1), **_TIMEOUTS)
        self._was_down = False

    def top_up(self, queue: ChunkQueue) -> None:
        """Have a wake-up in Redis for each chunk that waits, up to the window. Best effort."""
        try:
            if waiting := queue.waiting(_WINDOW):
                for _ in range(waiting - self._redis.llen(_QUEUE)):
                    self.app.send_task(TASK)
            self._was_down = False
        except (DatabaseDownError, *_UNREACHABLE) as error:
            if not self._was_down:
                _log.warning("workers cannot be woken for now", extra={"cause": str(error)})
            self._was_down = True

    def announce(self, worker: str, processes: int, present: bool = True) -> None:
        member = f"{processes} {worker}"
        try:
            now = self._redis.time()[0]
            self._redis.zadd(_WORKERS, {member: now if present else 0})
            self._redis.zremrangebyscore(_WORKERS, 0, now - 3 * PRESENCE_SECONDS)
        except _UNREACHABLE:
            _log.debug("the broker is down")

    def state(self) -> tuple[str, int]:
        try:
            present = self._redis.zrangebyscore(_WORKERS, self._redis.time()[0] - 3 * PRESENCE_SECONDS, "+inf")
        except _UNREACHABLE:
            return "down", 0
        return "up", sum(int(member.split()[0]) for member in present)


class CeleryDispatcher:
    """The reaper: one thread wakes workers for new chunks, lapsed leases, and whatever a restarted Redis forgot."""

    def __init__(self, queue: ChunkQueue, settings: Settings) -> None:
        self._queue, self._broker = queue, Broker(settings)
        self._alarm, self._stopping = threading.Event(), False

    def start(self) -> None:
        threading.Thread(target=self._reap, name="reaper", daemon=True).start()

    def wake(self) -> None:
        self._alarm.set()

    def state(self) -> tuple[str, int]:
        return self._broker.state()

    def stop(self) -> None:
        self._stopping = True

    def _reap(self) -> None:
        while not self._stopping:
            self._alarm.clear()
            try:
                self._broker.top_up(self._queue)
            except Exception:
                _log.exception("the reaper met an error, and goes on")
            self._alarm.wait(_REAP_SECONDS)
