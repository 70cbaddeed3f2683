"""Figures that are cached for one day's securities and settlement date."""

from tbsp_terminal.client.risk.positions import bpv_a_million, value_at
from tbsp_terminal.market.duty import duty_spread
from tbsp_terminal.market.valuation import quoted_yield, valuation


def forget_the_day() -> None:
    """They are of no use on the next, and would take weeks to be pushed out."""
    for cached in (valuation, quoted_yield, duty_spread, value_at, bpv_a_million):
        cached.cache_clear()
