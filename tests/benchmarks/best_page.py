"""The real Best Page under 2,000 updates a second, beside a DataTable with the same cells."""

import re
from collections.abc import Iterator
from random import Random
from statistics import quantiles

from tests.benchmarks.figure import Figure, Target
from tests.benchmarks.terminal import DOWN, UP, Program, Usage, has_prices, program

RUNS = 3
WATCHED_S = 3
KEYS = 300
_CURSOR_ROW = re.compile("▸(?:\x1b\\[[\\d;]*m)*(\\w+)".encode())


def measure() -> Iterator[Figure]:
    with program("best_page") as ours:
        ours.wait_for(has_prices)
        ours.watch(1)
        stray = sum(line != 1 for line in ours.lines_written(WATCHED_S))
        cpu, frames, _ = zip(*_usage(ours), strict=True)
        waits = quantiles(_key_waits(ours), n=100)
    with program("best_table") as peer:
        peer.wait_for(lambda output: b"Security" in output)
        peer.watch(1)
        peer_cpu, peer_frames, _ = zip(*_usage(peer), strict=True)
    yield Figure("share of a core", "%", cpu, "DataTable", peer_cpu, Target(0.35, is_ratio=True))
    yield Figure("frames", "/s", frames, "DataTable", peer_frames)
    yield Figure("key to paint, median", "ms", [waits[49]])
    yield Figure("key to paint, 99th percentile", "ms", [waits[98]], target=Target(50))
    yield Figure("at rest, besides the clock", "lines", [stray], target=Target(0))


def _usage(running: Program) -> list[Usage]:
    running.signal()
    running.watch(1)
    return [running.watch(WATCHED_S) for _ in range(RUNS)]


def _key_waits(running: Program) -> list[float]:
    """Down and up at uneven times, each until the cursor is drawn on the other row."""
    dice, rows = Random(1), [b""]

    def has_moved(output: bytes) -> bool:
        drawn = _CURSOR_ROW.findall(output)
        if moved := bool(drawn) and drawn[-1] != rows[-1]:
            rows.append(drawn[-1])
        return moved

    running.press(b"", has_moved)  # to learn where it starts
    waits = []
    for key in (DOWN, UP) * (KEYS // 2):
        running.watch(dice.uniform(0.01, 0.06))
        waits.append(running.press(key, has_moved))
    return waits
