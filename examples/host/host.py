"""What the example hosts share: a node on a bus, spoken to through its DBC file. Needs python-can and canmatrix."""
import sys
import time
from collections import Counter

import can
import canmatrix
import canmatrix.formats

BITRATE = 500000
PATIENCE = 30  # s


class Node:
    def __init__(self, dbc, interface, channel, show_states=False):
        self.matrix = canmatrix.formats.loadp_flat(dbc)
        self.bus = can.Bus(interface=interface, channel=channel, bitrate=BITRATE, sleep_after_open=0)
        self.show_states = show_states
        self.counters = Counter()
        self.latest = {}  # Each signal's last value.
        self.walls = {}  # Each wall's last status, by its number from 0.

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.bus.shutdown()

    def send(self, name, **values):
        """Returns the frame's counter. Numbers are given as Decimal, and choices by name."""
        frame = self.matrix.frame_by_name(name)
        self.counters[name] = (self.counters[name] + 1) % 16
        raw = {key: frame.signal_by_name(key).phys2raw(value) for key, value in values.items()}
        data = frame.encode({**raw, "Counter": self.counters[name]})
        data[7] = (255 - frame.arbitration_id.id - sum(data[:7])) % 256
        self.bus.send(can.Message(arbitration_id=frame.arbitration_id.id, is_extended_id=False, data=data))
        return self.counters[name]

    def listen(self, duration):
        end = time.monotonic() + duration
        while time.monotonic() < end:
            try:
                message = self.bus.recv(0.005)
            except (ValueError, IndexError):
                # Opening a serial adapter can cut a line short, and python-can then fails to parse it.
                continue
            if message and not message.is_extended_id:
                self._take(message)

    def wait_until(self, condition, complaint):
        end = time.monotonic() + PATIENCE
        while not condition():
            if time.monotonic() > end:
                sys.exit(complaint)
            self.listen(0.02)

    def wait_for(self, key, value):
        def arrived():
            self.exit_on_fault()
            return self.latest.get(key) == value

        self.wait_until(arrived, f"The node's {key} did not become {value}.")

    def exit_on_fault(self):
        if self.latest.get("State") == "Fault":
            sys.exit(f"The node reports {self.latest['Fault']}.")

    def wall_names(self):
        """By their numbers from 0."""
        frame = self.matrix.frame_by_name("Wall")
        return frame.signal_by_name("Wall").values if frame else {}

    def hear_walls(self):
        self.wait_until(lambda: self.walls.keys() >= self.wall_names().keys(), "The node does not report its walls.")

    def arm(self):
        self.wait_for("State", "Idle")
        self.hear_walls()
        awaited = [status["Wall"] for status in self.walls.values() if status["Awaited"]]
        if awaited:
            sys.exit(f"The node will not arm until these walls are set: {', '.join(awaited)}.")
        self.send("Command", Request="None")  # Only a change to Arm counts.
        self.listen(0.05)
        self.send("Command", Request="Arm")
        self.wait_for("DrivesEnabled", 1)

    def jog(self, velocities, interval):
        """Sends the velocities, given by joint from 1, once."""
        self.send("Jog", **{f"J{joint}_Velocity": velocity for joint, velocity in velocities.items()})
        self.listen(interval)
        self.exit_on_fault()

    def _take(self, message):
        frame = self.matrix.frame_by_id(canmatrix.ArbitrationId(message.arbitration_id))
        if not frame or "Controller" not in frame.transmitters:
            return
        signals = frame.decode(message.data)
        values = {key: signal.named_value for key, signal in signals.items()}
        if frame.name == "WallStatus":
            self.walls[signals["Wall"].raw_value] = values
        if self.show_states and frame.name == "Status" and values["State"] != self.latest.get("State"):
            print(values["State"], flush=True)
        self.latest.update(values)
