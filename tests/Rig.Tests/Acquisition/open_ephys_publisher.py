"""A monitor, a photodiode and a retina that publish as the ZMQ Interface of the Open Ephys GUI does.

Usage: open_ephys_publisher.py XWD_FILE REFRESH_HZ UM_PER_PX X,Y,SIGN...

It watches an Xvfb frame buffer whose bottom right pixel is the frame marker. Each cell has an electrode; the next
channel is the photodiode, and TTL line 2 is high while the marker is bright. Once a stimulus is on, it loses a block,
then one channel's message, then restarts. It prints its port first, and its count of heartbeats when standard input
closes.
"""
import json
import mmap
import random
import select
import struct
import sys
import time
from collections import deque
from typing import Any

import numpy as np
import zmq

RATE_HZ = 10_000
SIGMA_UM = 55
TTL_LINE = 2
SPIKE_UV = np.array([10, -40, -130, -200, -120, -20, 45, 50, 30, 10])


class Plugin:
    """The sockets and numbering of one acquisition."""

    def __init__(self, port: int) -> None:
        self.context: Any = zmq.Context()
        self.data = self.context.socket(zmq.PUB)
        self.control = self.context.socket(zmq.REP)
        self.port, self.message_num, self.sample_num = port, 0, 0
        try:
            self.data.bind(f"tcp://127.0.0.1:{port}")
            self.control.bind(f"tcp://127.0.0.1:{port + 1}")
        except zmq.ZMQError:
            self.close()
            raise

    def close(self) -> None:
        self.context.destroy(linger=0)

    def send(self, kind: str, content: dict[str, Any], payload: bytes, lose: bool = False) -> None:
        self.message_num += 1
        header = {"message_num": self.message_num, "type": kind, "content": {"stream": "array", **content},
                  "data_size": len(payload), "timestamp": int(1000 * time.time())}
        if not lose:
            self.data.send_multipart([kind.upper().encode() + b"\0", json.dumps(header).encode(), payload])

    def send_edge(self, high: bool) -> None:
        content = {"source_node": 100, "type": 3, "sample_num": self.sample_num}
        self.send("event", content, struct.pack("<BBQ", TTL_LINE, high, high << TTL_LINE))

    def send_block(self, block: Any, lost: range) -> None:
        for channel, values in enumerate(block):
            content = {"channel_num": channel, "channel_name": f"CH{channel + 1}", "num_samples": len(values),
                       "sample_num": self.sample_num, "sample_rate": float(RATE_HZ)}
            self.send("data", content, values.astype("<f4").tobytes(), channel in lost)
        self.sample_num += block.shape[1]

    def answer_heartbeat(self) -> bool:
        if not self.control.poll(0):
            return False
        request = json.loads(self.control.recv())
        self.control.send(b"heartbeat received")
        return bool(request["type"] == "heartbeat" and request["application"] and request["uuid"])


class Monitor:
    """Shows one picture a refresh from a short queue, as a swap chain does; with none waiting it holds the last."""

    def __init__(self, path: str) -> None:
        with open(path, "rb") as file:
            memory = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        header = struct.unpack(">25I", memory[:100])
        width, height = header[4:6]
        pixels = np.frombuffer(memory, np.uint8, 4 * width * height, header[0] + 12 * header[19])
        self.green: Any = pixels.reshape(height, width, 4)[:, :, 1]
        self.shown = self.newest = self.green / 255
        self.waiting: deque[tuple[float, Any]] = deque(maxlen=3)

    def watch(self) -> None:
        if self.green[-1, -1] / 255 != self.newest[-1, -1]:
            self.newest = self.green / 255
            self.waiting.append((time.monotonic(), self.newest))

    def refresh(self, at_s: float) -> Any:
        if self.waiting and self.waiting[0][0] <= at_s:
            self.shown = self.waiting.popleft()[1]
        return self.shown


class Retina:
    """LN cells: a Gaussian field, a delay of one refresh, a rectifier and random spikes."""

    def __init__(self, cells: list[list[float]], shape: tuple[int, int], um_per_px: float) -> None:
        rows, columns = np.indices(shape)
        x_um, y_um = (columns + 0.5 - shape[1] / 2) * um_per_px, (shape[0] / 2 - rows - 0.5) * um_per_px
        fields = [(sign, np.exp(-((x_um - x) ** 2 + (y_um - y) ** 2) / (2 * SIGMA_UM ** 2))) for x, y, sign in cells]
        self.fields = np.array([sign * field / field.sum() for sign, field in fields])
        self.drive = np.zeros(len(cells))
        self.random = np.random.default_rng(1)

    def respond(self, light: Any, samples: int) -> Any:
        volts = self.random.normal(0, 6, (len(self.drive), samples))
        slots = np.arange(10, samples - 20, 40)
        for trace, drive in zip(volts, self.drive):
            for start in slots[self.random.random(len(slots)) < 0.005 + 0.9 * max(0, drive)]:
                trace[start:start + len(SPIKE_UV)] += SPIKE_UV
        self.drive = (self.fields * (2 * light - 1)).sum(axis=(1, 2))
        return volts


def bind_anywhere() -> Plugin:
    # Below the ports that the system hands out, so that none is taken during the restart.
    while True:
        try:
            return Plugin(random.randrange(20_000, 30_000))
        except zmq.ZMQError:
            continue


def main() -> None:
    monitor, refresh_hz = Monitor(sys.argv[1]), int(sys.argv[2])
    cells = [[float(part) for part in cell.split(",")] for cell in sys.argv[4:]]
    retina = Retina(cells, monitor.green.shape, float(sys.argv[3]))
    plugin, samples = bind_anywhere(), RATE_HZ // refresh_hz
    print(plugin.port, flush=True)
    due_s, stimulus_frames, heartbeats, high = time.monotonic(), 0, 0, False
    while not select.select([sys.stdin], [], [], 0.003)[0]:
        monitor.watch()
        while time.monotonic() >= due_s + 1 / refresh_hz:
            light = monitor.refresh(due_s)
            due_s += 1 / refresh_hz
            photodiode = 0.2 + 3 * light[-1, -1] + retina.random.normal(0, 0.01, samples)
            block = np.vstack([retina.respond(light, samples), photodiode])
            stimulus_frames += bool(stimulus_frames or light[:-8].std() > 0.3)
            seconds = stimulus_frames / refresh_hz
            if seconds == 8:
                plugin.close()
            if seconds == 9:
                plugin, high = Plugin(plugin.port), False
            if 8 <= seconds < 9:
                continue
            if high != (light[-1, -1] > 0.5):
                high = not high
                plugin.send_edge(high)
            plugin.send_block(block, range(len(block)) if seconds == 2 else range(1, 2) if seconds == 5 else range(0))
            heartbeats += plugin.answer_heartbeat()
    plugin.close()
    print(heartbeats)


if __name__ == "__main__":
    main()
