"""The engine's front: commands and time go in, events come out."""

from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from typing import Any

from tbsp_terminal.engine.annex_n import AnnexN
from tbsp_terminal.engine.applications import Applications
from tbsp_terminal.engine.breakers import Breakers
from tbsp_terminal.engine.matcher import Matcher
from tbsp_terminal.engine.odd_lots import OddLots
from tbsp_terminal.engine.proposals import Proposals
from tbsp_terminal.engine.register import Register
from tbsp_terminal.engine.state import State
from tbsp_terminal.engine.timetable import Timetable
from tbsp_terminal.engine.trades import Trades
from tbsp_terminal.market import commands, events
from tbsp_terminal.market.commands import Command
from tbsp_terminal.market.errors import Rejection
from tbsp_terminal.market.events import Accepted, Event, Rejected
from tbsp_terminal.market.members import Trader
from tbsp_terminal.market.records import ProposalStatus
from tbsp_terminal.market.rules import Phase, Rules
from tbsp_terminal.market.text import quoted
from tbsp_terminal.market.views import Depth, Statistics


class Engine:
    """The same commands at the same times always give the same events."""

    def __init__(self, rules: Rules, now: datetime, history: Iterable[Event] = ()) -> None:
        """An empty market at `now`, or the one that `history` left at that time."""
        self.state = state = State(rules, now)
        self._trades = Trades(state)
        self._breakers = Breakers(state)
        self._matcher = Matcher(state, self._trades, self._breakers)
        self._odd_lots = OddLots(state, self._matcher)
        self._register = Register(state, self._matcher, self._odd_lots)
        self._annex_n = AnnexN(state, self._register)
        self._timetable = Timetable(state, self._start_day, self._start_phase)
        self._breakers.on_reopen.append(self._matcher.uncross)
        proposals = Proposals(state, self._matcher)
        self._handlers: dict[type[Command], Callable[[Trader, Any], Accepted]] = {
            commands.Quote: proposals.quote,
            commands.Propose: proposals.propose,
            commands.Change: proposals.change,
            commands.Withdraw: proposals.withdraw,
            commands.Suspend: proposals.suspend,
            commands.Resume: proposals.resume,
            commands.Apply: Applications(state, self._matcher, self._odd_lots).apply,
            commands.Accept: self._odd_lots.accept,
            commands.Refuse: self._odd_lots.refuse,
            commands.Admit: self._register.admit,
            commands.ListSecurity: self._register.list_security,
            commands.Announce: self._register.announce,
            commands.ReportBreak: self._annex_n.report,
            commands.ConfirmBreak: self._annex_n.confirm,
            commands.IssueStatement: self._annex_n.issue_statement,
            commands.Reinstate: self._annex_n.reinstate,
        }
        for event in history:
            self._restore(event)

    def advance(self, now: datetime) -> list[Event]:
        """What happens by itself up to and including `now`."""
        self.state.advance(now)
        return self._take_events()

    def execute(self, trader: Trader, command: Command, now: datetime) -> list[Event]:
        """What happens up to `now`, then what the command does. The last event is its answer."""
        state = self.state
        state.advance(now)
        try:
            if trader.member not in state.members:
                raise Rejection(
                    "Art. 3", f"{quoted(trader.member)} is no member: ask for admission"
                )
            state.events.append(self._handlers[type(command)](trader, command))
        except Rejection as rejection:
            state.events.append(Rejected(command.id, rejection.rule, rejection.reason))
        return self._take_events()

    def snapshot(self) -> list[Event]:
        """The shortest history that leads to the present state."""
        state = self.state
        return [
            events.DayStarted(state.day, state.settlement_date),
            events.PhaseChanged(state.now, state.phase),
            events.Numbered(state.last_order),
            *map(events.MemberChanged, state.members.values()),
            *map(events.ListingChanged, state.listings.values()),
            *(order.changed() for order in self._matcher.all_proposals()),
            *map(events.Traded, self._trades.today),
            *self._odd_lots.waiting.values(),
            *map(events.BreakReported, self._annex_n.all_reports()),
        ]

    def depth(self, series: str) -> Depth:
        """Empty in the pre-market, when makers see only their own Proposals (Art. 21.4)."""
        if not self.state.phase.is_trading:
            return Depth(series)
        return self._matcher.book(series).depth()

    def statistics(self, series: str) -> Statistics:
        return self._trades.tapes.statistics(series)

    def take_prices(self) -> Iterator[Depth | Statistics]:
        """The depth and statistics that may have changed since the last call."""
        listed = self.state.listings.keys()
        yield from map(self.depth, sorted(self._matcher.moved & listed))
        yield from map(self.statistics, sorted(self._trades.tapes.moved & listed))
        self._matcher.moved.clear()
        self._trades.tapes.moved.clear()

    def _take_events(self) -> list[Event]:
        taken, self.state.events = self.state.events, []
        return taken

    def _start_day(self) -> None:
        self._trades.start_day()
        self._register.start_day()

    def _start_phase(self) -> None:
        self._matcher.moved.update(self.state.listings)
        if self.state.phase is Phase.CLOSED:
            for order in self._matcher.all_proposals():
                self._matcher.take_out(order, ProposalStatus.LAPSED)
        for series in self.state.listings:
            self._matcher.uncross(series)

    def _restore(self, event: Event) -> None:
        state = self.state
        match event:
            case events.ProposalChanged():
                self._matcher.restore(event)
            case events.Accepted(order_id=order_id) if order_id:
                state.last_order = max(state.last_order, int(order_id[1:]))
            case events.Traded(trade):
                self._trades.restore(trade)
            case events.RequestOpened() | events.RequestClosed():
                self._odd_lots.restore(event)
            case events.ListingChanged(listing):
                state.listings[listing.security.series] = listing
                self._breakers.restore(listing)
            case events.Delisted(series):
                self._register.delist(series)
            case events.MemberChanged(member):
                state.members[member.code] = member
            case events.PhaseChanged(phase=phase):
                state.phase = phase
            case events.DayStarted(day, settlement_date):
                state.day, state.settlement_date = day, settlement_date
                self._trades.start_day()
            case events.BreakReported(report):
                self._annex_n.restore(report)
            case events.Numbered(last_order):
                state.last_order = last_order
