"""Four drives on christiansandberg/canopen's stack, and a host that arms the node.

Usage: canopen-drives.py PORT EDS DBC RATED_TORQUE. The library parses the file, serves the SDOs, runs NMT and the
heartbeats, and packs the PDOs as the node has mapped them. Only CiA 402's states and the trigger of a TPDO are
added here. Prints, as JSON, the node's last messages and what the first drive has been given.
"""

import json
import sys
import threading

import canmatrix.formats
import canopen

port, eds, dbc, rated_torque = sys.argv[1:]
STATUS_AFTER = {0x06: 0x21, 0x07: 0x23, 0x0F: 0x27}
matrix = canmatrix.formats.loadp_flat(dbc)
network = canopen.Network()
done = threading.Event()
heard = {}


class Drive:
    def __init__(self, node_id):
        self.node = network.create_node(node_id, eds)
        self.node.sdo[0x6076].raw = int(rated_torque)
        self.node.sdo[0x6041].raw = 0x40
        self.started = False
        network.subscribe(0x80, self.on_sync)

    def on_sync(self, *_):
        if self.node.nmt.state != "OPERATIONAL":
            return
        if not self.started:
            self.started = True
            self.node.rpdo.read()
            self.node.tpdo.read()
            self.node.rpdo[1].add_callback(self.on_command)
        for pdo in self.node.tpdo.map.values():
            if pdo.enabled and pdo.trans_type == 1:
                pdo[0x6064].raw = 1000 * self.node.id
                pdo.transmit()

    def on_command(self, pdo):
        self.node.sdo[0x6041].raw = STATUS_AFTER.get(pdo[0x6040].raw, 0x40)


def on_telemetry(can_id, data, _):
    frame = matrix.frame_by_id(canmatrix.ArbitrationId(can_id))
    heard[frame.name] = {name: float(signal.phys_value) for name, signal in frame.decode(data).items()}
    status = heard.get("Status", {})
    if status.get("DrivesEnabled") or status.get("Fault"):
        done.set()
    elif frame.name == "Status" and status["State"] == 1:
        network.send_message(0x680, [1, 0, 0, 0, 0, 0, 0x10, (255 - 0x80 - 1 - 0x10) % 256])


drives = [Drive(node_id) for node_id in range(1, 5)]
for identifier in (0x688, 0x68A, 0x68C):
    network.subscribe(identifier, on_telemetry)
network.connect(bustype="slcan", channel=port, bitrate=500000, sleep_after_open=0)
done.wait(240)
given = drives[0].node.data_store
heard["Objects"] = {f"{i:X}:{s}": int.from_bytes(v, "little") for i in list(given) for s, v in list(given[i].items())}
print(json.dumps(heard))
network.disconnect()
