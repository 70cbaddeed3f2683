"""From a frame to a validated, typed message."""

import re
from contextlib import suppress
from datetime import datetime
from typing import Any

from msgspec import Struct

from tbsp_terminal.fix.session.dictionary import Dictionary, Layout, Slot
from tbsp_terminal.fix.session.framing import Framer, Garbled
from tbsp_terminal.fix.session.message import Message, Reason, SessionReject
from tbsp_terminal.fix.session.values import read_count, read_text, read_timestamp

Fields = list[tuple[str, str, str]]  # tag, "=", value

is_tag = re.compile(r"-?[0-9]{1,9}").fullmatch
_ENVELOPE = ("BeginString", "BodyLength", "MsgType", "CheckSum")


class Received(Struct):
    """A frame as the session needs it. Of an invalid one, `header` is what could be made out."""

    begin_string: str
    code: str
    header: dict[str, Any]
    content: Message | SessionReject
    fields: Fields
    size: int

    @property
    def seq(self) -> int | None:
        return self.header.get("MsgSeqNum")

    def raw(self, tag: str) -> str:
        return next((read_text(value) for each, _, value in self.fields if each == tag), "")

    def skew_s(self, now: datetime) -> float:
        sent: datetime = self.header.get("SendingTime", now)
        return abs((now - sent).total_seconds())


def decode(dictionary: Dictionary, frame: bytes) -> Message:
    """Raises ValueError unless this is exactly one frame, and SessionReject if it is invalid."""
    framer = Framer(len(frame))
    framer.feed(frame)
    if framer.next() != frame:
        raise Garbled("not exactly one frame")
    content = receive(dictionary, frame).content
    if isinstance(content, SessionReject):
        raise content
    return content


def receive(dictionary: Dictionary, frame: bytes) -> Received:
    """Reads a frame that a `Framer` has verified."""
    fields = split(dictionary, frame)
    begin_string, code = fields[0][2], fields[2][2]
    try:
        message = _message(dictionary, code, fields)
    except SessionReject as problem:
        return Received(
            begin_string, code, _salvage(fields), problem.with_traceback(None), fields, len(frame)
        )
    return Received(begin_string, code, message.header, message, fields, len(frame))


def split(dictionary: Dictionary, frame: bytes) -> Fields:
    text = frame[:-1].decode("latin-1")
    if not dictionary.find_data(text):
        return [field.partition("=") for field in text.split("\x01")]
    # A data field may hold delimiters: the field before it says where it ends.
    lengths = {str(data): str(length) for data, length in dictionary.length_tags.items()}
    fields: Fields = []
    text += "\x01"
    at, trailer = 0, text.rindex("\x0110=")
    while at < len(text):
        end = text.index("\x01", at)
        tag, equals, value = text[at:end].partition("=")
        if tag in lengths and fields[-1][0] == lengths[tag]:
            with suppress(ValueError):
                start = at + len(tag) + 1
                stop = start + read_count(fields[-1][2])
                if stop <= trailer and text[stop] == "\x01":
                    value, end = text[start:stop], stop
        fields.append((tag, equals, value))
        at = end + 1
    return fields


def _salvage(fields: Fields) -> dict[str, Any]:
    raw = {tag: value for tag, _, value in reversed(fields) if value}
    if not raw.keys() >= {"34", "49", "52", "56"} and not all(is_tag(f[0]) for f in fields):
        raise Garbled("the header is unreadable")
    header: dict[str, Any] = {"PossDupFlag": raw.get("43") == "Y"}
    for tag, name, read in (
        ("34", "MsgSeqNum", read_count),
        ("49", "SenderCompID", read_text),
        ("52", "SendingTime", read_timestamp),
        ("56", "TargetCompID", read_text),
    ):
        with suppress(KeyError, ValueError):
            header[name] = read(raw[tag])
    return header


def _message(dictionary: Dictionary, code: str, fields: Fields) -> Message:
    kind = dictionary.codes.get(code)
    if kind is None:
        raise SessionReject(Reason.INVALID_TYPE)
    header: dict[str, Any] = dict.fromkeys(_ENVELOPE)  # so that a second one is a repeat
    body: dict[str, Any] = {}
    sections = (dictionary.header, header), (kind.body, body), (dictionary.trailer, header)
    at, last = 3, len(fields) - 1
    for layout, values in sections:
        slot_of = layout.by_tag.get
        while at < last and (slot := slot_of(fields[at][0])) is not None:
            at = _read(dictionary, slot, fields, at, values)
    if at < last:
        raise _misplaced(dictionary, fields[at], [layout for layout, _ in sections])
    for layout, values in sections:
        _require(layout, values)
    for name in _ENVELOPE:
        del header[name]
    return Message(kind.name, body, header)


def _read(dictionary: Dictionary, slot: Slot, fields: Fields, at: int, into: dict[str, Any]) -> int:
    field, text = slot.field, fields[at][2]
    name = field.name
    if not text:
        raise SessionReject(Reason.NO_VALUE, field=name)
    if name in into:
        raise SessionReject(Reason.TAG_REPEATED, field=name)
    try:
        value = into[name] = field.read(text)
    except ValueError:
        raise SessionReject(Reason.BAD_FORMAT, field=name) from None
    if field.values and not field.allows(value):
        raise SessionReject(Reason.BAD_VALUE, field=name)
    if slot.group is not None:
        into[name], at = _entries(dictionary, slot.group, fields, at + 1)
        if len(into[name]) != value:
            # A stray tag ends a group early, and is then the better thing to report.
            if fields[at][0] not in dictionary.tags:
                raise _misplaced(dictionary, fields[at], [])
            raise SessionReject(Reason.GROUP_COUNT, field=name)
        for entry in into[name]:
            _require(slot.group, entry)
        return at
    if field.kind == "DATA":
        length = dictionary.tags[str(dictionary.length_tags[field.tag])]
        if fields[at - 1][0] != str(length.tag):
            raise SessionReject(Reason.TAG_MISSING, field=length.name)
        if into.get(length.name) != len(text):
            raise SessionReject(Reason.BAD_VALUE, field=length.name)
    return at + 1


def _entries(
    dictionary: Dictionary, layout: Layout, fields: Fields, at: int
) -> tuple[list[dict[str, Any]], int]:
    entries: list[dict[str, Any]] = []
    position, slot_of = 0, layout.by_tag.get
    while (slot := slot_of(fields[at][0])) is not None:
        if slot.position == 0:
            entries.append({})
        elif not entries or slot.position < position:
            raise SessionReject(Reason.GROUP_OUT_OF_ORDER, field=slot.field.name)
        position = slot.position
        at = _read(dictionary, slot, fields, at, entries[-1])
    return entries, at


def _require(layout: Layout, values: dict[str, Any]) -> None:
    for name in layout.required:
        if name not in values:
            raise SessionReject(Reason.TAG_MISSING, field=name)


def _misplaced(
    dictionary: Dictionary, stray: tuple[str, str, str], layouts: list[Layout]
) -> SessionReject:
    tag = stray[0]
    field = dictionary.tags.get(tag)
    if field is None:
        return SessionReject(Reason.INVALID_TAG, field=tag if is_tag(tag) else "")
    if any(tag in layout.by_tag for layout in layouts):
        return SessionReject(Reason.TAG_OUT_OF_ORDER, field=field.name)
    if any(tag in layout.tags for layout in layouts):
        return SessionReject(Reason.GROUP_OUT_OF_ORDER, field=field.name)
    return SessionReject(Reason.TAG_NOT_ALLOWED, field=field.name)
