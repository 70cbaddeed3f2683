"""What a member or the operator can ask of the market. The tags are part of the journal."""

from decimal import Decimal

from msgspec import Struct

from tbsp_terminal.market.annex_n import Channel
from tbsp_terminal.market.members import Member, ShortCodes, Trader
from tbsp_terminal.market.records import Side
from tbsp_terminal.market.securities import Security

MAX_ID_CHARS = 64


class Command(Struct, frozen=True, kw_only=True, tag=True):
    id: str = ""  # chosen by the sender; the venue carries out each id once


class Order(Command, frozen=True, kw_only=True):
    codes: ShortCodes | None = None
    name: str = ""  # the sender's own name for it


class Quote(Order, frozen=True):
    """A double-side Proposal. It replaces the maker's present one in that security."""

    security: str
    bid_size: int
    bid: Decimal
    offer: Decimal
    offer_size: int
    show: int | None = None
    suspended: bool = False


class Propose(Order, frozen=True):
    """A one-side Proposal."""

    security: str
    side: Side
    size: int
    price: Decimal
    show: int | None = None


class Apply(Order, frozen=True):
    """An Application, with its exclusion price."""

    security: str
    side: Side
    size: int
    price: Decimal


class Change(Order, frozen=True):
    """New terms for a one-side Proposal. `size` is what is to remain."""

    proposal: str
    size: int
    price: Decimal
    show: int | None = None  # None keeps the shown size, so nothing is revealed by omission
    counts_filled: bool = False  # `size` includes what has traded, as in FIX


class Withdraw(Command, frozen=True):
    proposal: str


class Suspend(Command, frozen=True):
    target: str | None = None  # a security, a Proposal, or None for all
    own_only: bool = False  # leaves those that the member's other traders put on the market


class Resume(Command, frozen=True):
    target: str | None = None


class Accept(Command, frozen=True):
    request: str | None = None  # None for the oldest that waits for the sender


class Refuse(Command, frozen=True):
    request: str | None = None
    reason: str = ""


class Admit(Command, frozen=True):
    """The operator admits a member, or changes its registration."""

    member: Member


class ListSecurity(Command, frozen=True):
    """The operator lists a security, or replaces its data and reference price."""

    security: Security


class Announce(Command, frozen=True):
    """The operator sends a notice to one member, or to all."""

    text: str
    member: str | None = None


class ReportBreak(Command, frozen=True):
    """A trader reports a break and asks for a statement, or the operator records that it has."""

    reference: str = ""
    asks_suspension: bool = False
    note: str = ""
    on_behalf_of: Trader | None = None
    channel: Channel = Channel.EMAIL  # by which it reached the operator


class ConfirmBreak(Command, frozen=True):
    """The operator records that a trader of the member has confirmed a report."""

    report: str
    trader: str
    channel: Channel


class IssueStatement(Command, frozen=True):
    report: str


class Reinstate(Command, frozen=True):
    member: str


DealingCommand = Quote | Propose | Apply | Change | Withdraw | Suspend | Resume | Accept | Refuse
# What is not dealing. It reaches a gateway over HTTP, and everything else over FIX.
OfficeCommand = (
    Admit | ListSecurity | Announce | ReportBreak | ConfirmBreak | IssueStatement | Reinstate
)
