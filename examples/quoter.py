"""Quotes every benchmark around its reference price, and leans against what it has bought.

python examples/quoter.py PROFILE
"""

import asyncio
import sys
from collections import Counter
from contextlib import suppress
from decimal import Decimal
from getpass import getpass

from tbsp_terminal import LinkDownError, Market, Rejection, connect

SIZE = 10_000_000
HALF_SPREAD = Decimal("0.20")
LEAN = Decimal("0.02")  # for each SIZE bought


async def quote_benchmarks(market: Market) -> None:
    quoted: dict[str, int] = {}  # how many trades each security had when it was last quoted
    reconnections = market.reconnections
    while True:
        if market.reconnections != reconnections or market.phase == "closed":
            reconnections = market.reconnections
            quoted.clear()  # the gateway has suspended our quotes, or they have lapsed
        if market.is_live and market.phase != "closed":
            await requote(market, quoted)
        await market.changed()


async def requote(market: Market, quoted: dict[str, int]) -> None:
    bought: Counter[str] = Counter()
    trades = Counter(trade.contract.series for trade in market.trades())
    for trade in market.trades():
        bought[trade.contract.series] += trade.contract.nominal * (1 if trade.side == "buy" else -1)
    for security in market.securities():
        series, reference = security.series, security.reference_price
        if security.benchmark and reference and quoted.get(series) != trades[series]:
            quoted[series] = trades[series]
            middle = reference - LEAN * (bought[series] // SIZE)
            try:
                await market.quote(
                    series, bid=middle - HALF_SPREAD, offer=middle + HALF_SPREAD, size=SIZE
                )
            except (Rejection, LinkDownError) as error:
                print(f"{series}: {error}")


async def main(profile: str, password: str) -> None:
    async with connect(profile, password=password) as market:
        await quote_benchmarks(market)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with suppress(KeyboardInterrupt):
        asyncio.run(main(sys.argv[1], getpass()))
