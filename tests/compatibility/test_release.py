"""Both promises, against the programs of release 1.0. Run it as ./run compatibility.

The released command, package and audit work against today's server. What they stored opens in
today's programs, and no pair is bought again.
"""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from support.command import ORACLE, PRICES, Command, values_of
from support.server import BIN, PATIENCE, Server, clean_environment

RELEASE = Path(os.environ.get("INVSORT_RELEASE_BIN", ""))
COUNT = 60

pytestmark = pytest.mark.skipif("INVSORT_RELEASE_BIN" not in os.environ,
                                reason="./run compatibility builds the release that it needs")


class Released(Command):
    """The released command, in the same folder and with the same state as `Command`."""

    bin = RELEASE


@pytest.fixture
def old(tmp_path):
    command = Released(tmp_path)
    yield command
    command.close()


@pytest.fixture
def new(tmp_path):
    command = Command(tmp_path)
    yield command
    command.close()


@pytest.fixture
def sort(new):
    return ["sort", new.table(COUNT), *ORACLE, *PRICES, "--seed", 3, "--report", "bill.json"]


def test_the_released_command_and_audit_work_against_the_new_server(tmp_path, old, sort):
    with Server(tmp_path / "server") as server:
        at = ["--server", server.address]
        assert "typical" in old.run("quote", *sort[1:2], *PRICES, *at).stdout.lower()
        old.run(*sort, *at, "--budget", 100, status=3)
        old.assert_bought_once(old.run(*sort, *at))
        assert values_of(old.run(*sort, *at, "--undo").stdout) == list(range(COUNT))
        job = old.report()["job_id"]
        assert job in old.run("jobs", *at).stdout and job in old.run("show", job, *at).stdout
        old.run("audit", job, *at, "--report", "bill.json", "--export", "job.ledger")
    old.run("audit", "--ledger", "job.ledger")


def test_the_released_package_works_against_the_new_server(tmp_path):
    program = """
import random, sys, invsort
items, calls = random.Random(1).sample(range(80), 80), []
def compare(a, b):
    calls.append(frozenset((a, b)))
    return a - b
job = invsort.Job(items, compare, server=sys.argv[1], classes=lambda item: item % 2,
                  prices={"cross": "0.01", "same": "0.20"}, parallel=3)
assert not job.run(budget=1).completed
assert job.run(budget=1000).items == sorted(items) and len(set(calls)) == len(calls)
print(invsort.__file__)
"""
    package = RELEASE.resolve().parents[1] / "client" / "python"
    with Server(tmp_path) as server:
        done = subprocess.run([sys.executable, "-B", "-c", program, server.address], text=True,
                              capture_output=True, timeout=PATIENCE,
                              env=clean_environment(PYTHONPATH=str(package)))
    assert done.stdout.startswith(str(package)), done.stderr


def test_a_paused_released_job_ends_at_the_bill_that_it_would_have_had(old, new, sort):
    old.run(*sort)
    whole = old.report()["total_cost"]
    (old.folder / "calls").unlink()
    old.run(*sort, "--fresh", "--budget", int(whole) // 2, status=3)
    job = old.report()["job_id"]
    new.assert_bought_once(new.run(*sort))
    assert (new.report()["job_id"], new.report()["total_cost"]) == (job, whole)
    new.run("audit", job, "--report", "bill.json")


def test_a_released_journal_supplies_the_answers_that_its_store_lacks(old, new, sort):
    old.run(*sort, "--budget", 40, status=3)
    shutil.copytree(old.state / "stores", old.folder / "backup")
    process = old.start(*sort, FAULT="pause 100")
    oracle = old.await_pause()
    os.killpg(process.pid, signal.SIGKILL)
    os.kill(oracle, signal.SIGKILL)
    old.finish(process, -signal.SIGKILL)
    shutil.rmtree(old.state / "stores")
    shutil.copytree(old.folder / "backup", old.state / "stores")
    new.assert_bought_once(new.run(*sort))


def test_a_released_export_and_report_pass_the_new_audit(old, new, sort):
    old.run(*sort, FAULT="slip 20")
    old.run("audit", old.report()["job_id"], "--export", "job.ledger")
    assert old.report()["retraction_count"] == "1"
    new.run("audit", "--ledger", "job.ledger", "--report", "bill.json")


def test_the_released_audit_checks_a_new_job_that_uses_nothing_new(tmp_path, old, new, sort):
    assert BIN != RELEASE.resolve()
    with Server(tmp_path / "server") as server:
        new.run(*sort, "--server", server.address)
        old.run("audit", new.report()["job_id"], "--server", server.address,
                "--report", "bill.json")
