"""One security's book: two queues in order of price, then time (Art. 25.2)."""

from bisect import bisect_left, insort
from collections.abc import Callable, Iterator
from decimal import Decimal

from tbsp_terminal.market.events import Place, ProposalChanged, RequestOpened
from tbsp_terminal.market.members import ShortCodes, Trader
from tbsp_terminal.market.records import (
    BookName,
    Leg,
    Party,
    Proposal,
    ProposalStatus,
    RepoTerms,
    Request,
    Side,
)
from tbsp_terminal.market.securities import Security
from tbsp_terminal.market.units import rounded
from tbsp_terminal.market.views import DEPTH_LEVELS, Depth, Level


class WorkingOrder:
    """A Proposal while it stands, or an Application while it trades."""

    __slots__ = (
        "anonymous",
        "book",
        "codes",
        "command_id",
        "entries",
        "id",
        "name",
        "repo",
        "series",
        "show",
        "status",
        "trader",
    )

    def __init__(
        self,
        order_id: str,
        series: str,
        trader: Trader,
        command_id: str,
        codes: ShortCodes,
        book: BookName = BookName.CASH,
    ) -> None:
        self.id = order_id
        self.series = series
        self.trader = trader
        self.command_id = command_id
        self.codes = codes
        self.book = book
        self.repo: RepoTerms | None = None
        self.anonymous = False
        self.name = ""
        self.show: int | None = None
        self.status = ProposalStatus.LIVE
        self.entries: dict[Side, Entry] = {}

    def changed(self) -> ProposalChanged:
        bid, offer = self.entries.get(Side.BUY), self.entries.get(Side.SELL)
        proposal = Proposal(
            self.id,
            self.trader.member,
            self.trader.name,
            self.command_id,
            self.codes,
            self.series,
            self.status,
            bid.leg() if bid else None,
            offer.leg() if offer else None,
            self.show,
            self.name,
            self.book,
            self.repo,
            self.anonymous,
        )
        return ProposalChanged(
            proposal,
            Place(bid.rank, bid.turnover) if bid else None,
            Place(offer.rank, offer.turnover) if offer else None,
        )

    @classmethod
    def restored(cls, event: ProposalChanged) -> "WorkingOrder":
        proposal = event.proposal
        trader = Trader(proposal.member, proposal.trader)
        order = cls(proposal.id, proposal.series, trader, proposal.command_id, proposal.codes)
        order.name, order.show, order.status = proposal.name, proposal.show, proposal.status
        order.book, order.repo, order.anonymous = proposal.book, proposal.repo, proposal.anonymous
        for side, place in ((Side.BUY, event.bid_place), (Side.SELL, event.offer_place)):
            leg = proposal.leg(side)
            if leg and place:
                entry = Entry(order, side, leg.price, leg.left)
                entry.filled, entry.turnover, entry.rank = leg.filled, place.turnover, place.rank
        return order


class Entry:
    """One side of a working order. Its rank is zero while it is in no queue."""

    __slots__ = ("filled", "left", "order", "price", "rank", "side", "turnover")

    def __init__(self, order: WorkingOrder, side: Side, price: Decimal, size: int) -> None:
        self.order = order
        self.side = side
        self.price = price
        self.left = size
        self.filled = 0
        self.turnover = Decimal(0)
        self.rank = 0
        order.entries[side] = self

    @classmethod
    def of(cls, party: Party, request: Request, side: Side) -> "Entry":
        """A party's order, as a request recorded it."""
        trader = Trader(party.member, party.trader)
        order = WorkingOrder(party.order_id, request.series, trader, party.command_id, party.codes)
        entry = cls(order, side, request.price, party.left)
        entry.filled, entry.turnover = party.filled, party.average_price * party.filled
        return entry

    @classmethod
    def of_applicant(cls, opened: RequestOpened) -> "Entry":
        return cls.of(opened.applicant, opened.request, opened.request.side)

    @property
    def shown(self) -> int:
        """The shown part is topped up after every fill, so it follows from what is left."""
        show = self.order.show
        return self.left if show is None else min(show, self.left)

    def fill(self, size: int, price: Decimal) -> None:
        self.left -= size
        self.filled += size
        self.turnover += price * size

    def leg(self) -> Leg:
        average = rounded(self.turnover / self.filled, 6) if self.filled else None
        return Leg(self.price, self.left, self.filled, average)

    def party(self) -> Party:
        order, average = self.order, self.leg().average_price or Decimal(0)
        return Party(
            order.trader.member,
            order.trader.name,
            order.codes,
            order.id,
            order.command_id,
            self.left,
            self.filled,
            average,
        )


class Queue:
    """One side of a book, best first."""

    def __init__(self, highest_first: bool) -> None:
        self._sign = -1 if highest_first else 1
        self._places: list[tuple[Decimal, int, Entry]] = []

    def __iter__(self) -> Iterator[Entry]:
        return (entry for _, _, entry in self._places)

    def add(self, entry: Entry) -> None:
        insort(self._places, (entry.price * self._sign, entry.rank, entry))

    def lead_of(self, entry: Entry) -> Decimal:
        """How far a price is ahead of the best in the queue."""
        return self._places[0][0] - entry.price * self._sign if self._places else Decimal(0)

    def remove(self, entry: Entry) -> None:
        del self._places[bisect_left(self._places, (entry.price * self._sign, entry.rank))]

    def within(self, limit: Decimal) -> Iterator[Entry]:
        """The entries that an opposite order reaches, up to and including its `limit`."""
        worst = limit * self._sign
        for key, _, entry in self._places:
            if key > worst:
                return
            yield entry

    def levels(
        self, most: int = DEPTH_LEVELS, shows: Callable[[Entry], bool] | None = None
    ) -> tuple[Level, ...]:
        levels: list[Level] = []
        for entry in filter(shows, self):
            if levels and levels[-1].price == entry.price:
                level = levels[-1]
                levels[-1] = Level(level.price, level.size + entry.shown, level.proposals + 1)
            elif len(levels) == most:
                break
            else:
                levels.append(Level(entry.price, entry.shown, 1))
        return tuple(levels)


class Book:
    def __init__(self, security: Security) -> None:
        self.series = security.series
        self.queues = {
            Side.BUY: Queue(highest_first=not security.is_bill),
            Side.SELL: Queue(highest_first=security.is_bill),
        }

    def first_against(self, entry: Entry) -> Entry | None:
        """The best entry that `entry` can trade with. It passes over its sender's own."""
        member = entry.order.trader.member
        for resting in self.queues[entry.side.opposite].within(entry.price):
            if resting.order.trader.member != member:
                return resting
        return None

    def is_crossed(self) -> bool:
        bid = next(iter(self.queues[Side.BUY]), None)
        return bid is not None and any(self.queues[Side.SELL].within(bid.price))

    def depth(self, most: int = DEPTH_LEVELS) -> Depth:
        return Depth(
            self.series, self.queues[Side.BUY].levels(most), self.queues[Side.SELL].levels(most)
        )
