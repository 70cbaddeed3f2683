"""The two apps that `grid` compares: `python -m tests.benchmarks.tables grid|datatable ROWS`."""

import sys
from dataclasses import dataclass
from random import Random
from time import monotonic

from rich.text import Text
from textual.app import App, ComposeResult
from textual.widgets import DataTable

from tbsp_terminal.files.folders import Folders
from tbsp_terminal.ui.app import TICK_S
from tbsp_terminal.ui.lines import Span
from tbsp_terminal.ui.preferences import Settings
from tbsp_terminal.ui.theme import DEFAULT, read_themes
from tbsp_terminal.ui.widgets.columns import Column
from tbsp_terminal.ui.widgets.grid import Grid

UPDATES_A_SECOND = 2000
_FEED_S = 0.01
_WIDTH = 9


@dataclass
class Bond:
    series: str
    bid: float = 98.0
    offer: float = 98.1
    bid_size: int = 10
    offer_size: int = 10


def _yield(price: float) -> Span:
    return Span(f"{500 / price:.3f}", "dim")


QUOTE = [
    Column("Size", lambda b: Span(f"{b.bid_size:.1f}"), _WIDTH),
    Column("Yield", lambda b: _yield(b.bid), _WIDTH),
    Column("Bid", lambda b: Span(f"{b.bid:.2f}", "bid"), _WIDTH, flashes=True),
    Column("Offer", lambda b: Span(f"{b.offer:.2f}", "offer"), _WIDTH, flashes=True),
    Column("Yield", lambda b: _yield(b.offer), _WIDTH),
    Column("Size", lambda b: Span(f"{b.offer_size:.1f}"), _WIDTH),
]
COLUMNS = [
    Column("Security", lambda b: Span(b.series, "strong"), _WIDTH),
    Column("Cpn", lambda _: Span("5.000", "dim"), _WIDTH),
    Column("Maturity", lambda _: Span("25 Oct 34", "dim"), _WIDTH),
    *QUOTE,
    Column("Last", lambda _: Span("98.05"), _WIDTH),
    Column("Chg", lambda _: Span("▲0.03", "up"), _WIDTH),
    Column("Vol", lambda _: Span("215.0"), _WIDTH),
    Column("Net", lambda _: Span("+15.0"), _WIDTH),
]


class Table(App[None]):
    """Requotes bonds at random. An app that falls behind catches up, so none is skipped."""

    CSS = "Grid, DataTable { height: 1fr; }"

    def __init__(self, rows: int) -> None:
        super().__init__()
        self.bonds = [Bond(f"DS{n:04}") for n in range(rows)]
        self.look = read_themes(Folders.of_user().config / "themes", [])[DEFAULT]
        self._dice = Random(1)
        self._sent = 0

    def on_ready(self) -> None:
        self._started = monotonic()
        self.set_interval(_FEED_S, self._feed)

    def requoted(self, bond: Bond) -> None:
        raise NotImplementedError

    def _feed(self) -> None:
        due, dice = int((monotonic() - self._started) * UPDATES_A_SECOND), self._dice
        for bond in dice.choices(self.bonds, k=due - self._sent):
            move = dice.choice((-0.02, -0.01, 0.01, 0.02))
            bond.bid, bond.offer = bond.bid + move, bond.offer + move
            bond.bid_size, bond.offer_size = dice.choices(range(5, 105, 5), k=2)
            self.requoted(bond)
        self._sent = due


class WithGrid(Table):
    def compose(self) -> ComposeResult:
        self._grid = Grid(COLUMNS, lambda bond: bond.series, Settings().flash_ms / 1000)
        yield self._grid

    def on_mount(self) -> None:
        self._grid.set_rows(self.bonds)
        self._grid.move(1)
        self.set_interval(TICK_S, lambda: self._grid.paint(self.look))

    def requoted(self, bond: Bond) -> None:
        self._grid.touch(bond.series)


class WithDataTable(Table):
    """It is given only the cells of the quote, and has no flashes to draw."""

    def compose(self) -> ComposeResult:
        self._table: DataTable[Text] = DataTable(cursor_type="row")
        yield self._table

    def on_mount(self) -> None:
        keys = [(self._table.add_column(each.title, width=_WIDTH), each) for each in COLUMNS]
        self._quote = [(key, column) for key, column in keys if column in QUOTE]
        for bond in self.bonds:
            self._table.add_row(*(self._text(each, bond) for each in COLUMNS), key=bond.series)

    def requoted(self, bond: Bond) -> None:
        for key, column in self._quote:
            self._table.update_cell(bond.series, key, self._text(column, bond))

    def _text(self, column: Column[Bond], bond: Bond) -> Text:
        span = column.cell(bond)
        return Text(span.text, self.look.style(span.ink, "background"), justify="right")


if __name__ == "__main__":
    {"grid": WithGrid, "datatable": WithDataTable}[sys.argv[1]](int(sys.argv[2])).run()
