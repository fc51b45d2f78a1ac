"""invsort-server as a process: flags, addresses, health and stopping."""

import json
import re
import subprocess

import grpc
import pytest

from support.oracle import Oracle, Stream, shuffled
from support.server import BIN, PATIENCE, ROOT, Server, clean_environment, run_server, wait_until

Code = grpc.StatusCode
SERVING, NOT_SERVING = b"\x08\x01", b"\x08\x02"


def health(server, service=b""):
    request = b"\x0a" + bytes([len(service)]) + service
    return server.channel.unary_unary("/grpc.health.v1.Health/Check")(request, timeout=PATIENCE)


def test_health_and_reflection(server):
    assert health(server) == health(server, b"invsort.v1.SortService") == SERVING
    reflect = server.channel.stream_stream(
        "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo")
    list_services, describe = b"\x3a\x00", b"\x22\x16invsort.v1.SortService"
    services, description = reflect(iter([list_services, describe]), timeout=PATIENCE)
    assert b"invsort.v1.SortService" in services and b"max_in_flight" in description


def test_sigterm_is_not_ready_first_and_then_ends_streams(tmp_path):
    oracle = Oracle(shuffled(100))
    with Server(tmp_path, "--drain-delay", "1m") as server:
        stream = oracle.open(server)
        server.process.terminate()
        wait_until(lambda: health(server) == NOT_SERVING)
        assert Stream(server, start=oracle.start).error()[0] == Code.UNAVAILABLE
        oracle.serve(stream, batches=5)
        server.kill()
    with Server(tmp_path) as server:
        stream, silent = oracle.open(server), Stream(server)
        oracle.serve(stream, batches=5)
        stream.questions()
        assert server.stop() == 0
        assert stream.error() == (Code.UNAVAILABLE,
                                  "The server is stopping. Reconnect and resume the job.")
        assert silent.error()[0] in (Code.UNAVAILABLE, Code.CANCELLED)
        assert sorted(path.name for path in tmp_path.iterdir()) == ["jobs.db", "server.log"]
        oracle.check(oracle.run(server.start()))


def test_a_unix_socket_and_a_parent_that_goes_away(tmp_path_factory):
    folder = tmp_path_factory.mktemp("u")
    with Server(folder, "--listen", f"unix:{folder}/s") as server:
        server.kill()
        server.start()  # over the socket file that was left
        stream = Oracle(shuffled(9)).open(server)
        server.process.stdin.close()
        assert server.wait() == 0
        assert stream.error()[0] == Code.UNAVAILABLE


def test_an_address_that_is_taken(server, tmp_path):
    refusal = run_server("--listen", server.address, "--http", "off", "--store", tmp_path / "db")
    assert refusal.returncode == 1 and f'Cannot listen on "{server.address}"' in refusal.stderr


def test_the_environment_sets_flags_and_the_default_store(tmp_path):
    env = clean_environment(INVSORT_LISTEN="127.0.0.1:0", INVSORT_HTTP="off",
                            INVSORT_LOG_LEVEL="off", INVSORT_EXIT_ON_STDIN_CLOSE="true",
                            XDG_STATE_HOME=str(tmp_path))
    done = subprocess.run([BIN / "invsort-server"], env=env, input="", capture_output=True,
                          text=True, timeout=PATIENCE)
    assert (done.returncode, done.stderr) == (0, "")
    assert re.fullmatch(r"127\.0\.0\.1:[1-9]\d*", json.loads(done.stdout)["grpc"])
    assert (tmp_path / "invsort" / "server.db").exists()


def test_every_flag_has_a_variable_and_every_limit_is_in_the_manual():
    text = run_server("--help").stdout
    flags = re.findall(r"^  --([a-z-]+)", text, re.MULTILINE)
    assert len(flags) > 20
    for flag in set(flags) - {"version"}:
        assert f"INVSORT_{flag.upper().replace('-', '_')})" in text
    manual = (ROOT / "docs" / "limits.md").read_text()
    assert [flag for flag in flags if flag.startswith("max-") and f"--{flag}" not in manual] == []
    assert re.fullmatch(r"invsort-server \d+\.\d+\.\d+\n", run_server("--version").stdout)


@pytest.mark.parametrize("flag, value", [
    ("--max-items", "0"), ("--max-items", "-1"), ("--max-classes", "257"), ("--workers", "many"),
    ("--idle-timeout", "soon"), ("--log-level", "loud"), ("--max-message-bytes", "2GiB"),
])
def test_a_bad_value_names_its_flag(tmp_path, flag, value):
    safe = ["--listen", "127.0.0.1:0", "--http", "off", "--store", tmp_path / "db"]
    variable = "INVSORT" + flag[1:].upper().replace("-", "_")
    for refusal in (run_server(*safe, f"{flag}={value}"), run_server(*safe, env={variable: value})):
        assert refusal.returncode == 2 and flag in refusal.stderr
