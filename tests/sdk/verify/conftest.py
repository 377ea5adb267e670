import pytest

from tests.support.in_process import InProcess


@pytest.fixture(scope="session")
def client():
    return InProcess()


@pytest.fixture(scope="session")
def certificate(client):
    return client.divide({"a": [1], "b": [1]}).certificate
