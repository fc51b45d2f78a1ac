"""What the shipped nginx configuration must let through, and what it must steer around."""

import time
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest

from support.audit import failure, make_certificate
from support.command import Command
from support.compose import Stack
from support.server import open_channel, pb, wait_until

# The proxy's timeouts, cut from 60 s: its own setting, and nginx's default for those it leaves.
TIMEOUT = 3
EDITS = {"grpc_read_timeout 60s": f"grpc_read_timeout {TIMEOUT}s",
         "http {": f"http {{ client_body_timeout {TIMEOUT}s; grpc_send_timeout {TIMEOUT}s;"}


@pytest.fixture(scope="module")
def stack(tmp_path_factory):
    with Stack("compose.replicas.yaml", tmp_path_factory.mktemp("nginx"), EDITS,
               {"INVSORT_HEARTBEAT_INTERVAL": "250ms"}) as running:
        yield running.up(skip=["sample", "prometheus"])


def test_one_stream_outlasts_an_oracle_that_sends_nothing(stack):
    client = stack.client("proxy")
    oracle = client.oracle()
    stream = oracle.open(client.server)
    questions = stream.questions()
    time.sleep(2.5 * TIMEOUT)
    oracle.answer(stream, questions)
    oracle.check(oracle.serve(stream))


def test_the_same_timeout_cuts_a_stream_to_a_frozen_replica(stack):
    client = stack.client("proxy")
    oracle = client.oracle()
    stream = oracle.open(client.server)
    stack.freeze("replica-1")
    stack.freeze("replica-2")
    try:
        assert stream.error()[0] in (grpc.StatusCode.INTERNAL, grpc.StatusCode.UNAVAILABLE)
        assert failure(lambda: oracle.open(client.server)) == (grpc.StatusCode.UNAVAILABLE,
                                                               "No replica is ready.")
    finally:
        stack.thaw("replica-1")
        stack.thaw("replica-2")
    oracle.check(oracle.run(client.server))


def test_a_stream_may_carry_more_than_a_megabyte(stack):
    client = stack.client("proxy")
    oracle = client.oracle(item_classes=[0] * 1_500_000, budget=0)
    assert oracle.start.ByteSize() > 2**20
    result = oracle.run(client.server)
    assert (result.state, len(result.order)) == (pb.JOB_STATE_BUDGET_EXHAUSTED, 1_500_000)


def test_a_watcher_gets_each_line_as_it_comes(stack):
    client = stack.client("proxy")
    oracle = client.oracle()
    stream = oracle.open(client.server)
    with client.open(f"jobs/{oracle.job_id}/watch") as watcher:
        assert b"JOB_STATE_RUNNING" in watcher.readline()
        oracle.serve(stream)
        assert b"JOB_STATE_COMPLETED" in watcher.read()


def test_no_call_goes_to_a_replica_that_is_frozen_or_draining(stack):
    client = stack.client("proxy")
    stack.freeze("replica-1")
    assert all(client.sort(5).job_id in stack.log("replica-2") for _ in range(4))
    stack.thaw("replica-1")
    stack.processes["replica-2"].terminate()
    wait_until(lambda: not stack.healthy("replica-2"))
    assert all(client.sort(5).job_id in stack.log("replica-1") for _ in range(4))


def test_tls_can_end_at_the_proxy(tmp_path):
    certificate, key = make_certificate(tmp_path, "proxy")
    files = f'ssl_certificate "{certificate}"; ssl_certificate_key "{key}";'
    edits = {f"listen 0.0.0.0:{port}": f"listen 127.0.0.1:{port} ssl" for port in (50051, 8080)}
    with Stack("compose.replicas.yaml", tmp_path, edits | {"http {": "http { " + files}) as stack:
        stack.services["proxy"]["healthcheck"]["test"][-1:] = [
            "--insecure", "https://127.0.0.1:8080/readyz"]
        stack.up(skip=["sample", "prometheus"])
        credentials = grpc.ssl_channel_credentials(certificate.read_bytes())
        oracle = stack.client("proxy").oracle()
        oracle.check(oracle.run(open_channel(f"127.0.0.1:{stack.ports['50051']}", credentials)))


def test_the_command_leaves_a_stream_that_is_never_answered(tmp_path):
    """As when a replica freezes just after nginx has found it ready: pings pass, and no more."""
    calls = []

    def sort(requests, context):
        calls.append(context)
        if len(calls) > 1:
            context.abort(grpc.StatusCode.INVALID_ARGUMENT, "the second stream")
        list(requests)
        return iter(())

    proxy = grpc.server(ThreadPoolExecutor(2), [grpc.method_handlers_generic_handler(
        "invsort.v1.SortService", {"Sort": grpc.stream_stream_rpc_method_handler(sort)})])
    address = f"127.0.0.1:{proxy.add_insecure_port('127.0.0.1:0')}"
    proxy.start()
    command = Command(tmp_path)
    try:
        ended = command.run("sort", command.table(3), "--by", "value", "--server", address,
                            "--heartbeat", 1, status=2)
    finally:
        command.close()
        proxy.stop(0).wait()
    assert "the second stream" in ended.stderr
