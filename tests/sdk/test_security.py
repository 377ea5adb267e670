"""Tokens and TLS files, for either end."""

from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
from cryptography.hazmat.primitives import serialization

from envyfree import InvalidInputError, Tls
from envyfree.security import bearer, is_request_id, listen_on, read_pem, read_token_file
from tests.support.refusals import fails

HIDDEN = "(not shown: it is no file's path)"
MISSING = "No such file or directory"


def test_what_may_be_a_token_or_a_request_id():
    assert (bearer(None), bearer("x")) == ([], [("authorization", "Bearer x")])
    assert bearer("x" * 4096)
    for token in ("", " x", "x ", "é", "a\tb", "x" * 4097):
        with fails(InvalidInputError, "a token must be 1 to 4,096 characters of printable ASCII", field="token"):
            bearer(token)
    assert [is_request_id(text) for text in ("x" * 128, "x" * 129, "")] == [True, False, False]


def test_a_file_has_a_token_on_each_line(tmp_path):
    (path := tmp_path / "t").write_bytes(b"\xef\xbb\xbf a \r\n\nb\n")
    assert read_token_file(str(path)) == ("a", "b")
    for content in (b"a\n\xff", b" \n"):
        path.write_bytes(content)
        with fails(ValueError, "must hold a token of printable ASCII"):
            read_token_file(str(path))
    with fails(ValueError, "cannot be read: Is a directory"):
        read_token_file(str(tmp_path))


@pytest.mark.filterwarnings("error::DeprecationWarning")
def test_pem_files_are_read_and_a_ca_may_be_given_whole(certificates):
    paths = certificates.ca, certificates.server, certificates.server_key
    assert read_pem(Tls(*paths)) == tuple(path.read_bytes() for path in paths)
    commented = "# Zoë\n".encode() + certificates.ca.read_bytes()
    assert read_pem(Tls(commented)) == (commented, None, None)


def test_what_grpc_would_fail_on_in_silence_is_named(certificates, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "c.pem").write_bytes(certificates.server.read_bytes())
    (tmp_path / "a long name, with no ending").write_bytes(certificates.client_key.read_bytes())
    with fails(InvalidInputError, "a TLS certificate and its key must be given together"):
        read_pem(Tls(cert="c.pem"))
    for tls, cause in [
        (Tls(b""), "CA certificates: no start line"),
        (
            Tls(cert="c.pem", key="a long name, with no ending"),
            "certificate c.pem with key a long name, with no ending: .*MISMATCH",
        ),
    ]:
        with pytest.raises(InvalidInputError, match=f"^cannot use the TLS {cause}"):
            read_pem(tls)


def test_a_key_with_a_password_is_refused_without_a_prompt(certificates, tmp_path):
    key = serialization.load_pem_private_key(certificates.server_key.read_bytes(), None)
    # Any password must fail. This is the one that mutmut puts in place of our empty one.
    locked = key.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.BestAvailableEncryption(b"XXXX")
    )
    (tmp_path / "k.pem").write_bytes(locked)
    with pytest.raises(InvalidInputError, match=r"cannot use the TLS certificate .* PEM lib"):
        read_pem(Tls(cert=certificates.server, key=tmp_path / "k.pem"))


@pytest.mark.parametrize(
    ("path", "is_shown"),
    [("No/" + "x" * 192 + ".pem", True), ("no/" + "x" * 193 + ".pem", False), ("k" * 24, True), ("k" * 25, False)],
)
def test_what_may_be_a_keys_own_text_is_not_shown(path, is_shown):
    with fails(InvalidInputError, f"cannot use the TLS CA file {path if is_shown else HIDDEN}: {MISSING}"):
        read_pem(Tls(path))


def test_an_empty_path_is_not_taken_for_no_ca():
    with fails(InvalidInputError, f"cannot use the TLS CA file {HIDDEN}: Is a directory"):
        read_pem(Tls(""))


@pytest.fixture
def server():
    with ThreadPoolExecutor(1) as threads:
        yield (server := grpc.server(threads, options=[("grpc.so_reuseport", 0)]))
        server.stop(None).wait()


def test_a_server_listens_as_it_is_told(server, certificates):
    def is_reached(address, *pems):
        credentials = grpc.ssl_channel_credentials(*(path.read_bytes() for path in pems))
        with grpc.secure_channel(address, credentials) if pems else grpc.insecure_channel(address) as channel:
            return channel.unary_unary("/no/Method").future(b"", timeout=10).code() is grpc.StatusCode.UNIMPLEMENTED

    own = certificates.server, certificates.server_key
    ready_made = grpc.ssl_server_credentials([(own[1].read_bytes(), own[0].read_bytes())])
    kinds = None, Tls(None, *own), ready_made, Tls(certificates.ca, *own)
    addresses = [listen_on(server, "127.0.0.1:0", tls) for tls in kinds]
    server.start()
    clients = (), (certificates.ca,), (certificates.ca, certificates.client_key, certificates.client)
    reached = [[is_reached(address, *pems) for pems in clients] for address in addresses]
    assert reached == [[True, False, False], [False, True, True], [False, True, True], [False, False, True]]


def test_a_server_that_cannot_listen_says_why(server, certificates):
    address = listen_on(server, "[::ffff:127.0.0.1]:0", None)
    assert address.startswith("[::ffff:127.0.0.1]:")
    with fails(InvalidInputError, f"cannot listen on {address}: it is in use, or not this machine's"):
        listen_on(server, address, None)
    for tls in (Tls(certificates.ca), Tls(cert="", key=certificates.server_key)):
        with fails(InvalidInputError, "serving with TLS needs a certificate and its key"):
            listen_on(server, "127.0.0.1:0", tls)
    server.start()
