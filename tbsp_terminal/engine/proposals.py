"""Entering, changing, suspending, resuming and withdrawing Proposals (Art. 21)."""

from decimal import Decimal

from tbsp_terminal.engine.book import Entry, WorkingOrder
from tbsp_terminal.engine.matcher import Matcher
from tbsp_terminal.engine.state import State
from tbsp_terminal.market.checks import (
    Terms,
    check_codes,
    check_listing,
    check_name,
    check_proposal,
    check_threshold,
)
from tbsp_terminal.market.commands import Change, Propose, Quote, Resume, Suspend, Withdraw
from tbsp_terminal.market.errors import Rejection
from tbsp_terminal.market.events import Accepted
from tbsp_terminal.market.members import Trader
from tbsp_terminal.market.records import ProposalStatus, Side
from tbsp_terminal.market.rules import Right
from tbsp_terminal.market.securities import Listing
from tbsp_terminal.market.text import quoted


class Proposals:
    def __init__(self, state: State, matcher: Matcher) -> None:
        self._state = state
        self._matcher = matcher

    def quote(self, trader: Trader, command: Quote) -> Accepted:
        self._check_may_propose(trader)
        listing = self._state.listing(command.security)
        terms = {
            Side.BUY: (command.bid_size, command.bid),
            Side.SELL: (command.offer_size, command.offer),
        }
        present = self._matcher.quotes.get((trader.member, listing.security.series))
        status = ProposalStatus.SUSPENDED if command.suspended else ProposalStatus.LIVE
        return self._set_terms(trader, command, listing, present, terms, command.show, status)

    def propose(self, trader: Trader, command: Propose) -> Accepted:
        self._check_may_propose(trader)
        listing = self._state.listing(command.security)
        terms = {command.side: (command.size, command.price)}
        live = ProposalStatus.LIVE
        return self._set_terms(trader, command, listing, None, terms, command.show, live)

    def change(self, trader: Trader, command: Change) -> Accepted:
        self._check_may_propose(trader)
        order = self._one_side(trader, command.proposal, "send a new quote to change it")
        (side,) = order.entries
        show = order.show if command.show is None else command.show
        listing = self._state.listings[order.series]
        filled = order.entries[side].filled if command.counts_filled else 0
        terms = {side: (max(command.size - filled, 0), command.price)}
        return self._set_terms(trader, command, listing, order, terms, show, order.status)

    def withdraw(self, trader: Trader, command: Withdraw) -> Accepted:
        order = self._one_side(trader, command.proposal, "suspend it instead")
        self._matcher.take_out(order, ProposalStatus.WITHDRAWN)
        return Accepted(command.id, order.id)

    def suspend(self, trader: Trader, command: Suspend) -> Accepted:
        orders = self._targets(trader, command.target, ProposalStatus.LIVE)
        orders = [order for order in orders if order.trader == trader or not command.own_only]
        for order in orders:
            self._matcher.take_out(order, ProposalStatus.SUSPENDED)
        return Accepted(command.id, count=len(orders))

    def resume(self, trader: Trader, command: Resume) -> Accepted:
        """Resumes those that can be, and is rejected only if none can."""
        self._check_may_propose(trader)
        orders = self._targets(trader, command.target, ProposalStatus.SUSPENDED)
        held: list[tuple[WorkingOrder, Rejection]] = []
        for order in orders:
            try:
                self._check_can_resume(order)
            except Rejection as rejection:
                held.append((order, rejection))
            else:
                # It now hangs on this trader's link, and is suspended if that drops.
                order.status, order.trader = ProposalStatus.LIVE, trader
                self._matcher.enter(order)
        if held and len(held) == len(orders):
            raise held[0][1]
        for order, why in held:
            self._state.notify(
                f"{order.id} in {order.series} stays suspended: {why}", trader.member
            )
        return Accepted(command.id, count=len(orders) - len(held))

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
        terms = check_proposal(state.rules, listing, terms, command.show)
        if command.name:
            self._check_name_is_free(trader, command.name, order)
        if status is ProposalStatus.LIVE:
            for side, (_, price) in terms.items():
                self._check_meets_none_of_own(trader, series, side, price, order)
        if order is None:
            self._check_has_room(trader)
            order = WorkingOrder(state.new_id("P"), series, trader, command.id, codes)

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
        self._state.check_may(self._state.members[trader.member], Right.PROPOSE)

    def _check_has_room(self, trader: Trader) -> None:
        most = self._state.rules.settings.max_proposals
        if len(self._matcher.proposals[trader.member]) >= most:
            raise Rejection("Art. 21d", f"a member may hold {most} Proposals: withdraw one first")

    def _check_name_is_free(self, trader: Trader, name: str, order: WorkingOrder | None) -> None:
        check_name(name)
        securities = (listing.security for listing in self._state.listings.values())
        if any(name.upper() in (security.series, security.isin) for security in securities):
            raise Rejection("Art. 21e", f"{quoted(name)} is a security: choose another name")
        holder = self._find(trader, name)
        if holder is not None and holder is not order:
            raise Rejection("Art. 21e", f"{quoted(name)} names {holder.id}: choose another name")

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

    def _check_can_resume(self, order: WorkingOrder) -> None:
        rules, listing = self._state.rules, self._state.listings[order.series]
        check_listing(rules, listing)
        for side, entry in order.entries.items():
            if entry.left:
                check_threshold(rules, listing, entry.price)
                self._check_meets_none_of_own(order.trader, order.series, side, entry.price, order)

    def _find(self, trader: Trader, id_or_name: str) -> WorkingOrder | None:
        own, name = self._matcher.proposals[trader.member], id_or_name.casefold()
        return own.get(id_or_name.upper()) or next(
            (order for order in own.values() if order.name and order.name.casefold() == name), None
        )

    def _one_side(self, trader: Trader, id_or_name: str, instead: str) -> WorkingOrder:
        own = self._matcher.proposals[trader.member].values()
        sent = (each for each in own if (each.trader, each.command_id) == (trader, id_or_name))
        order = next(sent, None) or self._find(trader, id_or_name)  # FIX cites the sender's id
        if order is None:
            raise Rejection(
                "Art. 21.3",
                f"you have no Proposal {quoted(id_or_name)}: if it was filled, see the blotter",
            )
        if len(order.entries) == 2:
            raise Rejection("Art. 21.3", f"{order.id} is a double-side Proposal: {instead}")
        return order

    def _targets(
        self, trader: Trader, target: str | None, status: ProposalStatus
    ) -> list[WorkingOrder]:
        orders = list(self._matcher.proposals[trader.member].values())
        if target is not None and (order := self._find(trader, target)):
            orders = [order]
        elif target is not None:
            try:
                series = self._state.listing(target).security.series
            except Rejection:
                raise Rejection(
                    "Art. 21.3",
                    f"{quoted(target)} is neither a security nor a Proposal of yours:"
                    " give one of these, or 'all'",
                ) from None
            orders = [order for order in orders if order.series == series]
        return [order for order in orders if order.status is status]
