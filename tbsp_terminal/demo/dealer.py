"""A simulated Market Maker. It is an ordinary client, and knows only what a member is told."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from functools import lru_cache
from random import Random

from tbsp_terminal.client.client import Client
from tbsp_terminal.client.connection import Update
from tbsp_terminal.demo.curve import Curve
from tbsp_terminal.demo.members import DEALERS
from tbsp_terminal.market.commands import Accept, Quote, Refuse
from tbsp_terminal.market.events import DayStarted
from tbsp_terminal.market.records import Side
from tbsp_terminal.market.rules import Phase
from tbsp_terminal.market.securities import Security, Status
from tbsp_terminal.market.views import OwnTrade

_REQUOTE_S = (20, 80)
_REFILL_S = (2, 6)
_ANSWER_S = (2, 5)
_CONSENTS = 0.8
_FULL_LEAN_STEPS = 24  # a position of this many size steps moves the quote by half its width


class Dealer:
    def __init__(self, client: Client, curve: Curve, seed: int) -> None:
        self.client = client
        self.picture = picture = client.picture
        self._curve = curve
        self._seed = seed
        self._dice = Random(f"{seed} {picture.member.code} {picture.now}")
        self._width = Decimal(Random(f"{seed} {picture.member.code}").randint(80, 170)) / 100
        # A book that was restored stays as it was until each quote's turn comes.
        self._quote_at = {
            each.series: self._after(1, _REQUOTE_S[1]) for each in picture.proposals.values()
        }
        self._answer_at: dict[str, datetime] = {}
        client.listeners.append(self._hear)

    def act(self, now: datetime) -> None:
        picture = self.picture
        if picture.phase is Phase.CLOSED or picture.member.suspended:
            return
        for series, listing in picture.listings.items():
            if self._quote_at.get(series, now) <= now and listing.status is Status.TRADING:
                self._quote_at[series] = self._after(*_REQUOTE_S)
                if picture.member.code in _makers(self._seed, series, listing.security.benchmark):
                    self.client.send(self._quote(listing.security, now))
        if picture.requests or self._answer_at:
            self._answer(now)

    def _hear(self, updates: Sequence[Update]) -> None:
        for update in updates:
            if type(update) is OwnTrade:
                self._quote_at[update.contract.series] = self._after(*_REFILL_S)
            elif type(update) is DayStarted:
                self._quote_at.clear()

    def _after(self, least_s: int, most_s: int) -> datetime:
        wait_ms = self._dice.randint(least_s * 1000, most_s * 1000)
        return self.picture.now + timedelta(milliseconds=wait_ms)

    def _answer(self, now: datetime) -> None:
        waiting = (each.request.id for each in self.picture.waiting_for_me())
        self._answer_at = {
            request: self._answer_at.get(request) or self._after(*_ANSWER_S) for request in waiting
        }
        for request, due in self._answer_at.items():
            if due <= now:
                consents = self._dice.random() < _CONSENTS
                self.client.send(Accept(request) if consents else Refuse(request, "no odd lots"))

    def _quote(self, security: Security, now: datetime) -> Quote:
        picture, dice, series = self.picture, self._dice, security.series
        tick, step = picture.rules.settings.price_step, picture.rules.sizes[security.currency].step
        # Worked out as for a bond. A bill's yields are negated, so that higher is dearer too.
        sign = -1 if security.is_bill else 1
        half = half_width(security, picture.day.year) * self._width
        full = step * _FULL_LEAN_STEPS
        lean = Decimal(max(-full, min(full, picture.net_bought[series]))) / full
        opinion = Decimal(dice.randint(-30, 30)) / 100
        middle = sign * self._curve.fair_price(security, now) + half * (opinion - lean)
        bid = (middle - half).quantize(tick, ROUND_FLOOR)
        offer = (middle + half).quantize(tick, ROUND_CEILING)
        depth = picture.depth(series)
        if best := depth.best(Side.SELL):
            bid = min(bid, sign * best.price - tick)
        if best := depth.best(Side.BUY):
            offer = max(offer, sign * best.price + tick)
        bid_size, offer_size = (step * dice.choice((4, 4, 4, 6, 8, 10)) for _ in Side)
        if dice.random() < 0.1:
            return Quote(series, step * 20, sign * bid, sign * offer, step * 20, show=step * 4)
        return Quote(series, bid_size, sign * bid, sign * offer, offer_size)


def half_width(security: Security, year: int) -> Decimal:
    """Half of a usual spread: wider for long bonds, and for those that nobody must quote."""
    years = min(security.maturity.year - year, 20)
    per_year = Decimal("0.004" if security.frequency > 1 else "0.009")
    return (Decimal("0.012") + per_year * years) * (1 if security.benchmark else Decimal("1.5"))


@lru_cache(maxsize=256)
def _makers(seed: int, series: str, benchmark: bool) -> frozenset[str]:
    codes = [member.code for member in DEALERS]
    return frozenset(Random(f"{seed} {series}").sample(codes, 6 if benchmark else 4))
