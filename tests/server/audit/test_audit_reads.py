"""What the audit calls say about jobs, checked against the oracles' own accounts."""

import collections
import itertools
import json
import time

import pytest
from grpc import StatusCode

from support.audit import Client, failure
from support.server import Server, pb, wait_until


def labels(page):
    return [job["label"] for job in page["jobs"]]


def test_an_empty_server_lists_nothing_in_the_documented_shape(client):
    assert client.get("jobs") == {"jobs": [], "next_page_token": ""}
    assert client.get("spend") == {"sums": [], "truncated": False}


def test_pages_neither_repeat_nor_skip_while_jobs_arrive(client):
    for number in range(7):
        client.sort(2, label=f"job {number}")
    seen, token = [], ""
    for _ in range(3):
        page = client.get("jobs", page_size=3, page_token=token)
        seen, token = seen + labels(page), page["next_page_token"]
        client.sort(2, label="late")
    assert seen == [f"job {number}" for number in reversed(range(7))]
    assert token == ""
    assert client.get("jobs", page_size=10)["next_page_token"] == ""


def test_filters_by_state_label_tenant_and_time(client):
    client.sort(label="first")
    client.sort(label="short of money", budget=5)
    client.sort(label="last")
    middle = client.get("jobs", label="short of money")["jobs"][0]["create_time"]
    for query, expected in [
        ({"state": "budget_exhausted"}, ["short of money"]),
        ({"state": "JOB_STATE_COMPLETED"}, ["last", "first"]),
        ({"state": "completed", "label": "first", "tenant": "default"}, ["first"]),
        ({"label": "firs"}, []),
        ({"tenant": "nobody"}, []),
        ({"start_time": middle}, ["last", "short of money"]),
        ({"end_time": middle}, ["first"]),
        ({"end_time": "2001-01-01"}, []),
    ]:
        assert labels(client.get("jobs", **query)) == expected, query
    counts = {count.state: count.job_count for count in client.call("CountJobs").counts}
    assert len(counts) == 5
    assert +collections.Counter(counts) == {pb.JOB_STATE_COMPLETED: 2,
                                            pb.JOB_STATE_BUDGET_EXHAUSTED: 1}


@pytest.mark.parametrize("path, cause", [
    ("jobs?state=asleep", "state: Give one of running, completed"),
    ("jobs?page_size=-1", "page_size"),
    ("jobs?page_size=4294967296", "page_size"),
    ("jobs?page_token=nonsense", "page_token"),
    ("jobs?start_time=yesterday", "start_time"),
    ("jobs?label=%FF", "label: Give UTF-8"),
    ("jobs?lable=x", "This route takes tenant, state, label"),
    ("jobs?label=a&label=b", "given twice"),
    ("spend?first_day=2026-02-30", "first_day"),
    ("spend?by_day=perhaps", "by_day"),
])
def test_a_bad_parameter_is_named(client, path, cause):
    reply = client.fetch(path)
    assert (reply.status, reply.json()["code"]) == (400, "INVALID_ARGUMENT")
    assert cause in reply.json()["message"]


def test_a_job_shows_its_result_s_report_its_prices_curve_and_stripes(client):
    oracle = client.sort(200, label="exam", currency="USD", decimal_places=2)
    job = client.call("GetJob", job_id=oracle.job_id)
    assert job.report == oracle.result.report
    assert list(job.prices) == list(oracle.start.prices)
    curve = [point.total_cost for point in job.spend_by_round]
    assert len(curve) > 5 and curve == sorted(curve) and curve[-1] == oracle.bill
    stripes = itertools.groupby(oracle.start.item_classes[item] for item in oracle.result.order)
    assert [(list(piece.classes), list(piece.item_counts)) for piece in job.band] == [
        ([its_class], [len(list(items))]) for its_class, items in stripes]
    assert client.get(f"jobs/{oracle.job_id}")["report"]["total_cost"] == str(oracle.bill)
    assert list(client.call("GetResult", job_id=oracle.job_id)) == [oracle.result]


def test_a_band_of_many_stripes_is_sliced_and_keeps_every_item(client):
    oracle = client.sort(2500)
    assert oracle.result.report.stripe_count > 1000
    band = client.call("GetJob", job_id=oracle.job_id).band
    items = collections.Counter()
    for piece in band:
        items.update(dict(zip(piece.classes, piece.item_counts)))
    assert len(band) == 200 and items == {0: 1250, 1: 1250}


def test_sums_equal_the_bills_and_keep_currencies_apart(client):
    dollars = [client.sort(size, currency="USD", decimal_places=2, classes=["b", "a"])
               for size in (20, 30)]
    minutes = client.sort(25, currency="minutes")
    sums = client.call("SumSpend").sums
    assert [(s.currency, s.decimal_places, s.cost) for s in sums] == [
        ("USD", 2, sum(oracle.bill for oracle in dollars)), ("minutes", 0, minutes.bill)]

    expected, found = collections.Counter(), collections.Counter()
    for oracle in dollars:
        for question in oracle.asked.values():
            pair = sorted("ba"[item % 2] for item in (question.left, question.right))
            expected[("default", *pair)] += question.price
    for row in client.get("spend?by_day&by_tenant&by_class_pair")["sums"]:
        assert "2024" < row["day"] <= time.strftime("%Y-%m-%d", time.gmtime())
        if row["currency"] == "USD":
            found[row["tenant"], row["class_a"], row["class_b"]] += int(row["cost"])
    assert found == expected
    assert client.get("spend", last_day="2001-01-01")["sums"] == []
    assert client.get("spend", first_day="9999-01-01")["sums"] == []


@pytest.mark.parametrize("over_http", [False, True])
def test_a_watcher_sees_each_stage_from_a_server_that_shares_only_the_store(client, over_http):
    oracle = client.oracle(60)
    stream = oracle.open(client.server)
    folder = client.server.folder / "reader"
    with Server(folder, "--read-only", store=client.server.store, http=True) as reader:
        if over_http:
            jobs = map(json.loads, Client(reader).open(f"jobs/{oracle.job_id}/watch"))
            stages = ((job["state"], int(job["report"]["total_cost"])) for job in jobs)
        else:
            jobs = Client(reader).call("WatchJob", job_id=oracle.job_id)
            stages = ((pb.JobState.Name(job.state), job.report.total_cost) for job in jobs)
        assert next(stages) == ("JOB_STATE_RUNNING", 0)
        oracle.serve(stream, batches=3)
        assert ("JOB_STATE_RUNNING", oracle.bill) in stages
        oracle.serve(stream)
        assert list(stages)[-1] == ("JOB_STATE_COMPLETED", oracle.bill)


def test_watchers_hold_no_threads_and_are_limited_until_they_leave(tmp_path):
    with Server(tmp_path, "--max-audit-calls", "200", http=True) as server:
        client = Client(server)
        oracle = client.oracle()
        stream = oracle.open(server)
        threads = server.status("Threads")
        calls = [client.call("WatchJob", job_id=oracle.job_id) for _ in range(100)]
        assert all(next(call).job_id == oracle.job_id for call in calls)
        pages = [client.open(f"jobs/{oracle.job_id}/watch") for _ in range(100)]
        assert all(oracle.job_id.encode() in page.readline() for page in pages)
        assert server.status("Threads") < threads + 30

        refused = client.fetch("jobs")
        assert refused.status == 429 and "--max-audit-calls" in refused.json()["message"]
        assert client.fetch("/healthz").status == 200
        for call in calls:
            call.cancel()
        wait_until(lambda: client.fetch("jobs").status == 200)
        oracle.check(oracle.serve(stream))
        assert all(b"JOB_STATE_COMPLETED" in page.read() for page in pages)


def test_cancelling_ends_the_stream_and_keeps_the_charges(client):
    oracle = client.oracle(60)
    stream = oracle.open(client.server)
    oracle.serve(stream, batches=2)
    stream.questions()
    assert client.fetch(f"jobs/{oracle.job_id}/result").status == 409

    job = client.call("CancelJob", job_id=oracle.job_id)
    assert (job.state, job.report.total_cost) == (pb.JOB_STATE_CANCELLED, oracle.bill)
    assert oracle.serve(stream).state == pb.JOB_STATE_CANCELLED
    assert client.call("CancelJob", job_id=oracle.job_id).state == pb.JOB_STATE_CANCELLED

    paused = client.sort(budget=5).job_id
    client.call("CancelJob", job_id=paused)
    assert list(client.call("GetResult", job_id=paused))[-1].state == pb.JOB_STATE_CANCELLED
    done = client.sort().job_id
    assert failure(lambda: client.call("CancelJob", job_id=done))[0] == \
        StatusCode.FAILED_PRECONDITION
