"""The volumes have this project's name, and a ledger in those of release 1.0 is brought over."""

import os
import shutil
import subprocess
import sys

import pytest
import yaml

from support.compose import DOCKER, Stack, resolve
from support.server import clean_environment

# Stands in for the four docker commands that move-volumes.sh uses. A volume is a folder.
DOCKER_STAND_IN = """
import os, subprocess, sys
words = sys.argv[1:]
if words[:2] == ["volume", "inspect"]:
    sys.exit(0 if os.path.isdir(words[-1]) else "no such volume")
elif words[:2] == ["volume", "create"]:
    os.makedirs(words[-1], exist_ok=True)
elif words[0] == "ps":
    print(os.environ.get("RUNNING", ""))
else:
    script = words[-1]
    for flag, mount in zip(words, words[1:]):
        if flag == "--volume":
            script = script.replace(mount.split(":")[1], mount.split(":")[0])
    sys.exit(subprocess.call([*words[-3:-1], script]))
"""


def project_name(file):
    """By docker-compose's own rule. Version 2 prints it; version 1 is a Python package."""
    if name := resolve(file).get("name"):
        return name
    from compose.cli.command import get_project_name
    return get_project_name(str(DOCKER))


@pytest.mark.parametrize("file", ["compose.yaml", "compose.replicas.yaml"])
def test_the_project_is_not_named_after_its_folder(file):
    assert project_name(file) == "invsort"
    volumes = yaml.safe_load((DOCKER / file).read_text())["volumes"].values()
    assert [volume["name"] for volume in volumes if volume] == ["docker_oracle-secrets"]


def test_postgres_keeps_its_data_in_the_volume_whatever_its_version():
    services = yaml.safe_load((DOCKER / "compose.replicas.yaml").read_text())["services"]
    database = services["database"]
    assert f"database:{database['environment']['PGDATA']}" in database["volumes"]


def move(engine, **env):
    stand_in = engine / "docker"
    stand_in.write_text(f"#!{sys.executable} -S{DOCKER_STAND_IN}")
    stand_in.chmod(0o755)
    return subprocess.run([DOCKER / "move-volumes.sh"], cwd=engine, text=True, capture_output=True,
                          env=clean_environment(PATH=f"{engine}:{os.environ['PATH']}", **env))


def test_a_ledger_in_the_old_volumes_stops_the_start_until_it_is_brought_over(tmp_path):
    old, new, engine = (tmp_path / name for name in ("old", "new", "engine"))
    for folder in (old, new, engine):
        folder.mkdir()
    assert move(engine).returncode == 1
    with Stack("compose.yaml", old) as stack:
        jobs, token = stack.up().client("server").get("jobs"), stack.secret("server/admin.token")
    for name in ("ledger", "oracle-secrets", "server-secrets"):
        shutil.copytree(old / name, engine / f"docker_{name}")
        (engine / f"invsort_{name}").mkdir()
        (new / name).symlink_to(engine / f"invsort_{name}")
    (new / "release-1.0").symlink_to(engine / "docker_oracle-secrets")

    with Stack("compose.yaml", new) as stack:
        with pytest.raises(AssertionError, match="move-volumes.sh"):
            stack.up()
        assert "Stop it first" in move(engine, RUNNING="abc").stderr
        for name in (".copying", "jobs.db"):  # as an interrupted run leaves them
            (new / "ledger" / name).touch()
        assert move(engine).stdout.count("copied") == 3
        assert stack.up(skip=["sample"]).secret("server/admin.token") == token
        assert stack.client("server").get("jobs") == jobs
    assert move(engine).stdout.count("left alone") == 3
