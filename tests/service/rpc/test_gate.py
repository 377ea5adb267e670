"""Who gets in, for how long, and what is recorded of each call."""

import asyncio
import re
import time
import traceback
from types import SimpleNamespace

import grpc
import pytest
import structlog
from google.rpc.error_details_pb2 import RequestInfo

from envyfree import (
    DeadlineExceededError,
    InvalidInputError,
    LimitExceededError,
    OracleError,
    PermissionDeniedError,
    UnauthenticatedError,
    UnavailableError,
)
from envyfree.v1.oracle_service_pb2 import Transcript, TranscriptEntry
from envyfree_service.rpc.gate import Gate, _certificate_names
from envyfree_service.settings import Settings
from envyfree_service.telemetry.metrics import Metrics
from tests.support.gate import failure, with_a_gate
from tests.support.servers import detail, wait_until

TRACE_ID, SPAN_ID = "1" * 32, "2" * 16


@with_a_gate
async def test_a_call_is_named_logged_counted_and_traced(gated):
    await gated.start(token=("t",))
    before, parent = time.monotonic(), f"00-{TRACE_ID}-{SPAN_ID}-01"
    sent, _, ending = await gated.admit(token="t", x_request_id="mine", traceparent=parent)
    ending.set_result(b"done")
    assert (await sent, (await sent.trailing_metadata())["x-request-id"]) == (b"done", "mine")
    line = await gated.line()
    assert line.pop("seconds") == round(gated.metric("call_seconds_sum", method="Try"), 6) < time.monotonic() - before
    identity = {"request_id": "mine", "trace_id": TRACE_ID, "parent_span_id": SPAN_ID}
    assert line == {"event": "call", "method": "Try", "caller": "token-1", "code": "OK", **identity}
    assert (
        gated.metric("calls_total", method="Try", code="OK")
        == gated.metric("caller_calls_total", caller="token-1", code="OK")
        == 1
    )
    assert (gated.tracer.started, gated.tracer.ended) == (("Try", parent, "mine"), ("OK", {"caller": "token-1"}))


@pytest.mark.parametrize("headers", [{}, {"x_request_id": "x" * 129, "traceparent": "00-0-0-01"}])
@with_a_gate
async def test_a_stranger_is_refused_under_an_id_of_ours(gated, headers):
    await gated.start(token=("t",))
    error, line = await gated.refuse(token="wrong", **headers), await gated.line()
    assert (error.code(), error.details()) == (grpc.StatusCode.UNAUTHENTICATED, "the bearer token is missing or wrong")
    assert re.fullmatch("[0-9a-f]{32}", line["request_id"])
    assert error.trailing_metadata()["x-request-id"] == detail(error, RequestInfo).request_id == line["request_id"]
    assert (line["caller"], line["reason"], line.get("trace_id")) == (None, "UNAUTHENTICATED", None)
    assert gated.metric("caller_calls_total", caller="unknown", code="UNAUTHENTICATED") == 1
    assert gated.metric("refusals_total", reason="UNAUTHENTICATED", limit="") == 1


@pytest.mark.parametrize(("listed", "caller"), [(None, "client"), ("client", "rota"), ("envyfree.test", "rota")])
@with_a_gate
async def test_a_certificate_names_its_caller_by_any_of_its_names(gated, certificates, tmp_path, listed, caller):
    (tmp_path / "callers").write_text(f'[rota]\ncertificate = "{listed}"')
    files = {"tls_cert": certificates.server, "tls_key": certificates.server_key, "tls_client_ca": certificates.ca}
    pems = (path.read_bytes() for path in (certificates.ca, certificates.client_key, certificates.client))
    await gated.start(grpc.ssl_channel_credentials(*pems), callers_file=listed and tmp_path / "callers", **files)
    assert (await gated.admit())[1].caller == caller


@with_a_gate
async def test_calls_in_progress_are_limited_for_each_caller_and_for_all(gated, tmp_path):
    async def is_refused(token, limit, allowed):
        error = await gated.refuse(token=token)
        return (error.details(), detail(error).metadata["limit"]) == (
            f"the server is overloaded; the limit {limit} is {allowed}",
            limit,
        )

    (tmp_path / "callers").write_text('[large]\ntokens = ["large"]\nmax_calls = 2')
    await gated.start(
        token=("a", "b"), callers_file=tmp_path / "callers", max_calls_per_caller=1, max_concurrent_calls=3
    )
    for _ in range(2):  # The second round finds every place free again.
        calls = [await gated.admit(token=token) for token in ("large", "large", "a")]
        assert gated.metric("active_calls") == 3
        assert await is_refused("large", "max_calls_per_caller", 2)
        assert await is_refused("a", "max_calls_per_caller", 1)
        assert await is_refused("b", "max_concurrent_calls", 3)
        for sent, _, ending in calls:
            ending.set_result(b"")
            await sent
    assert gated.metric("refusals_total", reason="OVERLOADED", limit="max_concurrent_calls") == 2


@pytest.mark.parametrize(("timeout", "allowed", "is_ours"), [(None, 40, True), (90, 40, True), (20, 20, False)])
@with_a_gate
async def test_the_earlier_deadline_counts_and_ours_is_named(gated, timeout, allowed, is_ours):
    await gated.start(max_run_seconds=40.0)
    before = time.monotonic()
    sent, call, ending = await gated.admit(timeout=timeout)
    assert before - 1 < call.deadline - allowed < time.monotonic() + 1
    assert call.deadline - call.wind_down_at == pytest.approx(allowed / 4, abs=2)
    ending.set_exception(DeadlineExceededError("late"))
    error = await failure(sent)
    named = ("late; the limit max_run_seconds is 40", {"limit": "max_run_seconds"}) if is_ours else ("late", {})
    assert (error.details(), dict(detail(error).metadata)) == named


@with_a_gate
async def test_a_handler_is_stopped_at_the_limit(gated):
    await gated.start(max_run_seconds=0.01)
    assert (await failure(gated.send())).details() == "the run met its deadline; the limit max_run_seconds is 0.01"


@pytest.mark.parametrize(("seconds_later", "code"), [(39.1234567, "CANCELLED"), (39.995, "DEADLINE_EXCEEDED")])
@with_a_gate
async def test_a_call_that_is_cancelled_at_its_deadline_is_logged_as_late(gated, monkeypatch, seconds_later, code):
    """gRPC cancels a handler for either cause, and its clock may run a little ahead of ours."""
    monkeypatch.setattr("envyfree_service.rpc.gate.time", clock := SimpleNamespace(monotonic=lambda: 100.0))
    await gated.start(max_run_seconds=40.0)
    sent, _, _ = await gated.admit()
    clock.monotonic = lambda: 100 + seconds_later
    sent.cancel()
    line = await gated.line()
    assert (line["code"], line["seconds"]) == (code, round(seconds_later, 6))


@with_a_gate
async def test_an_oracles_fault_brings_her_answers_to_the_caller_and_no_query_to_the_log(gated):
    await gated.start()
    sent, call, ending = await gated.admit(envyfree_max_transcript_bytes="20")
    call.transcript = lambda: [TranscriptEntry(agent="a", answer="1")] * 3
    ending.set_exception(fault := OracleError("it failed", agent="a", query="eval(0, 1)"))
    error, line = await failure(sent), await gated.line()
    assert (error.details(), len(detail(error, Transcript).entries)) == ("it failed", 2)
    assert (line["reason"], line["agent"], "query" in line) == ("ORACLE_FAILED", "a", False)
    assert gated.metric("refusals_total", reason="ORACLE_FAILED", limit="") is None
    *_, (handler, _) = traceback.walk_tb(fault.__traceback__)
    assert (handler.f_code.co_name, handler.f_locals) == ("handle", {})  # Its locals would keep the request.


@with_a_gate
async def test_a_bug_shows_its_kind_and_its_place_but_never_its_text(gated):
    await gated.start()
    sent, _, ending = await gated.admit(x_request_id="mine")
    ending.set_exception(KeyError("a secret value"))
    assert (await failure(sent)).details() == "internal error: KeyError (request id mine)"
    line = await gated.line()
    assert re.fullmatch(r'(  File ".*\n(    .*\n)+){2,}', line.pop("traceback"))
    assert line == {"event": "internal_error", "cause": "KeyError", "request_id": "mine"}


@with_a_gate
async def test_a_request_is_held_until_its_call_is_over(gated):
    await gated.start(max_held_bytes=500_000)
    large = bytes(300_000)
    sent, call, ending = await gated.admit(large)
    assert await gated.gate.read_request(call, 9) == large
    assert (gated.metric("held_bytes"), gated.metric("held_bytes_limit")) == (300_000, 500_000)
    assert await gated.gate.read_request(call, 9) is None
    _, second, _ = await gated.admit(large)
    with pytest.raises(UnavailableError, match="max_held_bytes is 500000"):
        await gated.gate.read_request(second, 9)
    ending.set_result(b"")
    await sent
    await asyncio.to_thread(wait_until, lambda: gated.metric("held_bytes") == 300_000, 5)


@with_a_gate
async def test_silent_calls_count_as_large_beside_those_that_are_held_and_their_callers_are_told_apart(gated):
    await gated.start(token=("a", "b"), max_request_bytes=1000, max_held_bytes=3005)
    await gated.gate.read_request((await gated.admit(bytes(10), token="a"))[1], 9)
    assert await gated.gate.read_request((await gated.admit(None, token="a"))[1], 0.01) is None
    calls = [await gated.admit(None, token=token) for token in "abb"]
    reads = [asyncio.ensure_future(gated.gate.read_request(call, 9)) for _, call, _ in calls]
    (lost,), waiting = await asyncio.wait(reads, return_when=asyncio.FIRST_COMPLETED)
    assert (reads.index(lost), lost.exception().limit, gated.metric("held_bytes")) == (1, "max_held_bytes", 2010)
    for read in waiting:
        read.cancel()


def test_a_gate_without_credentials_takes_them_from_its_settings():
    gate = Gate(Settings(token=("t",)), structlog.get_logger(), Metrics())
    with pytest.raises(UnauthenticatedError):
        gate._credentials.callers.identify({}, [])


def test_a_certificate_may_lack_a_kind_of_name_or_hold_a_broken_one():
    context = SimpleNamespace(auth_context=lambda: {"x509_common_name": [b"Zo\xeb"]})
    assert _certificate_names(context) == ["Zo\ufffd"]


@with_a_gate
async def test_only_a_valid_traceparent_reaches_the_log(gated):
    await gated.start(token=("t",))
    for parent, trace_id in [
        (f"01-{TRACE_ID}-{SPAN_ID}-01-of-a-later-version", TRACE_ID),
        (f"ff-{TRACE_ID}-{SPAN_ID}-01", None),
        (f"00-{'0' * 32}-{SPAN_ID}-01", None),
        (f"00-{TRACE_ID}-{'0' * 16}-01", None),
    ]:
        await gated.refuse(traceparent=parent)
        assert (await gated.line()).get("trace_id") == trace_id


@with_a_gate
async def test_each_kind_of_refusal_is_counted(gated):
    await gated.start()
    for kind in (LimitExceededError, InvalidInputError, PermissionDeniedError):
        (await gated.admit())[2].set_exception(kind("no"))
        assert gated.metric("refusals_total", reason=(await gated.line())["reason"], limit="") == 1
