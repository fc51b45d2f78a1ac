"""Crashes and interruptions of the real client and server. No answer may be bought twice."""

import json
import os
import signal
from pathlib import Path

import pytest

from support.command import ORACLE, PRICES, values_of
from support.server import Server, wait_until

COUNT = 40


@pytest.fixture
def sort(invsort):
    return ["sort", invsort.table(COUNT), *ORACLE, *PRICES, "--seed", 3, "--report", "bill.json"]


def private_server(process):
    children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
    return next(int(pid) for pid in children
                if Path(f"/proc/{pid}/comm").read_text() == "invsort-server\n")


def is_gone(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2].startswith("Z")
    except (FileNotFoundError, ProcessLookupError):
        return True


def crash(invsort, process):
    """Kills the client while its oracle is paused, and then that oracle."""
    oracle = invsort.await_pause()
    process.kill()
    invsort.finish(process, -signal.SIGKILL)
    if not is_gone(oracle):
        os.kill(oracle, signal.SIGKILL)
    wait_until(lambda: is_gone(oracle))
    invsort.end_pause()


def test_the_same_command_continues_and_fresh_starts_anew(invsort, sort):
    first = invsort.run(*sort)
    job, bought = invsort.report()["job_id"], len(invsort.calls())
    again = invsort.run(*sort, "--parallel", 3, "--timeout", 500)
    assert f"Continuing job {job}" in again.stderr and "Continuing" not in first.stderr
    assert again.stdout == first.stdout and len(invsort.calls()) == bought

    assert "Continuing" not in invsort.run(*sort, "--fresh").stderr
    assert invsort.report()["job_id"] != job and len(invsort.calls()) == 2 * bought


def test_other_contents_or_options_make_another_job(invsort):
    jobs = set()
    for values, flags in [([1, 2, 3], []), ([1, 3, 2], []), ([1, 3, 2], ["--reverse"]),
                          ([1, 3, 2], ["--price", 2]), ([1, 3, 2], ["--key-type", "text"])]:
        invsort.run("sort", invsort.table(3, values), "--by", "value", "--report", "bill.json",
                    *flags)
        jobs.add(invsort.report()["job_id"])
    assert len(jobs) == len(list(invsort.state.glob("stores/*.db"))) == 5


def test_a_killed_client_takes_its_server_along_and_loses_nothing(invsort, sort):
    for answers in (1, 30, 45):
        process = invsort.start(*sort, FAULT=f"pause {answers + 1}")
        invsort.await_pause()
        server = private_server(process)
        crash(invsort, process)
        wait_until(lambda: is_gone(server))
    invsort.assert_bought_once(invsort.run(*sort))
    disturbed = invsort.report()["total_cost"]
    invsort.run(*sort, "--fresh")
    assert invsort.report()["total_cost"] == disturbed


def test_a_killed_private_server_is_started_again(invsort, sort):
    process = invsort.start(*sort, FAULT="pause 50")
    invsort.await_pause()
    os.kill(private_server(process), signal.SIGKILL)
    invsort.end_pause()
    invsort.assert_bought_once(invsort.finish(process))


def test_the_client_waits_for_a_killed_server(invsort, sort, server):
    process = invsort.start(*sort, "--server", server.address, FAULT="pause 50")
    invsort.await_pause()
    server.kill()
    invsort.end_pause()
    assert "Trying again" in process.stderr.readline()
    server.start()
    invsort.assert_bought_once(invsort.finish(process))


def test_an_answer_that_the_server_never_got_comes_from_the_journal(invsort, sort, server):
    sort += ["--server", server.address]
    process = invsort.start(*sort, "--reconnect-timeout", 0.2, FAULT="pause 50")
    invsort.await_pause()
    server.kill()
    invsort.end_pause()
    assert "Every answer is kept" in invsort.finish(process, 5).stderr
    given = len(invsort.calls())

    server.start()
    (job,) = json.loads(invsort.run("jobs", "--server", server.address, "--json").stdout)["jobs"]
    assert int(job["report"]["question_count"]) < given
    invsort.assert_bought_once(invsort.run(*sort))


def test_a_lost_store_is_refilled_from_the_journal(invsort, sort):
    invsort.run(*sort, FAULT="die 60", status=4)
    for path in invsort.state.glob("stores/*"):
        path.unlink()
    invsort.assert_bought_once(invsort.run(*sort))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_keeps_everything_and_says_how_to_go_on(invsort, sort, number):
    process = invsort.start(*sort, "--fresh", FAULT="pause 20")
    invsort.await_pause()
    server = private_server(process)
    os.killpg(process.pid, number)
    invsort.end_pause()
    stopped = invsort.finish(process, 130)
    assert f"on {len(invsort.calls())} questions" in stopped.stderr
    assert "run the same command without --fresh" in stopped.stderr
    assert stopped.stdout == "" and is_gone(server)
    invsort.assert_bought_once(invsort.run(*sort))


def test_a_second_interrupt_does_not_wait_for_a_frozen_server(invsort, sort):
    process = invsort.start(*sort, FAULT="pause 20")
    invsort.await_pause()
    server = private_server(process)
    os.kill(server, signal.SIGSTOP)
    invsort.end_pause()
    wait_until(lambda: process.terminate() or process.poll())
    invsort.finish(process, -signal.SIGTERM)
    wait_until(lambda: is_gone(server))
    invsort.assert_bought_once(invsort.run(*sort))


def test_one_sort_cannot_run_twice_at_once_but_two_can_share_a_store(invsort, sort):
    sort += ["--store", "shared.db"]
    process = invsort.start(*sort, FAULT="pause 10")
    invsort.await_pause()
    assert "already running" in invsort.run(*sort, "--fresh", status=1).stderr
    other = invsort.run("sort", "rows.csv", "--by", "value", "--store", "shared.db")
    assert values_of(other.stdout) == list(range(COUNT))
    invsort.end_pause()
    invsort.assert_bought_once(invsort.finish(process))


def test_an_undo_that_is_tried_again_takes_back_one_answer(invsort, tmp_path):
    with Server(tmp_path / "server") as server:
        sort = ["sort", invsort.table(12), *ORACLE, "--server", server.address]
        invsort.run(*sort)
        answered = invsort.calls()
        server.kill()
        invsort.run(*sort, "--undo", status=5)
        server.start()
        invsort.run(*sort, "--undo")
    assert invsort.calls() == answered + answered[-1:]
