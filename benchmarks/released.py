"""The last release beside the present code, for ratios from one run."""

import os
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

RELEASE = "641369b"


@contextmanager
def released_environment() -> Iterator[dict[str, str]]:
    """Under these variables, Python imports the release's packages."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            ["tar", "-x", "-C", folder], input=subprocess.check_output(["git", "archive", RELEASE]), check=True
        )
        yield {
            **os.environ,
            "PYTHONPATH": os.pathsep.join(f"{folder}/{one}" for one in ("protocol", "sdk", "service", "")),
        }
