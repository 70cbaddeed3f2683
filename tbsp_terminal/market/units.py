"""Sizes, prices and money: how they are rounded, written and read."""

import re
from decimal import ROUND_HALF_UP, Decimal

from tbsp_terminal.market.errors import InputError
from tbsp_terminal.market.text import quoted

MILLION = 1_000_000
MAX_SIZE = 1_000_000 * MILLION
MAX_PRICE = Decimal(1000)

_QUANTA = [Decimal(1).scaleb(-places) for places in range(13)]
_MULTIPLES = {"": 1, "k": 1_000, "m": MILLION, "mln": MILLION}
_SIZE = re.compile(r"([0-9]{1,15})(?:[.,]([0-9]{1,9}))? ?(mln|m|k|)", re.IGNORECASE | re.ASCII)
_PRICE = re.compile(r"[-+]?[0-9]{1,9}(?:[.,][0-9]{1,12})?")


def rounded(value: Decimal, places: int = 2) -> Decimal:
    """Half up, as the market rounds, and never a negative zero."""
    result = value.quantize(_QUANTA[places], ROUND_HALF_UP)
    return result or abs(result)


def size_text(size: int) -> str:
    """A face value as dealers say it: 10m, 2.5m, 500k. `read_size` reads it back."""
    if abs(size) >= MILLION and size % 10_000 == 0:
        return f"{(Decimal(size) / MILLION).normalize():f}m"
    if size and size % 1_000 == 0:
        return f"{size // 1_000}k"
    return str(size)


def price_text(price: Decimal) -> str:
    """At least two decimals, and more only where they count."""
    return f"{price:.2f}" if price == rounded(price) else f"{price.normalize():f}"


def money_text(amount: Decimal) -> str:
    return f"{amount:,.2f}"


def read_size(text: str) -> int:
    match = _SIZE.fullmatch(text.strip())
    if match is None:
        raise InputError(f"{quoted(text)} is not a size: write it like 10m, 2.5m or 500k")
    whole, fraction, unit = match.groups("")
    if len(fraction) == 3 and len(whole) <= 3 and int(whole):
        raise InputError(
            f"{quoted(text)} could mean thousands or decimals: write it like 2.5m or 2500k"
        )
    size = Decimal(f"{whole}.{fraction or 0}") * _MULTIPLES[unit.lower()]
    if size != int(size):
        raise InputError(f"{quoted(text)} is not a whole face value: write it like 2.5m")
    return int(size)


def read_price(text: str, noun: str = "price") -> Decimal:
    if not _PRICE.fullmatch(text.strip()):
        raise InputError(f"{quoted(text)} is not a {noun}: write it like 93.25 or 93,25")
    return Decimal(text.replace(",", "."))
