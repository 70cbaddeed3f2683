"""The dictionary, and the fields that many messages share."""

from datetime import UTC, datetime
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any

from tbsp_terminal.fix.session import Dictionary, SessionReject
from tbsp_terminal.market.members import ShortCodes
from tbsp_terminal.market.records import Side

DICTIONARY_PATH = Path(__file__).with_name("TBSP44.xml")
Fields = dict[str, Any]

NO_SYMBOL = "[N/A]"
NO_SIDE = "7"
NO_ORDER = "NONE"
SIDE_CODES = {Side.BUY: "1", Side.SELL: "2"}
MEMBER, DECISION, EXECUTION, COUNTERPARTY, TRADER = 1, 11, 12, 17, 36  # PartyRole
_MISSING, _INCORRECT = 1, 5  # SessionRejectReason


@cache
def dictionary() -> Dictionary:
    return Dictionary.load(DICTIONARY_PATH)


def now() -> datetime:
    return datetime.now(UTC)


def incorrect(field: str, text: str) -> SessionReject:
    return SessionReject(_INCORRECT, text, field)


def required(fields: Fields, name: str) -> Any:
    if name not in fields:
        raise SessionReject(_MISSING, f"{name} is needed here", name)
    return fields[name]


def side_of(fields: Fields, name: str = "Side") -> Side:
    if required(fields, name) == NO_SIDE:
        raise incorrect(name, "give the side: 1 buys and 2 sells")
    return Side.BUY if fields[name] == SIDE_CODES[Side.BUY] else Side.SELL


def size_of(fields: Fields, name: str) -> int:
    size: Decimal = required(fields, name)
    if size != int(size):
        raise incorrect(name, "give a whole face value")
    return int(size)


def size_if_any(fields: Fields, name: str) -> int | None:
    return size_of(fields, name) if name in fields else None


def security_of(fields: Fields) -> str:
    """Its series or its ISIN."""
    symbol: str = required(fields, "Symbol")
    return str(fields.get("SecurityID", symbol)) if symbol == NO_SYMBOL else symbol


def ratio(percent: Decimal | None) -> Decimal | None:
    """FIX writes 5% as 0.05."""
    return None if percent is None else percent.scaleb(-2)


def percent_if_any(fields: Fields, name: str) -> Decimal | None:
    return Decimal(fields[name]).scaleb(2) if name in fields else None


def parties(
    codes: ShortCodes | None, member: str = "", trader: str = "", counterparty: str = ""
) -> Fields:
    named = {MEMBER: member, TRADER: trader, COUNTERPARTY: counterparty}
    if codes is not None:
        named |= {DECISION: str(codes.decision), EXECUTION: str(codes.execution)}
    return {
        "NoPartyIDs": [
            {"PartyID": name, "PartyIDSource": "D", "PartyRole": role}
            for role, name in named.items()
            if name
        ]
    }


def party(fields: Fields, role: int) -> str:
    named = (each for each in fields.get("NoPartyIDs", ()) if each.get("PartyRole") == role)
    return next((str(each["PartyID"]) for each in named), "")


def codes_if_any(fields: Fields) -> ShortCodes | None:
    named = party(fields, DECISION) or party(fields, EXECUTION)
    return codes_of(fields) if named else None


def codes_of(fields: Fields) -> ShortCodes:
    codes = party(fields, DECISION), party(fields, EXECUTION)
    if not all(code.isascii() and code.isdigit() and len(code) < 19 for code in codes):
        raise incorrect("PartyID", "give both short codes as numbers, with PartyRole 11 and 12")
    return ShortCodes(*map(int, codes))
