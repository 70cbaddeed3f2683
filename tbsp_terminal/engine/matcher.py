"""Keeps the cash books and matches orders in them (Art. 24, 25). Its callers check the orders."""

from collections.abc import Callable, Iterable
from decimal import Decimal

from tbsp_terminal.engine.book import Book, Entry, WorkingOrder
from tbsp_terminal.engine.breakers import Breakers
from tbsp_terminal.engine.holdings import Holdings
from tbsp_terminal.engine.state import State
from tbsp_terminal.engine.trades import Trades
from tbsp_terminal.market.events import ProposalChanged
from tbsp_terminal.market.records import BookName, Kind, ProposalStatus, Side
from tbsp_terminal.market.rules import Phase
from tbsp_terminal.market.securities import Status


class Matcher:
    name = BookName.CASH

    def __init__(
        self, state: State, holdings: Holdings, trades: Trades, breakers: Breakers
    ) -> None:
        self._state = state
        self._holdings = holdings
        self._trades = trades
        self._breakers = breakers
        self._books: dict[str, Book] = {}
        self._last_rank = 0
        self._kind = Kind(self.name)
        self.moved: set[str] = set()  # series whose depth may have changed since it was published
        self.touched: dict[str, None] = {}  # the same, since the last step
        self.far_ahead: Decimal | None = None  # of the next price, for `on_far_ahead`
        self.on_far_ahead: list[Callable[[Entry, int], None]] = []  # with the ticks
        self.on_arrival: list[Callable[[Entry, bool], None]] = []  # and whether it will trade
        breakers.on_reopen.append(self.uncross)

    def book(self, series: str) -> Book:
        if series not in self._books:
            self._books[series] = Book(self._state.listings[series].security)
        return self._books[series]

    def forget(self, series: str) -> None:
        self._books.pop(series, None)

    def note_move(self, series: str) -> None:
        self.moved.add(series)
        self.touched[series] = None

    def first_against(self, entry: Entry) -> Entry | None:
        return self.book(entry.order.series).first_against(entry)

    def enter(self, order: WorkingOrder) -> None:
        """Trade whichever sides of a Proposal are in no queue, and queue what remains of them."""
        if order.status is ProposalStatus.LIVE:
            self._arrive([e for e in order.entries.values() if e.left and not e.rank])
        self.publish(order)

    def take_out(self, order: WorkingOrder, status: ProposalStatus) -> None:
        for entry in order.entries.values():
            self.dequeue(entry)
        order.status = status
        self.publish(order)

    def sweep(self, incoming: Entry) -> bool:
        """Trade `incoming` up to its price. Says whether a circuit breaker cut it short."""
        resting = self.first_against(incoming)
        for listener in self.on_arrival:
            listener(incoming, resting is not None)
        while resting:
            if self.fill(incoming, resting):
                return True
            resting = self.first_against(incoming) if incoming.left else None
        return False

    def fill(self, incoming: Entry, resting: Entry) -> bool:
        """One trade, at the resting price. Says whether it halted the security."""
        size, price = min(incoming.left, resting.shown), resting.price
        had_hidden_size = resting.left > resting.shown
        incoming.fill(size, price)
        resting.fill(size, price)
        self._trades.conclude(self._kind, incoming, resting, size, price)
        if not resting.left:
            self.dequeue(resting)
        elif had_hidden_size:  # topped up, and so sent to the back (Art. 24.4)
            self.dequeue(resting)
            self._enqueue(resting)
        self.publish(resting.order)
        return self._breakers.test(resting.order.series, price)

    def uncross(self, series: str) -> None:
        """Put Proposals that waited for the open through the book, as if they arrived now."""
        book = self.book(series)
        if not self._matches_proposals(series) or not self._is_crossed(book):
            return
        waiting = sorted((e for queue in book.queues.values() for e in queue), key=lambda e: e.rank)
        for entry in waiting:
            self.dequeue(entry)
        for entry in waiting:
            if entry.order.status is ProposalStatus.LIVE:
                self._arrive([entry])
                self.publish(entry.order)

    def dequeue(self, entry: Entry) -> None:
        if entry.rank:
            self.book(entry.order.series).queues[entry.side].remove(entry)
            entry.rank = 0

    def publish(self, order: WorkingOrder) -> None:
        self.note_move(order.series)
        self._holdings.publish(order)

    def restore(self, event: ProposalChanged) -> None:
        order = WorkingOrder.restored(event)
        if earlier := self._holdings.of[order.trader.member].get(order.id):
            for entry in earlier.entries.values():
                self.dequeue(entry)
        for entry in order.entries.values():
            if entry.rank:
                self.book(order.series).queues[entry.side].add(entry)
                self._last_rank = max(self._last_rank, entry.rank)
        self.note_move(order.series)
        self._holdings.file(order)

    def _is_crossed(self, book: Book) -> bool:
        return book.is_crossed()

    def _matches_proposals(self, series: str) -> bool:
        state = self._state
        return state.phase is Phase.OPEN and state.listings[series].status is Status.TRADING

    def _arrive(self, entries: Iterable[Entry]) -> None:
        for entry in entries:
            order = entry.order
            if self._matches_proposals(order.series) and self.sweep(entry):
                self._cut_short(order)
                return
            if entry.left:
                self._enqueue(entry)

    def _cut_short(self, order: WorkingOrder) -> None:
        for side in Side:
            if (entry := order.entries.get(side)) and entry.left:
                self.dequeue(entry)
                order.status = ProposalStatus.LAPSED
        if order.status is ProposalStatus.LAPSED:
            self._state.notify(
                f"The rest of {order.id} in {order.series} lapsed: its trade set off a halt",
                order.trader.member,
            )

    def _enqueue(self, entry: Entry) -> None:
        self._last_rank += 1
        entry.rank = self._last_rank
        queue = self.book(entry.order.series).queues[entry.side]
        lead = queue.lead_of(entry)
        queue.add(entry)
        if (
            self.far_ahead is not None
            and lead >= self.far_ahead
            and self._state.phase is Phase.OPEN
        ):
            for listener in self.on_far_ahead:
                listener(entry, int(lead / self._state.rules.settings.price_step))
