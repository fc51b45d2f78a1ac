"""The Python package as a user gets it: installed by pip, offline, and used outside the tree."""

import os
import shutil
import subprocess
import sys

from support.guides import ROOT, blocks, run_guide
from support.server import Server

# Debian's packages stand in for the index. pip reads this "no" variable the wrong way round.
OFFLINE = {"PIP_NO_INDEX": "1", "PIP_NO_BUILD_ISOLATION": "0", "PIP_DISABLE_PIP_VERSION_CHECK": "1"}


def test_the_descriptor_is_that_of_sort_proto(tmp_path):
    subprocess.run(["protoc", "-Iproto", "-o", tmp_path / "fresh", "invsort/v1/sort.proto"],
                   cwd=ROOT, check=True)
    shipped = ROOT / "client/python/invsort/sort.binpb"
    assert shipped.read_bytes() == (tmp_path / "fresh").read_bytes(), (
        "Run: protoc -Iproto -o client/python/invsort/sort.binpb invsort/v1/sort.proto")


def test_the_guide_runs_as_written(tmp_path):
    with Server(tmp_path / "server") as server:
        done = run_guide("docs/python.md", tmp_path, {**OFFLINE, "INVSORT_SERVER": server.address})
    assert done.stdout.endswith("".join(blocks("docs/python.md", "text")))


def test_installs_from_a_git_url(tmp_path):
    def run(*command, **env):
        return subprocess.run(command, cwd=tmp_path, env={**os.environ, **OFFLINE, **env},
                              check=True, stdout=subprocess.PIPE, text=True).stdout

    shutil.copytree(ROOT / "client/python", tmp_path / "repo/client/python")
    git = ["git", "-C", "repo", "-c", "user.name=test", "-c", "user.email=test@localhost"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Add the package"]):
        run(*git, *step)
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--target", "site",
        f"git+{(tmp_path / 'repo').as_uri()}#subdirectory=client/python")
    assert (tmp_path / "site/invsort/py.typed").exists()
    with Server(tmp_path / "server") as server:
        script = "import invsort; print(invsort.sort([2, 1], lambda a, b: a - b).items)"
        # The pure Python protobuf, as the other tests use the compiled one.
        assert run(sys.executable, "-c", script, PYTHONPATH="site", INVSORT_SERVER=server.address,
                   PROTOCOL_BUFFERS_PYTHON_IMPLEMENTATION="python") == "[1, 2]\n"
