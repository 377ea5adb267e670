"""Messages as JSON files."""

from google.protobuf import json_format
from google.protobuf.message import Message

from envyfree._storage.decoding import decode, read_bytes
from envyfree.security import FilePath
from envyfree.wire.json_form import fill as fill
from envyfree.wire.json_form import loads as loads


def read_text(path: FilePath) -> str:
    return decode(read_bytes(path))


def dumps(message: Message) -> str:
    return json_format.MessageToJson(message, always_print_fields_with_no_presence=True)
