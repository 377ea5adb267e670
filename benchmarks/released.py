"""A release beside the present code, for ratios from one run."""

import os
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

RELEASES = ("641369b", "0fe60f2")
SOURCES = ("protocol", "sdk", "service", "app", "compat")


@contextmanager
def released_environment(release: str = RELEASES[0]) -> Iterator[dict[str, str]]:
    """Under these variables, Python imports the release's packages."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            ["tar", "-x", "-C", folder], input=subprocess.check_output(["git", "archive", release]), check=True
        )
        yield {
            **os.environ,
            "PYTHONPATH": os.pathsep.join(f"{folder}/{one}" for one in (*SOURCES, "")),
        }
