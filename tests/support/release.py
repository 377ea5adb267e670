"""The releases, taken from the history, so that the guards compare with the real thing."""

import io
import os
import subprocess
import tarfile

import pytest

from benchmarks.released import SOURCES
from tests.support.servers import ROOT


def unpack(release, folder):
    """A copy with no history, such as a download, skips the guards. CI never does."""
    try:
        archive = subprocess.run(["git", "archive", release], cwd=ROOT, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        reason = f"the guards need git and commit {release}; in a shallow clone, run git fetch --unshallow"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extraction_filter = getattr(tarfile, "data_filter", None)
        files.extractall(folder)
    return folder


def environment(tree):
    """Under these variables, Python imports the packages of `tree`."""
    return {"PYTHONPATH": os.pathsep.join(str(tree / source) for source in SOURCES)}
