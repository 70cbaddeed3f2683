"""The blotter: my trades of one day, with every field of Art. 27."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date

from tbsp_terminal.client.blotter import export_blotter
from tbsp_terminal.client.connection import Update
from tbsp_terminal.client.reconciliation import Reconciliation
from tbsp_terminal.files.export import unused_path
from tbsp_terminal.market.calendar import clock_text
from tbsp_terminal.market.events import DayStarted
from tbsp_terminal.market.records import Side
from tbsp_terminal.market.rules import Right
from tbsp_terminal.market.text import counted
from tbsp_terminal.market.units import money_text, price_text
from tbsp_terminal.market.views import OwnTrade
from tbsp_terminal.ui.desk import Desk
from tbsp_terminal.ui.figures import date_text, day_text, millions, percent, side_ink
from tbsp_terminal.ui.lines import Line, Span, facts, heading
from tbsp_terminal.ui.pages.page import Page
from tbsp_terminal.ui.widgets.columns import Column

# fmt: off
_COLUMNS: Sequence[Column[OwnTrade]] = (
    Column("No", lambda t: str(t.contract.number), 3, 2, lambda t: t.contract.number),
    Column("Time", lambda t: clock_text(t.contract.at), 8, 1, lambda t: t.contract.at, True),
    Column("Side", lambda t: Span(t.side.upper(), side_ink(t.side)), 4, 0, lambda t: t.side, True),
    Column("Security", lambda t: Span(t.contract.series, "strong"), 8, 0,
           lambda t: t.contract.series, True),
    Column("ISIN", lambda t: Span(t.contract.isin, "dim"), 12, 7, left=True),
    Column("Size", lambda t: millions(t.contract.nominal), 5, 0, lambda t: t.contract.nominal),
    Column("Price", lambda t: price_text(t.contract.price), 6, 0, lambda t: t.contract.price),
    Column("Yield", lambda t: percent(t.contract.yield_), 5, 4, lambda t: t.contract.yield_),
    Column("Accrued", lambda t: str(t.contract.accrued), 7, 8),
    Column("Amount", lambda t: money_text(t.contract.amount), 13, 1, lambda t: t.contract.amount),
    Column("Ccy", lambda t: t.contract.currency, 3, 1, lambda t: t.contract.currency, True),
    Column("Settles", lambda t: date_text(t.contract.settlement_date), 9, 3, left=True),
    Column("With", lambda t: t.counterparty, 8, 5, lambda t: t.counterparty, True),
    Column("Order", lambda t: t.party.order_id, 5, 9, left=True),
    Column("Trader", lambda t: t.party.trader, 6, 9, lambda t: t.party.trader, True),
    Column("Status", lambda t: t.contract.status, 6, 6, lambda t: t.contract.status, True),
)
# fmt: on


class BlotterPage(Page[OwnTrade]):
    NAME = "blotter"
    TITLE = "Blotter"

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._earlier: tuple[date, list[OwnTrade]] | None = None  # None for today
        self._seen = len(self.picture.trades)
        self._totals = ""
        desk.services.books.on_reconciled.append(self._reconciled)

    @property
    def day(self) -> date:
        return self._earlier[0] if self._earlier else self.picture.day

    def columns(self) -> Sequence[Column[OwnTrade]]:
        return _COLUMNS

    def rows(self) -> Iterable[OwnTrade]:
        return reversed(self._earlier[1] if self._earlier else self.picture.trades.values())

    def key(self, row: OwnTrade) -> tuple[date, int]:
        return row.contract.day, row.contract.number

    def words(self, row: OwnTrade) -> str:
        contract, party = row.contract, row.party
        what = f"{contract.series} {contract.isin} {contract.currency} {contract.status}"
        return f"{what} {row.side} {row.counterparty} {party.order_id} {party.trader}"

    def refill(self, choose: bool = False) -> None:
        super().refill(choose)
        sizes: Counter[tuple[str, Side]] = Counter()
        for trade in self.grid.rows:
            sizes[trade.contract.currency, trade.side] += trade.contract.nominal
        self._totals = "".join(
            f" · {'bought' if side is Side.BUY else 'sold'} {millions(size)}m {currency}"
            for (currency, side), size in sorted(sizes.items())
        )
        if self._earlier is None:
            self._seen = len(self.picture.trades)

    def opened(self) -> None:
        has_news = self.badge() > 0
        if has_news:
            self._earlier = None
        super().opened()
        if has_news:
            self.do_first()

    def badge(self) -> int:
        return len(self.picture.trades) - self._seen

    def caption(self) -> str:
        day = day_text(self.day) if self._earlier else "today"
        day = day if self.picture.is_live else f"{day_text(self.day)}, as last verified"
        return f"{day} · {counted(len(self.grid.rows), 'trade')}{self._totals}"

    def empty_text(self) -> str:
        label = self.desk.keymap.label
        how = f" On the Best Page, {label('buy')} buys and {label('sell')} sells."
        how = how if self.picture.may(Right.APPLY) else ""
        return f"No trades today.{how} {label('earlier_day')} shows earlier days."

    def details(self, row: OwnTrade, width: int, height: int) -> Sequence[Line]:
        contract, party = row.contract, row.party
        buyer, seller = party.member, row.counterparty
        if row.side is Side.SELL:
            buyer, seller = seller, buyer
        fields = {
            "Concluded": f"{contract.day} {clock_text(contract.at)}",
            "Security": f"{contract.series} {contract.isin}",
            "Nominal": f"{contract.nominal:,} {contract.currency}",
            "Price": price_text(contract.price),
            "Yield": percent(contract.yield_) or "none",
            "Accrued": f"{contract.accrued} a bond",
            "Amount": f"{money_text(contract.amount)} {contract.currency}",
            "Settles": str(contract.settlement_date),
            "Buyer": buyer,
            "Seller": seller,
            "Order": party.order_id + (", aggressor" if contract.aggressor is row.side else ""),
            "Trader": f"{party.trader}, codes {party.codes.decision}/{party.codes.execution}",
        }
        title = f"trade {contract.number} · {contract.kind} · {contract.status}"
        return [heading(title, width), *facts(fields, width, height - 1)]

    def series(self) -> str | None:
        return self.grid.selected.contract.series if self.grid.selected else None

    def hear(self, updates: Sequence[Update]) -> None:
        if any(isinstance(update, OwnTrade | DayStarted) for update in updates):
            self.outdated = True
            self._seen = min(self._seen, len(self.picture.trades))

    def do_earlier_day(self) -> None:
        self.desk.run(self._turn_day(-1))

    def do_later_day(self) -> None:
        self.desk.run(self._turn_day(1))

    def do_export(self) -> None:
        self.refill()
        trades = sorted(self.grid.rows, key=self.key)
        if not trades:
            self.desk.say("There are no trades here to export", "warning")
            return
        stem = f"blotter-{self.picture.member.code}-{self.day}"
        path = unused_path(self.desk.preferences.folders.exports, stem, ".csv")
        try:
            export_blotter(path, trades)
        except OSError as error:
            self.desk.say(f"Not exported: {error}", "error", "file")
        else:
            self.desk.say(f"Exported {counted(len(trades), 'trade')} to {path}", "good", "file")

    async def _turn_day(self, step: int) -> None:
        books, today = self.desk.services.books, self.picture.day
        days = sorted({*await books.trading_days(), today}, reverse=step < 0)
        day = next((each for each in days if (each - self.day).days * step > 0), None)
        if day is None:
            self.desk.say(f"You have no trades on any {'earlier' if step < 0 else 'later'} day")
        else:
            self._earlier = None if day == today else (day, await books.trades(day))
            self.refill(choose=True)

    def _reconciled(self, _: Reconciliation) -> None:
        self.outdated = True
