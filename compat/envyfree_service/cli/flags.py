from envyfree.cli.flags import (
    add_client_tls,
    add_file,
    add_token,
    add_weights,
    read_client_tls,
    read_problem,
    read_token,
)

__all__ = ["add_client_tls", "add_file", "add_token", "add_weights", "read_client_tls", "read_problem", "read_token"]
