"""The venue's record, in SQLite. `docs/formats.md` describes the tables."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from pathlib import Path
from zlib import crc32

import msgspec
from msgspec import Struct

from tbsp_terminal.files.database import Database
from tbsp_terminal.market.calendar import day_of
from tbsp_terminal.market.commands import Command
from tbsp_terminal.market.enquiries import OrderRecord, Recorded
from tbsp_terminal.market.events import Answer, Event, MemberChanged, RateSet, TradeAmended, Traded
from tbsp_terminal.market.members import Member, Trader
from tbsp_terminal.market.records import Trade
from tbsp_terminal.market.tariff import ExchangeRate

_FORMATS = (
    """
    CREATE TABLE facts (name TEXT PRIMARY KEY, value TEXT NOT NULL);
    CREATE TABLE entries (
        seq INTEGER PRIMARY KEY, at TEXT NOT NULL, day TEXT NOT NULL,
        member TEXT, trader TEXT, command_id TEXT, command BLOB,
        events BLOB NOT NULL, crc INTEGER NOT NULL);
    CREATE UNIQUE INDEX commands ON entries (member, trader, command_id, day);
    CREATE INDEX days ON entries (day);
    CREATE TABLE snapshot (
        seq INTEGER PRIMARY KEY, at TEXT NOT NULL, events BLOB NOT NULL, crc INTEGER NOT NULL);
    CREATE TABLE trades (
        day TEXT NOT NULL, number INTEGER NOT NULL, buyer TEXT NOT NULL, seller TEXT NOT NULL,
        trade BLOB NOT NULL, PRIMARY KEY (day, number));
    CREATE INDEX bought ON trades (buyer, day);
    CREATE INDEX sold ON trades (seller, day);
    """,
    """
    CREATE TABLE versions (day TEXT NOT NULL, number INTEGER NOT NULL, trade BLOB NOT NULL);
    CREATE INDEX amended ON versions (day);
    CREATE TABLE registrations (member TEXT NOT NULL, day TEXT NOT NULL, terms BLOB NOT NULL);
    CREATE INDEX registered ON registrations (member, day);
    CREATE TABLE rates (month TEXT PRIMARY KEY, rate BLOB NOT NULL);
    """,
)

_FILED = (Traded, TradeAmended, MemberChanged, RateSet)
encode = msgspec.json.Encoder().encode
_decode_events = msgspec.json.Decoder(list[Event]).decode
_decode_trade = msgspec.json.Decoder(Trade).decode


class Entry(Struct, frozen=True):
    """A command with its events, or, with no sender, what the clock alone brought about."""

    at: datetime
    events: Sequence[Event]
    trader: Trader | None = None
    command: Command | None = None

    @property
    def answer(self) -> Answer:
        return _answer(self.events)


class Decision(Struct, frozen=True):
    """How a command was answered."""

    command: bytes
    answer: Answer


class History(Struct, frozen=True):
    at: datetime
    events: list[Event]


class Retention(Struct, frozen=True):
    """What a demo forgets in order to stay small. A real market forgets nothing."""

    days: int  # how many of the latest days with trades are kept
    simulated: frozenset[str]  # members whose commands go once a snapshot covers them


class Journal:
    """Opening it locks it against any other copy of the program."""

    def __init__(self, path: Path, retention: Retention | None = None, reset: bool = False) -> None:
        self._database = Database(path, _FORMATS, reset=reset)
        self._retention = retention
        with self._reading() as sql:
            self._last_seq: int = sql.execute(
                "SELECT max((SELECT coalesce(max(seq), 0) FROM entries),"
                " (SELECT coalesce(max(seq), 0) FROM snapshot))"
            ).fetchone()[0]

    def close(self) -> None:
        self._database.close()

    def fact(self, name: str, value: str) -> str:
        """A value fixed when the journal was made. The first call stores `value`."""
        with self._database.transaction() as sql:
            sql.execute("INSERT OR IGNORE INTO facts VALUES (?, ?)", (name, value))
            return str(sql.execute("SELECT value FROM facts WHERE name = ?", (name,)).fetchone()[0])

    def history(self) -> History | None:
        """The last snapshot and every event since, or None for a new market."""
        events: list[Event] = []
        with self._reading() as sql:
            rows = sql.execute("SELECT seq, at, events, crc FROM snapshot").fetchall()
            first = rows[0][0] if rows else 1
            rows += sql.execute(
                "SELECT seq, at, events, crc FROM entries WHERE seq >= ? ORDER BY seq",
                (first + len(rows),),
            )
            for expected, (seq, _, data, crc) in enumerate(rows, first):
                if seq != expected or not isinstance(data, bytes) or crc32(data) != crc:
                    raise self._database.damaged(f"entry {expected} is missing or altered")
                events += _decode_events(data)
            return History(datetime.fromisoformat(rows[-1][1]), events) if rows else None

    def append(self, entries: Sequence[Entry], snapshot: History | None = None) -> None:
        """All of it or none of it, and on the disk when this returns."""
        last_seq = self._last_seq + len(entries)
        with self._database.transaction() as sql:
            sql.executemany(
                "INSERT INTO entries VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
                [_row(seq, entry) for seq, entry in enumerate(entries, self._last_seq + 1)],
            )
            for entry in entries:
                for event in entry.events:
                    if isinstance(event, _FILED):
                        _file(sql, entry.at, event)
            if snapshot is not None:
                data = encode(snapshot.events)
                sql.execute("DELETE FROM snapshot")
                sql.execute(
                    "INSERT INTO snapshot VALUES (?, ?, ?, ?)",
                    (last_seq, snapshot.at.isoformat(), data, crc32(data)),
                )
                if self._retention is not None:
                    _forget(sql, self._retention)
        self._last_seq = last_seq

    def decision(self, trader: Trader, command_id: str, since: date = date.min) -> Decision | None:
        with self._reading() as sql:
            row = sql.execute(
                "SELECT command, events FROM entries WHERE member = ? AND trader = ?"
                " AND command_id = ? AND day >= ? ORDER BY day DESC LIMIT 1",
                (trader.member, trader.name, command_id, since.isoformat()),
            ).fetchone()
            return None if row is None else Decision(row[0], _answer(_decode_events(row[1])))

    def trades(self, member: str, first: date, last: date) -> list[Trade]:
        with self._reading() as sql:
            rows = sql.execute(
                "SELECT trade FROM trades WHERE (buyer = :member OR seller = :member)"
                " AND day BETWEEN :first AND :last ORDER BY day, number",
                {"member": member, "first": first.isoformat(), "last": last.isoformat()},
            )
            return [_decode_trade(data) for (data,) in rows]

    def all_trades(self, day: date) -> list[Trade]:
        with self._reading() as sql:
            rows = sql.execute(
                "SELECT trade FROM trades WHERE day = ? ORDER BY number", (str(day),)
            )
            return [_decode_trade(data) for (data,) in rows]

    def earlier_versions(self, day: date) -> defaultdict[int, list[Trade]]:
        """What the day's amended trades were before, by number, oldest first."""
        versions: defaultdict[int, list[Trade]] = defaultdict(list)
        with self._reading() as sql:
            query = "SELECT number, trade FROM versions WHERE day = ? ORDER BY rowid"
            for number, data in sql.execute(query, (str(day),)):
                versions[number].append(_decode_trade(data))
        return versions

    def registrations(self, member: str, first: date, last: date) -> list[Member] | None:
        """Each that was in force on any of those days, in order. None if none was ever filed."""
        with self._reading() as sql:
            query = "SELECT day, terms FROM registrations WHERE member = ? ORDER BY rowid"
            rows = sql.execute(query, (member,)).fetchall()
            before = [terms for day, terms in rows if day < str(first)]
            during = [terms for day, terms in rows if str(first) <= day <= str(last)]
            found = [msgspec.json.decode(each, type=Member) for each in before[-1:] + during]
            return found if rows else None

    def rate(self, month: date) -> ExchangeRate | None:
        with self._reading() as sql:
            query = "SELECT rate FROM rates WHERE month = ?"
            row = sql.execute(query, (f"{month:%Y-%m}",)).fetchone()
            return None if row is None else msgspec.json.decode(row[0], type=ExchangeRate)

    def recorded(self, wanted: OrderRecord) -> list[Recorded]:
        words = wanted.search.lower().split()
        text = "lower(member || '.' || trader || ' ' || CAST(command AS TEXT))"
        found = f" AND instr({text}, ?)" * len(words)
        with self._reading() as sql:
            rows = sql.execute(
                "SELECT seq, at, member, trader, command, events FROM entries INDEXED BY days"
                f" WHERE day = ? AND seq < ? AND member NOTNULL{found}"
                " ORDER BY seq DESC LIMIT ?",
                (wanted.day.isoformat(), wanted.before or self._last_seq + 1, *words, wanted.most),
            )
            return [
                Recorded(
                    seq,
                    datetime.fromisoformat(at),
                    Trader(member, trader),
                    msgspec.json.decode(command),
                    _answer(_decode_events(events)),
                )
                for seq, at, member, trader, command, events in rows
            ]

    def trading_days(self, member: str) -> list[date]:
        """The days on which the member traded."""
        with self._reading() as sql:
            rows = sql.execute(
                "SELECT day FROM trades WHERE buyer = :member"
                " UNION SELECT day FROM trades WHERE seller = :member ORDER BY day",
                {"member": member},
            )
            return [date.fromisoformat(day) for (day,) in rows]

    @contextmanager
    def _reading(self) -> Iterator[sqlite3.Connection]:
        try:
            with self._database.reading() as sql:
                yield sql
        except (msgspec.DecodeError, ValueError) as error:
            raise self._database.damaged(str(error)) from error


def _answer(events: Sequence[Event]) -> Answer:
    answer = events[-1]
    assert isinstance(answer, Answer)
    return answer


def _row(seq: int, entry: Entry) -> tuple[object, ...]:
    data, trader, command = encode(entry.events), entry.trader, entry.command
    sent = (trader.member, trader.name, command.id, encode(command)) if trader and command else ()
    when = entry.at.isoformat(), day_of(entry.at).isoformat()
    return seq, *when, *(sent or (None,) * 4), data, crc32(data)


def _file(sql: sqlite3.Connection, at: datetime, event: Event) -> None:
    """Where reports can find it without reading the entries."""
    match event:
        case Traded(trade) | TradeAmended(trade):
            row = _trade_row(trade)
            if type(event) is TradeAmended:
                sql.execute(
                    "INSERT INTO versions SELECT day, number, trade FROM trades"
                    " WHERE day = ? AND number = ?",
                    row[:2],
                )
            sql.execute(
                "INSERT INTO trades VALUES (?, ?, ?, ?, ?)"
                " ON CONFLICT DO UPDATE SET trade = excluded.trade",
                row,
            )
        case MemberChanged(member):
            row = member.code, day_of(at).isoformat(), encode(member)
            sql.execute("INSERT INTO registrations VALUES (?, ?, ?)", row)
        case RateSet(rate):
            sql.execute("REPLACE INTO rates VALUES (?, ?)", (f"{rate.day:%Y-%m}", encode(rate)))


def _trade_row(trade: Trade) -> tuple[object, ...]:
    day, number = trade.contract.day.isoformat(), trade.contract.number
    return day, number, trade.buyer.member, trade.seller.member, encode(trade)


def _forget(sql: sqlite3.Connection, retention: Retention) -> None:
    sql.executemany("DELETE FROM entries WHERE member = ?", [(m,) for m in retention.simulated])
    sql.execute("DELETE FROM entries WHERE member IS NULL")
    oldest = sql.execute(
        "SELECT DISTINCT day FROM trades ORDER BY day DESC LIMIT 1 OFFSET ?", (retention.days - 1,)
    ).fetchone()
    if oldest is not None:
        sql.execute("DELETE FROM entries WHERE day < ?", oldest)
        sql.execute("DELETE FROM trades WHERE day < ?", oldest)
        sql.execute("DELETE FROM versions WHERE day < ?", oldest)
