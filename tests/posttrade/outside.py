"""Reads a SWIFT message with a parser that is not ours, and with its patterns for each field."""

import re
from datetime import date
from decimal import Decimal

from swift_parser_py.swift_parser import SwiftParser

_PARSER = SwiftParser()


def read(text):
    """Each field by its qualifier, or else by its tag."""
    parsed = _PARSER.process(text)
    assert re.fullmatch(r"[A-Za-z0-9/?:().,'+ \r\n-]+", parsed["block4"]["content"][0])
    assert text.count("\n") == text.count("\r\n")
    found, blocks = {"type": parsed["block2"]["msg_type"], "to": parsed["block2"]["bic"]}, []
    for field in parsed["block4"]["fields"]:
        tag = field["type"] + field["option"]
        value = field["fieldValue"].replace("::", ":", 1)  # it doubles a qualifier's colon
        parts = _PARSER.field_parser.parse(tag, value)
        assert "error" not in parts, parts
        if tag == "16R":
            blocks.append(value)
        elif tag == "16S":
            assert blocks.pop() == value
        elif tag in ("94B", "95P"):  # of these it gives only a part
            found[f"{tag} {value[1:5]}"] = value[7:]
        else:
            qualifier = parts.pop("Qualifier", "")
            found[f"{tag} {qualifier}".strip()] = " ".join(filter(None, parts.values()))
    assert not blocks
    return found


def effect(text):
    """What it does to the member's account: ISIN, day, face value and cash."""
    found = read(text)
    sign = (1 if found["type"] == "541" else -1) * (1 if found["23G"] == "NEWM" else -1)
    nominal, cash = (
        Decimal(found[name].split()[1].replace(",", ".")) for name in ("36B SETT", "19A SETT")
    )
    day = date.fromisoformat(found["98A SETT"])
    return found["35B"].split()[0], day, sign * nominal, -sign * cash
