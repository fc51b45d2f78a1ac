import pytest

from support.server import Server


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """One server with the default flags, for the tests of a file that leave it running."""
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running
