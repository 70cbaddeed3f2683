"""A limit on a rate, which still allows a burst."""

from collections.abc import Callable
from time import monotonic


class Allowance:
    def __init__(self, per_s: float, burst: float, clock: Callable[[], float] = monotonic) -> None:
        self._per_s = per_s
        self._burst = self._left = burst
        self._clock = clock
        self._at = clock()

    def take(self, count: int = 1) -> bool:
        now = self._clock()
        self._left = min(self._burst, self._left + (now - self._at) * self._per_s)
        self._at = now
        if allowed := count <= self._left:
            self._left -= count
        return allowed
