"""What leaves the checkout: an installation, a .deb, and a clone that another project fetches."""

import csv
import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from support.audit import Client
from support.server import BIN, ROOT, Server, clean_environment

BUILD = BIN.parent
pytestmark = pytest.mark.skipif(BUILD != ROOT / "build", reason="only the usual build is packaged")


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def check_consumer(folder, *settings, env=None):
    source = shutil.copytree(Path(__file__).with_name("consumer"), folder / "consumer")
    run("cmake", "-G", "Ninja", "-S", source, "-B", folder / "build", *settings)
    run("ninja", "-C", folder / "build", "-j", os.cpu_count(), env=env)
    with Server(folder) as server:
        printed = run(folder / "build" / "consumer", server.address, env=clean_environment())
        (job,) = Client(server).call("ListJobs").jobs
    assert printed == f"apple date fig lime pear {job.report.total_cost}\n"


def test_an_installation_can_be_moved_and_found(tmp_path):
    run("cmake", "--install", BUILD, "--prefix", tmp_path / "first")
    prefix = (tmp_path / "first").rename(tmp_path / "prefix")
    for program in ("invsort", "invsort-server"):
        assert run(prefix / "bin" / program, "--version").startswith(program)
    run("protoc", f"-I{prefix}/include", f"-o{tmp_path}/protos", "invsort/v1/audit.proto")
    assert not any(str(ROOT) in file.read_text() for file in prefix.rglob("*.cmake"))
    check_consumer(tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")


def test_another_project_can_fetch_the_library_alone(tmp_path):
    origin, clone = tmp_path / "origin", tmp_path / "clone"
    for name in (".cmake", "client", "core", "proto", "server"):
        shutil.copytree(ROOT / name, origin / name)
    shutil.copy(ROOT / "CMakeLists.txt", origin)
    (origin / "build").mkdir()  # cloning would remove a build folder that FetchContent had made
    (origin / "build/.keep").touch()
    git = ["git", "-C", origin, "-c", "user.name=test", "-c", "user.email=",
           "-c", "commit.gpgsign=0"]
    for step in (["init", "-b", "main"], ["add", "."], ["commit", "-m", "The working tree"]):
        run(*git, *step)
    # ccache knows a file by its path from where the compiler runs.
    launcher = tmp_path / "launcher"
    launcher.write_text(f'#!/bin/sh\ncase "$*" in *"{clone}/build/"*) cd "{clone}/build" ;; esac\n'
                        'CCACHE_DEPEND=1 exec ccache "$@"\n')
    launcher.chmod(0o755)
    check_consumer(tmp_path, f"-DINVSORT_GIT=file://{origin}", f"-DINVSORT_CLONE={clone}",
                   f"-DCMAKE_CXX_COMPILER_LAUNCHER={launcher}",
                   env=clean_environment(CCACHE_BASEDIR=str(clone)))
    assert not list(tmp_path.glob("*/**/invsort-server"))


@pytest.fixture(scope="module")
def deb(tmp_path_factory):
    """The package's file, and the folder that it is unpacked in."""
    folder = tmp_path_factory.mktemp("deb")
    run("cpack", "-G", "DEB", "--config", BUILD / "CPackConfig.cmake", "-B", folder, cwd=folder)
    (package,) = folder.glob("invsort_*.deb")
    run("dpkg-deb", "--extract", package, folder / "root")
    return package, folder / "root"


def test_the_deb_depends_on_just_the_packages_of_its_libraries(deb):
    package, root = deb
    needed = re.findall(r"NEEDED.*\[(.*)\]", run("readelf", "-d", *root.glob("usr/bin/*")))
    owners = run("dpkg", "--search", *(f"*-linux-gnu*/{name}" for name in set(needed)))
    depends = {entry.split()[0] for entry in run("dpkg-deb", "-f", package, "Depends").split(",")}
    assert "libpq5" in depends
    for owner in set(re.findall(r"(?m)^[^:]+(?=:)", owners)):
        names = {owner, *re.findall(r"[\w.+-]+", run("dpkg-query", "-Wf${Provides}", owner))}
        assert depends & names, owner
        depends -= names
    assert not depends
    files = run("dpkg-deb", "--contents", package).splitlines()
    assert {line.split()[1] for line in files} == {"root/root"}


def test_the_unpacked_deb_sorts_and_audits_outside_the_checkout(deb, tmp_path):
    root = deb[1]
    table = root / "usr/share/invsort/examples/elements.csv"
    place = {"cwd": tmp_path, "env": {"HOME": str(tmp_path), "PATH": f"{root}/usr/bin"}}
    printed = run("invsort", "sort", table, "--by", "melting_point_c", "--class", "kind", "--price",
                  "cross=1", "--price", "same=20", "--report", "bill.json", "--store", "db",
                  **place)
    rows = csv.DictReader(table.read_text().splitlines())
    assert list(csv.DictReader(printed.splitlines())) == sorted(
        rows, key=lambda row: float(row["melting_point_c"]))
    job_id = json.loads((tmp_path / "bill.json").read_text())["job_id"]
    run("invsort", "audit", job_id, "--report", "bill.json", "--store", "db", **place)
