"""Setting the terms of Proposals in the cash and the institutional book (Art. 21)."""

from decimal import Decimal

from tbsp_terminal.engine.book import Entry, WorkingOrder
from tbsp_terminal.engine.holdings import Holdings
from tbsp_terminal.engine.matcher import Matcher
from tbsp_terminal.engine.state import State
from tbsp_terminal.market.checks import (
    PROPOSING,
    Terms,
    check_codes,
    check_listing,
    check_proposal,
    check_threshold,
)
from tbsp_terminal.market.commands import Change, Propose, Quote
from tbsp_terminal.market.errors import Rejection
from tbsp_terminal.market.events import Accepted, ProposalChanged
from tbsp_terminal.market.members import Trader
from tbsp_terminal.market.records import ProposalStatus, Side
from tbsp_terminal.market.securities import Listing


class Proposals:
    def __init__(self, state: State, holdings: Holdings, matcher: Matcher) -> None:
        self.right = PROPOSING[matcher.name]
        self._state = state
        self._holdings = holdings
        self._matcher = matcher

    def quote(self, trader: Trader, command: Quote) -> Accepted:
        self._check_may_propose(trader)
        listing = self._state.listing(command.security)
        terms = {
            Side.BUY: (command.bid_size, command.bid),
            Side.SELL: (command.offer_size, command.offer),
        }
        present = self._holdings.quotes.get((command.book, trader.member, listing.security.series))
        status = ProposalStatus.SUSPENDED if command.suspended else ProposalStatus.LIVE
        return self._set_terms(trader, command, listing, present, terms, command.show, status)

    def propose(self, trader: Trader, command: Propose) -> Accepted:
        self._check_may_propose(trader)
        listing = self._state.listing(command.security)
        terms = {command.side: (command.size, command.price)}
        live = ProposalStatus.LIVE
        return self._set_terms(trader, command, listing, None, terms, command.show, live)

    def change(self, trader: Trader, command: Change, order: WorkingOrder) -> Accepted:
        (side,) = order.entries
        show = order.show if command.show is None else command.show
        listing = self._state.listings[order.series]
        filled = order.entries[side].filled if command.counts_filled else 0
        terms = {side: (max(command.size - filled, 0), command.price)}
        return self._set_terms(trader, command, listing, order, terms, show, order.status)

    def check_can_resume(self, order: WorkingOrder) -> None:
        rules, listing = self._state.rules, self._state.listings[order.series]
        check_listing(rules, listing)
        for side, entry in order.entries.items():
            if entry.left:
                check_threshold(rules, listing, entry.price)
                self._check_meets_none_of_own(order.trader, order.series, side, entry.price, order)

    def enter(self, order: WorkingOrder) -> None:
        self._matcher.enter(order)

    def take_out(self, order: WorkingOrder, status: ProposalStatus) -> None:
        self._matcher.take_out(order, status)

    def restore(self, event: ProposalChanged) -> None:
        self._matcher.restore(event)

    def _set_terms(
        self,
        trader: Trader,
        command: Quote | Propose | Change,
        listing: Listing,
        order: WorkingOrder | None,
        terms: Terms,
        show: int | None,
        status: ProposalStatus,
    ) -> Accepted:
        """Every check comes before the first change, so a rejection leaves the old terms."""
        state, series = self._state, listing.security.series
        codes = check_codes(state.members[trader.member], command.codes)
        terms = check_proposal(state.rules, listing, terms, command.show, self._matcher.name)
        self._holdings.check_name_is_free(trader, command.name, order)
        if status is ProposalStatus.LIVE:
            for side, (_, price) in terms.items():
                self._check_meets_none_of_own(trader, series, side, price, order)
        if order is None:
            self._holdings.check_has_room(trader)
            order = WorkingOrder(
                state.new_id("P"), series, trader, command.id, codes, self._matcher.name
            )

        for side, (size, price) in terms.items():
            entry = order.entries.get(side) or Entry(order, side, price, size)
            keeps_place = (
                status is ProposalStatus.LIVE
                and price == entry.price
                and size <= entry.left
                and min(size, show or size) <= entry.shown
            )
            if not keeps_place:
                self._matcher.dequeue(entry)
            entry.price, entry.left = price, size
            if len(terms) == 2:  # a quote starts afresh, where a changed Proposal carries on
                entry.filled, entry.turnover = 0, Decimal(0)
        order.trader, order.command_id, order.codes = trader, command.id, codes
        order.name, order.show, order.status = command.name or order.name, show, status
        self._matcher.enter(order)
        return Accepted(command.id, order.id)

    def _check_may_propose(self, trader: Trader) -> None:
        self._state.check_may(self._state.members[trader.member], self.right)

    def _check_meets_none_of_own(
        self, trader: Trader, series: str, side: Side, price: Decimal, order: WorkingOrder | None
    ) -> None:
        for resting in self._matcher.book(series).queues[side.opposite].within(price):
            if resting.order.trader.member == trader.member and resting.order is not order:
                raise Rejection(
                    "Art. 22",
                    f"the {side.proposal_word} {price} would meet your own"
                    f" {resting.side.proposal_word} {resting.price}:"
                    f" change or suspend {resting.order.id} first",
                )
