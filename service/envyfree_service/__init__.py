"""The envyfree server. docs/operating.md describes how the processes fit together."""

from pkgutil import extend_path

# In a checkout, the module paths of earlier releases are in compat/. A wheel has them beside the present ones.
__path__ = extend_path(__path__, __name__)
