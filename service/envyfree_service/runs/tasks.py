"""The work behind each call: bytes in, bytes out, and only `EnvyFreeError` for what a request can cause."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple, cast

from gmpy2 import mpq

from envyfree import BudgetExhaustedError, DeadlineExceededError
from envyfree.v1 import division_service_pb2 as wire
from envyfree.wire.numbers import invalid, rounded_text, too_large
from envyfree.wire.profiles import read_span, read_tolerance, read_weights
from envyfree.wire.revisions import REVISION, largest_envy
from envyfree.wire.text import quote
from envyfree_protocol.cake.pieces import Piece, merge
from envyfree_protocol.cake.valuations import Profile, cell_of, grid_of
from envyfree_protocol.certificate import appraise, partition_fault
from envyfree_protocol.errors import BadAnswer, BudgetExhausted
from envyfree_protocol.main import constants
from envyfree_protocol.problem import Problem
from envyfree_protocol.run import Schedule
from envyfree_protocol.solve import solve
from envyfree_service.runs import intake, responses, validation
from envyfree_service.runs.answer_book import AnswerBook, OutOfTime
from envyfree_service.runs.jobs import EventRecord, Job, Outline, Questions
from envyfree_service.settings import Settings


class Host(NamedTuple):
    """What a task needs from the process that runs it."""

    settings: Settings
    observe: Callable[[EventRecord], None]
    poll: Callable[[], None]
    answers: Sequence[bytes]
    wait: Callable[[Questions], Sequence[bytes]]


def perform_or_outline(job: Job, host: Host) -> bytes | Outline:
    """A long request is parsed here first. Only oracles or a partial result need the server to see it too."""
    if not job.outline_only:
        return perform(job, host)
    request = intake.read_divide_request(job, host.settings)
    if request.allow_partial or any(agent.interactive or agent.HasField("remote") for agent in request.agents):
        return Outline(intake.outline(request).SerializeToString())
    return perform(job, host, request)


def perform(job: Job, host: Host, request: wire.DivideRequest | None = None) -> bytes:
    """`request` is the job's, if it has been parsed already."""
    if job.method == "Verify":
        result = _verify(intake.read_verify_request(job, host.settings), host).SerializeToString()
    else:
        response = _divide(request or intake.read_divide_request(job, host.settings), host)
        result = (response if job.method == "Divide" else responses.StreamMessage(result=response)).SerializeToString()
    if len(result) > host.settings.max_result_bytes:
        raise too_large("result", None, f"has {len(result)} bytes", "max_result_bytes", host.settings.max_result_bytes)
    return result


def _divide(request: wire.DivideRequest, host: Host) -> wire.DivideResponse:
    problem = validation.read_problem(request, host.settings)
    book = AnswerBook(problem, request.transcript, validation.answer_limits(host.settings), host.answers, host.wait)
    try:
        outcome = solve(problem, book.ask, lambda event: host.observe(responses.event_record(event)), host.poll)
    except BadAnswer as bad:
        raise book.refusal(bad.agent, bad.query, str(bad)) from bad
    except BudgetExhausted as stop:
        needed, remark = _paper_need(problem)
        message = f"{stop} (max_queries){remark}"
        raise BudgetExhaustedError(message, limit="max_queries", snapshots_needed=needed) from stop
    except OutOfTime as stop:
        needed, remark = _paper_need(problem)
        raise DeadlineExceededError(f"the run met its deadline{remark}", snapshots_needed=needed) from stop
    response = responses.divide_response(problem, outcome, book)
    if problem.weights and request.revision < REVISION:
        values, totals = outcome.certificate.values, outcome.certificate.totals
        response.certificate.max_envy = str(largest_envy(values, totals, problem.weights, revision=1))
        response.certificate.revision = 1
    if request.HasField("axis"):
        response.axis.CopyFrom(request.axis)
    return response


def _paper_need(problem: Problem) -> tuple[str | None, str]:
    """C' for the error's metadata, exact while it fits a header, and a remark for its message."""
    if problem.schedule is not Schedule.PAPER or len(problem.names) < 4:
        return None, ""
    needed = mpq(constants.snapshots(len(problem.names)))
    rounded = rounded_text(needed, 2)
    remark = f"; the paper schedule would have needed {rounded} snapshots for {len(problem.names)} agents"
    return str(needed) if needed < 10**1000 else rounded, remark


def _verify(request: wire.VerifyRequest, host: Host) -> wire.VerifyResponse:
    settings = host.settings
    names, limits = [agent.name for agent in request.agents], validation.number_limits(settings)
    profiles, cake = validation.read_profiles(request, settings)
    if None in profiles:
        raise invalid(f"agents[{profiles.index(None)}]", names[profiles.index(None)], "must be a profile to verify")
    tolerance = read_tolerance(request.tolerance, limits)
    weights = read_weights(request.weights, names, limits)
    shares = _read_shares(request, names, settings)

    starts = grid_of(cake)
    for start, end in (interval for share in shares for interval in share):
        left, right = cake[cell_of(starts, start)]
        if start < left or end > right:
            return wire.VerifyResponse(fault=f"the interval at {rounded_text(start)} reaches outside the cake")
    if any(left[1] > right[0] for share in shares for left, right in pairwise(share)):
        return wire.VerifyResponse(fault="two intervals of one share overlap")
    try:
        certificate = appraise(cast(list[Profile], profiles), cake, shares, weights, host.poll)
    except OutOfTime as stop:
        raise DeadlineExceededError("the check met its deadline") from stop
    response = wire.VerifyResponse(fault=partition_fault(cake, shares) or "")
    responses.fill_certificate(response.certificate, names, certificate, weights, tolerance)
    response.certificate.complete = not response.fault
    if not response.fault and certificate.max_envy > tolerance:
        envious, envied = (quote(names[agent]) for agent in certificate.most_envious)
        response.fault = f"{envious} envies {envied} by {rounded_text(certificate.max_envy)} of her value for the cake"
    response.valid = not response.fault
    return response


def _read_shares(request: wire.VerifyRequest, names: Sequence[str], settings: Settings) -> list[Piece]:
    shares: dict[str, Piece] = {}
    for index, share in enumerate(request.shares):
        if share.agent not in names or share.agent in shares:
            raise invalid(f"shares[{index}].agent", None, f"is {quote(share.agent)}: a repeat, or not an agent")
        shares[share.agent] = merge(
            read_span(span, f"shares[{index}].intervals[{at}]", share.agent, validation.answer_limits(settings))
            for at, span in enumerate(share.intervals)
        )
    for name in names:
        if name not in shares:
            raise invalid("shares", name, "has no entry for this agent")
    return [shares[name] for name in names]
