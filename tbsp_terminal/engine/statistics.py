"""Low, high, average and volume, for the day and for the last two hours (Art. 31.2)."""

from collections import defaultdict, deque
from datetime import timedelta
from decimal import Decimal

from tbsp_terminal.engine.state import State, Timer
from tbsp_terminal.market.records import Contract
from tbsp_terminal.market.units import rounded
from tbsp_terminal.market.views import RECENT_TRADES, Print, Statistics, Summary


class _Tally:
    """Running totals, whose cost grows with the number of prices and not of trades."""

    def __init__(self) -> None:
        self._volumes: defaultdict[Decimal, int] = defaultdict(int)
        self._trades = 0

    def count(self, trade: Print, sign: int) -> None:
        self._trades += sign
        self._volumes[trade.price] += sign * trade.size
        if not self._volumes[trade.price]:
            del self._volumes[trade.price]

    def summary(self) -> Summary | None:
        if not self._trades:
            return None
        volume = sum(self._volumes.values())
        turnover = sum((price * size for price, size in self._volumes.items()), Decimal(0))
        average = rounded(turnover / volume, 4)
        return Summary(min(self._volumes), max(self._volumes), average, volume, self._trades)


class _Tape:
    def __init__(self) -> None:
        self.latest: deque[Print] = deque(maxlen=RECENT_TRADES)
        self.window: deque[Print] = deque()
        self.day = _Tally()
        self.recent = _Tally()


class Tapes:
    def __init__(self, state: State) -> None:
        self._state = state
        self._window = timedelta(seconds=state.rules.statistics_window_s)
        self._tapes: defaultdict[str, _Tape] = defaultdict(_Tape)
        self.moved: set[str] = set()  # series whose statistics have changed
        state.on_timer[Timer.STATISTICS] = self._age

    def add(self, contract: Contract) -> None:
        trade = Print(contract.at, contract.price, contract.nominal, contract.aggressor)
        tape = self._tapes[contract.series]
        if not tape.window:
            self._state.set_timer(trade.at + self._window, Timer.STATISTICS, contract.series)
        tape.latest.appendleft(trade)
        tape.window.append(trade)
        tape.day.count(trade, 1)
        tape.recent.count(trade, 1)
        self.moved.add(contract.series)

    def clear(self) -> None:
        self.moved.update(self._tapes)
        self._tapes.clear()

    def statistics(self, series: str) -> Statistics:
        if (tape := self._tapes.get(series)) is None:
            return Statistics(series)
        return Statistics(series, tuple(tape.latest), tape.day.summary(), tape.recent.summary())

    def _age(self, series: str) -> None:
        tape, oldest = self._tapes.get(series), self._state.now - self._window
        if tape is None or not tape.window or tape.window[0].at > oldest:
            return
        while tape.window and tape.window[0].at <= oldest:
            tape.recent.count(tape.window.popleft(), -1)
        if tape.window:
            self._state.set_timer(tape.window[0].at + self._window, Timer.STATISTICS, series)
        self.moved.add(series)
