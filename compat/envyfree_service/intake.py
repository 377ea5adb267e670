from envyfree_service.runs.intake import (
    SHORT_REQUEST_BYTES,
    outline,
    parse_reply,
    read_divide_request,
    read_verify_request,
)

__all__ = ["SHORT_REQUEST_BYTES", "outline", "parse_reply", "read_divide_request", "read_verify_request"]
