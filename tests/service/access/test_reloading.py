"""The files of callers and certificates, as they are read at the start and watched."""

import asyncio
import time
from dataclasses import replace

import grpc
import pytest

from envyfree import InvalidInputError, UnauthenticatedError
from envyfree_service.access.credentials import Credentials
from envyfree_service.settings import Settings, read_settings
from tests.support.certificates import make_certificates
from tests.support.clock import now, on_a_simulated_clock
from tests.support.gate import with_a_gate
from tests.support.refusals import fails


def who(credentials, token):
    try:
        return credentials.callers.identify({"authorization": f"Bearer {token}"}, []).name
    except UnauthenticatedError:
        return None


@pytest.fixture
def files(tmp_path):
    (tmp_path / "tokens").write_text("old")
    (tmp_path / "callers").write_bytes(b'\xef\xbb\xbf[rota] # Zo\xeb\ntokens = ["r"]')
    return read_settings(
        {"token": "flag", "token_file": f"{tmp_path}/tokens", "callers_file": f"{tmp_path}/callers"}, {}
    )


def test_tokens_come_from_every_source(files):
    assert [who(Credentials(files), token) for token in ("flag", "old", "r", "x")] == [
        "token-1",
        "token-2",
        "rota",
        None,
    ]
    assert who(Credentials(Settings(token_file=("piped",))), "piped") == "token-1"
    assert Credentials(files).for_server() is None


def test_callers_may_come_through_a_pipe(piped):
    assert who(Credentials(Settings(callers_file=piped(b'[rota]\ntokens = ["r"]'))), "r") == "rota"


def test_a_bad_file_stops_the_start_and_is_named(files, tmp_path, certificates):
    (tmp_path / "callers").write_text('[rota]\ncertificate = "c"')
    with fails(InvalidInputError, "callers_file names a certificate, which needs tls_client_ca"):
        Credentials(files)
    (tmp_path / "callers").unlink()
    with fails(InvalidInputError, "callers_file cannot be read: No such file or directory"):
        Credentials(files)
    (tmp_path / "tokens").write_text("")
    with fails(InvalidInputError, "token_file must hold a token of printable ASCII"):
        Credentials(files)
    with fails(InvalidInputError, "serving with TLS needs a certificate and its key"):
        Credentials(Settings(tls_client_ca=certificates.ca))


@on_a_simulated_clock
async def test_a_change_counts_once_the_file_is_at_rest_and_a_bad_one_changes_nothing(files, tmp_path):
    credentials, reports = Credentials(files), []
    watching = asyncio.create_task(credentials.watch(lambda *report: reports.append((now(), *report))))
    await asyncio.sleep(1.5)
    (tmp_path / "tokens").write_text("ha")
    await asyncio.sleep(0.6)
    (tmp_path / "tokens").write_text("half")
    await asyncio.sleep(2.8)
    assert reports == [(3.4, "callers", None)]
    (tmp_path / "callers").unlink()
    await asyncio.sleep(9)
    assert reports[1:] == [(5.6, "callers", "callers_file cannot be read: No such file or directory")]
    assert [who(credentials, token) for token in ("old", "half", "r")] == [None, "token-2", "rota"]
    watching.cancel()


@on_a_simulated_clock
async def test_a_file_that_is_being_written_holds_up_no_other(files, tmp_path):
    made, reports = make_certificates(tmp_path / "tls"), []
    credentials = Credentials(replace(files, tls_cert=made.server, tls_key=made.server_key))
    watching = asyncio.create_task(credentials.watch(lambda what, fault: reports.append((what, fault))))
    make_certificates(tmp_path / "tls")
    for count in range(15):
        (tmp_path / "tokens").write_text("x" * count)
        await asyncio.sleep(0.11)
    assert reports == [("tls", None)]
    make_certificates(tmp_path / "tls")
    (tmp_path / "tokens").write_text("old")
    await asyncio.sleep(2)
    assert reports == [("tls", None)] * 2
    watching.cancel()


@on_a_simulated_clock
async def test_a_certificate_that_is_not_valid_yet_is_taken_when_it_is(tmp_path):
    made, reports = make_certificates(tmp_path), []
    credentials = Credentials(Settings(tls_cert=made.server, tls_key=made.server_key))
    watching = asyncio.create_task(credentials.watch(lambda what, fault: reports.append(fault and fault[:38])))
    make_certificates(tmp_path, valid_in=3)
    for _ in range(200):  # Certificates go by the real clock.
        await asyncio.sleep(1)
        time.sleep(0.1 * (None not in reports))  # noqa: ASYNC251
    assert reports == ["the TLS certificate is valid only from", None]
    watching.cancel()


@on_a_simulated_clock
async def test_without_files_nothing_is_watched():
    await asyncio.wait_for(Credentials(Settings(token=("t",))).watch(print), 0.5)
    assert now() == 0


@pytest.mark.parametrize("needs_one", [True, False])
@with_a_gate
async def test_a_client_needs_a_certificate_only_if_the_server_has_a_ca_for_it(gated, certificates, needs_one):
    files = {"tls_cert": certificates.server, "tls_key": certificates.server_key}
    trusting = grpc.ssl_channel_credentials(certificates.ca.read_bytes())
    await gated.start(trusting, tls_client_ca=certificates.ca if needs_one else "", **files)
    if needs_one:
        assert (await gated.refuse()).code() is grpc.StatusCode.UNAVAILABLE
    else:
        assert (await gated.admit())[1].caller == "anonymous"
