"""A member's picture of the market, kept up from what the venue tells it."""

from collections import Counter, deque
from collections.abc import Iterable
from datetime import UTC, datetime
from decimal import Decimal

from tbsp_terminal.client.connection import Link, LinkState, Update
from tbsp_terminal.market import events, views
from tbsp_terminal.market.annex_n import BreakReport
from tbsp_terminal.market.calendar import day_of
from tbsp_terminal.market.commands import Command
from tbsp_terminal.market.members import Member, Role, Trader
from tbsp_terminal.market.records import Proposal, ProposalStatus, Side
from tbsp_terminal.market.rules import Phase, Right, edition
from tbsp_terminal.market.securities import Listing, find
from tbsp_terminal.market.valuation import Valuation, quoted_yield, valuation
from tbsp_terminal.market.views import Depth, Login, OwnRequest, OwnTrade, Participant, Statistics

KEPT_NOTICES = 500


class Picture:
    def __init__(self) -> None:
        self.link = Link(LinkState.DOWN, "not connected yet")
        self.login = Login(Trader("", ""), None)
        self.rules = edition()
        self.member = Member("", Role.PUBLIC)
        self.now = datetime.now(UTC)
        self.day = day_of(self.now)
        self.settlement_date = self.rules.settlement_date(self.day)
        self.phase = Phase.CLOSED
        self.participants: dict[str, Participant] = {}
        self.listings: dict[str, Listing] = {}
        self.proposals: dict[str, Proposal] = {}  # own, live and suspended
        self.requests: dict[str, OwnRequest] = {}  # oldest first
        self.trades: dict[str, OwnTrade] = {}  # own, today's, by id
        self.net_bought: Counter[str] = Counter()  # today, by series
        self.notices: deque[events.Notice] = deque(maxlen=KEPT_NOTICES)
        self.break_reports: dict[str, BreakReport] = {}
        self.in_doubt: dict[str, Command] = {}  # sent, and unanswered when the link went
        self.is_simulated = False
        self._proposals_in: dict[str, dict[str, Proposal]] = {}
        self._depths: dict[str, Depth] = {}
        self._statistics: dict[str, Statistics] = {}

    @property
    def is_live(self) -> bool:
        return self.link.state is LinkState.LIVE

    def may(self, right: Right) -> bool:
        return right in self.rules.rights[self.member.role]

    def listing(self, code: str) -> Listing:
        if listing := self.listings.get(code):
            return listing
        return self.listings[find(code, (each.security for each in self.listings.values())).series]

    def depth(self, series: str) -> Depth:
        return self._depths.get(series) or Depth(series)

    def statistics(self, series: str) -> Statistics:
        return self._statistics.get(series) or Statistics(series)

    def proposals_in(self, series: str) -> list[Proposal]:
        return list(self._proposals_in.get(series, {}).values())

    def quote_in(self, series: str) -> Proposal | None:
        return next((each for each in self.proposals_in(series) if each.is_double), None)

    def proposal(self, id_or_name: str) -> Proposal | None:
        name = id_or_name.casefold()
        return self.proposals.get(id_or_name.upper()) or next(
            (each for each in self.proposals.values() if each.name.casefold() == name), None
        )

    def own_size(self, series: str, side: Side, price: Decimal) -> int:
        """How much of the size shown at that price is the member's own."""
        size = 0
        for proposal in self.proposals_in(series):
            leg = proposal.leg(side)
            if leg and leg.price == price and proposal.status is ProposalStatus.LIVE:
                size += min(leg.left, proposal.show or leg.left)
        return size

    def waiting_for_me(self) -> list[OwnRequest]:
        return [each for each in self.requests.values() if each.incoming]

    def valuation(self, series: str) -> Valuation | None:
        """For a trade made now. None where it cannot settle, or its interest is not known."""
        security = self.listings[series].security
        if security.lacks_interest_data or security.maturity <= self.settlement_date:
            return None
        return valuation(security, self.settlement_date, self.rules)

    def yield_at(self, series: str, price: Decimal) -> Decimal | None:
        value = self.valuation(series)
        return None if value is None else quoted_yield(value, price)

    def apply(self, update: Update) -> None:
        match update:
            case Depth(series):
                self._depths[series] = update
            case views.Clock(now):
                self.now = now
            case Proposal():
                self._file(update)
            case Statistics(series):
                self._statistics[series] = update
            case OwnTrade(contract) if contract.day == self.day:
                self._add_trade(update)
            case BreakReport():
                self.break_reports[update.id] = update
            case OwnRequest(request):
                self.requests[request.id] = update
            case views.RequestGone(request_id):
                self.requests.pop(request_id, None)
            case events.Notice():
                self.notices.append(update)
            case events.ListingChanged(listing):
                self.listings[listing.security.series] = listing
            case events.Delisted(series):
                for table in (self.listings, self._depths, self._statistics, self._proposals_in):
                    table.pop(series, None)
            case events.PhaseChanged(phase=phase):
                self.phase = phase
            case events.DayStarted(day, settlement_date):
                self.day, self.settlement_date = day, settlement_date
                self.replace_trades(())
            case Participant(code):
                self.participants[code] = update
            case views.OwnMember(member):
                self.member = member
            case views.Welcome(login, rules, simulated):
                self.login, self.rules, self.is_simulated = login, rules, simulated
                self._forget_market()
            case views.Stopped(reason):
                self.link = Link(LinkState.DOWN, reason)
            case Link():
                self.link = update

    def replace_trades(self, trades: Iterable[OwnTrade]) -> None:
        self.trades.clear()
        self.net_bought.clear()
        for trade in trades:
            self._add_trade(trade)

    def _add_trade(self, trade: OwnTrade) -> None:
        contract = trade.contract
        if contract.id not in self.trades:
            sign = 1 if trade.side is Side.BUY else -1
            self.net_bought[contract.series] += sign * contract.nominal
        self.trades[contract.id] = trade

    def _file(self, proposal: Proposal) -> None:
        for table in (self.proposals, self._proposals_in.setdefault(proposal.series, {})):
            if proposal.status.is_final:
                table.pop(proposal.id, None)
            else:
                table[proposal.id] = proposal

    def _forget_market(self) -> None:
        for table in (self.participants, self.listings, self.proposals, self.requests):
            table.clear()
        for index in (self._proposals_in, self._depths, self._statistics, self.notices):
            index.clear()
        self.break_reports.clear()
