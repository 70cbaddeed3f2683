"""The real blotter with 100,000 trades, beside a DataTable with the same cells."""

import re
from collections.abc import Iterator

from tests.benchmarks.figure import Figure, Target
from tests.benchmarks.terminal import DOWN, END, HOME, UP, Program, has_frame, program

WAIT = Target(100)
_BLOTTER, _SORT, _REVERSE, _FILTER, _ENTER = b"3", b">", b"i", b"/", b"\r"
_RIGHT = b"\x1b[C"
_ISIN = re.compile(rb"PL\d{10}")


def measure() -> Iterator[Figure]:
    with program("blotter") as ours:
        start = ours.wait_for(lambda output: b"Blotter" in output)
        memory = ours.watch(3).resident_mb
        opening = ours.press(_BLOTTER, _has_trades)
        waits = {"open": [opening], **_waits(ours)}
    with program("operator") as operator:
        operator.wait_for(lambda output: b"Supervision" in output)
        operator.watch(3)
        to_trades = [_wait(operator, _RIGHT) for _ in range(3)]
        waits["operator's Trades"] = to_trades + [w for e in _waits(operator).values() for w in e]
    with program("blotter_table") as peer:
        peer.wait_for(lambda output: b"Security" in output)
        peer.watch(0.5)
        theirs = peer.press(_BLOTTER, _has_trades)
        peer_memory = peer.watch(0.1).resident_mb
    yield Figure("open", "ms", [opening], "DataTable", [theirs], Target(1 / 50, is_ratio=True))
    for name, each in waits.items():
        yield Figure(f"longest wait: {name}", "ms", [max(each)], target=WAIT)
    yield Figure("start, with making the trades", "s", [start])
    yield Figure("resident memory", "MB", [memory], "DataTable", [peer_memory])


def _has_trades(output: bytes) -> bool:
    return len(_ISIN.findall(output)) >= 20


def _wait(running: Program, key: bytes) -> float:
    running.watch(0.08)  # so that the next frame is this key's
    return running.press(key, has_frame)


def _waits(running: Program) -> dict[str, list[float]]:
    """It goes through the columns, and is left sorted by one whose values are in no order."""

    def keys(*pressed: bytes) -> list[float]:
        return [_wait(running, key) for key in pressed]

    def after_a_trade(key: bytes) -> float:
        running.watch(0.08)
        running.signal()
        return running.press(key, has_frame)

    return {
        "move": keys(DOWN, END, UP, HOME, DOWN),
        "sort": keys(*(_SORT, _REVERSE) * 13, *(b"<",) * 5),
        "filter as typed": keys(_FILTER, *(bytes([each]) for each in b"cash 0 1"), _ENTER),
        "behind a new trade": [after_a_trade(key) for key in (END, HOME) * 3],
    }
