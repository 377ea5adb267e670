"""One connection, and transactions that are on disk when they return."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import sqlalchemy
from alembic import command, config, util

import envyfree


class Database:
    def __init__(self, path: Path) -> None:
        try:
            path.touch(mode=0o600)
            migrate(path)
        except (OSError, util.CommandError, sqlalchemy.exc.DBAPIError) as error:
            cause = (
                "a later version of the app wrote it"
                if isinstance(error, util.CommandError)
                else getattr(error, "orig", error)
            )
            raise envyfree.InvalidInputError(f"cannot use the database {path}: {cause}") from error
        self._lock = threading.RLock()
        self._connection = sqlite3.connect(path, isolation_level=None, check_same_thread=False, timeout=30)
        self._connection.row_factory = sqlite3.Row
        for pragma in ("journal_mode = WAL", "synchronous = FULL", "foreign_keys = ON", "secure_delete = ON"):
            self._connection.execute(f"PRAGMA {pragma}")

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        with self._lock, self._connection:
            self._connection.execute("BEGIN IMMEDIATE")
            yield self._connection

    def rows(self, query: str, *parameters: object) -> list[sqlite3.Row]:
        with self._lock:
            return self._connection.execute(query, parameters).fetchall()

    def forget_old_pages(self) -> None:
        """What was deleted would otherwise live on in the write-ahead log."""
        self.rows("PRAGMA wal_checkpoint(TRUNCATE)")

    def close(self) -> None:
        with self._lock:
            self._connection.close()


def migrate(path: Path) -> None:
    """In one transaction, so that a crash leaves the old schema whole."""
    engine = sqlalchemy.create_engine(sqlalchemy.URL.create("sqlite", database=str(path)), isolation_level="AUTOCOMMIT")
    with engine.connect() as connection:
        settings = config.Config(attributes={"connection": connection})
        settings.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
        connection.exec_driver_sql("BEGIN IMMEDIATE")
        command.upgrade(settings, "head")
        connection.exec_driver_sql("COMMIT")
    engine.dispose()
