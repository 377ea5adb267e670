"""Protobuf's JSON form, with plain JSON numbers accepted and kept digit for digit."""

import json
from collections import Counter
from typing import Any, TypeVar

from google.protobuf import json_format
from google.protobuf.message import Message

from envyfree._storage.decoding import decode, read_bytes
from envyfree.errors import InvalidInputError
from envyfree.security import FilePath
from envyfree.wire.numbers import invalid
from envyfree.wire.text import quote, shorten

_Message = TypeVar("_Message", bound=Message)


def read_text(path: FilePath) -> str:
    return decode(read_bytes(path))


def loads(text: str) -> dict[str, Any]:
    try:
        data = json.loads(text, parse_int=str, parse_float=str, parse_constant=str, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InvalidInputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from error
    except RecursionError as error:
        raise InvalidInputError("the JSON is nested too deeply") from error
    if not isinstance(data, dict):
        raise InvalidInputError("the JSON must be an object, in braces")
    return data


def fill(message: _Message, data: dict[str, Any]) -> _Message:
    try:
        return json_format.ParseDict(data, message)
    except (json_format.ParseError, TypeError, ValueError) as error:
        raise InvalidInputError(shorten(str(error).partition("\n")[0], 300)) from error


def dumps(message: Message) -> str:
    return json_format.MessageToJson(message, always_print_fields_with_no_presence=True)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(data := dict(pairs)) != len(pairs):
        raise invalid("the JSON", None, f"repeats the key {quote(Counter(k for k, _ in pairs).most_common(1)[0][0])}")
    return data
