"""The command's store of answers, whose format is in docs/answers.md. For one thread."""

import contextlib
import hashlib
import os
import sqlite3
import time
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from ._answer import Word
from ._result import SortError
from ._state import make_state_path

_APPLICATION_ID = 1768846945
_VERSION = 1
_LOCK_SECONDS = 60
_TABLES = (
    """oracles (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL DEFAULT '',
        command TEXT NOT NULL DEFAULT '', folder TEXT NOT NULL DEFAULT '',
        question TEXT NOT NULL DEFAULT '', UNIQUE (name, command, folder, question))""",
    """jobs (id INTEGER PRIMARY KEY AUTOINCREMENT, request_id TEXT NOT NULL UNIQUE,
        oracle INTEGER NOT NULL, job_id TEXT NOT NULL DEFAULT '', source TEXT NOT NULL DEFAULT '',
        currency TEXT NOT NULL DEFAULT '', time INTEGER NOT NULL, notes TEXT NOT NULL DEFAULT '',
        series TEXT, item_rows BLOB)""",
    """answers (id INTEGER PRIMARY KEY AUTOINCREMENT, job INTEGER NOT NULL,
        question INTEGER NOT NULL, left_row BLOB NOT NULL, right_row BLOB NOT NULL,
        answer TEXT NOT NULL, judge TEXT NOT NULL DEFAULT '', why TEXT NOT NULL DEFAULT '',
        charge TEXT NOT NULL DEFAULT '', time INTEGER NOT NULL,
        retracted INTEGER NOT NULL DEFAULT 0, UNIQUE (job, question))""")


class StoredJob(NamedTuple):
    id: int
    request_id: str
    series: str
    notes: str


class StoredAnswer(NamedTuple):
    job: int
    question: int
    left: bytes
    right: bytes
    word: Word
    judge: str
    charge: Decimal
    retracted: bool = False


def row_key(row: Mapping[str, str]) -> bytes:
    cells = sorted((_utf8(name), _utf8(text)) for name, text in row.items() if text)
    fields = (b"%d:%s" % (len(field), field) for cell in cells for field in cell)
    return hashlib.sha256(b"".join(fields)).digest()[:16]


class AnswerStore:
    """The jobs and answers of the oracle that has this name. Use it within `transaction`."""

    def __init__(self, name: str) -> None:
        self._path = make_state_path("answers.db")
        # Only if it is new: to close a file drops the locks that this process has on it.
        with contextlib.suppress(FileExistsError):
            os.close(os.open(self._path, os.O_CREAT | os.O_EXCL, 0o600))
        with self._explained():
            self._db = sqlite3.connect(self._path, timeout=_LOCK_SECONDS, isolation_level=None)
        try:
            self._oracle = self._set_up(name)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._db.close()

    @contextlib.contextmanager
    def transaction(self) -> Iterator[None]:
        """Its changes are on the disk when it ends."""
        with self._explained(), self._db:
            self._db.execute("BEGIN IMMEDIATE")
            yield

    def jobs(self, series_prefix: str) -> list[StoredJob]:
        """The oldest first."""
        return [StoredJob(*row) for row in self._db.execute(
            "SELECT id, request_id, series, notes FROM jobs WHERE oracle = ? AND series LIKE ? "
            "ORDER BY id", (self._oracle, f"{series_prefix}%"))]

    def answers(self) -> Iterator[StoredAnswer]:
        """The oldest first."""
        for job, question, left, right, word, judge, charge, retracted in self._db.execute(
                "SELECT job, question, left_row, right_row, answer, judge, charge, retracted "
                "FROM answers WHERE job IN (SELECT id FROM jobs WHERE oracle = ?) ORDER BY id",
                (self._oracle,)):
            yield StoredAnswer(job, question % 2**64, left, right, word, judge,
                               Decimal(charge or 0), bool(retracted))

    def add_job(self, request_id: str, series: str, source: str, notes: str) -> StoredJob:
        added = self._db.execute(
            "INSERT INTO jobs (request_id, oracle, source, time, notes, series) "
            "VALUES (?, ?, ?, ?, ?, ?)",
            (request_id, self._oracle, source, int(time.time()), notes, series))
        return StoredJob(added.lastrowid or 0, request_id, series, notes)

    def mark_running(self, job: int, job_id: str, currency: str) -> None:
        self._db.execute("UPDATE jobs SET job_id = ?, currency = ?, time = ? WHERE id = ?",
                         (job_id, currency, int(time.time()), job))

    def set_notes(self, job: int, notes: str) -> None:
        self._db.execute("UPDATE jobs SET notes = ? WHERE id = ?", (notes, job))

    def add_answer(self, answer: StoredAnswer, why: str) -> None:
        signed_id = answer.question - (answer.question >> 63 << 64)
        self._db.execute(
            "INSERT OR IGNORE INTO answers (job, question, left_row, right_row, answer, judge, "
            "why, charge, time) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            (answer.job, signed_id, answer.left, answer.right, answer.word, answer.judge,
             why.encode(errors="replace").decode(), f"{answer.charge.normalize():f}",
             int(time.time())))

    def _set_up(self, name: str) -> int:
        with self._explained():
            self._use_wal()
            self._db.execute("PRAGMA synchronous = FULL")
        with self.transaction():
            (version,) = self._db.execute("PRAGMA user_version").fetchone()
            if version == 0:
                for table in _TABLES:
                    self._db.execute(f"CREATE TABLE {table}")
                self._db.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
                self._db.execute(f"PRAGMA user_version = {_VERSION}")
            elif self._db.execute("PRAGMA application_id").fetchone() != (_APPLICATION_ID,):
                raise sqlite3.DatabaseError("it belongs to another program")
            elif version > _VERSION:
                raise SortError("FAILED_PRECONDITION", f"{self._path} was written by a newer "
                                "invsort. Upgrade this package.")
            self._db.execute("INSERT OR IGNORE INTO oracles (name) VALUES (?)", (name,))
            return int(self._db.execute(
                "SELECT id FROM oracles WHERE (name, command, folder, question) = (?, '', '', '')",
                (name,)).fetchone()[0])

    def _use_wal(self) -> None:
        """SQLite does not wait for this one lock."""
        deadline = time.monotonic() + _LOCK_SECONDS
        while True:
            try:
                self._db.execute("PRAGMA journal_mode = WAL")
                return
            except sqlite3.OperationalError as error:
                if "locked" not in str(error) or time.monotonic() > deadline:
                    raise
                time.sleep(0.05)

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            raise SortError("DATA_LOSS", f"Cannot keep answers in {self._path}: {error}. Mend "
                            "that, or set XDG_STATE_HOME to another folder.") from error


def _utf8(text: str) -> bytes:
    return text.encode(errors="surrogatepass")
