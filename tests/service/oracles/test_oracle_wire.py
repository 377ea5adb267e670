"""Faults that only a client other than our SDK can commit."""

import queue
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest

import envyfree
from envyfree.v1 import division_service_pb2 as wire
from envyfree.v1 import oracle_service_pb2_grpc
from envyfree.v1.oracle_service_pb2 import AnswerResponse, Transcript
from tests.support.profiles import RecordingOracle
from tests.support.servers import SMALL, detail, stub_for

REPLIES = {
    "missing": lambda id_: [],
    "repeated": lambda id_: [{"query_id": id_, "number": "1"}] * 2,
    "unknown": lambda id_: [{"query_id": id_ + 99, "number": "1"}],
}


def converse(stub, reply, **fields):
    outgoing = queue.SimpleQueue()
    request = wire.DivideRequest(agents=[{"name": "a", "values": ["1"]}, {"name": "b", "interactive": True}], **fields)
    outgoing.put(wire.DivideInteractivelyRequest(request=request))
    with pytest.raises(grpc.RpcError) as raised:
        for message in stub.DivideInteractively(iter(outgoing.get, None), timeout=30):
            if message.HasField("queries"):
                for sent in reply(message.queries.queries[0].id):
                    outgoing.put(sent)
    outgoing.put(None)
    info = detail(raised.value)
    assert (info.metadata["agent"], info.metadata["query"]) == ("b", "eval(0, 1)")
    return raised.value


@pytest.mark.parametrize("fault", REPLIES)
def test_a_callers_bad_ids(client, stack, fault):
    def reply(id_):
        return [wire.DivideInteractivelyRequest(answers=AnswerResponse(answers=REPLIES[fault](id_)))]

    error = converse(stub_for(client.address, stack), reply)
    assert error.code() is grpc.StatusCode.FAILED_PRECONDITION
    assert fault in error.details()


def test_a_caller_who_hangs_up_or_falls_silent(client, stack):
    stub = stub_for(client.address, stack)
    assert detail(converse(stub, lambda id_: [None])).reason == "ERROR_REASON_ORACLE_UNREACHABLE"
    assert (
        detail(converse(stub, lambda id_: [], query_timeout={"nanos": 10**8})).reason == "ERROR_REASON_ORACLE_TIMEOUT"
    )


def serve_raw(stack, answer):
    servicer = oracle_service_pb2_grpc.OracleServiceServicer()
    servicer.Answer = answer
    server = grpc.server(ThreadPoolExecutor(1))
    oracle_service_pb2_grpc.add_OracleServiceServicer_to_server(servicer, server)
    port = server.add_insecure_port("127.0.0.1:0")
    server.start()
    stack.callback(server.stop, None)
    return envyfree.Remote(f"127.0.0.1:{port}")


@pytest.mark.parametrize("fault", REPLIES)
def test_a_callbacks_bad_ids(client, stack, fault):
    remote = serve_raw(stack, lambda request, context: AnswerResponse(answers=REPLIES[fault](request.queries[0].id)))
    with pytest.raises(envyfree.OracleError, match=rf"'b'.*eval\(0, 1\).*{fault}"):
        client.divide({"a": [1], "b": remote})


def test_a_reply_that_would_swell_is_refused_unparsed(client, stack):
    flood = AnswerResponse.FromString(b"\x0a\x00" * 100_000)
    with pytest.raises(envyfree.OracleError, match=r"'b'.*eval\(0, 1\).*far more than was asked"):
        client.divide({"a": [1], "b": serve_raw(stack, lambda request, context: flood)})
    request = wire.DivideRequest(agents=[{"name": "b", "interactive": True}])
    messages = [wire.DivideInteractivelyRequest(request=request), wire.DivideInteractivelyRequest(answers=flood)]
    with pytest.raises(grpc.RpcError, match="far more than was asked"):
        list(stub_for(client.address, stack).DivideInteractively(iter(messages)))


@pytest.mark.parametrize(
    ("messages", "complaint"),
    [([], "first message"), ([b"\x12\x00"], "first message"), ([b"\xff"], "not a valid DivideInteractivelyRequest")],
)
def test_a_conversation_must_open_with_a_request(client, stack, messages, complaint):
    channel = stack.enter_context(grpc.insecure_channel(client.address))
    with pytest.raises(grpc.RpcError, match=complaint) as raised:
        list(channel.stream_stream("/envyfree.v1.DivisionService/DivideInteractively")(iter(messages)))
    assert raised.value.code() is grpc.StatusCode.INVALID_ARGUMENT


def test_a_callback_that_is_briefly_unavailable_is_retried(client, stack):
    tries = []

    def answer(request, context):
        tries.append(request)
        if len(tries) <= 3:
            context.abort(grpc.StatusCode.UNAVAILABLE, "starting")
        return AnswerResponse(answers=[{"query_id": q.id, "number": q.eval.end} for q in request.queries])

    client.divide({"a": [1, 2], "b": serve_raw(stack, answer)}).verify({"a": [1, 2], "b": [1]})
    assert tries[0] == tries[3]


def test_a_unary_calls_error_carries_the_transcript_as_far_as_it_fits(client, stack):
    oracles = {name: RecordingOracle(row) for name, row in SMALL.items()}
    agents = [
        {"name": name, "remote": {"address": stack.enter_context(envyfree.serve_oracle(oracle)).address}}
        for name, oracle in oracles.items()
    ]
    stub, request = stub_for(client.address, stack), wire.DivideRequest(agents=agents, max_queries=20)
    with pytest.raises(grpc.RpcError) as raised:
        stub.Divide(request)
    transcript = detail(raised.value, Transcript)
    assert len(transcript.entries) == sum(len(oracle.answered) for oracle in oracles.values())
    resumed = stub.Divide(wire.DivideRequest(agents=agents, transcript=transcript))
    assert resumed.stats.replayed_queries == len(transcript.entries)

    with pytest.raises(grpc.RpcError) as raised:
        stub.Divide(request, metadata=[("envyfree-max-transcript-bytes", "50")])
    assert detail(raised.value).metadata["transcript_truncated"] == "true"
    assert 0 < len(detail(raised.value, Transcript).entries) < len(transcript.entries)

    long = wire.DivideRequest(agents=agents, max_queries=20, transcript=transcript)
    long.axis.labels.append("x" * 200_000)
    with pytest.raises(grpc.RpcError) as raised:
        stub.Divide(long)
    assert detail(raised.value, Transcript) == transcript
