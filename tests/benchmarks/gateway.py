"""Durable quotes a second through a gateway, with makers quoting and terminals watching."""

import selectors
from collections import deque
from collections.abc import Iterator
from random import Random
from statistics import median
from time import perf_counter

from tests.benchmarks import engine, flow, served
from tests.benchmarks.figure import Figure, Target

RATE = 5_000
RUN_S = 8
IN_FLIGHT = 100  # a maker's, when it sends as fast as it is answered
_ANSWER, _ACCEPTED = b"\x0135=AI\x01", b"\x01297=0\x01"


class Load:
    def __init__(self, port: int) -> None:
        self._makers = [served.Peer(port, f"M{n}.desk") for n in range(served.MAKERS)]
        watchers = [served.Peer(port, served.watcher(n), True) for n in range(served.WATCHERS)]
        self._selector, self._dice, self._sent = selectors.DefaultSelector(), Random(1), 0
        self._waiting = {peer: deque() for peer in self._makers}  # when each quote was sent
        self._rest = dict.fromkeys(self._makers, b"")
        for peer in (*self._makers, *watchers):
            self._selector.register(peer.socket, selectors.EVENT_READ, peer)

    def run(self, rate: int | None) -> list[tuple[float, float]]:
        """When each answer came, from the start, and how long it took."""
        answers, started, first = [], perf_counter(), self._sent
        while (now := perf_counter()) < started + RUN_S or any(self._waiting.values()):
            for peer in self._makers if now < started + RUN_S else ():
                due = IN_FLIGHT - len(self._waiting[peer])
                if rate is not None:
                    behind = int((now - started) * rate) - (self._sent - first)
                    due = -(-behind // served.MAKERS)
                self._send(peer, due, now)
            for key, _ in self._selector.select(0.002):
                data = key.fileobj.recv(1 << 20)
                assert data, "the gateway has hung up"
                if key.data in self._waiting:
                    came = perf_counter()
                    answers += [(came - started, came - t) for t in self._answered(key.data, data)]
        return answers

    def _send(self, peer: served.Peer, count: int, now: float) -> None:
        frames, dice = [], self._dice
        for _ in range(count):
            self._sent += 1
            bid, offer = (flow.price_of(flow.MIDDLE + s * dice.randint(1, 15)) for s in (-1, 1))
            series = flow.series_of(dice.randrange(served.BOOKS))
            terms = f"55={series}|132={bid}|133={offer}|134=10000000|135=10000000|"
            frames.append(peer.frame("S", f"117=q{self._sent}|{terms}"))
            self._waiting[peer].append(now)
        if frames:
            peer.socket.sendall(b"".join(frames))

    def _answered(self, peer: served.Peer, data: bytes) -> list[float]:
        whole, _, self._rest[peer] = (self._rest[peer] + data).rpartition(b"\x0110=")
        count = whole.count(_ANSWER)
        assert whole.count(_ACCEPTED) == count, whole[:300]
        return [self._waiting[peer].popleft() for _ in range(count)]


def measure() -> Iterator[Figure]:
    with served.gateway() as (port, _, _):
        load = Load(port)
        steady, flat_out = load.run(RATE), load.run(None)
    quotes = engine.quote_commands(20_000)
    alone = [len(quotes) / engine.ours(quotes) for _ in range(3)]
    halves = [[wait for at, wait in steady if (at > RUN_S / 2) is late] for late in (False, True)]
    first, second = ([median(waits) * 1000] for waits in halves)
    rates = [sum(n <= at < n + 2 for at, _ in flat_out) / 2 for n in range(0, RUN_S, 2)]
    yield Figure(
        "durable quotes, flat out", "/s", rates, "the engine", alone, Target(RATE, is_least=True)
    )
    yield Figure(
        f"wait at {RATE:,} a second",
        "ms",
        second,
        "the first half",
        first,
        Target(1.5, is_ratio=True),
    )
