import pytest

from support.audit import Client
from support.server import Server


@pytest.fixture
def client(tmp_path):
    """Anyone, on a server of its own that has no tokens."""
    with Server(tmp_path, http=True) as server:
        yield Client(server)
