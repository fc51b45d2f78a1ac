"""Runs the shell commands of a page of the manual exactly as they are written.

A fenced block marked `sh` is run; mark one `console` or `text` to show it without running it.
"""

import contextlib
import os
import re
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("INVSORT_BIN", ROOT / "build" / "bin"))


def blocks(page, language="sh"):
    """The text of each of the page's fenced blocks in that language."""
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)


def workspace(folder, env=None):
    """Makes `folder` stand in for the checkout's root, and returns an environment to use there."""
    for name in ("client", "proto"):
        shutil.copytree(ROOT / name, folder / name, symlinks=True, dirs_exist_ok=True)
    return {
        **os.environ,
        "PATH": f"{BIN}:/usr/bin:{os.environ['PATH']}",
        "XDG_STATE_HOME": str(folder / "state"),
        **(env or {}),
    }


def run_guide(page, folder, env=None, timeout=180):
    """Runs the page's blocks in order in one shell, in `folder`, and fails if a command does.

    Returns the CompletedProcess. Whatever the commands left running is killed.
    """
    script = "".join(blocks(page))
    assert script, f"{page} has no sh block"
    command = ["bash", "-euo", "pipefail", "-c", script]
    # Files, not pipes: a command that the page puts in the background would hold a pipe open.
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        shell = subprocess.Popen(
            command, cwd=folder, env=workspace(folder, env), stdin=subprocess.DEVNULL,
            stdout=out, stderr=err, start_new_session=True)
        try:
            shell.wait(timeout)
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(shell.pid, signal.SIGKILL)
            shell.wait()
        out.seek(0)
        err.seek(0)
        result = subprocess.CompletedProcess(command, shell.returncode, out.read(), err.read())
    assert result.returncode == 0, f"{page} failed:\n{result.stdout}\n{result.stderr}"
    return result
