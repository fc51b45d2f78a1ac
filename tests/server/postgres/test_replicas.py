"""Two servers that share nothing but a PostgreSQL database."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest

from support.audit import HOSTILE, Client, failure
from support.postgres import sql
from support.server import Server, pb, wait_until

Code = grpc.StatusCode


@pytest.fixture
def pair(tmp_path, url):
    """Started together, on an empty database."""
    servers = [Server(tmp_path / name, store=url, http=True) for name in "ab"]
    with ThreadPoolExecutor() as threads:
        list(threads.map(Server.start, servers))
    yield list(map(Client, servers))
    for server in servers:
        server.__exit__()


def begun(client, **terms):
    """An oracle some rounds into its job, its stream, and the questions that are open."""
    oracle = client.oracle(60, **terms)
    stream = oracle.open(client.server)
    oracle.serve(stream, batches=5)
    return oracle, stream, stream.questions()


def test_a_replica_that_thaws_cannot_bill_a_job_that_has_moved(pair):
    a, b = pair
    oracle, stale, questions = begun(a)
    acknowledged = oracle.bill
    a.server.process.send_signal(signal.SIGSTOP)
    os.waitid(os.P_PID, a.server.process.pid, os.WSTOPPED)
    oracle.answer(stale, questions)
    fresh = oracle.open(b.server)
    a.server.process.send_signal(signal.SIGCONT)
    assert stale.error()[0] == Code.ABORTED
    assert b.call("GetJob", job_id=oracle.job_id).report.total_cost == acknowledged
    report = oracle.check(oracle.serve(fresh)).report
    assert report.total_cost == a.sort(60).bill


def test_a_job_is_watched_read_and_cancelled_from_the_other_replica(pair):
    a, b = pair
    oracle, stream, questions = begun(a, label=HOSTILE[4])
    watcher = b.call("WatchJob", job_id=oracle.job_id)
    first = next(watcher)
    assert (first.state, first.report.total_cost) == (pb.JOB_STATE_RUNNING, oracle.bill)
    oracle.answer(stream, questions)
    next(job for job in watcher if job.report.total_cost == oracle.bill)
    assert [job.job_id for job in b.call("ListJobs", label=HOSTILE[4]).jobs] == [oracle.job_id]
    assert b.get(f"jobs/{oracle.job_id}") == a.get(f"jobs/{oracle.job_id}")

    b.call("CancelJob", job_id=oracle.job_id)
    assert stream.read("result").state == pb.JOB_STATE_CANCELLED
    assert list(watcher)[-1].state == pb.JOB_STATE_CANCELLED


def test_a_database_crash_pauses_jobs_and_loses_nothing(pair, postgres):
    a, b = pair
    waiting, waiting_stream, waiting_questions = begun(a)
    busy, busy_stream, busy_questions = begun(a)
    acknowledged = busy.bill
    postgres.stop(crash=True)
    try:
        busy.answer(busy_stream, busy_questions)
        code, message = busy_stream.error()
        assert code == Code.UNAVAILABLE and str(postgres.port) not in message
        assert failure(lambda: busy.open(b.server))[0] == Code.UNAVAILABLE
        assert b.server.stop() == 0  # or, after a long outage, it might take the other for dead
        wait_until(lambda: a.fetch("/readyz").status == 503)
        assert a.fetch("/healthz").status == 200
    finally:
        postgres.start()
    wait_until(lambda: a.fetch("/readyz").status == 200)

    stream = busy.open(b.server.start())
    assert busy.accepted.progress.total_cost == acknowledged
    busy.check(busy.serve(stream))
    waiting.answer(waiting_stream, waiting_questions)
    waiting.check(waiting.serve(waiting_stream))
    assert busy.bill == waiting.bill


def test_sigterm_reports_not_ready_before_it_ends_streams(tmp_path, url):
    with Server(tmp_path, "--drain-delay", "4s", store=url, http=True) as server:
        client = Client(server)
        oracle, stream, questions = begun(client)
        server.process.terminate()
        wait_until(lambda: client.fetch("/readyz").status == 503)
        oracle.answer(stream, questions)
        assert stream.questions()
        assert stream.error()[0] == Code.UNAVAILABLE
        assert server.wait() == 0
    stored = sql(url, "SELECT state, total_cost FROM jobs")
    assert stored == f"{pb.JOB_STATE_DETACHED}|{oracle.bill}"
    with Server(tmp_path, store=url) as successor:
        oracle.check(oracle.run(successor))
