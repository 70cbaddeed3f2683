"""Requests that wait for my answer, and mine that wait for someone else's."""

from collections.abc import Iterable, Sequence
from math import ceil

from tbsp_terminal.client.connection import Update
from tbsp_terminal.client.preview import settlement_text
from tbsp_terminal.market.commands import Accept, Refuse
from tbsp_terminal.market.records import Side
from tbsp_terminal.market.units import price_text
from tbsp_terminal.market.views import Clock, OwnRequest, RequestGone
from tbsp_terminal.ui.figures import millions, side_ink
from tbsp_terminal.ui.lines import Line, Span
from tbsp_terminal.ui.pages.page import Page
from tbsp_terminal.ui.pages.security_panel import security_panel
from tbsp_terminal.ui.widgets.columns import Column

_URGENT_S = 10


class RequestsPage(Page[OwnRequest]):
    NAME = "requests"
    TITLE = "Requests"

    def columns(self) -> Sequence[Column[OwnRequest]]:
        return [
            Column("Left", self._countdown, 4, 0, lambda r: r.request.expires),
            Column("ID", lambda r: r.request.id, 5, 3, left=True),
            Column("Waits for", _waits_for, 9, 1, left=True),
            Column("Side", lambda r: Span(_side(r).upper(), side_ink(_side(r))), 4, left=True),
            Column("Security", lambda r: Span(r.request.series, "strong"), 8, left=True),
            Column("Size", lambda r: millions(r.request.size), 4),
            Column("Price", lambda r: price_text(r.request.price), 6),
            Column("If it trades", self._money, 30, 2, prose=True),
        ]

    def rows(self) -> Iterable[OwnRequest]:
        return sorted(self.picture.requests.values(), key=lambda each: not each.incoming)

    def key(self, row: OwnRequest) -> str:
        return row.request.id

    def words(self, row: OwnRequest) -> str:
        return f"{row.request.id} {row.request.series} {_side(row)}"

    def badge(self) -> int:
        return len(self.picture.waiting_for_me())

    def empty_text(self) -> str:
        return "No request is waiting. An odd lot stands here until its maker answers."

    def details(self, row: OwnRequest, width: int, height: int) -> Sequence[Line]:
        return security_panel(self.picture, row.request.series, width, height)

    def series(self) -> str | None:
        return self.grid.selected.request.series if self.grid.selected else None

    def hear(self, updates: Sequence[Update]) -> None:
        if any(isinstance(update, OwnRequest | RequestGone | Clock) for update in updates):
            self.outdated = True

    def do_accept(self) -> None:
        if own := self.selected():
            self.desk.send(Accept(own.request.id))

    def do_refuse(self) -> None:
        if own := self.selected():
            self.desk.send(Refuse(own.request.id))

    def _countdown(self, own: OwnRequest) -> Span:
        left_s = max(0, ceil((own.request.expires - self.picture.now).total_seconds()))
        return Span(f"{left_s} s", "error" if left_s <= _URGENT_S else "warning")

    def _money(self, own: OwnRequest) -> str:
        request = own.request
        return settlement_text(
            self.picture, request.series, _side(own), request.size, request.price
        )


def _side(own: OwnRequest) -> Side:
    return own.request.side.opposite if own.incoming else own.request.side


def _waits_for(own: OwnRequest) -> Span:
    return Span("me", "warning") if own.incoming else Span("the maker", "dim")
