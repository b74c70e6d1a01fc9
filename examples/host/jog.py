"""Arms a node, jogs one joint and stops it. Needs python-can and canmatrix.

usage: jog.py DBC INTERFACE CHANNEL JOINT SPEED SECONDS
   as: jog.py arm.dbc socketcan can0 4 0.1 2
"""
import sys
import time
from collections import Counter
from decimal import Decimal

import can
import canmatrix
import canmatrix.formats

dbc, interface, channel, joint, speed, seconds = sys.argv[1:]
matrix = canmatrix.formats.loadp_flat(dbc)
counters = Counter()
latest = {}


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
        message = bus.recv(0.02)
        frame = message and matrix.frame_by_id(canmatrix.ArbitrationId(message.arbitration_id & 0x7FF))
        if frame and "Controller" in frame.transmitters and not message.is_extended_id:
            before = latest.get("State")
            latest.update({key: signal.named_value for key, signal in frame.decode(message.data).items()})
            if latest.get("State") != before:
                print(latest["State"], flush=True)
            if latest.get("State") == "Fault":
                sys.exit(f"The node reports {latest['Fault']}.")


def wait_for(key, value):
    for _ in range(600):
        listen(0.05)
        if latest.get(key) == value:
            return
    sys.exit(f"The node's {key} did not become {value}.")


with can.Bus(interface=interface, channel=channel, bitrate=500000, sleep_after_open=0) as bus:
    wait_for("State", "Idle")
    send("Command", Request="None")  # Only a change to Arm counts.
    listen(0.05)
    send("Command", Request="Arm")
    wait_for("DrivesEnabled", 1)
    try:
        for _ in range(round(float(seconds) / 0.05)):
            send("Jog", **{f"J{joint}_Velocity": Decimal(speed)})
            listen(0.05)
    finally:
        send("Command", Request="Stop")
    wait_for("State", "Idle")
    print(f"J{joint} is at {latest[f'J{joint}_Position']:.2f}")
