"""The fixtures that the command's tests share."""

import pytest

from support.command import Command
from support.server import Server


@pytest.fixture
def invsort(tmp_path):
    command = Command(tmp_path)
    yield command
    command.close()


@pytest.fixture
def server(tmp_path):
    with Server(tmp_path / "server") as running:
        yield running
