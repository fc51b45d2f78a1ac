"""Runs the services of a compose file in docker/, with no container engine.

Our own services run their own commands, environments and health checks: as plain processes, or
with buildah in the image that $INVSORT_IMAGE names. PostgreSQL, nginx and Prometheus are this
machine's, with the shipped configuration. Only addresses and paths are changed: each service gets
a loopback address, each port a free number, and each volume a folder.
"""

import contextlib
import graphlib
import json
import os
import re
import shlex
import shutil
import signal
import subprocess
from pathlib import Path
from types import SimpleNamespace

import yaml

from support.audit import Client
from support.postgres import Postgres, free_port, sql, tied, tool
from support.server import BIN, PATIENCE, ROOT, clean_environment, open_channel, wait_until

DOCKER = ROOT / "docker"
IMAGE = os.environ.get("INVSORT_IMAGE")
# Matches just before one.
CONTAINER_PATH = re.compile(r"(?<![^\s=])(?=/(etc|prometheus|secrets|tmp|usr/share|var)\b)")


def buildah(*arguments):
    return subprocess.check_output(["buildah", *arguments], text=True).strip()


def image_defaults():
    """The environment, command and health check that a service gets unless it has its own."""
    if IMAGE:
        config = json.loads(buildah("inspect", "--type", "image", IMAGE))["Docker"]["config"]
        return {"environment": dict(entry.split("=", 1) for entry in config["Env"]),
                "command": config["Cmd"], "healthcheck": {"test": config["Healthcheck"]["Test"]}}
    text = (DOCKER / "Dockerfile").read_text()
    check, command = map(json.loads, re.findall(r"CMD (\[.*\])$", text, re.MULTILINE))
    return {"environment": dict(re.findall(r"^ENV (\w+)=(.*)$", text, re.MULTILINE)),
            "command": command, "healthcheck": {"test": ["CMD", *check]}}


def resolve(file):
    """A compose file as docker-compose understands it. It must have nothing to warn of."""
    done = subprocess.run(["docker-compose", "-f", DOCKER / file, "config"], text=True,
                          capture_output=True, env=clean_environment())
    assert (done.returncode, done.stderr) == (0, "")
    return yaml.safe_load(done.stdout)


class Stack:
    """`edits` replace text in configuration files, and `environment` adds to our services'."""

    def __init__(self, file, folder, edits=(), environment=()):
        self.folder, self.edits = Path(folder), dict(edits)
        self.services = yaml.safe_load((DOCKER / file).read_text())["services"]
        defaults = image_defaults()
        for name, own in self.services.items():
            if "build" in own:
                merged = defaults["environment"] | own.get("environment", {}) | dict(environment)
                self.services[name] = defaults | own | {"environment": merged}
        self.hosts = {name: f"127.0.0.{10 + i}" for i, name in enumerate(self.services)}
        self.ports = {port: free_port() for port in ("50051", "8080", "9090")}
        self.processes, self.cleanup = {}, contextlib.ExitStack()
        self.postgres = self.container = None

    def __enter__(self):
        if IMAGE:
            self.container = buildah("from", IMAGE)
            self.cleanup.callback(buildah, "rm", self.container)
        return self

    def __exit__(self, *_):
        for process in self.processes.values():
            if process.poll() is None:
                process.send_signal(signal.SIGCONT)
                process.terminate()
        with self.cleanup:
            for process in self.processes.values():
                process.wait(PATIENCE)

    def up(self, skip=()):
        """Starts the services in the order of depends_on, those that can together."""
        order = graphlib.TopologicalSorter(
            {name: service.get("depends_on", ()) for name, service in self.services.items()})
        order.prepare()
        while order.is_active():
            names = order.get_ready()
            self.start(*(name for name in names if name not in skip))
            order.done(*names)
        return self

    def start(self, *names):
        """Returns when each is healthy or, if it is not one that keeps running, has succeeded."""
        for name in names:
            if name == "database":
                self._start_database()
                continue
            with open(self.folder / f"{name}.log", "ab") as log:
                self.processes[name] = subprocess.Popen(
                    self._command(name), env=clean_environment(), stdin=subprocess.DEVNULL,
                    stdout=log, stderr=log)
        for name in names:
            if "restart" not in self.services[name]:
                assert self.processes[name].wait(PATIENCE) == 0, self.log(name)
            elif "healthcheck" in self.services[name]:
                wait_until(lambda: self._alive(name) and self.healthy(name))

    def stop(self, name, how=signal.SIGTERM):
        self.processes[name].send_signal(how)
        return self.processes[name].wait(PATIENCE)

    def freeze(self, name):
        self.processes[name].send_signal(signal.SIGSTOP)
        os.waitid(os.P_PID, self.processes[name].pid, os.WSTOPPED)

    def thaw(self, name):
        self.processes[name].send_signal(signal.SIGCONT)

    def healthy(self, name):
        return self.execute(name, *self.services[name]["healthcheck"]["test"][1:]).returncode == 0

    def execute(self, name, *command):
        """Like `docker compose exec`."""
        return subprocess.run(self._inside(name, command), env=clean_environment(), text=True,
                              capture_output=True, timeout=PATIENCE)

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()

    def address(self, name, port):
        return f"{self.hosts[name]}:{self.ports[str(port)]}"

    def secret(self, path):
        volume, file = path.split("/")
        return (self.folder / f"{volume}-secrets" / file).read_text().strip()

    def client(self, name, token="server/admin.token"):
        """A caller of that service's two ports."""
        server = SimpleNamespace(channel=open_channel(self.address(name, 50051)),
                                 http=self.address(name, 8080))
        return Client(server, token and self.secret(token))

    def _alive(self, name):
        assert name == "database" or self.processes[name].poll() is None, self.log(name)
        return True

    def _start_database(self):
        """Does what the postgres image does with these variables."""
        settings = self.services["database"]["environment"]
        user = settings["POSTGRES_USER"]
        password = Path(self._paths("database", settings["POSTGRES_PASSWORD_FILE"])).read_text()
        self.postgres = self.cleanup.enter_context(Postgres())
        sql(self.postgres.url("postgres"),
            f"CREATE USER {user} PASSWORD '{password}'; CREATE DATABASE {user} OWNER {user}")
        self.hosts["database"], self.ports["5432"] = "127.0.0.1", self.postgres.port

    def _command(self, name):
        command = self.services[name].get("command", [])
        if name == "proxy":
            command = [shutil.which("nginx") or "/usr/sbin/nginx", "-c", "/etc/nginx/nginx.conf",
                       "-g", "daemon off;"]
        elif name == "prometheus":
            command = ["prometheus", *command]
        return [*tied("TERM"),
                *self._inside(name, shlex.split(command) if isinstance(command, str) else command)]

    def _inside(self, name, command):
        service = self.services[name]
        settings = [f"{key}={value}" for key, value in service.get("environment", {}).items()]
        words = [self._addresses(name, word) for word in (*settings, *command)]
        if IMAGE and "build" in service:
            mounts = [f"--volume={self._volume(name, source, target)}:{':'.join([target, *mode])}"
                      for source, target, *mode in self._mounts(name)]
            user = [f"--user={service['user']}"] if "user" in service else []
            return ["buildah", "run", "--network=host", *user, *mounts, self.container, "env",
                    *words]
        path = f"{BIN}:{DOCKER / 'bin'}:{os.environ['PATH']}:{Path(tool('psql')).parent}"
        return ["env", f"PATH={path}", *(self._paths(name, word) for word in words)]

    def _addresses(self, name, text):
        hosts = self.hosts | {"0.0.0.0": self.hosts[name]}
        return re.sub(
            rf"([\w.-]+):({'|'.join(self.ports)})\b",
            lambda found: f"{hosts.get(found[1], found[1])}:{self.ports[found[2]]}", text)

    def _paths(self, name, text):
        """Each service sees a tree of its own, with links to just the volumes that it mounts."""
        root = self.folder / name
        if not root.exists():
            (root / "tmp").mkdir(parents=True)
            (root / "usr/share").mkdir(parents=True)
            (root / "usr/share/invsort").symlink_to(ROOT / "client")
            for source, target, *_ in self._mounts(name):
                link = root / target.lstrip("/")
                link.parent.mkdir(parents=True, exist_ok=True)
                link.symlink_to(self._volume(name, source, target))
        return CONTAINER_PATH.sub(str(root), text)

    def _mounts(self, name):
        return [entry.split(":") for entry in self.services[name]["volumes"]]

    def _volume(self, name, source, target):
        path = self.folder / source
        if source.startswith("./"):
            text = (DOCKER / source).read_text()
            for old, new in self.edits.items():
                text = text.replace(old, new)
            reader = name.removesuffix("-config")  # such a service only hands the file on
            path.write_text(self._paths(reader, self._addresses(reader, text)))
        elif not path.exists():
            path.mkdir()
            if IMAGE and "build" in self.services[name]:  # as an engine does for a new volume
                with contextlib.suppress(FileNotFoundError):
                    owner = os.stat(buildah("mount", self.container) + target)
                    os.chown(path, owner.st_uid, owner.st_gid)
        return path
