"""Connections and transactions on SQLite and PostgreSQL. The rest of the store need not know which."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from filelock import FileLock, Timeout
from sqlalchemy.ext.compiler import compiles

from fuzzylot_jobs.settings import Settings

MIGRATION_LOCK, ADMISSION_LOCK = 0x667A_0001, 0x667A_0002
_BUSY_SECONDS = 30
_ADD_TO_COUNTER = sa.text(
    "INSERT INTO counters (name, value) VALUES (:name, :amount) "
    "ON CONFLICT (name) DO UPDATE SET value = counters.value + excluded.value"
)


class DatabaseDownError(Exception):
    """The database cannot be reached now. The same call may work later."""


class UnusableDatabaseError(Exception):
    """The database cannot be used as it is set up."""


class Now(sa.FunctionElement[float]):
    """The database's clock, so that leases do not depend on the workers' clocks."""

    type = sa.Double()
    inherit_cache = True


@compiles(Now)
def _now(_element: Now, compiler: Any, **_: Any) -> str:
    if compiler.dialect.name == "sqlite":
        return "((julianday('now') - 2440587.5) * 86400.0)"
    return "CAST(EXTRACT(EPOCH FROM clock_timestamp()) AS double precision)"


class Database:
    def __init__(self, settings: Settings) -> None:
        url = _url(settings)
        self._is_sqlite = url.get_backend_name() == "sqlite"
        self.exclusive = self._is_sqlite and settings.broker_url is None
        """Whether this is the only process that uses the database."""
        self._file_lock = _lock_file(str(url.database)) if self.exclusive else None
        # SQLite's own busy handler sleeps and retries, which is slow and unfair between threads.
        self._one_writer: AbstractContextManager[Any] = threading.Lock() if self._is_sqlite else nullcontext()
        pool: dict[str, Any] = {
            "pool_size": 8,
            "max_overflow": 8,
            "pool_timeout": _BUSY_SECONDS,
            "hide_parameters": True,
        }
        if self._is_sqlite:
            arguments = {"timeout": _BUSY_SECONDS, "isolation_level": None, "check_same_thread": False}
            self.engine = sa.create_engine(url, connect_args=arguments, **{**pool, "max_overflow": -1})
            sa.event.listen(self.engine, "connect", self._prepare_sqlite)
        else:
            defaults = {"connect_timeout": "2", "keepalives_idle": "10", "tcp_user_timeout": "15000"}
            self.engine = sa.create_engine(url.set(query={**defaults, **url.query}), pool_pre_ping=True, **pool)
            sa.event.listen(self.engine, "connect", _prepare_postgresql(settings.lease_seconds))

    def _prepare_sqlite(self, connection: Any, _record: Any) -> None:
        # Some SQLite releases can corrupt a write-ahead log that several processes write.
        connection.execute(f"PRAGMA journal_mode = {'WAL' if self.exclusive else 'DELETE'}")
        connection.execute("PRAGMA synchronous = FULL")
        connection.execute("PRAGMA foreign_keys = ON")

    @contextmanager
    def read(self) -> Iterator[sa.Connection]:
        try:
            with self.engine.connect() as connection:
                yield connection
        except (sa.exc.DBAPIError, sa.exc.TimeoutError) as error:
            passing = isinstance(error, sa.exc.OperationalError | sa.exc.InterfaceError | sa.exc.TimeoutError)
            if not (passing or getattr(error, "connection_invalidated", False)):
                raise
            raise DatabaseDownError(str(getattr(error, "orig", error)).partition("\n")[0]) from error

    @contextmanager
    def write(self) -> Iterator[sa.Connection]:
        with self._one_writer, self.read() as connection, connection.begin():
            if self._is_sqlite:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection

    def take_turn(self, connection: sa.Connection, lock: int) -> None:
        """Wait until no other transaction holds `lock`. A writer on SQLite is alone already."""
        if not self._is_sqlite:
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(lock)))

    def migrate(self) -> None:
        from alembic import command, config, util  # slow to import, and needed only here

        scripts = config.Config()
        scripts.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
        try:
            with self.write() as connection:
                self.take_turn(connection, MIGRATION_LOCK)
                scripts.attributes["connection"] = connection
                command.upgrade(scripts, "head")
        except util.CommandError as error:
            raise UnusableDatabaseError(f"the database was written by a later release of fuzzylot ({error})") from None
        except sa.exc.DatabaseError as error:
            raise UnusableDatabaseError(f"the database cannot be set up: {error.orig}") from None

    def ping(self) -> None:
        with self.read() as connection:
            connection.execute(sa.text("SELECT 1 FROM counters LIMIT 1"))

    def close(self) -> None:
        self.engine.dispose()
        if self._file_lock:
            self._file_lock.release()


def count(connection: sa.Connection, amounts: Mapping[str, float]) -> None:
    """Add to the metrics' counters. Call it last in a transaction: every worker waits for these rows."""
    if changes := [{"name": name, "amount": amount} for name, amount in sorted(amounts.items()) if amount]:
        connection.execute(_ADD_TO_COUNTER, changes)


def _prepare_postgresql(lease_seconds: float) -> Any:
    def prepare(connection: Any, _record: Any) -> None:
        # A worker that freezes inside a transaction must not keep its locks much longer than its lease.
        connection.execute(f"SET idle_in_transaction_session_timeout = {round(max(lease_seconds, 10) * 1000)}")
        connection.commit()

    return prepare


def _url(settings: Settings) -> sa.URL:
    if settings.database_url is None:
        url = sa.URL.create("sqlite", database=str(settings.data_dir / "fuzzylot.db"))
    else:
        try:
            url = sa.make_url(settings.database_url.get_secret_value())
        except (sa.exc.ArgumentError, ValueError):
            raise UnusableDatabaseError("FUZZYLOT_DATABASE_URL is not a database URL") from None
    if url.get_backend_name() != "sqlite":
        return url.set(drivername="postgresql+psycopg")
    if url.database in (None, "", ":memory:"):
        raise UnusableDatabaseError("FUZZYLOT_DATABASE_URL must name a file, or jobs would be lost at a restart")
    try:
        Path(str(url.database)).parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UnusableDatabaseError(f"the data folder cannot be made: {error}") from None
    return url


def _lock_file(path: str) -> Any:
    lock = FileLock(path + ".lock", thread_local=False)
    try:
        lock.acquire(timeout=2)
    except Timeout:
        raise UnusableDatabaseError(
            f"another fuzzylot is using {path}; stop it, or choose another --data-dir"
        ) from None
    except OSError as error:
        raise UnusableDatabaseError(f"the data folder cannot be written: {error}") from None
    return lock
