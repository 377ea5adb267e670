import pytest

from benchmarks.app_user import App


@pytest.fixture(scope="module")
def app(client, tmp_path_factory):
    with App(tmp_path_factory.mktemp("app"), f"--server={client.address}") as app:
        yield app
