"""The grid against Textual's DataTable, with the same rows, columns and updates."""

from collections.abc import Iterator

from tests.benchmarks.figure import Figure, Target
from tests.benchmarks.terminal import HEIGHT, Usage, has_prices, running

RUNS = 3
WATCHED_S = 4
ROWS = (HEIGHT - 1, 200)  # with the first, every update falls on a row in view
TARGET = Target(0.4, is_ratio=True)


def measure() -> Iterator[Figure]:
    for rows in ROWS:
        runs = [(_usage("grid", rows), _usage("datatable", rows)) for _ in range(RUNS)]
        ours, theirs = zip(*runs, strict=True)
        cpu, frames, _ = zip(*ours, strict=True)
        peer_cpu, peer_frames, _ = zip(*theirs, strict=True)
        yield Figure(f"{rows} rows, share of a core", "%", cpu, "DataTable", peer_cpu, TARGET)
        yield Figure(f"{rows} rows, frames", "/s", frames, "DataTable", peer_frames)


def _usage(table: str, rows: int) -> Usage:
    with running(("-m", "tests.benchmarks.tables", table, str(rows))) as program:
        program.wait_for(has_prices)
        program.watch(1)
        return program.watch(WATCHED_S)
