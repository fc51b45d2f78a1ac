"""The first page of jobs and the dashboard's overview, with 1,000 stored jobs and with 100,000.

Ten tenants each run three kinds of job for real. Their rows are then copied to random times in the
past year, and the daily sums and counts raised to match. Ledgers are not copied, since no request
here reads one. Both servers run side by side and are asked in turn, over HTTP.
"""

import contextlib
import random
import sqlite3
import statistics
import sys
import tempfile
import time
from pathlib import Path

if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from support.audit import Client, make_token
from support.server import Server

SIZES = (1_000, 100_000)
TENANTS, KINDS, DAYS = 10, 3, 365
REPEATS = 40
BAR = 3


def day(seconds):
    return time.strftime("%Y-%m-%d", time.gmtime(seconds))


def overview(days):
    """What the overview page asks for when it opens."""
    since = day(time.time() - (days - 1) * 86400)
    return ["caller", "job_counts", "jobs?page_size=20", "jobs?state=running&page_size=4",
            *(f"spend?first_day={since}&by_{group}" for group in ("day", "tenant", "class_pair"))]


# Each is (what, who, requests).
CASES = [
    ("first page, all tenants", "auditor", ["jobs"]),
    ("first page, one tenant", "tenant0", ["jobs"]),
    ("first page, by state", "auditor", ["jobs?state=budget_exhausted"]),
    ("first page, by label and state", "auditor", ["jobs?label=kind0&state=budget_exhausted"]),
    ("first page, one tenant, by label and state", "tenant0", ["jobs?label=kind2&state=completed"]),
    ("overview as it opens (30 days), all tenants", "auditor", overview(30)),
    ("overview as it opens (30 days), one tenant", "tenant0", overview(30)),
    ("overview of the whole year, all tenants", "auditor", overview(DAYS)),
]


def run_real_jobs(folder, tokens):
    """Returns for each job its id and its sums by pair of classes."""
    jobs = []
    with Server(folder, "--tokens", folder.parent / "tokens") as server:
        for tenant in range(TENANTS):
            client = Client(server, tokens[f"tenant{tenant}"])
            for kind in range(KINDS):
                names = [f"{tenant}.{kind}.{side}" for side in "ab"]
                job = client.sort(40, label=f"kind{kind}", classes=names, currency="USD",
                                  decimal_places=2, budget=100 if kind == 2 else 10**6)
                jobs.append((job.job_id, f"tenant{tenant}", [
                    (names[pair.class_a], names[pair.class_b], pair.question_count, pair.cost)
                    for pair in job.result.report.by_class_pair]))
    return jobs


def multiply(store, real_jobs, size):
    chance, now = random.Random(size), time.time()
    add = (" ON CONFLICT DO UPDATE SET question_count = question_count + excluded.question_count,"
           " cost_low = cost_low + excluded.cost_low")
    with contextlib.closing(sqlite3.connect(store)) as database, database:
        columns = [row[1] for row in database.execute("PRAGMA table_info(jobs)")]
        changed = {"id": ":id", "create_time": ":time", "update_time": ":time"}
        copy = (f"INSERT INTO jobs SELECT {', '.join(changed.get(c, c) for c in columns)}"
                " FROM jobs WHERE id = :real")
        times = (now - chance.random() * DAYS * 86400 for _ in range(size - len(real_jobs)))
        for when in sorted(times):
            real, tenant, pairs = chance.choice(real_jobs)
            database.execute(copy, {"id": chance.randbytes(10).hex(), "time": int(when * 1e6),
                                    "real": real})
            for a, b, questions, cost in pairs:
                database.execute("INSERT INTO daily_spend VALUES (?, ?, 'USD', 2, ?, 0, ?)" + add,
                                 (tenant, day(when), questions, cost))
                database.execute(
                    "INSERT INTO daily_pair_spend VALUES (?, ?, 'USD', 2, ?, ?, ?, 0, ?)" + add,
                    (tenant, day(when), a, b, questions, cost))
        database.execute("REPLACE INTO job_counts SELECT tenant, state, COUNT(*) FROM jobs"
                         " GROUP BY tenant, state")
        return database.execute("SELECT SUM(total_cost) FROM jobs").fetchone()[0]


def start(stack, folder, tokens, size):
    server = Server(folder, "--tokens", folder.parent / "tokens", http=True)
    spent = multiply(server.store, run_real_jobs(folder, tokens), size)
    client = Client(stack.enter_context(server), tokens["auditor"])
    assert sum(count.job_count for count in client.call("CountJobs").counts) == size
    assert sum(row.cost for row in client.call("SumSpend", by_class_pair=True).sums) == spent
    return server


def seconds(client, requests):
    with contextlib.closing(client.connect()) as connection:
        began = time.perf_counter()
        for request in requests:
            connection.request("GET", f"/api/v1/{request}", headers=dict(client.metadata))
            response = connection.getresponse()
            assert response.read() and response.status == 200
        return time.perf_counter() - began


def run():
    """Prints the table, and returns whether every case met the bar."""
    print(f"| median of {REPEATS} | {SIZES[0]:,} jobs | {SIZES[1]:,} jobs | ratio | bar |")
    print("| --- | --- | --- | --- | --- |")
    ratios = []
    with tempfile.TemporaryDirectory() as name, contextlib.ExitStack() as stack:
        folder = Path(name)
        tokens = {f"tenant{n}": make_token(folder / "tokens", "oracle", f"tenant{n}")
                  for n in range(TENANTS)}
        tokens["auditor"] = make_token(folder / "tokens", "auditor", "*")
        servers = [start(stack, folder / str(size), tokens, size) for size in SIZES]
        for what, who, requests in CASES:
            turns = [[seconds(Client(server, tokens[who]), requests) for server in servers]
                     for _ in range(REPEATS)]
            few, many = map(statistics.median, zip(*turns))
            ratios.append(many / few)
            print(f"| {what} | {1000 * few:.1f} ms | {1000 * many:.1f} ms | {many / few:.2f} |"
                  f" {'met' if many <= BAR * few else 'missed'}: at most {BAR} |", flush=True)
    return max(ratios) <= BAR


if __name__ == "__main__":
    sys.exit(0 if run() else 1)
