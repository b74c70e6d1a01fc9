"""Arms a node, plays a [reference] table of velocity steps and stops. Needs Python 3.11, and host.py beside it.

usage: play.py DBC INTERFACE CHANNEL TOML
   as: play.py arm.dbc socketcan can0 move.toml
"""
import sys
import time
import tomllib
from decimal import Decimal

from host import Node

JOG_INTERVAL = 0.02


def read_steps(move):
    """Each step's velocities, and the time at which it ends. The last row only ends the one before."""
    with open(move, "rb") as file:
        reference = tomllib.load(file).get("reference", {})
    if (reference.get("kind"), reference.get("quantity")) != ("steps", "velocity") or reference["times"][0] != 0:
        sys.exit(f'{move} needs a [reference] with kind = "steps" and quantity = "velocity", from time 0.')
    return list(zip(reference["targets"], reference["times"][1:]))


def play(node, steps):
    start = time.monotonic()
    for velocities, end in steps:
        while time.monotonic() < start + end:
            node.jog({joint: Decimal(velocity) for joint, velocity in enumerate(velocities, 1)}, JOG_INTERVAL)


if len(sys.argv) != 5:
    sys.exit(__doc__)
dbc, interface, channel, move = sys.argv[1:]
steps = read_steps(move)
with Node(dbc, interface, channel) as node:
    node.arm()
    try:
        play(node, steps)
    finally:
        node.send("Command", Request="Stop")
    node.wait_for("State", "Idle")
    node.listen(0.5)
    print("The joints are at", ", ".join(f"{node.latest[f'J{joint}_Position']:.2f}" for joint in range(1, 5)))
