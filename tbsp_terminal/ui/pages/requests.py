"""What waits for my answer or my allocation, and what of mine waits for someone else's."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from math import ceil
from typing import NamedTuple

from tbsp_terminal.client.collateral import suggested_allocation
from tbsp_terminal.client.connection import Update
from tbsp_terminal.client.preview.negotiated import request_text
from tbsp_terminal.client.spelling import spell
from tbsp_terminal.market.commands import Accept, Refuse
from tbsp_terminal.market.records import GC, RepoTerms, Side
from tbsp_terminal.market.units import MILLION, price_text, rounded
from tbsp_terminal.market.views import Clock, OwnRequest, OwnTrade, RequestGone
from tbsp_terminal.ui.entry.command_bar import CommandBar
from tbsp_terminal.ui.figures import millions, side_ink, terms_text
from tbsp_terminal.ui.lines import Line, Span, heading, wrapped
from tbsp_terminal.ui.pages.page import Page
from tbsp_terminal.ui.theme import Ink
from tbsp_terminal.ui.widgets.columns import Column

_URGENT_S = 10


class Waiting(NamedTuple):
    id: str
    kind: str
    is_mine: bool  # to answer
    due: datetime
    side: Side  # mine
    series: str
    size: int
    price: Decimal
    terms: RepoTerms | None
    counterparty: str
    source: OwnRequest | OwnTrade


class RequestsPage(Page[Waiting]):
    NAME = "requests"
    TITLE = "Requests"

    def columns(self) -> Sequence[Column[Waiting]]:
        return [
            Column("Left", self._countdown, 5, 0, lambda w: w.due),
            Column("ID", lambda w: w.id, 4, 6, left=True),
            Column(
                "For", lambda w: Span("me", "warning") if w.is_mine else "them", 4, 1, left=True
            ),
            Column("Kind", lambda w: w.kind, 7, 2, lambda w: w.kind, True),
            Column("With", lambda w: w.counterparty, 5, 2, lambda w: w.counterparty, True),
            Column("Side", lambda w: Span(w.side.upper(), side_ink(w.side)), 4, left=True),
            Column("Security", lambda w: Span(w.series, "strong"), 8, left=True),
            Column("Size", lambda w: millions(w.size), 5),
            Column("Price", lambda w: price_text(w.price) + ("%" if w.terms else ""), 6),
            Column("Term", lambda w: terms_text(w.terms), 4, 5, left=True),
            Column("Credit used", self._credit_cell, 11, 3),
        ]

    def rows(self) -> Iterator[Waiting]:
        for own in sorted(self.picture.requests.values(), key=lambda each: not each.incoming):
            request = own.request
            side = request.side.opposite if own.incoming else request.side
            terms = request.series, request.size, request.price, request.repo, own.counterparty
            yield Waiting(
                request.id, request.kind, own.incoming, request.expires, side, *terms, own
            )
        for trade in self.picture.open_repos.values():
            contract, details = trade.contract, trade.contract.repo
            if contract.awaits_allocation and details and details.allocate_by:
                mine, when = trade.side is Side.SELL, details.allocate_by
                terms = GC, contract.nominal, details.rate, contract.terms, trade.counterparty
                yield Waiting(
                    str(contract.number), "allocation", mine, when, trade.side, *terms, trade
                )

    def key(self, row: Waiting) -> tuple[str, datetime]:
        return row.id, row.due

    def words(self, row: Waiting) -> str:
        return f"{row.id} {row.kind} {row.series} {row.side} {row.counterparty}"

    def badge(self) -> int:
        return self.picture.count_waiting()

    def empty_text(self) -> str:
        return "Nothing is waiting. Odd lots, repos, negotiations and GC allocations stand here."

    def details(self, row: Waiting, width: int, height: int) -> Sequence[Line]:
        lines = [heading(f"{row.kind} {row.id}", width)]
        for text, ink in self._explanation(row):
            lines += wrapped(text, ink, width, 4)
        return lines

    def series(self) -> str | None:
        return self.grid.selected.series if self.grid.selected else None

    def hear(self, updates: Sequence[Update]) -> None:
        if any(isinstance(update, OwnRequest | RequestGone | Clock) for update in updates):
            self.outdated = True

    def do_accept(self) -> None:
        if (row := self._mine()) is None:
            return
        if isinstance(row.source, OwnTrade):
            line = spell(suggested_allocation(self.picture, row.source.contract))
            self.desk.entry = CommandBar(self.desk, None, line, once=True)
        else:
            self.desk.send(Accept(row.id))

    def do_refuse(self) -> None:
        if (row := self._mine()) and isinstance(row.source, OwnRequest):
            self.desk.send(Refuse(row.id))

    def _mine(self) -> Waiting | None:
        if (row := self.selected()) and not row.is_mine:
            self.desk.say("That one waits for the other party", "warning")
        return row if row and row.is_mine else None

    def _explanation(self, row: Waiting) -> Iterator[tuple[str, Ink]]:
        source, accept = row.source, self.desk.keymap.label("accept")
        if isinstance(source, OwnTrade):
            mine = f"Say which bonds you deliver: {accept} suggests some, which you can change."
            yield (
                mine if row.is_mine else f"{row.counterparty} is to say which bonds you get.",
                "text",
            )
            return
        yield request_text(self.picture, source.request, row.side), "text"
        if source.request.concludes:
            yield "It is concluded by itself when the time runs out.", "warning"
        if row.terms and row.is_mine:
            standing = self.desk.credit.standing(source)
            limit = "No credit limit is set"
            if standing.limit is not None:
                limit = f"Your limit is {_m(standing.limit)}m {standing.currency}"
            text = f"{limit} for {row.counterparty}: {_m(standing.used)}m is used, and this needs"
            yield f"{text} {_m(standing.needed)}m.", "error" if standing.fits is False else "dim"

    def _credit_cell(self, row: Waiting) -> Span:
        if not (row.terms and row.is_mine and isinstance(row.source, OwnRequest)):
            return Span("")
        standing = self.desk.credit.standing(row.source)
        if standing.limit is None:
            return Span(f"{_m(standing.used)} of none", "dim")
        text = f"{_m(standing.used)} of {_m(standing.limit)}"
        return Span(f"{text} ✓", "good") if standing.fits else Span(f"{text} ✗", "error")

    def _countdown(self, row: Waiting) -> Span:
        left_s = ceil((row.due - self.picture.now).total_seconds())
        text = f"{max(left_s, 0)} s" if left_s < 600 else f"{left_s // 60} min"
        is_late = left_s < 0 and isinstance(row.source, OwnTrade)
        return Span("late" if is_late else text, "error" if left_s <= _URGENT_S else "warning")


def _m(money: Decimal | int) -> str:
    return f"{rounded(Decimal(money) / MILLION, 1):,}"
