"""The operator's lists of members and securities (Art. 18, 19, 31.4)."""

from collections.abc import Sequence
from datetime import date

from msgspec.structs import replace

from tbsp_terminal.engine.matcher import Matcher
from tbsp_terminal.engine.state import State
from tbsp_terminal.market.checks import check_right
from tbsp_terminal.market.commands import Admit, Announce, ListSecurity
from tbsp_terminal.market.errors import Rejection
from tbsp_terminal.market.events import Accepted, Delisted
from tbsp_terminal.market.listable import flaw_in
from tbsp_terminal.market.members import (
    CLEARING_HOUSE,
    MEMBER_CODE,
    OPERATOR,
    Role,
    Trader,
)
from tbsp_terminal.market.rules import Right
from tbsp_terminal.market.securities import Listing, Security, Status
from tbsp_terminal.market.text import MAX_TEXT_CHARS, plain, quoted


class Register:
    def __init__(self, state: State, matchers: Sequence[Matcher]) -> None:
        self._state = state
        self._matchers = matchers

    def admit(self, trader: Trader, command: Admit) -> Accepted:
        self._check_is_operator(trader)
        member = replace(command.member, name=plain(command.member.name[:MAX_TEXT_CHARS]))
        reserved = member.code in (OPERATOR.code, CLEARING_HOUSE) or member.role is Role.OPERATOR
        if reserved or not MEMBER_CODE.fullmatch(member.code):
            raise Rejection(
                "Art. 7",
                f"{quoted(member.code)} cannot be admitted as {member.role.full_name}:"
                " give a member's role and a code of up to 16 capitals and digits",
            )
        if present := self._state.members.get(member.code):
            member = replace(member, excludes=present.excludes)  # only the member changes its list
        self._state.set_member(member)
        return Accepted(command.id)

    def list_security(self, trader: Trader, command: ListSecurity) -> Accepted:
        self._check_is_operator(trader)
        state, security = self._state, command.security
        present = state.listings.get(security.series)
        if security.currency not in state.rules.sizes:
            currencies = " or ".join(state.rules.sizes)
            raise Rejection("Annex C", f"the currency has no sizes: list it in {currencies}")
        if any(
            (each.security.isin == security.isin) != (series == security.series)
            for series, each in state.listings.items()
        ):
            raise Rejection("Art. 18", "a series and its ISIN go together: check both")
        if present and (present.security.type, present.security.currency) != (
            security.type,
            security.currency,
        ):
            raise Rejection(
                "Art. 18", f"{security.series} is of another type or currency: use a new series"
            )
        if flaw := flaw_in(security, state.rules):
            raise Rejection("Art. 18", f"{flaw}: correct it and list it again")
        listing = Listing(security, self._status(security, state.day), security.reference_price)
        if present and present.halted_until and listing.status is Status.TRADING:
            listing = replace(listing, status=Status.HALTED, halted_until=present.halted_until)
        state.set_listing(listing)
        for matcher in self._matchers:
            matcher.note_move(security.series)
            matcher.uncross(security.series)
        return Accepted(command.id)

    def announce(self, trader: Trader, command: Announce) -> Accepted:
        self._check_is_operator(trader)
        if command.member is not None and command.member not in self._state.members:
            raise Rejection("Art. 30a", f"{quoted(command.member)} is no member: name one that is")
        self._state.notify(plain(command.text[:MAX_TEXT_CHARS]), command.member)
        return Accepted(command.id)

    def start_day(self) -> None:
        """Redeemed securities leave the list, and those past their last trading day stop."""
        state = self._state
        for series, listing in list(state.listings.items()):
            if listing.security.maturity <= state.day:
                self.delist(series)
                state.events.append(Delisted(series))
            elif (status := self._status(listing.security, state.day)) is not listing.status:
                state.set_listing(Listing(listing.security, status, listing.reference_price))

    def delist(self, series: str) -> None:
        del self._state.listings[series]
        for matcher in self._matchers:
            matcher.forget(series)

    def _status(self, security: Security, day: date) -> Status:
        if day > self._state.rules.last_trading_day(security):
            return Status.EXPIRED
        return Status.SUSPENDED if security.lacks_interest_data else Status.TRADING

    def _check_is_operator(self, trader: Trader) -> None:
        check_right(self._state.rules, self._state.members[trader.member], Right.SUPERVISE)
