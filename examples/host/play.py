"""Arms a node, plays a [reference] table of velocity steps and stops. Needs Python 3.11, python-can and canmatrix.

usage: play.py DBC INTERFACE CHANNEL TOML
   as: play.py arm.dbc socketcan can0 move.toml
"""
import sys
import time
import tomllib
from collections import Counter
from decimal import Decimal

import can
import canmatrix
import canmatrix.formats

JOG_INTERVAL = 0.02

dbc, interface, channel, move = sys.argv[1:]
matrix = canmatrix.formats.loadp_flat(dbc)
counters = Counter()
latest = {}


def read_steps():
    """Each step's velocities, and the time at which it ends. The last row only ends the one before."""
    with open(move, "rb") as file:
        reference = tomllib.load(file).get("reference", {})
    if (reference.get("kind"), reference.get("quantity")) != ("steps", "velocity") or reference["times"][0] != 0:
        sys.exit(f'{move} needs a [reference] with kind = "steps" and quantity = "velocity", from time 0.')
    return list(zip(reference["targets"], reference["times"][1:]))


def send(name, **values):
    frame = matrix.frame_by_name(name)
    counters[name] += 1
    raw = {key: frame.signal_by_name(key).phys2raw(value) for key, value in values.items()}
    data = frame.encode({**raw, "Counter": counters[name] % 16})
    data[7] = (255 - frame.arbitration_id.id - sum(data[:7])) % 256
    bus.send(can.Message(arbitration_id=frame.arbitration_id.id, is_extended_id=False, data=data))


def listen(duration):
    end = time.monotonic() + duration
    while time.monotonic() < end:
        message = bus.recv(0.005)
        frame = message and matrix.frame_by_id(canmatrix.ArbitrationId(message.arbitration_id & 0x7FF))
        if frame and "Controller" in frame.transmitters and not message.is_extended_id:
            latest.update({key: signal.named_value for key, signal in frame.decode(message.data).items()})
            if latest.get("State") == "Fault":
                sys.exit(f"The node reports {latest['Fault']}.")


def wait_for(key, value):
    for _ in range(600):
        listen(0.05)
        if latest.get(key) == value:
            return
    sys.exit(f"The node's {key} did not become {value}.")


def play(steps):
    start = time.monotonic()
    for velocities, end in steps:
        jog = {f"J{joint}_Velocity": Decimal(velocity) for joint, velocity in enumerate(velocities, 1)}
        while time.monotonic() < start + end:
            send("Jog", **jog)
            listen(JOG_INTERVAL)


steps = read_steps()
with can.Bus(interface=interface, channel=channel, bitrate=500000, sleep_after_open=0) as bus:
    wait_for("State", "Idle")
    send("Command", Request="None")  # Only a change to Arm counts.
    listen(0.05)
    send("Command", Request="Arm")
    wait_for("DrivesEnabled", 1)
    try:
        play(steps)
    finally:
        send("Command", Request="Stop")
    wait_for("State", "Idle")
    listen(0.5)
    print("The joints are at", ", ".join(f"{latest[f'J{joint}_Position']:.2f}" for joint in range(1, 5)))
