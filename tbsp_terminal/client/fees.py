"""A member's fees as it deals: the venue gives the month so far, and the terminal counts on."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta

from tbsp_terminal.client.client import Client
from tbsp_terminal.client.connection import LinkDownError, Update
from tbsp_terminal.market import enquiries
from tbsp_terminal.market.errors import Failure, InputError
from tbsp_terminal.market.events import DayStarted, RateSet
from tbsp_terminal.market.members import Role
from tbsp_terminal.market.records import Contract
from tbsp_terminal.market.reports import Charge, FeeBasis, Payer
from tbsp_terminal.market.views import OwnMember, OwnTrade, Participant, Welcome
from tbsp_terminal.posttrade.fees import Meter, payer_facing

RETRY = timedelta(seconds=30)


class Fees:
    def __init__(self, client: Client) -> None:
        self._client = client
        self._picture = client.picture
        self._bases: dict[date, FeeBasis] = {}  # today's, and the earlier day last looked at
        self._due: datetime | None = self._picture.now
        self._changes = 0
        self._today: tuple[dict[str, Charge], int] | None = None  # with the volume after them

    @property
    def basis(self) -> FeeBasis | None:
        return self._bases.get(self._picture.day)

    def hear(self, updates: Sequence[Update]) -> None:
        for update in updates:
            if isinstance(update, OwnTrade):
                self._today = None
            elif isinstance(update, Welcome | DayStarted | RateSet | OwnMember | Participant):
                self._due, self._today = self._picture.now, None
                self._changes += 1

    def take_due(self) -> bool:
        """Whether to `refresh` now. It is not true again until that has had its time."""
        picture = self._picture
        if self._due is None or self._due > picture.now or not picture.is_live:
            return False
        self._due = picture.now + RETRY
        return picture.member.role is not Role.OPERATOR

    async def refresh(self, day: date | None = None) -> None:
        """If the venue cannot be asked, fees stay unknown and dealing goes on."""
        today, changes = self._picture.day, self._changes
        with suppress(Failure, InputError, LinkDownError):
            basis = await self._client.enquire(enquiries.Fees(day or today))
            if basis.day != today:
                self._bases = {d: b for d, b in self._bases.items() if d == today}
                self._bases[basis.day] = basis
            elif changes == self._changes:  # or else a newer answer is on its way
                self._bases[today], self._today, self._due = basis, None, None

    def charges(self, day: date, trades: Iterable[OwnTrade]) -> dict[str, Charge]:
        """By id, given all of that day's trades. Empty while its basis is not known."""
        return self._count(day, trades)[0]

    def today(self) -> tuple[dict[str, Charge], int]:
        """Today's charges, and the month's volume towards the tiers."""
        trades = self._picture.trades
        if self._today is None or len(self._today[0]) != len(trades):
            self._today = self._count(self._picture.day, trades.values())
        return self._today

    def payer(self, contract: Contract, counterparty: str) -> Payer:
        """As the members stand now."""
        member, other = self._picture.member, self._picture.participants.get(counterparty)
        role = other.role if other else None
        return payer_facing(contract, member.role, member.is_issuers_agent, role)

    def _count(self, day: date, trades: Iterable[OwnTrade]) -> tuple[dict[str, Charge], int]:
        if (basis := self._bases.get(day)) is None:
            return {}, 0
        meter = Meter(self._picture.rules.fees, basis.rate, basis.tariff_role, basis.volume)
        charges = {}
        for trade in sorted(trades, key=lambda each: each.contract.number):
            contract = trade.contract
            payer = basis.payers.get(contract.number, self.payer(contract, trade.counterparty))
            charges[contract.id] = meter.charge(contract, trade.side, payer)
        return charges, meter.volume
