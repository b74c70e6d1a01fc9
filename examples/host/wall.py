"""Shows a node's walls, or sets, teaches or releases one. Needs host.py beside it.

usage: wall.py DBC INTERFACE CHANNEL [WALL (VALUE | teach | release)]
   as: wall.py arm.dbc socketcan can0 "power line" 5.2

WALL is a name as this program shows it, or a place among the scenario's walls, from 1. A VALUE moves the wall and
switches it on. The exit code is 0 once the node has taken the command, and 1 otherwise.
"""
import sys
from decimal import Decimal, InvalidOperation

from host import Node

UNKNOWN_DISTANCE = ("Unknown", Decimal("-524.288"))  # Not every canmatrix finds the name of a scaled value.
REFUSALS = {
    "TooLoose": "it is looser than what was flashed",
    "NoReadings": "the node does not know where the arm is",
    "Required": "a required wall cannot be released",
}


def find_wall(node, word):
    names = node.wall_names()
    found = [wall for wall, name in names.items() if name == word]
    found = found or [wall for wall in names if str(wall + 1) == word]
    if len(found) != 1:
        sys.exit(f"'{word}' is not one wall of these: {', '.join(names.values())}.")
    return found[0]


def read_order(node, word):
    """A value that does not fit the frame would wrap around into another, so it is never sent."""
    if word in ("teach", "release"):
        return {"WallAction": word.capitalize()}
    signal = node.matrix.frame_by_name("Wall").signal_by_name("WallValue")
    try:
        if signal.min <= Decimal(word) <= signal.max:
            return {"WallAction": "Set", "WallValue": Decimal(word)}
    except InvalidOperation:
        pass
    sys.exit(f"'{word}' should be teach, release, or a number from {signal.min} to {signal.max}.")


def command(node, wall, order):
    """Returns the node's answer."""
    # With a counter that no wall has answered, the frame is no repeat, and an old answer cannot pass for its own.
    unused = set(range(16)) - {int(status["AnsweredCounter"]) for status in node.walls.values()}
    node.counters["Wall"] = min(unused) - 1
    counter = node.send("Wall", Wall=Decimal(wall), **order)
    node.wait_until(lambda: node.walls[wall]["AnsweredCounter"] == counter, "The node did not answer.")
    return node.walls[wall]["WallAnswer"]


def describe(status):
    if status["WallState"] == "Off":
        setting = "off"
    else:
        setting = f"{'holding at' if status['WallState'] == 'Holding' else 'closing in to'} {status['WallValue']:.3f}"
    origin = "set by the host" if status["SetByHost"] else "yet to be set" if status["Awaited"] else "as flashed"
    distance = "unknown" if status["Distance"] in UNKNOWN_DISTANCE else status["Distance"]
    return f"{status['Wall']}: {setting}, {origin}; distance {distance}"


if len(sys.argv) not in (4, 6):
    sys.exit(__doc__)
with Node(*sys.argv[1:4]) as node:
    if not node.wall_names():
        sys.exit(f"{sys.argv[1]} has no walls.")
    shown = sorted(node.wall_names())
    if len(sys.argv) == 6:
        shown = [find_wall(node, sys.argv[4])]
        order = read_order(node, sys.argv[5])
    node.wait_until(lambda: node.latest.get("State", "Boot") != "Boot", "No node has started.")
    node.walls.clear()  # What it reported while it started is out of date.
    node.hear_walls()
    answer = command(node, shown[0], order) if len(sys.argv) == 6 else "Taken"
    for wall in shown:
        print(describe(node.walls[wall]))
    if answer != "Taken":
        sys.exit(f"Refused: {REFUSALS[answer]}.")
