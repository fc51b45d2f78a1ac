"""Fifty jobs through nginx, half by the command and half by the Python package, under faults."""

import functools
import random
import shlex
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import rationed_oracle

from support.audit import Client
from support.command import PRICES, Command, values_of
from support.compose import Stack
from support.server import PATIENCE, ROOT, Server, pb, wait_until

sys.path.insert(0, str(ROOT / "client" / "python"))
import invsort  # noqa: E402

JOBS, ITEMS, WINDOW = 50, 24, 4
PLENTY = 10**6
# nginx and the clients give up on a silent replica after 5 s, not 60.
EDITS = {"grpc_read_timeout 60s": "grpc_read_timeout 5s"}
ENVIRONMENT = {"INVSORT_HEARTBEAT_INTERVAL": "1s"}


class Fleet:
    """Jobs that go only as far as the test lets them, so that every fault meets all of them."""

    def __init__(self, folder, address, token=""):
        folder.mkdir()
        self.command, self.address, self.token = Command(folder), address, token
        self.names = [str(folder / f"job{number}") for number in range(JOBS)]
        self.threads = ThreadPoolExecutor(JOBS)

    def __enter__(self):
        for name in self.names:
            open(f"{name}.calls", "w").close()
        self.allow([0] * JOBS)
        self.jobs = [self.threads.submit(self._run, number) for number in range(JOBS)]
        return self

    def __exit__(self, *_):
        self.allow([PLENTY] * JOBS)
        for process in list(self.command.started):
            process.kill()
        self.threads.shutdown()

    def _run(self, number):
        name, chance = self.names[number], random.Random(number)
        values = chance.sample(range(ITEMS), ITEMS)
        if number % 2:
            result = invsort.sort(
                values, functools.partial(rationed_oracle.compare, name), seed=number,
                classes=[chance.choice("ab") for _ in values], prices={"cross": 1, "same": 20},
                max_in_flight=WINDOW, label=str(number), server=invsort.Server(
                    self.address, token=self.token, connect_timeout=60, reconnect_timeout=60))
            return list(result.items)
        oracle = shlex.join([sys.executable, "-S", rationed_oracle.__file__, name])
        process = self.command.start(
            "sort", self.command.table(ITEMS, values, f"{number}.csv"), *PRICES, "--oracle", oracle,
            "--parallel", WINDOW, "--seed", number, "--label", number, "--server", self.address,
            "--heartbeat", 1, INVSORT_TOKEN=self.token)
        rows, errors = process.communicate()
        assert process.returncode == 0, errors
        return values_of(rows)

    def allow(self, counts):
        self.allowed = counts
        for name, count in zip(self.names, counts):
            rationed_oracle.ration(name, count)

    def calls(self):
        return [rationed_oracle.calls(name) for name in self.names]

    def answered(self):
        for job in self.jobs:
            assert not job.done(), job.result()
        return list(map(len, self.calls()))

    def finish(self):
        self.allow([PLENTY] * JOBS)
        for job in self.jobs:
            assert job.result(PATIENCE) == list(range(ITEMS))


def bills(jobs):
    return {job.label: (job.report.total_cost, job.report.question_count) for job in jobs}


@pytest.fixture
def undisturbed(tmp_path):
    """Each job's questions and bill, from one server on SQLite."""
    with Server(tmp_path / "calm") as server, Fleet(tmp_path / "fleet", server.address) as fleet:
        fleet.finish()
        return fleet.calls(), bills(Client(server).call("ListJobs", page_size=JOBS).jobs)


def faults(stack):
    """Each leaves the service able to work, and every job must then get further."""
    def restart_database(crash):
        stack.postgres.stop(crash)
        wait_until(lambda: not stack.healthy("proxy"))
        stack.postgres.start()

    return [lambda: stack.stop("replica-1", signal.SIGKILL),
            lambda: (stack.start("replica-1"), stack.stop("replica-2", signal.SIGKILL)),
            lambda: (stack.start("replica-2"), stack.freeze("replica-1")),
            lambda: (stack.thaw("replica-1"), stack.freeze("replica-2")),
            lambda: (stack.thaw("replica-2"), restart_database(crash=False)),
            lambda: restart_database(crash=True),
            lambda: stack.stop("replica-1", signal.SIGTERM)]


def test_every_job_ends_with_the_bill_of_an_undisturbed_run(tmp_path, undisturbed):
    calm_calls, calm_bills = undisturbed
    with Stack("compose.replicas.yaml", tmp_path, EDITS, ENVIRONMENT) as stack:
        stack.up(skip=["sample", "prometheus"])
        address, token = stack.address("proxy", 50051), stack.secret("oracle/token")
        auditor, steps = stack.client("proxy"), faults(stack)
        with Fleet(tmp_path / "jobs", address, token) as fleet:
            wait_until(lambda: fleet.answered() and
                       len(auditor.call("ListJobs", page_size=JOBS).jobs) == JOBS)
            for step, fault in enumerate(steps, 1):
                def share(part):
                    return [int(len(calls) * part / (len(steps) + 1)) for calls in calm_calls]
                # The fault strikes while answers are on their way, and before the last of them.
                before = sum(fleet.answered())
                fleet.allow(share(step - 0.6))
                wait_until(lambda: sum(fleet.answered()) >= before + JOBS)
                fault()
                fleet.allow(share(step))
                wait_until(lambda: fleet.answered() == fleet.allowed)
            fleet.finish()

        for calm, disturbed in zip(calm_calls, fleet.calls()):
            assert sorted(map(sorted, disturbed)) == sorted(map(sorted, calm))
        jobs = auditor.call("ListJobs", page_size=2 * JOBS).jobs
        assert len(jobs) == JOBS and bills(jobs) == calm_bills
        for job in jobs:
            assert job.state == pb.JOB_STATE_COMPLETED
            fleet.command.run("audit", job.job_id, "--server", address, INVSORT_TOKEN=token)
            resumed = f"job {job.job_id} resumed"
            assert resumed in stack.log("replica-1") and resumed in stack.log("replica-2")
        (total,) = auditor.call("SumSpend").sums
        assert total.cost == sum(cost for cost, _ in calm_bills.values())
