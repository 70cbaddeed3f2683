"""Odd lots, which need the maker's consent (Art. 25.4, Annex C 1.4)."""

from datetime import timedelta

from tbsp_terminal.engine.book import Entry, WorkingOrder
from tbsp_terminal.engine.matcher import Matcher
from tbsp_terminal.engine.state import State, Timer
from tbsp_terminal.market.checks import check_listing
from tbsp_terminal.market.commands import Accept, Refuse
from tbsp_terminal.market.errors import Rejection
from tbsp_terminal.market.events import Accepted, Lapsed, RequestClosed, RequestOpened
from tbsp_terminal.market.members import Trader
from tbsp_terminal.market.records import ProposalStatus, Request
from tbsp_terminal.market.rules import Right
from tbsp_terminal.market.text import MAX_TEXT_CHARS, plain, quoted


class OddLots:
    def __init__(self, state: State, matcher: Matcher) -> None:
        self._state = state
        self._matcher = matcher
        self.waiting: dict[str, RequestOpened] = {}  # oldest first
        state.on_timer[Timer.REQUEST] = self._expire
        matcher.on_change.append(self._follow)

    def check_has_room(self, member: str) -> None:
        most = self._state.rules.settings.max_requests
        if sum(each.applicant.member == member for each in self.waiting.values()) >= most:
            raise Rejection("Art. 21d", f"{most} odd lots of yours are waiting: let one end first")

    def ask(self, incoming: Entry, resting: Entry) -> None:
        """The Proposal stays open to others meanwhile."""
        order = incoming.order
        expires = self._state.now + timedelta(seconds=self._state.rules.settings.odd_lot_s)
        request = Request(
            order.id, order.series, incoming.side, incoming.left, resting.price, expires
        )
        maker = resting.order.trader.member
        opened = RequestOpened(request, incoming.party(), maker, resting.order.id)
        self.restore(opened)
        self._state.events.append(opened)

    def accept(self, trader: Trader, command: Accept) -> Accepted:
        state, opened = self._state, self._put_to(trader, command.request)
        request, applicant = opened.request, opened.applicant
        state.check_may(state.members[trader.member], Right.PROPOSE)
        check_listing(state.rules, state.listings[request.series])
        self._close(opened)
        sender = Trader(applicant.member, applicant.trader)
        order = WorkingOrder(
            request.id, request.series, sender, applicant.command_id, applicant.codes
        )
        proposal = self._matcher.proposals[opened.maker][opened.proposal_id]
        self._matcher.fill(
            Entry(order, request.side, request.price, request.size),
            proposal.entries[request.side.opposite],
        )
        return Accepted(command.id, request.id)

    def refuse(self, trader: Trader, command: Refuse) -> Accepted:
        opened = self._put_to(trader, command.request)
        reason = plain(command.reason[:MAX_TEXT_CHARS])
        self._lapse(opened, f"the maker refused: {reason}" if reason else "the maker refused")
        return Accepted(command.id, opened.request.id)

    def lapse_from(self, member: str, reason: str) -> None:
        for opened in list(self.waiting.values()):
            if opened.applicant.member == member:
                self._lapse(opened, reason)

    def restore(self, event: RequestOpened | RequestClosed) -> None:
        if isinstance(event, RequestClosed):
            del self.waiting[event.request_id]
        else:
            self.waiting[event.request.id] = event
            self._state.set_timer(event.request.expires, Timer.REQUEST, event.request.id)

    def _put_to(self, trader: Trader, request_id: str | None) -> RequestOpened:
        for opened in self.waiting.values():
            named = request_id is None or request_id.upper() == opened.request.id
            if named and opened.maker == trader.member:
                return opened
        which = "request" if request_id is None else f"request {quoted(request_id)}"
        raise Rejection(
            "Art. 25.4", f"no {which} waits for you: it may have lapsed, so wait for the next"
        )

    def _follow(self, proposal: WorkingOrder) -> None:
        if not self.waiting:
            return
        for opened in [each for each in self.waiting.values() if each.proposal_id == proposal.id]:
            entry = proposal.entries[opened.request.side.opposite]
            if proposal.status is not ProposalStatus.LIVE or not entry.left:
                self._lapse(opened, "the Proposal is gone")
            elif entry.price != opened.request.price:
                self._lapse(opened, "the Proposal was repriced")

    def _expire(self, request_id: str) -> None:
        if opened := self.waiting.get(request_id):
            self._lapse(opened, "the maker did not answer in time")

    def _lapse(self, opened: RequestOpened, reason: str) -> None:
        self._close(opened)
        request = opened.request
        self._state.events.append(Lapsed(opened.applicant, request.series, request.side, reason))

    def _close(self, opened: RequestOpened) -> None:
        closed = RequestClosed(opened.request.id, opened.applicant.member, opened.maker)
        self.restore(closed)
        self._state.events.append(closed)
