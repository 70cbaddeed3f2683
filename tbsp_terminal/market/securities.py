"""Traded Securities, and their standing on the market."""

from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from difflib import get_close_matches
from enum import StrEnum

from msgspec import Struct

from tbsp_terminal.market.errors import Rejection
from tbsp_terminal.market.text import quoted


class SecurityType(StrEnum):
    FIXED = "fixed"
    ZERO = "zero"
    FLOATING = "floating"
    INDEXED = "indexed"
    BILL = "bill"


class Security(Struct, frozen=True, kw_only=True, cache_hash=True):
    series: str
    isin: str
    type: SecurityType
    maturity: date
    currency: str = "PLN"
    face: int = 1000
    coupon: Decimal | None = None  # percent a year; for a floater, the current period's
    frequency: int = 0  # coupons a year
    index: str = ""
    index_ratio: Decimal | None = None
    benchmark: bool = False
    fixing: bool = False
    liquid: bool = False
    reference_price: Decimal | None = None
    reference_date: date | None = None
    issue_price: Decimal | None = None
    illustrative: tuple[str, ...] = ()  # fields that are made up; "all" if the security is
    inferred: tuple[str, ...] = ()  # fields worked out, not published

    @property
    def is_bill(self) -> bool:
        """A bill's price is its yield, so every comparison of prices turns round (Art. 1)."""
        return self.type is SecurityType.BILL

    @property
    def is_fictional(self) -> bool:
        return "all" in self.illustrative

    @property
    def lacks_interest_data(self) -> bool:
        if self.type is SecurityType.INDEXED and self.index_ratio is None:
            return True
        return self.frequency > 0 and self.coupon is None


class Status(StrEnum):
    TRADING = "trading"
    HALTED = "halted"  # by a circuit breaker (Art. 21c)
    SUSPENDED = "suspended"  # for want of interest data (Annex D Art. 5)
    EXPIRED = "expired"  # past its last trading day (Art. 19.3)


class Listing(Struct, frozen=True):
    security: Security
    status: Status
    reference_price: Decimal | None
    halted_until: datetime | None = None


def find(code: str, securities: Iterable[Security]) -> Security:
    """The security with this series or ISIN, in any letter case."""
    wanted = code.upper()
    series = []
    for security in securities:
        if wanted in (security.series, security.isin):
            return security
        series.append(security.series)
    near = get_close_matches(wanted[:20], series, n=2)
    advice = f"try {' or '.join(near)}" if near else "give the series or ISIN of a listed one"
    raise Rejection("Art. 18", f"{quoted(code)} is not a listed security: {advice}")
