import json
import shutil
import subprocess
import sys

import pytest

import envyfree
from tests.support.servers import ROOT

AGENTS = {"Ana": [3, 6, 3], "Bo": envyfree.Steps([1, 2], [0, "1/3", 1]), "Cy": [0, 0.5, 4]}


def assert_verified(output):
    envyfree.Division.from_json(output).verify(AGENTS)
    assert json.loads(output)["certificate"]["maxEnvy"] == "0"


@pytest.mark.skipif(not shutil.which("npm"), reason="needs Node")
def test_node_with_the_proto_files_alone(client, tmp_path):
    shutil.copytree(ROOT / "proto", tmp_path / "proto")
    folder = shutil.copytree(ROOT / "examples/node", tmp_path / "examples/node")
    subprocess.run(["npm", "install", "--ignore-scripts", "--no-audit", "--no-fund"], cwd=folder, check=True)
    assert_verified(subprocess.check_output(["node", "divide.js", client.address], cwd=folder, text=True))


def test_buf_curl_with_reflection(client):
    assert_verified(subprocess.check_output([ROOT / "examples/buf_curl.sh", client.address], text=True))


def test_the_example_with_three_oracle_processes():
    assert "Largest envy 0," in subprocess.check_output(
        [sys.executable, ROOT / "examples/private_agents.py"], text=True
    )
