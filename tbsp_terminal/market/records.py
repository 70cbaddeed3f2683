"""What the market keeps a record of: Proposals, requests and trades."""

from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum

from msgspec import Struct

from tbsp_terminal.market.members import ShortCodes


class Side(StrEnum):
    BUY = "buy"
    SELL = "sell"

    @property
    def opposite(self) -> "Side":
        return Side.SELL if self is Side.BUY else Side.BUY

    @property
    def proposal_word(self) -> str:
        return "bid" if self is Side.BUY else "offer"


class Leg(Struct, frozen=True):
    """One side of a Proposal."""

    price: Decimal
    left: int  # hidden size included
    filled: int = 0
    average_price: Decimal | None = None  # of what has filled


class ProposalStatus(StrEnum):
    LIVE = "live"
    SUSPENDED = "suspended"
    FILLED = "filled"
    WITHDRAWN = "withdrawn"
    LAPSED = "lapsed"

    @property
    def is_final(self) -> bool:
        return self is not ProposalStatus.LIVE and self is not ProposalStatus.SUSPENDED


class Proposal(Struct, frozen=True):
    """A maker's resting order. A double-side Proposal has both legs, even once one is filled."""

    id: str
    member: str
    trader: str
    command_id: str  # of the command that last set its terms
    codes: ShortCodes
    series: str
    status: ProposalStatus
    bid: Leg | None
    offer: Leg | None
    show: int | None
    name: str

    @property
    def is_double(self) -> bool:
        return self.bid is not None and self.offer is not None

    def leg(self, side: Side) -> Leg | None:
        return self.bid if side is Side.BUY else self.offer


class Request(Struct, frozen=True):
    """An odd lot that waits for a maker's consent (Art. 25.4), without the parties' names."""

    id: str
    series: str
    side: Side  # the applicant's
    size: int
    price: Decimal
    expires: datetime


class Party(Struct, frozen=True):
    """One side of a trade, and where the trade left that side's order."""

    member: str
    trader: str
    codes: ShortCodes
    order_id: str
    command_id: str
    left: int
    filled: int
    average_price: Decimal


class Contract(Struct, frozen=True):
    """The terms of a trade (Art. 27.1)."""

    day: date
    number: int  # from 1 each day
    at: datetime
    kind: str
    series: str
    isin: str
    currency: str
    price: Decimal
    nominal: int
    settlement_date: date
    accrued: Decimal  # per bond
    amount: Decimal
    yield_: Decimal | None
    aggressor: Side
    status: str = "done"

    @property
    def id(self) -> str:
        return f"{self.day:%Y%m%d}-{self.number}"


class Trade(Struct, frozen=True):
    contract: Contract
    buyer: Party
    seller: Party
    novated: bool  # the clearing house stands between the parties (Annex I Art. 3.5)
