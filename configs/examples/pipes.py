"""The cheapest pipes that leave every village a pressure head of 25 m, by an external program."""

import subprocess
import sys
from pathlib import Path

import intes

SIMULATOR = [sys.executable, Path(__file__).with_name("pipe_network.py")]
VARIABLES = {
    "material": {"values": ["concrete", "iron", "steel", "plastic"]},
    "head": {"real": [40, 100]},
    **{f"d{k}": {"values": [80, 100, 125, 150, 200, 250, 300, 350, 400]} for k in range(1, 7)},
}


def simulate(x):
    cost, *heads = map(float, subprocess.check_output([*SIMULATOR, *map(str, x.values())]).split())
    return cost, [25 - head for head in heads]


if __name__ == "__main__":
    result = intes.minimize(
        simulate, variables=VARIABLES, history="pipes.csv", on_error="skip", budget=200, seed=1
    )
    print(result.fun, result.x)
