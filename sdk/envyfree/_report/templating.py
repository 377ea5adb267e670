"""The templates of all reports. Autoescaping keeps users' text as text."""

import functools

from envyfree._extras import extra
from envyfree.wire.text import printable

with extra("reports", "a report"):
    import jinja2


@functools.cache
def templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader("envyfree._report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
