"""The ledger as records, as pages of entries and as CSV, and the server's check of it."""

import contextlib
import hashlib
import http.client
import sqlite3
from decimal import Decimal

import pytest

from support.audit import HOSTILE
from support.oracle import Oracle
from support.server import pb


def all_entries(client, job_id, page_size):
    token = ""
    while True:
        page = client.call("ListLedgerEntries", job_id=job_id, page_size=page_size,
                           page_token=token)
        yield from page.entries
        if not (token := page.next_page_token):
            return
        assert len(page.entries) == page_size


def test_the_streamed_records_chain_to_the_head_even_when_one_is_split(client):
    oracle = Oracle(range(1_200_000), budget=30)
    report = oracle.run(client.server).report
    chunks = list(client.call("StreamLedger", job_id=oracle.job_id))
    head, record = bytes(32), b""
    for chunk in chunks:
        record += chunk.data
        if chunk.hash:
            head, record = hashlib.sha256(head + record).digest(), b""
            assert chunk.hash == head
    assert head.hex() == report.ledger_head
    assert len(chunks) == report.ledger_record_count + 1
    assert list(client.call("StreamLedger", job_id=oracle.job_id, first_sequence=1)) == chunks[2:]


def test_pages_and_csv_hold_each_answer_once_and_add_up_to_the_bill(client):
    oracle = client.sort(700, currency="USD", decimal_places=3, classes=["even", "odd"])
    entries = list(all_entries(client, oracle.job_id, 97))
    assert sorted((e.left, e.right, e.charge, e.ordering) for e in entries) == sorted(
        (q.left, q.right, q.price, oracle.ordering(q)) for q in oracle.asked.values())
    assert all((e.left_class, e.right_class) == (e.left % 2, e.right % 2) for e in entries)

    reply = client.fetch(f"jobs/{oracle.job_id}/ledger.csv")
    assert reply.headers["Transfer-Encoding"] == "chunked" and len(reply.body) > 2 * 256 * 1024
    rows = reply.rows()
    assert [(int(r["sequence"]), int(r["position"]), int(r["left"]), r["right_class"], r["phase"])
            for r in rows] == [(e.sequence, e.position, e.left, ["even", "odd"][e.right_class],
                                pb.Phase.Name(e.phase)) for e in entries]
    assert sum(int(row["charge"]) for row in rows) == oracle.bill
    assert sum(Decimal(row["amount"]) for row in rows) == Decimal(oracle.bill) / 1000

    check = client.call("CheckLedger", job_id=oracle.job_id)
    assert (check.intact, check.total_cost) == (True, oracle.bill)
    assert check.ledger_head == oracle.result.report.ledger_head


def test_a_retraction_is_an_entry_without_a_charge(client):
    oracle = client.sort(8)
    undone = next(iter(oracle.asked.values()))
    oracle.check(oracle.run(client.server, retract_ids=[undone.id]))
    [entry] = [entry for entry in all_entries(client, oracle.job_id, 5) if entry.retraction]
    assert ({entry.left, entry.right}, entry.charge) == ({undone.left, undone.right}, 0)
    rows = client.fetch(f"jobs/{oracle.job_id}/ledger.csv").rows()
    assert [(r["ordering"], r["charge"]) for r in rows if r["retraction"] == "true"] == [("", "0")]
    assert client.call("CheckLedger", job_id=oracle.job_id).intact


def test_no_name_becomes_a_formula_or_another_line_of_the_csv(client):
    oracle = client.sort(60, classes=HOSTILE, item_classes=[i % len(HOSTILE) for i in range(60)],
                         currency="+cmd")
    reply = client.fetch(f"jobs/{oracle.job_id}/ledger.csv")
    assert len(reply.body.splitlines()) == len(reply.rows()) + 1 == len(oracle.asked) + 1
    assert {row["currency"] for row in reply.rows()} == {"'+cmd"}
    assert {row["left_class"] for row in reply.rows()} == {
        HOSTILE[0], "'=1+2", "' @SUM(A1);'-3+4", 'a"b,c  forged line [31m',
        "'; DROP TABLE jobs;' -- \u202edesrever", '\\"} 1 invsort_forged_total 9'}
    assert client.get(f"jobs/{oracle.job_id}")["report"]["classes"] == HOSTILE


@contextlib.contextmanager
def stopped_store(server):
    server.stop()
    with contextlib.closing(sqlite3.connect(server.store)) as database, database:
        yield database
    server.start()


@pytest.mark.parametrize("edit, problem", [
    ("UPDATE records SET bytes = zeroblob(9) WHERE sequence = 2", "Record 2 does not match"),
    ("DELETE FROM records WHERE sequence = 3", "Record 3 is missing"),
    ("DELETE FROM records WHERE sequence >= 4", "Record 4 is missing"),
    ("UPDATE jobs SET total_cost = total_cost + 1", "but the bill says"),
    ("UPDATE jobs SET currency = 'EUR'", "another job or currency"),
    ("UPDATE jobs SET head = zeroblob(32)", "not the job's head"),
])
def test_the_check_names_what_was_edited(client, edit, problem):
    job_id = client.sort().job_id
    with stopped_store(client.server) as database:
        database.execute(edit)
    check = client.get(f"jobs/{job_id}/ledger/check")
    assert not check["intact"] and problem in check["problem"]


def test_the_check_finds_a_wrong_charge_under_a_good_hash(client):
    job_id = client.sort().job_id
    with stopped_store(client.server) as database:
        (previous, _), (_, record) = database.execute(
            "SELECT hash, bytes FROM records WHERE sequence < 2 ORDER BY sequence")
        forged = record[:-1] + bytes([record[-1] + 1])
        database.execute("UPDATE records SET bytes = ?, hash = ? WHERE sequence = 1",
                         (forged, hashlib.sha256(previous + forged).digest()))
    assert "Record 1 charges" in client.get(f"jobs/{job_id}/ledger/check")["problem"]


@pytest.mark.parametrize("edit", ["UPDATE records SET bytes = zeroblob(9) WHERE sequence = 2",
                                  "DELETE FROM records WHERE sequence = 2",
                                  "DELETE FROM records WHERE sequence >= 2"])
def test_the_csv_of_a_damaged_ledger_does_not_look_whole(client, edit):
    job_id = client.sort().job_id
    with stopped_store(client.server) as database:
        database.execute(edit)
    with pytest.raises((http.client.IncompleteRead, ConnectionError)):
        client.fetch(f"jobs/{job_id}/ledger.csv")
    assert "Record 2" in client.fetch(f"jobs/{job_id}/ledger/entries").json()["message"]
