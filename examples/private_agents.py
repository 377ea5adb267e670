"""Three agents answer from processes of their own, and a fourth sends a profile: python examples/private_agents.py"""

import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import envyfree

PROFILES = Path(__file__).with_name("five_agents.json")

with ExitStack() as running:
    agents: dict[str, envyfree.Agent] = {"Di": [5, 2, 2, 5]}
    for name in ("Ana", "Bo", "Cy"):
        # In real use each of them runs `envyfree oracle` on her own machine, with a file that only she has.
        command = [sys.executable, "-m", "envyfree_service", "oracle", str(PROFILES), "--agent", name]
        oracle = running.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        running.callback(oracle.terminate)
        assert oracle.stdout
        agents[name] = envyfree.Remote(oracle.stdout.readline().split()[-1])

    division = running.enter_context(envyfree.local()).divide(agents)

division.verify(agents)
for name, share in division.shares.items():
    print(f"{name}: {', '.join(f'{start} to {end}' for start, end in share)}")
print(f"Largest envy {division.certificate.max_envy}, after {division.stats.round_trips} round trips.")
