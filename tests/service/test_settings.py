"""What each kind of setting takes, and what it says of the rest."""

import argparse
from importlib.util import find_spec, module_from_spec

import pytest

from envyfree import InvalidInputError, Tls
from envyfree_service.settings import Settings, read_settings, unknown_variables
from tests.support.refusals import fails

SECONDS = "must be a number of seconds from 0 to 10000000"
PATH = "must be the path of a file"


@pytest.fixture
def module():
    """Loaded anew, because the parsers are made on import, where mutation testing would not reach them."""
    spec = find_spec("envyfree_service.settings")
    spec.loader.exec_module(fresh := module_from_spec(spec))
    return fresh


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("max_agents", "1", 1),
        ("max_agents", "2147483647", 2**31 - 1),
        ("max_queued_calls", "0", 0),
        ("drain_delay", "0", 0),
        ("max_run_seconds", "1e7", 10**7),
        ("log_level", "DEBUG", "debug"),
        ("listen", "[::1]:0", "[::1]:0"),
        ("tls_cert", "c.pem\n", "c.pem\n"),
        ("token", "a\nb", ("a", "b")),
    ],
)
def test_the_edges_that_are_taken(module, name, text, value):
    assert getattr(module.read_settings({name: text}, {}), name) == value


@pytest.mark.parametrize(
    ("name", "text", "problem"),
    [
        *(
            ("max_agents", text, "must be a whole number from 1 to 2147483647")
            for text in ("0", "2147483648", "1" * 11, "0" * 10 + "1" * 11, "١", "1.0")
        ),
        *(
            (f"max_{what}_bytes", "1023", "must be a whole number from 1024 to 2147483647")
            for what in ("request", "result", "backlog", "log_backlog")
        ),
        ("max_worker_memory_mb", "199", "must be a whole number from 200 to 2147483647"),
        *(("drain_delay", text, SECONDS) for text in ("-0.1", "10000000.5", "soon", "nan")),
        *((name, "0", "must be more than 0 seconds") for name in ("max_run_seconds", "query_timeout")),
        ("log_format", "xml", "must be one of auto, json, console"),
        ("listen", "nowhere", "must be HOST:PORT"),
        ("tls_key", " ", f"{PATH}, but is empty"),
        ("tls_key", "a\nb", PATH),
        ("tls_key", "-----BEGIN", PATH),
        ("token_file", "", f"{PATH}, but is empty"),
    ],
)
def test_the_edges_that_are_refused(module, name, text, problem):
    with fails(InvalidInputError, f"--{name.replace('_', '-')} {problem}"):
        module.read_settings({name: text}, {})


def test_a_flag_prevails_over_its_variable_and_an_empty_variable_is_unset():
    environment = {"ENVYFREE_WORKERS": "5", "ENVYFREE_MAX_AGENTS": "7", "ENVYFREE_LISTEN": ""}
    read = read_settings({"workers": "3"}, environment)
    assert (read.workers, read.max_agents, read.listen) == (3, 7, "127.0.0.1:50051")


@pytest.mark.parametrize("name", ["TLS_CERT", "TLS_KEY", "TLS_CLIENT_CA", "CALLERS_FILE", "TOKEN", "TOKEN_FILE"])
@pytest.mark.parametrize("value", ["", " "])
def test_an_empty_security_setting_stops_the_start(name, value):
    with pytest.raises(InvalidInputError, match=f"^ENVYFREE_{name} must"):
        read_settings({}, {f"ENVYFREE_{name}": value})


@pytest.mark.parametrize("name", ["tls_cert", "tls_key", "tls_client_ca"])
def test_any_part_of_tls_asks_for_tls(name):
    assert Settings().tls is None
    assert Settings(**{name: "x"}).tls == Tls(**{name.rpartition("_")[2]: "x"})


def test_a_file_of_tokens_is_remembered_and_a_pipe_is_read_once(tmp_path, piped):
    (file := tmp_path / "tokens").write_text("t")
    read = [read_settings({"token_file": str(path)}, {}).token_file for path in (file, piped(b"t"))]
    assert [(tokens, tokens.path) for tokens in read] == [(("t",), str(file)), (("t",), "")]


def test_no_token_shows_in_a_repr(module):
    shown = repr(module.Settings(token=("secret",), token_file=("secret",)))
    assert ("secret" in shown, "max_agents=256" in shown) == (False, True)


def test_the_help_gives_each_default_that_says_something(module, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    module.add_flags(parser := argparse.ArgumentParser())
    assert {" ".join(line.split()) for line in parser.format_help().splitlines()} >= {
        "--max-agents X agents in a request (default 256)",
        "--tls-key X its PEM key",
        "--token X bearer token that calls must carry",
    }


def test_a_misspelt_variable_is_noticed():
    names = ["PATH", "ENVYFREE_TOKN", "ENVYFREE_TOKEN", "ENVYFREE_ORACLE_TOKEN", "ENVYFREE_TEST_SERVER"]
    assert unknown_variables(dict.fromkeys(names, "")) == ["ENVYFREE_TOKN"]
