"""What a job costs a replica and PostgreSQL, in measures that a busy machine does not stretch:
CPU seconds, transactions and bytes. docs/operations.md sizes a deployment from them."""

import os
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from support.audit import Client, make_token  # noqa: E402
from support.postgres import Postgres, sql  # noqa: E402
from support.server import Server, wait_until  # noqa: E402

# Items, the most questions open at once (0: a whole round), and how many such jobs to run.
SHAPES = [(100, 1, 4), (100, 0, 40), (10_000, 0, 4), (100_000, 0, 1)]
WAITING_JOBS = 500
BUSY_JOBS = 8


def cpu_seconds(pid):
    """Of the process and its children, living and dead."""
    ticks = 0
    for stat in Path("/proc").glob("[0-9]*/stat"):
        try:
            fields = stat.read_text().rpartition(")")[2].split()
        except OSError:
            continue
        if pid in (int(stat.parent.name), int(fields[1])):
            ticks += sum(map(int, fields[11:15]))
    return ticks / os.sysconf("SC_CLK_TCK")


def counters(url):
    """Write transactions, bytes of write-ahead log, and bytes of tables and indexes."""
    return list(map(int, sql(url, """
        SELECT pg_snapshot_xmax(pg_current_snapshot()), pg_current_wal_insert_lsn() - '0/0',
               (SELECT sum(pg_total_relation_size(relid)) FROM pg_stat_user_tables)""").split("|")))


def measure(postgres, folder, items, window, jobs):
    url = postgres.create()
    with Server(folder, "--log-level", "warn", store=url) as server:
        client = Client(server)
        client.sort(30)  # connects, and prepares the statements
        pids = server.process.pid, postgres.process.pid
        before = counters(url)
        started = list(map(cpu_seconds, pids))
        answers = 0
        for seed in range(jobs):
            oracle = client.sort(items, max_in_flight=window, seed=seed)
            answers += oracle.check(oracle.result).report.question_count
        replica, database = ((cpu_seconds(pid) - start) / jobs for pid, start in zip(pids, started))
        commits, log, stored = ((end - start) / jobs for end, start in zip(counters(url), before))
    return (f"| {items:,} items, {'one question' if window else 'a round'} at a time "
            f"| {answers / jobs:,.0f} | {commits:,.0f} | {1000 * replica:,.0f} "
            f"| {1000 * database:,.0f} | {log / 1000:,.0f} | {stored / 1000:,.0f} |")


def waiting_kilobytes(postgres, folder):
    with Server(folder, "--log-level", "warn", store=postgres.create()) as server:
        client = Client(server)
        client.sort(100)
        before = server.status("RssAnon")
        streams = [client.oracle(100).open(server) for _ in range(WAITING_JOBS)]
        assert all(stream.questions() for stream in streams)
        grown = server.status("RssAnon") - before
        for stream in streams:
            stream.cancel()
    return grown * 1.024 / WAITING_JOBS


def commits_per_sync(postgres, folder, tenant_count):
    url, file = postgres.create(), Path(folder) / "tokens"
    tokens = [make_token(file, "oracle", f"t{job % tenant_count}") for job in range(BUSY_JOBS)]

    def totals():
        """A session has reported its syncs by the time that it has gone."""
        wait_until(lambda: sql(url, "SELECT count(*) FROM pg_stat_activity "
                                    "WHERE application_name = 'invsort-server'") == "0")
        return map(int, sql(url, "SELECT pg_snapshot_xmax(pg_current_snapshot()), wal_sync "
                                 "FROM pg_stat_wal").split("|"))

    before = totals()
    with Server(folder, "--tokens", file, store=url) as server:
        with ThreadPoolExecutor(BUSY_JOBS) as threads:
            list(threads.map(lambda token: Client(server, token).sort(50, max_in_flight=1), tokens))
    commits, syncs = (end - start for end, start in zip(totals(), before))
    return commits / syncs


def run():
    print("| job | answers | commits | replica CPU, ms | PostgreSQL CPU, ms "
          "| WAL, kB | stored, kB |")
    print("| --- | ---: | ---: | ---: | ---: | ---: | ---: |")
    with tempfile.TemporaryDirectory() as folder, Postgres() as postgres:
        for shape in SHAPES:
            print(measure(postgres, folder, *shape), flush=True)
        print(f"\nEach of {WAITING_JOBS} waiting jobs of 100 items holds "
              f"{waiting_kilobytes(postgres, folder):.0f} kB of the replica's memory.")
        one, many = (commits_per_sync(postgres, folder, count) for count in (1, BUSY_JOBS))
        print(f"{BUSY_JOBS} busy jobs make {one:.1f} commits for each sync of the log if they are "
              f"one tenant's, and {many:.1f} if they are {BUSY_JOBS} tenants'.")


if __name__ == "__main__":
    run()
