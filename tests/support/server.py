"""A real invsort-server for tests, and the protos compiled for Python.

    with Server(tmp_path, "--max-items", "100") as server:
        result = Oracle(keys=[3, 1, 2]).run(server)    # from support.oracle
"""

import importlib.util
import json
import os
import select
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import grpc
from google.protobuf import descriptor_pb2, descriptor_pool
from google.protobuf.internal import builder

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("INVSORT_BIN", ROOT / "build" / "bin")).resolve()
PATIENCE = 120  # seconds; only a broken test waits so long


def _compile_protos():
    """Modules like sort_pb2, in a pool of their own so as not to clash with the Python client."""
    with tempfile.TemporaryDirectory() as folder:
        compiled = Path(folder) / "protos"
        subprocess.run(["protoc", f"-I{ROOT / 'proto'}", "--include_imports", f"-o{compiled}",
                        "invsort/v1/audit.proto"], check=True)
        files = descriptor_pb2.FileDescriptorSet.FromString(compiled.read_bytes()).file
    pool, modules = descriptor_pool.DescriptorPool(), {}
    for file in files:
        name = Path(file.name).stem
        module = importlib.util.module_from_spec(importlib.util.spec_from_loader(name, None))
        module.DESCRIPTOR = pool.AddSerializedFile(file.SerializeToString())
        builder.BuildTopDescriptorsAndMessages(module.DESCRIPTOR, name, vars(module))
        modules[name] = module
    return modules["sort"], modules["audit"]


pb, audit_pb = _compile_protos()


def clean_environment(**extra):
    """This process's environment without the settings that invsort's programs would read."""
    return {k: v for k, v in os.environ.items() if not k.startswith("INVSORT_")} | extra


def run_server(*arguments, env=None):
    """Runs invsort-server to its end, for commands and refusals."""
    return subprocess.run([BIN / "invsort-server", *map(str, arguments)], capture_output=True,
                          text=True, timeout=PATIENCE, env=clean_environment(**(env or {})))


def wait_until(condition):
    """The first true value of condition()."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.02)
    return value


def open_channel(address, credentials=None):
    options = [("grpc.enable_http_proxy", 0), ("grpc.use_local_subchannel_pool", 1),
               ("grpc.initial_reconnect_backoff_ms", 100)]
    if credentials:
        return grpc.secure_channel(address, credentials, options)
    return grpc.insecure_channel(address, options)


class Server:
    """Serves on loopback ports that stay the same across restarts. Later flags override earlier.

    `http=True` turns the HTTP port on. `prefix` is a command to run it under, such as prlimit.
    It dies with the test process, however that ends.
    """

    def __init__(self, folder, *flags, store=None, http=False, env=None, prefix=()):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.store = store or self.folder / "jobs.db"
        self.flags, self.env, self.prefix = list(flags), env or {}, prefix
        self.address = "127.0.0.1:0"
        self.http = "127.0.0.1:0" if http else None
        self.process = self.channel = None

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        if self.process.poll() is None:
            self.process.send_signal(signal.SIGCONT)
            assert self.stop() == 0, self.log()
        else:
            assert self.process.returncode in (0, -signal.SIGKILL), self.log()
            self.wait()

    def start(self):
        command = [*self.prefix, BIN / "invsort-server", "--exit-on-stdin-close", "--listen",
                   self.address, "--http", self.http or "off", "--store", self.store, *self.flags]
        with open(self.folder / "server.log", "ab") as log:
            self.process = subprocess.Popen(map(str, command), stdin=subprocess.PIPE, stderr=log,
                                            stdout=subprocess.PIPE,
                                            env=clean_environment(**self.env))
        ready, _, _ = select.select([self.process.stdout], [], [], PATIENCE)
        line = self.process.stdout.readline() if ready else None
        if not line:
            self.kill()
            raise AssertionError(f"the server did not start: {self.log()}")
        addresses = json.loads(line)
        self.address, self.http = addresses["grpc"], addresses["http"]
        self.channel = open_channel(self.address)
        return self

    def stop(self):
        """Sends SIGTERM, and returns the exit status."""
        self.process.terminate()
        return self.wait()

    def kill(self):
        self.process.kill()
        self.wait()

    def wait(self):
        status = self.process.wait(PATIENCE)
        self.process.stdin.close()
        self.process.stdout.close()
        return status

    def log(self):
        return (self.folder / "server.log").read_text()

    def status(self, field):
        """A number from /proc/PID/status, such as Threads, or VmRSS or VmHWM in KiB."""
        lines = Path(f"/proc/{self.process.pid}/status").read_text().splitlines()
        return next(int(line.split()[1]) for line in lines if line.startswith(field + ":"))

    def quote(self, **fields):
        call = self.channel.unary_unary("/invsort.v1.SortService/Quote",
                                        pb.QuoteRequest.SerializeToString,
                                        pb.QuoteResponse.FromString)
        return call(pb.QuoteRequest(**fields), timeout=PATIENCE)
