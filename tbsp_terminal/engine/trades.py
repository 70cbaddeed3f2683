"""Registering the day's trades (Art. 27)."""

from tbsp_terminal.engine.book import Entry
from tbsp_terminal.engine.state import State
from tbsp_terminal.engine.statistics import Tapes
from tbsp_terminal.market.events import Traded
from tbsp_terminal.market.records import Contract, Side, Trade
from tbsp_terminal.market.valuation import quoted_yield, valuation


class Trades:
    def __init__(self, state: State) -> None:
        self._state = state
        self.today: list[Trade] = []
        self.tapes = Tapes(state)

    def conclude(self, incoming: Entry, resting: Entry, size: int) -> None:
        state, price = self._state, resting.price
        security = state.listings[resting.order.series].security
        value = valuation(security, state.settlement_date, state.rules)
        contract = Contract(
            day=state.day,
            number=len(self.today) + 1,
            at=state.now,
            kind="cash",
            series=security.series,
            isin=security.isin,
            currency=security.currency,
            price=price,
            nominal=size,
            settlement_date=state.settlement_date,
            accrued=value.accrued,
            amount=value.amount(price, size),
            yield_=quoted_yield(value, price),
            aggressor=incoming.side,
        )
        buyer, seller = (incoming, resting) if incoming.side is Side.BUY else (resting, incoming)
        # The operator, not the clearing house, clears bills (Annex I Art. 2.2).
        trade = Trade(contract, buyer.party(), seller.party(), novated=not security.is_bill)
        self.restore(trade)
        state.events.append(Traded(trade))

    def restore(self, trade: Trade) -> None:
        self.today.append(trade)
        self.tapes.add(trade.contract)

    def start_day(self) -> None:
        self.today = []
        self.tapes.clear()
