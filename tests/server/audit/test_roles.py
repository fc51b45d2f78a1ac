"""Every call and route against every role, another tenant, a wrong token and none."""

import re
import types

import grpc
import pytest

from support.audit import CALLS, STREAMS, Client, failure, make_token
from support.oracle import Stream, price_table
from support.server import ROOT, Server, audit_pb, pb

PEOPLE = {
    "own oracle": ("oracle", "acme"), "own auditor": ("auditor", "acme"),
    "other oracle": ("oracle", "zenith"), "other auditor": ("auditor", "zenith"),
    "auditor of all": ("auditor", "*"), "admin": ("admin", "ops"),
}
STRANGERS = {"no token": None, "wrong token": "invsort_" + "0" * 64}
OK, HIDDEN, DENIED, UNKNOWN = "OK", "NOT_FOUND", "PERMISSION_DENIED", "UNAUTHENTICATED"
HTTP = {OK: 200, UNKNOWN: 401, DENIED: 403, HIDDEN: 404}

# What each gets when it aims at a job of acme's.
COLUMNS = ["list", "read", "cancel", "start", "resume", "scrape"]
EXPECTED = {
    "own oracle":     [OK, OK,     OK,     OK,     OK,     DENIED],
    "own auditor":    [OK, OK,     DENIED, DENIED, DENIED, DENIED],
    "other oracle":   [OK, HIDDEN, HIDDEN, OK,     HIDDEN, DENIED],
    "other auditor":  [OK, HIDDEN, DENIED, DENIED, DENIED, DENIED],
    "auditor of all": [OK, OK,     DENIED, DENIED, DENIED, OK],
    "admin":          [OK, OK,     OK,     OK,     HIDDEN, OK],
    "no token":       [UNKNOWN] * 6,
    "wrong token":    [UNKNOWN] * 6,
}
CALL_KINDS = {
    **dict.fromkeys(["ListJobs", "CountJobs", "SumSpend", "GetCaller"], "list"),
    **dict.fromkeys(["GetJob", "WatchJob", "GetResult", "StreamLedger", "ListLedgerEntries",
                     "CheckLedger"], "read"),
    "CancelJob": "cancel",
}
ROUTES = re.findall(r'\{"([a-z_/*.]+)", Run<', (ROOT / "server/http/api.cc").read_text())
everyone = pytest.mark.parametrize("who", EXPECTED)


def expected(who, kind):
    return EXPECTED[who][COLUMNS.index(kind)]


def outcome(action):
    try:
        action()
    except grpc.RpcError as error:
        return error.code().name
    return OK


@pytest.fixture(scope="module")
def world(tmp_path_factory):
    folder = tmp_path_factory.mktemp("roles")
    tokens = {name: make_token(folder / "tokens", *person) for name, person in PEOPLE.items()}
    with Server(folder, "--tokens", folder / "tokens", "--log-level", "debug", http=True) as server:
        people = {name: Client(server, token) for name, token in (tokens | STRANGERS).items()}
        job = people["own oracle"].sort(label="secret", currency="ACME", request_id="shared")
        yield types.SimpleNamespace(server=server, people=people, job=job)
    assert "invsort_" not in server.log()


def test_the_tables_here_cover_every_call_and_documented_route():
    assert set(CALL_KINDS) == set(CALLS)
    assert set(pb.DESCRIPTOR.services_by_name["SortService"].methods_by_name) == {"Sort", "Quote"}
    page = (ROOT / "docs/api.md").read_text().split("## Routes")[1].split("\n## ")[0]
    documented = re.findall(r"^\| `([\w/.]+)` \|", page, re.MULTILINE)
    assert sorted(route.replace("*", "ID") for route in ROUTES) == sorted(documented) != []


@everyone
@pytest.mark.parametrize("name", CALL_KINDS)
def test_audit_calls(world, who, name):
    kind = CALL_KINDS[name]
    job = world.people["own oracle"].sort(4, budget=1) if kind == "cancel" else world.job
    fields = {} if kind == "list" else {"job_id": job.job_id}
    finish = list if name in STREAMS else id
    assert outcome(lambda: finish(world.people[who].call(name, **fields))) == expected(who, kind)
    if kind == "cancel":
        state = world.people["admin"].call("GetJob", **fields).state
        assert (state == pb.JOB_STATE_CANCELLED) == (expected(who, kind) == OK)


@everyone
@pytest.mark.parametrize("route", ROUTES)
def test_api_routes(world, who, route):
    reply = world.people[who].fetch(route.replace("*", world.job.job_id))
    assert reply.status == HTTP[expected(who, "read" if "*" in route else "list")]
    if expected(who, "read") != OK:
        assert b"secret" not in reply.body and b"acme" not in reply.body.lower()


@everyone
def test_other_routes(world, who):
    assert world.people[who].fetch("/metrics").status == HTTP[expected(who, "scrape")]
    for path in ("/", "/main.js", "/healthz", "/readyz"):
        assert world.people[who].fetch(path).status == 200


@everyone
def test_sort_calls(world, who):
    client = world.people[who]
    assert outcome(lambda: client.sort(4)) == expected(who, "start")
    stream = Stream(world.server, client.metadata, resume=pb.Resume(job_id=world.job.job_id))
    assert outcome(lambda: list(stream.call)) == expected(who, "resume")
    quote = world.server.channel.unary_unary("/invsort.v1.SortService/Quote")
    request = pb.QuoteRequest(classes=["a"], class_sizes=[4], prices=price_table(1))
    assert outcome(lambda: quote(request.SerializeToString(), metadata=client.metadata)) == \
        expected(who, "list")


@pytest.mark.parametrize("who", PEOPLE)
@pytest.mark.parametrize("asked", ["", "acme", "*"])
def test_lists_and_sums_hold_only_what_the_caller_may_see(world, who, asked):
    client = world.people[who]
    sees = expected(who, "read") == OK and asked != "*"
    jobs = client.call("ListJobs", tenant=asked, page_size=500).jobs
    assert (world.job.job_id in [job.job_id for job in jobs]) == sees
    assert ("ACME" in [s.currency for s in client.call("SumSpend", tenant=asked).sums]) == sees
    assert sum(c.job_count for c in client.call("CountJobs", tenant=asked).counts) == len(jobs)
    caller = client.call("GetCaller")
    assert (audit_pb.Role.Name(caller.role)[5:].lower(), caller.tenant) == PEOPLE[who]


def test_another_tenant_s_job_looks_like_one_that_never_was(world):
    client, real = world.people["other oracle"], world.job.job_id
    unreal = "0" * len(real)

    def refusals(job_id):
        calls = [failure(lambda: client.call(name, job_id=job_id))
                 for name, kind in CALL_KINDS.items() if kind != "list"]
        pages = [client.fetch(route.replace("*", job_id)).body for route in ROUTES if "*" in route]
        resume = Stream(world.server, client.metadata, resume=pb.Resume(job_id=job_id)).error()
        return repr([calls, pages, resume]).replace(job_id, "ID")

    assert refusals(real) == refusals(unreal)
    twin = client.sort(5, request_id="shared")
    assert twin.job_id != real and not twin.accepted.resumed


def test_a_token_in_an_address_is_neither_taken_nor_repeated(world):
    token = world.people["admin"].token
    for name in ("token", "access_token"):
        assert world.people["no token"].fetch("jobs", **{name: token}).status == 401
        assert token.encode() not in world.people["admin"].fetch("jobs", **{name: token}).body
