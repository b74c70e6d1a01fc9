"""Arms a node, jogs one joint and stops it. Needs host.py beside it.

usage: jog.py DBC INTERFACE CHANNEL JOINT SPEED SECONDS
   as: jog.py arm.dbc socketcan can0 4 0.1 2
"""
import sys
from decimal import Decimal

from host import Node

JOG_INTERVAL = 0.05

if len(sys.argv) != 7:
    sys.exit(__doc__)
dbc, interface, channel, joint, speed, seconds = sys.argv[1:]
with Node(dbc, interface, channel, show_states=True) as node:
    node.arm()
    try:
        for _ in range(round(float(seconds) / JOG_INTERVAL)):
            node.jog({joint: Decimal(speed)}, JOG_INTERVAL)
    finally:
        node.send("Command", Request="Stop")
    node.wait_for("State", "Idle")
    print(f"J{joint} is at {node.latest[f'J{joint}_Position']:.2f}")
