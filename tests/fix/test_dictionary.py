"""Ours is a part of FIX 4.4, with tags from 20001 and U messages."""

import re
from xml.etree.ElementTree import parse

import pytest

from tbsp_terminal.cli.main import main
from tbsp_terminal.fix.fields import DICTIONARY_PATH, dictionary
from tbsp_terminal.fix.session import Dictionary
from tests.fix.quickfix_peer import MANUAL
from tests.fix.session.peer import STOCK

FIRST_OWN_TAG = 20001
OURS = dictionary()


@pytest.fixture(scope="module")
def stock():
    if not STOCK.exists():
        pytest.skip("QuickFIX is not installed")
    return Dictionary.load(STOCK)


def flaws(ours, stock, where, is_group=False):
    standard = [name for name, slot in ours.by_name.items() if slot.field.tag < FIRST_OWN_TAG]
    allowed = [name for name in standard if name in stock.by_name]
    yield from (f"{where}: {name} is not allowed" for name in standard if name not in allowed)
    yield from (f"{where}: {n} must be required" for n in stock.required if n not in ours.required)
    if is_group and ours.first != stock.first:
        yield f"{where} must start with {stock.first}"
    if is_group and allowed != [name for name in stock.by_name if name in allowed]:
        yield f"{where} is out of order"
    for name in allowed:
        inner, theirs = ours.by_name[name].group, stock.by_name[name].group
        if bool(inner) != bool(theirs):
            yield f"{where}: {name} is a group in only one"
        elif inner:
            yield from flaws(inner, theirs, f"{where}.{name}", is_group=True)


def test_a_field_is_the_standards_or_has_a_tag_of_our_own(stock):
    for name, field in OURS.fields.items():
        if field.tag >= FIRST_OWN_TAG:
            assert name not in stock.fields
        else:
            theirs = stock.fields[name]
            assert (field.tag, field.kind) == (theirs.tag, theirs.kind), name
            assert all(map(theirs.allows, field.values)), name
    assert len(OURS.tags) == len(OURS.fields) == len(parse(DICTIONARY_PATH).find("fields"))


def test_a_message_is_the_standards_or_starts_with_u(stock):
    found = [*flaws(OURS.header, stock.header, "header")]
    found += flaws(OURS.trailer, stock.trailer, "trailer")
    for name, kind in OURS.messages.items():
        if kind.code.startswith("U"):
            assert name not in stock.messages and kind.code not in stock.codes
        else:
            assert kind.code == stock.messages[name].code
            found += flaws(kind.body, stock.messages[name].body, name)
    assert not found
    assert OURS.begin_string == stock.begin_string and len(OURS.codes) == len(OURS.messages)


def test_the_manual_gives_every_message_and_own_tag_with_its_number():
    manual = MANUAL.read_text("utf-8")
    application = (each for each in OURS.messages.values() if each.code not in set("012345A"))
    wanted = [f"{each.name} ({each.code})" for each in application]
    wanted += (f"| {f.tag} | {f.name} |" for f in OURS.fields.values() if f.tag >= FIRST_OWN_TAG)
    assert not [each for each in wanted if each not in manual]
    for name, tag in re.findall(r"\b([A-Z]\w+) \((\d+)\)", manual):
        assert name in OURS.messages or OURS.fields[name].tag == int(tag), name


def test_the_command_line_prints_it(capsys):
    with pytest.raises(SystemExit) as exit_:
        main(["gateway", "dictionary"])
    assert (exit_.value.code, *capsys.readouterr()) == (0, DICTIONARY_PATH.read_text("utf-8"), "")
