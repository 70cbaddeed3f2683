"""From a message to a frame. Every value is checked and formatted before simplefix sees it."""

from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

from msgspec import Struct
from simplefix import FixMessage  # type: ignore[import-untyped, unused-ignore]

from tbsp_terminal.fix.session.decoding import split
from tbsp_terminal.fix.session.dictionary import Dictionary, Layout, Slot
from tbsp_terminal.fix.session.message import Message, Spelled
from tbsp_terminal.fix.session.values import stamp, write_text

Pairs = list[tuple[bytes, bytes]]
Runs = dict[int, Pairs]  # a field with what must stay next to it, under the number to sort it by

# The session's own fields are ignored, so that a received message can be sent on as it is.
_OWN = frozenset(
    {"BeginString", "BodyLength", "MsgType", "MsgSeqNum", "SenderCompID", "TargetCompID"}
    | {"SendingTime", "PossDupFlag", "OrigSendingTime", "SignatureLength", "Signature", "CheckSum"}
)
_SIZED = str, bytes, list, tuple


class Draft(Struct, frozen=True):
    """A message that lacks only its number, its addresses and its time."""

    code: str
    body: Pairs
    header: Runs = {}


def encode(
    dictionary: Dictionary,
    message: Message,
    *,
    sender: str = "",
    target: str = "",
    seq: int | None = None,
    at: datetime | None = None,
) -> bytes:
    """A whole frame. What is not given comes from the message's header, or is made up."""
    header = message.header
    return seal(
        dictionary,
        draft(dictionary, message),
        sender or header.get("SenderCompID", "SENDER"),
        target or header.get("TargetCompID", "TARGET"),
        header.get("MsgSeqNum", 1) if seq is None else seq,
        at or header.get("SendingTime") or datetime.now(UTC),
    )


def draft(dictionary: Dictionary, message: Message) -> Draft:
    kind = dictionary.messages.get(message.type)
    if kind is None:
        raise ValueError(f"the dictionary has no message {message.type}")
    header = {name: value for name, value in message.header.items() if name not in _OWN}
    try:
        body = _runs(dictionary, kind.body, message.body)
        extra = _runs(dictionary, dictionary.header, header)
    except ValueError as error:
        raise ValueError(f"{message.type}: {error}") from None
    if isinstance(message.body, Spelled):
        for name, (value, text) in message.body.spellings.items():
            if message.body.get(name) is value and not (isinstance(value, list) and value):
                field = dictionary.fields[name]
                body[field.tag] = [(field.wire_tag, text.encode())]
    return Draft(kind.code, _joined(body), extra)


def plain(code: str, body: Mapping[int, str | int], header: Mapping[int, str] = {}) -> Draft:
    """A message of the session's own, which is the same under any dictionary."""

    def runs(values: Mapping[int, str | int]) -> Runs:
        return {t: [(b"%d" % t, write_text(str(v)))] for t, v in values.items() if v != ""}

    return Draft(code, _joined(runs(body)), runs(header))


def seal(
    dictionary: Dictionary, message: Draft, sender: str, target: str, seq: int, at: datetime
) -> bytes:
    header = message.header | {
        34: [(b"34", b"%d" % seq)],
        49: [(b"49", write_text(sender))],
        52: [(b"52", stamp(at))],
        56: [(b"56", write_text(target))],
    }
    return _frame(dictionary, message.code, _joined(header) + message.body)


def duplicate(dictionary: Dictionary, frame: bytes, at: datetime) -> bytes:
    """A frame from `seal`, marked as sent again."""
    fields = split(dictionary, frame)
    pairs = [(tag.encode(), value.encode("latin-1")) for tag, _, value in fields[3:-1]]
    tags = [tag for tag, _, _ in fields[3:-1]]
    sent, target = tags.index("52"), tags.index("56")
    pairs.insert(target + 1, (b"122", pairs[sent][1]))
    # A clock that was set back must not date the copy before the original.
    pairs[sent] = b"52", max(stamp(at), pairs[sent][1])
    pairs.insert(tags.index("34") + 1, (b"43", b"Y"))
    return _frame(dictionary, fields[2][2], pairs)


def _frame(dictionary: Dictionary, code: str, pairs: Pairs) -> bytes:
    message = FixMessage()
    message.append_pair(8, dictionary.begin_string)
    message.append_pair(35, code)
    message.pairs += pairs
    return bytes(message.encode())


def _joined(runs: Runs) -> Pairs:
    return [pair for key in sorted(runs) for pair in runs[key]]


def _runs(
    dictionary: Dictionary, layout: Layout, values: Mapping[str, Any], entry: bool = False
) -> Runs:
    """An entry of a group goes in the dictionary's order; anything else goes by tag."""
    runs: Runs = {}
    lengths: list[Slot] = []
    for name, value in values.items():
        slot = layout.by_name.get(name)
        if slot is None:
            raise ValueError(f"{name} is not allowed here")
        if value is None or (not value and isinstance(value, _SIZED)):
            continue
        field = slot.field
        run = _group(dictionary, slot, value) if slot.group else _field(slot, value)
        if field.kind == "DATA":
            length = dictionary.length_tags[field.tag]
            lengths.append(layout.by_tag[str(length)])
            run.insert(0, (b"%d" % length, b"%d" % len(run[0][1])))
        runs[slot.position if entry else field.tag] = run
    for slot in lengths:
        runs[slot.position if entry else slot.field.tag] = []
    for name in (layout.first, *layout.required) if entry else layout.required:
        if name in _OWN:
            continue
        slot = layout.by_name[name]
        key = slot.position if entry else slot.field.tag
        if key not in runs:
            if slot.group is None:
                raise ValueError(f"{name} is required")
            runs[key] = [(slot.field.wire_tag, b"0")]
    return runs


def _field(slot: Slot, value: object) -> Pairs:
    field = slot.field
    try:
        data = field.write(value)
    except ValueError as error:
        raise ValueError(f"{field.name} {error}") from None
    if field.values and value not in field.values and not field.allows(value):
        raise ValueError(f"{field.name} cannot be {value!r}")
    return [(field.wire_tag, data)]


def _group(dictionary: Dictionary, slot: Slot, entries: object) -> Pairs:
    assert slot.group is not None
    if not isinstance(entries, list | tuple) or not all(isinstance(e, dict) for e in entries):
        raise ValueError(f"{slot.field.name} must be a list of dicts")
    pairs = _field(slot, len(entries))
    for entry in entries:
        pairs += _joined(_runs(dictionary, slot.group, entry, entry=True))
    return pairs
