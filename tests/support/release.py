"""The last release, taken from the history, so that the guards compare with the real thing."""

import io
import os
import subprocess
import tarfile

from benchmarks.released import RELEASE
from tests.support.servers import ROOT

SOURCES = ("protocol", "sdk", "service")


def unpack(folder):
    archive = subprocess.run(["git", "archive", RELEASE, "proto", "buf.yaml", *SOURCES], cwd=ROOT, capture_output=True)
    assert archive.returncode == 0, f"the guards need commit {RELEASE}; in a shallow clone, run git fetch --unshallow"
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extraction_filter = getattr(tarfile, "data_filter", None)
        files.extractall(folder)
    return folder


def environment(tree):
    """Under these variables, Python imports the packages of `tree`."""
    return {"PYTHONPATH": os.pathsep.join(str(tree / source) for source in SOURCES)}
