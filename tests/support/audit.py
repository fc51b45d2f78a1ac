"""Calls a test server's AuditService and HTTP port, and makes its tokens and certificates."""

import csv
import http.client
import io
import json
import random
import subprocess
from typing import NamedTuple
from urllib.parse import urlencode

import grpc

from support.oracle import Oracle
from support.server import PATIENCE, audit_pb, pb, run_server

CALLS = audit_pb.DESCRIPTOR.services_by_name["AuditService"].methods_by_name
STREAMS = {"WatchJob", "GetResult", "StreamLedger"}

# Text that would do harm if a page, a log, a metric or a spreadsheet took it for its own syntax.
HOSTILE = [
    "<img src=x onerror=document.title='broken'>",
    "=1+2",
    " @SUM(A1);-3+4",
    'a"b,c\r\nforged line\x1b[31m',
    "'; DROP TABLE jobs; -- \u202edesrever",
    "\\\"} 1\ninvsort_forged_total 9",
]


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    def json(self):
        return json.loads(self.body)

    def lines(self):
        return [json.loads(line) for line in self.body.splitlines()]

    def rows(self):
        return list(csv.DictReader(io.StringIO(self.body.decode(), newline="")))


class Client:
    """Someone with `token`, or with none. `tls` is an ssl.SSLContext, for HTTPS."""

    def __init__(self, server, token=None, tls=None):
        self.server, self.token, self.tls = server, token, tls
        self.metadata = [("authorization", f"Bearer {token}")] if token else []

    def call(self, name, **fields):
        """The response, or an iterator over a stream's."""
        method = CALLS[name]
        request, response = (getattr(audit_pb, kind.name, None) or getattr(pb, kind.name)
                             for kind in (method.input_type, method.output_type))
        channel = self.server.channel
        stub = (channel.unary_stream if name in STREAMS else channel.unary_unary)(
            f"/invsort.v1.AuditService/{name}", request.SerializeToString, response.FromString)
        return stub(request(**fields), metadata=self.metadata, timeout=PATIENCE)

    def connect(self):
        if self.tls:
            return http.client.HTTPSConnection(self.server.http, timeout=PATIENCE, context=self.tls)
        return http.client.HTTPConnection(self.server.http, timeout=PATIENCE)

    def open(self, path, headers=None, method="GET", **query):
        """The response, with its body unread. A path without a leading / is the API's."""
        path = path if path.startswith("/") else f"/api/v1/{path}"
        headers = {"Connection": "close", **dict(self.metadata), **(headers or {})}
        connection = self.connect()
        connection.request(method, f"{path}?{urlencode(query)}" if query else path, None, headers)
        return connection.getresponse()

    def fetch(self, path, **options):
        with self.open(path, **options) as response:
            return Reply(response.status, response.headers, response.read())

    def get(self, path, **query):
        reply = self.fetch(path, **query)
        assert reply.status == 200, reply.body
        return reply.json()

    def oracle(self, size=30, **terms):
        """An oracle for so many distinct keys in a fixed shuffle."""
        keys = random.Random(size).sample(range(size), size)
        return Oracle(keys, metadata=self.metadata, **{"seed": 1, **terms})

    def sort(self, size=30, **terms):
        """Runs a job until it completes or pauses. Returns its oracle, with the `result`."""
        oracle = self.oracle(size, **terms)
        oracle.result = oracle.run(self.server)
        return oracle


def failure(action):
    """The code and message of the gRPC error that action() must raise, if need be when read."""
    try:
        outcome = action()
        if isinstance(outcome, grpc.Call):
            list(outcome)
    except grpc.RpcError as error:
        return error.code(), error.details()
    raise AssertionError("the call succeeded")


def make_token(file, role, tenant):
    made = run_server("token", "create", "--tokens", file, "--role", role, "--tenant", tenant)
    assert made.returncode == 0, made.stderr
    return made.stdout.strip()


def make_certificate(folder, name, signer=None):
    """Paths of a certificate for 127.0.0.1 and its key. `signer` is another such pair."""
    certificate, key = folder / f"{name}.pem", folder / f"{name}.key"
    # Python 3.13 trusts an authority only if it says that its key is for signing certificates.
    usage = ["-addext", "keyUsage=digitalSignature,keyCertSign"]
    signed = ["-CA", signer[0], "-CAkey", signer[1]] if signer else []
    subprocess.run(
        ["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1",
         "-noenc", "-days", "2", "-subj", f"/CN={name}", "-addext", "subjectAltName=IP:127.0.0.1",
         "-keyout", key, "-out", certificate, *usage, *signed], check=True, capture_output=True)
    return certificate, key
