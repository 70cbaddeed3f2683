"""Tells an ordinary FIX client of its own orders, in the order that FIX expects.

The venue gives a command's answer after its events. FIX acknowledges an order before its fills.
"""

from collections import deque
from collections.abc import Sequence
from datetime import date

from tbsp_terminal.client.picture import Picture
from tbsp_terminal.fix import reference, reports, trades
from tbsp_terminal.fix.session import Session, Store
from tbsp_terminal.gateway.fix_orders import OrderEntry
from tbsp_terminal.market.events import Answer, DayStarted, Lapsed, Notice
from tbsp_terminal.market.members import Trader
from tbsp_terminal.market.records import Proposal, ProposalStatus
from tbsp_terminal.market.views import OwnRequest, OwnTrade, RequestGone, View


class Bookmark:
    """The last trade that a trader was told of. It is stored with the messages that told it."""

    def __init__(self, store: Store) -> None:
        self._store = store

    @property
    def day(self) -> date | None:
        return date.fromisoformat(self._store.bookmark[:10]) if self._store.bookmark else None

    def start(self, day: date) -> None:
        self._store.bookmark = self._store.bookmark or _mark(day, 0)

    def advance(self, trade: OwnTrade) -> bool:
        """Says whether the trade is new to the trader."""
        mark = _mark(trade.contract.day, trade.contract.number)
        if is_new := mark > self._store.bookmark:
            self._store.bookmark = mark
        return is_new


class Reporter:
    def __init__(self, session: Session, me: Trader, picture: Picture, orders: OrderEntry) -> None:
        self._session = session
        self._me = me.name
        self._picture = picture
        self._orders = orders
        self._bookmark = Bookmark(session.store)
        self._unsent: deque[Answer] = deque()
        self._answered: set[str] = set()  # in this batch
        self._is_picture = False

    def begin(self, answers: Sequence[Answer], is_picture: bool) -> None:
        self._unsent = deque(answers)
        self._answered = {answer.command_id for answer in answers}
        self._is_picture = is_picture

    def end(self) -> None:
        while self._unsent:
            self._orders.answer(self._unsent.popleft())

    def report(self, view: View) -> None:
        """Called before the picture has the view."""
        send = self._session.send
        match view:
            case OwnTrade(party=party):
                self._acknowledge(party.command_id)
                self.fill(view)
            case Proposal() if not self._is_picture:
                self._proposal(view)
            case Lapsed(applicant) if applicant.trader == self._me:
                self._acknowledge(applicant.command_id)
                send(reports.lapse_message(view))
            case OwnRequest(incoming=True):
                send(reports.request_message(view), keep=False)
            case RequestGone(request_id):
                if (own := self._picture.requests.get(request_id)) and own.incoming:
                    send(reports.request_gone_message(view), keep=False)
            case Notice() if not self._is_picture:
                send(reference.news(view))
            case DayStarted(day):
                self._bookmark.start(day)

    def fill(self, trade: OwnTrade) -> None:
        if self._session.closed:
            return  # it is told at the next logon
        if self._bookmark.advance(trade) and trade.party.trader == self._me:
            self._session.send(trades.fill_message(trade))

    def _acknowledge(self, command_id: str) -> None:
        """Sends the answers up to and including that command's."""
        if command_id in self._answered:
            while any(answer.command_id == command_id for answer in self._unsent):
                self._orders.answer(self._unsent.popleft())

    def _proposal(self, proposal: Proposal) -> None:
        """Only what the acknowledgements and fills have not already said."""
        self._acknowledge(proposal.command_id)
        before = self._picture.proposals.get(proposal.id)
        if self._me not in (proposal.trader, before and before.trader):
            return
        if proposal.status is ProposalStatus.WITHDRAWN:
            for answer in self._unsent:
                if self._orders.withdraws(answer, proposal):
                    self._acknowledge(answer.command_id)
                    return
        was = before.status if before else ProposalStatus.LIVE
        moved = proposal.status is not was and proposal.status is not ProposalStatus.FILLED
        if moved or proposal.trader != self._me:
            self._session.send(reports.proposal_message(proposal, is_news=True))


def _mark(day: date, number: int) -> str:
    return f"{day} {number:012}"  # so that marks compare as text
