"""The mathematics of envyfree: no gRPC, no protobuf, no logging, no I/O.

`solve.solve` is the way in, and `main.main` is Main Protocol. docs/protocol.md maps the paper to the modules.
"""

from pkgutil import extend_path

# In a checkout, the module paths of earlier releases are in compat/. A wheel has them beside the present ones.
__path__ = extend_path(__path__, __name__)
