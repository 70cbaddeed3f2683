"""What must hold of each parser for any bytes at all, and good inputs to start from."""

import asyncio
import re
from contextlib import suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import msgspec

from tbsp_terminal.client import supervising
from tbsp_terminal.client.imports import kinds
from tbsp_terminal.client.language import VERBS, parse
from tbsp_terminal.files.table import Source
from tbsp_terminal.fix.dealing import READERS, message_of
from tbsp_terminal.fix.fields import dictionary
from tbsp_terminal.fix.session import BusinessReject, SessionReject
from tbsp_terminal.fix.session.decoding import receive
from tbsp_terminal.fix.session.encoding import encode
from tbsp_terminal.fix.session.framing import Framer, Garbled, Overflow
from tbsp_terminal.market.codec import decode_command
from tbsp_terminal.market.commands import OfficeCommand
from tbsp_terminal.market.errors import InputError
from tests.files import books
from tests.files.test_importer import OWN_FILES
from tests.markets import local_market

_ROOT = Path(__file__).parents[2]
_MAX_FRAME_BYTES = 4096
_BLANKS = {
    "ROLE": "maker", "CHANNEL": "telephone", "KIND": "fixed", "TYPES": "all", "DATE": "2034-10-25",
    "OPENS": "09:00", "CLOSES": "16:30", "SIZE": "50m", "NUMBER": "5", "ISIN": "PL0000116851",
    **dict.fromkeys(("PRICE", "POINTS", "PERCENT", "INTEREST", "COUPON"), "5.25"),
}  # fmt: skip


def fix(data):
    """Read as a stream, and again as a message's body, since few mutations keep a checksum."""
    for frame in _frames(data, 7):
        _read(frame)
    frame = b"8=FIX.4.4\x019=%d\x01%b\x01" % (len(data) + 1, data)
    frame += b"10=%03d\x01" % (sum(frame) % 256)
    if data.startswith(b"35=") and len(frame) <= _MAX_FRAME_BYTES:
        assert _frames(frame, 7) == _frames(frame, len(frame)) == [frame]
        _read(frame)


def _frames(data, step):
    framer, frames = Framer(_MAX_FRAME_BYTES), []
    with suppress(Overflow):
        for at in range(0, len(data), step):
            framer.feed(data[at : at + step])
            while True:
                with suppress(Garbled):
                    if (frame := framer.next()) is None:
                        break
                    assert frame in data and int(frame[-4:-1]) == sum(frame[:-7]) % 256
                    frames.append(frame)
    return frames


def _read(frame):
    try:
        message = receive(dictionary(), frame).content
    except Garbled:
        return
    if not isinstance(message, SessionReject) and message.type in READERS:
        with suppress(SessionReject, BusinessReject):
            for command in READERS[message.type](message.body):
                _can_be_stored(command)


def _can_be_stored(command):
    assert decode_command(msgspec.json.encode(command)) == command


def language(data):
    """A line is a clear error, or a command that can be stored."""
    with suppress(InputError):
        command = parse(data.decode(errors="replace"))
        _can_be_stored(command)
        supervising.spell(command)


def files(data):
    """A file is a clear error that names it, or a table, whatever kind it is taken for."""
    folder, picture = _desk()
    (path := Path(folder.name) / "table").write_bytes(data)
    try:
        source = Source(path)
    except InputError as error:
        assert str(path) in str(error)
        return
    for kind in (None, *(each.name for each in kinds.KINDS if not source.lacks(each.needs))):
        with suppress(InputError):
            kinds.read_source(source, kind, kinds.KINDS, picture)


@cache
def _desk():
    async def picture():
        async with local_market(Path(folder.name)) as market:
            return (await market.connect("ALFA")).picture

    folder = TemporaryDirectory()
    with asyncio.Runner(loop_factory=asyncio.new_event_loop) as runner:
        return folder, runner.run(picture())


def _lines():
    manual = (_ROOT / "docs" / "language.md").read_text("utf-8")
    yield from (
        line for line in re.findall(r"^\| `(.*?)`", manual, re.M) if line.split()[0] in VERBS
    )
    for form in supervising.FORMS:
        yield " ".join(_BLANKS.get(part, part.partition("|")[0]) for part in form.parts)


def _messages():
    for line in _lines():
        with suppress(InputError):
            command = msgspec.structs.replace(parse(line), id="c1")
            if not isinstance(command, OfficeCommand):
                frame = encode(dictionary(), message_of(command))
                yield from (frame, frame[frame.index(b"35=") : -8])


def _tables():
    bundled = (_ROOT / "tbsp_terminal" / "files" / "data" / "securities.csv").read_text("utf-8")
    texts = (
        *OWN_FILES.values(),
        "\n".join(bundled.splitlines()[:4]),
        "series,date,accrued,index_ratio\nWZ1127,2026-12-23,4.10,\n",
        "isin;price;date\nPL0000116851;93,22;18.12.2026\n",
        "series,date,number,nominal,price,side\nDS1034,2026-12-21,1,5m,93.30,buy\n",
        books.FIXING_PAGE,
    )
    yield from (text.encode() for text in texts)
    yield from (OWN_FILES["positions"].encode(name) for name in ("utf-16", "cp1250"))
    sheets = {"Prices": [["series", "price"], ["DS1034", 93.22]]}
    with TemporaryDirectory() as folder:
        for write in (books.xlsx, books.xls):
            write(path := Path(folder) / f"book.{write.__name__}", sheets)
            yield path.read_bytes()


TARGETS = {
    "fix": (fix, _messages),
    "language": (language, lambda: (line.encode() for line in _lines())),
    "files": (files, _tables),
}
