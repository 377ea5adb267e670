import warnings

import pytest

from envyfree import cli


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    """Runs `envyfree` in this process and in `tmp_path`, for its exit status and then each line that it printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GRPC_VERBOSITY", "NONE")
    monkeypatch.setenv("COLUMNS", "200")

    def command(*arguments):
        with warnings.catch_warnings():
            status = cli.main(list(map(str, arguments)))
        printed = capsys.readouterr()
        return status, *(printed.out + printed.err).splitlines()

    return command
