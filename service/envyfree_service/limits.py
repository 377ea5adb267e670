"""Limits that cost next to nothing to check, so that the server can refuse before it queues a call."""

from typing import TypeVar

from google.protobuf.message import DecodeError, Message

from envyfree import InvalidInputError
from envyfree._numbers import too_large
from envyfree.v1.division_service_pb2 import DivideRequest, VerifyRequest
from envyfree_service.settings import Settings

_Message = TypeVar("_Message", bound=Message)


def parse_message(kind: type[_Message], data: bytes) -> _Message:
    try:
        return kind.FromString(data)
    except DecodeError as error:
        raise InvalidInputError(f"the message is not a valid {kind.__name__}") from error


def check_counts(request: DivideRequest | VerifyRequest, settings: Settings) -> None:
    if len(request.agents) > settings.max_agents:
        raise too_large("agents", None, f"has {len(request.agents)} entries", "max_agents", settings.max_agents)
    cells = len(request.cake) - bool(request.cake)
    if cells > settings.max_cells:
        raise too_large("cake", None, "has too many intervals", "max_cells", settings.max_cells)
    for index, agent in enumerate(request.agents):
        if (length := len(agent.name)) > settings.max_name_length:
            problem = f"has {length} characters"
            raise too_large(f"agents[{index}].name", None, problem, "max_name_length", settings.max_name_length)
        cells += len(agent.values) + len(agent.densities)
        if cells > settings.max_cells:
            problem = f"brings the request to {cells} cells"
            raise too_large(f"agents[{index}]", agent.name, problem, "max_cells", settings.max_cells)
