"""A real PostgreSQL of the tests' own, on a loopback port, with a password.

As a program it prints a database's URL, and serves until its standard output is closed.
"""

import itertools
import os
import pwd
import random
import select
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

USER, PASSWORD = "sorter", "only-for-tests"


def tool(name):
    """Debian keeps PostgreSQL's programs off the PATH, in a folder for each version."""
    found = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"))
    return found[-1] if found else name


def free_port():
    """One below the ephemeral range, so that no client takes it while its server restarts."""
    while True:
        port = random.SystemRandom().randrange(15000, 32000)
        with socket.socket() as probe:
            try:
                probe.bind(("127.0.0.1", port))
            except OSError:
                continue
        return port


def tied(death="KILL", *options):
    """A prefix for a command that must not outlive this thread."""
    return ["setpriv", *options, "--pdeathsig", death]


class Postgres:
    """Keywords are settings."""

    def __init__(self, **settings):
        self.port = free_port()
        self.settings = {"listen_addresses": "127.0.0.1", "port": self.port,
                         "unix_socket_directories": "", **settings}
        self.names = (f"test{number}" for number in itertools.count())
        self.process = None

    def __enter__(self):
        # PostgreSQL will not run as root, and another user cannot enter root's temporary folders.
        root = os.geteuid() == 0
        self.folder = Path(tempfile.mkdtemp(prefix="invsort-pg-", dir="/tmp" if root else None))
        become = []
        if root:
            user = pwd.getpwnam("nobody")
            os.chown(self.folder, user.pw_uid, user.pw_gid)
            become = [f"--reuid={user.pw_uid}", f"--regid={user.pw_gid}", "--clear-groups"]
        self.prefix = tied("QUIT", *become)
        (self.folder / "password").write_text(PASSWORD)
        (self.folder / "password").chmod(0o644)
        subprocess.run([*self.prefix, tool("initdb"), "-D", "data", "-U", USER, "--pwfile=password",
                        "--auth=scram-sha-256", "--encoding=UTF8", "--locale=C", "--no-sync"],
                       cwd=self.folder, check=True, stdout=subprocess.DEVNULL)
        self.start()
        return self

    def __exit__(self, *_):
        self.stop(crash=True)
        shutil.rmtree(self.folder)

    def start(self):
        settings = [f"--{name}={value}" for name, value in self.settings.items()]
        with open(self.folder / "log", "ab") as log:
            self.process = subprocess.Popen(
                [*self.prefix, tool("postgres"), "-D", "data", *settings], cwd=self.folder,
                stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        while subprocess.run([tool("pg_isready"), "-q", "-d", self.url("postgres")]).returncode:
            assert self.process.poll() is None, self.log()
            time.sleep(0.05)

    def stop(self, crash=False):
        """A crash skips the checkpoint, so the next start recovers from the write-ahead log."""
        self.process.send_signal(signal.SIGQUIT if crash else signal.SIGINT)
        self.process.wait()

    def log(self):
        return (self.folder / "log").read_text()

    def url(self, database):
        return f"postgresql://{USER}:{PASSWORD}@127.0.0.1:{self.port}/{database}"

    def create(self, options=""):
        """The URL of a new, empty database."""
        name = next(self.names)
        sql(self.url("postgres"), f"CREATE DATABASE {name} {options}")
        return self.url(name)


def sql(url, script):
    """What psql prints: a line for each row, with | between the columns."""
    done = subprocess.run([tool("psql"), "-XAtq", "-v", "ON_ERROR_STOP=1", url], input=script,
                          capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


if __name__ == "__main__":
    with Postgres() as postgres:
        print(postgres.url("postgres"), flush=True)
        reader_gone = select.poll()
        reader_gone.register(sys.stdout, select.POLLERR)
        reader_gone.poll()
