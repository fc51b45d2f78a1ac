"""Both compose files are valid, and their services work. `./run image` runs this in the image."""

from types import SimpleNamespace

import pytest

from support.audit import Client
from support.compose import IMAGE, Stack, resolve
from support.server import ROOT, wait_until

FILES = ["compose.yaml", "compose.replicas.yaml"]


@pytest.mark.parametrize("file", FILES)
def test_the_file_is_valid_publishes_on_loopback_and_holds_no_secret(file):
    services = resolve(file)["services"].values()
    ports = [port for service in services for port in service.get("ports", [])]
    # Version 1 of docker-compose leaves a port as text, and version 2 takes it apart.
    hosts = {port.split(":")[0] if isinstance(port, str) else port["host_ip"] for port in ports}
    assert hosts == {"127.0.0.1"}
    for service in services:
        if "build" in service:
            assert service["build"]["context"] == str(ROOT)
            assert (ROOT / service["build"]["dockerfile"]).is_file()
        for name, value in service.get("environment", {}).items():
            if "PASS" in name or "TOKEN" in name:
                assert value.startswith("/secrets/")


def check_sample(stack, front):
    """The sample job is on the dashboard, for those who have a token."""
    assert stack.log("sample").index("Argon,") < stack.log("sample").index("Aluminium,")
    assert stack.client(front, token=None).fetch("/").status == 200
    assert stack.client(front, token=None).fetch("jobs").status == 401
    (job,) = stack.client(front).get("jobs")["jobs"]
    assert (job["label"], job["state"]) == ("sample", "JOB_STATE_COMPLETED")
    logs = "".join(map(stack.log, stack.processes))
    assert stack.secret("server/admin.token") not in logs
    assert stack.secret("oracle/token") not in logs


def test_one_server_keeps_its_ledger_and_tokens_across_a_restart(tmp_path):
    with Stack("compose.yaml", tmp_path) as stack:
        check_sample(stack.up(), "server")
        token = stack.execute("server", "cat", "/secrets/server/admin.token").stdout.strip()
        made = stack.execute("server", "invsort-server", "token", "create", "--role", "oracle",
                             "--tenant", "lab").stdout.strip()
        assert Client(stack.client("server").server, made).get("caller")["tenant"] == "lab"
        if IMAGE:
            assert stack.execute("server", "id", "-u").stdout == "10001\n"
            assert stack.execute("server", "sh", "-c", "command -v g++ || echo no").stdout == "no\n"
        stack.stop("server")
        wait_until(lambda: not stack.healthy("server"))
        stack.up(skip=["sample"])
        assert stack.secret("server/admin.token") == token
        check_sample(stack, "server")


def test_without_tokens_the_image_will_not_serve_other_machines(tmp_path):
    with Stack("compose.yaml", tmp_path) as stack:
        refusal = stack.execute("server", "env", "-u", "INVSORT_TOKENS", "invsort-server",
                                "--listen", "0.0.0.0:0")
    assert refusal.returncode == 1 and "--tokens" in refusal.stderr


def test_replicas_serve_the_sample_through_nginx_and_prometheus_counts_it(tmp_path):
    with Stack("compose.replicas.yaml", tmp_path) as stack:
        check_sample(stack.up(), "proxy")
        assert stack.secret("database/password") not in "".join(map(stack.log, stack.processes))
        prometheus = Client(SimpleNamespace(http=stack.address("prometheus", 9090)))

        def query(expression):
            series = prometheus.get("query", query=expression)["data"]["result"]
            return [int(one["value"][1]) for one in series]

        questions = stack.client("proxy").call("ListJobs").jobs[0].report.question_count
        wait_until(lambda: "Server is ready" in stack.log("prometheus"))
        wait_until(lambda: query("invsort_store_up") == [1, 1])
        wait_until(lambda: query("sum(invsort_questions_billed_total)") == [questions])
        (group,) = prometheus.get("rules")["data"]["groups"]
        assert "InvsortStoreDown" in [rule["name"] for rule in group["rules"]]
