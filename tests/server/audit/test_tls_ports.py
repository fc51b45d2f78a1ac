"""TLS on both ports, and client certificates on gRPC."""

import http.client
import ssl
import types

import grpc
import pytest

from support.audit import Client, failure, make_certificate
from support.server import Server, open_channel, run_server


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    authority = make_certificate(folder, "authority")
    return types.SimpleNamespace(
        authority=authority[0], server=make_certificate(folder, "server", authority),
        client=make_certificate(folder, "client", authority),
        stranger=make_certificate(folder, "stranger"))


def serve(folder, keys, *flags):
    return Server(folder, "--tls-cert", keys.server[0], "--tls-key", keys.server[1], *flags,
                  http=True)


def connect(server, keys, own=()):
    key_then_chain = [path.read_bytes() for path in reversed(own)]
    credentials = grpc.ssl_channel_credentials(keys.authority.read_bytes(), *key_then_chain)
    server.channel = open_channel(server.address, credentials)
    return Client(server, tls=ssl.create_default_context(cafile=keys.authority))


def test_both_ports_speak_tls_and_nothing_else(tmp_path, keys):
    with serve(tmp_path, keys) as server:
        assert failure(lambda: Client(server).call("ListJobs"))[0] == grpc.StatusCode.UNAVAILABLE
        with pytest.raises((ConnectionError, http.client.HTTPException)):
            Client(server).fetch("/healthz")

        client = connect(server, keys)
        oracle = client.sort(700)
        oracle.check(oracle.result)
        rows = client.fetch(f"jobs/{oracle.job_id}/ledger.csv").rows()
        assert sum(int(row["charge"]) for row in rows) == oracle.bill
        assert "https://" in server.log()


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("port", ["address", "http"])
def test_tls_before_1_2_is_refused(tmp_path, keys, port):
    def handshake(version):
        context = ssl.create_default_context(cafile=keys.authority)
        context.set_ciphers("DEFAULT@SECLEVEL=0")
        context.set_alpn_protocols(["h2", "http/1.1"])
        context.minimum_version = context.maximum_version = version
        connection = http.client.HTTPSConnection(getattr(server, port), context=context)
        connection.connect()
        connection.close()

    with serve(tmp_path, keys) as server:
        handshake(ssl.TLSVersion.TLSv1_2)
        with pytest.raises((ssl.SSLError, ConnectionError)):
            handshake(ssl.TLSVersion.TLSv1_1)


def test_grpc_can_require_a_certificate_from_one_authority(tmp_path, keys):
    with serve(tmp_path, keys, "--tls-client-ca", keys.authority) as server:
        for own in ((), keys.stranger):
            client = connect(server, keys, own)
            assert failure(lambda: client.call("ListJobs"))[0] == grpc.StatusCode.UNAVAILABLE
        client = connect(server, keys, keys.client)
        job_id = client.sort().job_id
        assert client.get("jobs")["jobs"][0]["job_id"] == job_id


def test_bad_tls_files_are_named(tmp_path, keys):
    certificate, key = keys.server
    for flags, cause in [
        ({"cert": certificate}, "both --tls-cert FILE and --tls-key"),
        ({"client-ca": keys.authority}, "both --tls-cert FILE and --tls-key"),
        ({"cert": key, "key": key}, "has no PEM certificate"),
        ({"cert": certificate, "key": certificate}, "has no PEM key"),
        ({"cert": certificate, "key": keys.client[1]}, "is not the key of"),
        ({"cert": certificate, "key": key, "client-ca": key}, "--tls-client-ca"),
        ({"cert": certificate, "key": tmp_path / "gone"}, "No such file"),
    ]:
        ran = run_server("--store", tmp_path / "jobs.db", "--listen=127.0.0.1:0", "--http=off",
                         *(f"--tls-{name}={path}" for name, path in flags.items()))
        assert ran.returncode == 1 and cause in ran.stderr, flags
