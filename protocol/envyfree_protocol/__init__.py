"""The mathematics of envyfree: no gRPC, no protobuf, no logging, no I/O.

`solve.solve` is the way in, and `main.main` is Main Protocol. docs/protocol.md maps the paper to the modules.
"""
