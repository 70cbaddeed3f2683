"""The dealing language: one line is one command. `docs/language.md` is its manual."""

import re
from collections.abc import Callable
from decimal import Decimal
from difflib import get_close_matches
from functools import partial

from msgspec import Struct
from msgspec.structs import replace

from tbsp_terminal.market import commands
from tbsp_terminal.market.commands import Command, Order
from tbsp_terminal.market.errors import InputError
from tbsp_terminal.market.records import Proposal, Side
from tbsp_terminal.market.rules import Right
from tbsp_terminal.market.text import MAX_TEXT_CHARS, quoted
from tbsp_terminal.market.units import price_text, read_price, read_size, size_text


class IncompleteError(InputError):
    """The line is right so far, but stops short."""


class Words:
    """The words of a line, taken from the left."""

    def __init__(self, line: str) -> None:
        self._line = line
        self._words = list(re.finditer(r"[@/]|[^\s@/]+", line))

    def peek(self) -> str:
        return self._words[0].group().lower() if self._words else ""

    def take(self, what: str) -> str:
        if not self._words:
            raise IncompleteError(f"{what} is missing")
        word = self._words.pop(0).group()
        if word in ("@", "/"):
            raise InputError(f"{what} is missing before '{word}'")
        return word

    def skip(self, word: str) -> bool:
        if found := self.peek() == word:
            self._words.pop(0)
        return found

    def expect(self, word: str) -> None:
        if not self._words:
            raise IncompleteError(f"'{word}' is missing")
        if not self.skip(word):
            raise InputError(f"expected '{word}', not {quoted(self._words[0].group())}")

    def size(self, what: str = "the size") -> int:
        text = self.take(what)
        if self.peek() == "/":
            raise InputError(f"{what} is missing before the price {quoted(text)}")
        if self.peek() in ("m", "mln", "k"):
            text += self.take(what)
        return read_size(text)

    def price(self, what: str = "the price") -> Decimal:
        return read_price(self.take(what))

    def security(self) -> str:
        return self.take("the security").upper()

    def size_at_price(self) -> tuple[int, Decimal]:
        size = self.size()
        self.expect("@")
        return size, self.price()

    def shown(self) -> int | None:
        return self.size("the shown size") if self.skip("show") else None

    def rest(self) -> str:
        text = self._line[self._words[0].start() :].strip() if self._words else ""
        self._words.clear()
        return text


def _quote(words: Words) -> Command:
    security, bid_size, bid = words.security(), words.size("the bid size"), words.price("the bid")
    words.expect("/")
    offer, offer_size = words.price("the offer"), words.size("the offer size")
    show = words.shown()
    return commands.Quote(security, bid_size, bid, offer, offer_size, show, words.skip("suspended"))


def _propose(side: Side, words: Words) -> Command:
    return commands.Propose(words.security(), side, *words.size_at_price(), words.shown())


def _apply(side: Side, words: Words) -> Command:
    return commands.Apply(words.security(), side, *words.size_at_price())


def _change(words: Words) -> Command:
    return commands.Change(words.take("the Proposal"), *words.size_at_price(), words.shown())


def _target(words: Words) -> str | None:
    return None if words.skip("all") else words.take("the security, the Proposal or 'all'")


class Verb(Struct, frozen=True):
    usage: str
    meaning: str
    right: Right
    read: Callable[[Words], Command]


VERBS = {
    "buy": Verb(
        "buy DS1034 10m @ 93.30",
        "Application: buy now, up to this price",
        Right.APPLY,
        partial(_apply, Side.BUY),
    ),
    "sell": Verb(
        "sell DS1034 10m @ 93.10",
        "Application: sell now, down to this price",
        Right.APPLY,
        partial(_apply, Side.SELL),
    ),
    "quote": Verb(
        "quote DS1034 10m 93.10 / 93.30 10m [show 5m]",
        "double-side Proposal",
        Right.PROPOSE,
        _quote,
    ),
    "bid": Verb(
        "bid DS1034 20m @ 93.10 [show 5m]",
        "one-side Proposal to buy",
        Right.PROPOSE,
        partial(_propose, Side.BUY),
    ),
    "offer": Verb(
        "offer DS1034 20m @ 93.30 [show 5m]",
        "one-side Proposal to sell",
        Right.PROPOSE,
        partial(_propose, Side.SELL),
    ),
    "change": Verb(
        "change ID 15m @ 93.15 [show 5m]",
        "new terms for a one-side Proposal",
        Right.PROPOSE,
        _change,
    ),
    "withdraw": Verb(
        "withdraw ID",
        "remove a one-side Proposal",
        Right.PROPOSE,
        lambda words: commands.Withdraw(words.take("the Proposal")),
    ),
    "suspend": Verb(
        "suspend DS1034|ID|all",
        "take Proposals off the market",
        Right.PROPOSE,
        lambda words: commands.Suspend(_target(words)),
    ),
    "resume": Verb(
        "resume DS1034|ID|all",
        "put them back, last in their queues",
        Right.PROPOSE,
        lambda words: commands.Resume(_target(words)),
    ),
    "accept": Verb(
        "accept [ID]",
        "consent to a request; by default the oldest",
        Right.PROPOSE,
        lambda words: commands.Accept(words.take("the request") if words.peek() else None),
    ),
    "refuse": Verb(
        "refuse [ID] [reason]",
        "turn a request down",
        Right.PROPOSE,
        lambda words: commands.Refuse(reason=words.rest()),
    ),
}


def parse(line: str) -> Command:
    if len(line) > MAX_TEXT_CHARS:
        raise InputError(f"the command is longer than {MAX_TEXT_CHARS} characters")
    words = Words(line)
    name = words.take("the command").lower()
    if name not in VERBS:
        if name in ("help", "quit", "exit"):
            raise InputError(f"'{name}' is a key, not a command: the terminal's footer shows it")
        near = get_close_matches(name, VERBS, n=1) or VERBS
        raise InputError(f"{quoted(name)} is not a command: try {', '.join(near)}")
    try:
        command = VERBS[name].read(words)
        if isinstance(command, Order) and words.skip("as"):
            command = replace(command, name=words.take("the name"))
        if words.peek():
            raise InputError(f"{quoted(words.rest())} is left over")
    except InputError as error:
        raise type(error)(f"{error}; for example: {VERBS[name].usage}") from None
    return command


def with_request(command: Command, request_named: Callable[[str], str | None]) -> Command:
    """Settle which request an answer is to. A refusal's first word is an id only if it is one."""
    if isinstance(command, commands.Accept) and command.request is not None:
        return replace(command, request=request_named(command.request) or command.request)
    if isinstance(command, commands.Refuse) and command.request is None and command.reason:
        first, *reason = command.reason.split(maxsplit=1)
        # A request that has just lapsed must not turn into a reason for refusing the next.
        request = request_named(first) or (first if re.fullmatch(r"[Rr][0-9]+", first) else None)
        if request is not None:
            return replace(command, request=request, reason="".join(reason))
    return command


def spell(command: Command) -> str:
    """The line that `parse` reads as this command."""
    match command:
        case commands.Quote(security, bid_size, bid, offer, offer_size, show, suspended):
            prices = f"{price_text(bid)} / {price_text(offer)}"
            line = f"quote {security} {size_text(bid_size)} {prices} {size_text(offer_size)}"
            line += _shown(show) + (" suspended" if suspended else "")
        case commands.Propose(security, side, size, price, show):
            line = f"{side.proposal_word} {security} {_terms(size, price)}{_shown(show)}"
        case commands.Apply(security, side, size, price):
            line = f"{side} {security} {_terms(size, price)}"
        case commands.Change(proposal, size, price, show):
            line = f"change {proposal} {_terms(size, price)}{_shown(show)}"
        case commands.Withdraw(proposal):
            line = f"withdraw {proposal}"
        case commands.Suspend(target):
            line = f"suspend {target or 'all'}"
        case commands.Resume(target):
            line = f"resume {target or 'all'}"
        case commands.Accept(request):
            line = f"accept {request or ''}"
        case commands.Refuse(request, reason):
            line = " ".join(word for word in ("refuse", request, reason) if word)
        case _:
            raise ValueError(f"{type(command).__name__} is not in the dealing language")
    if isinstance(command, Order) and command.name:
        line += f" as {command.name}"
    return line.strip()


def spell_proposal(proposal: Proposal) -> str:
    """What is left of it."""
    legs = ((side, proposal.leg(side)) for side in Side)
    sides = (
        f"{s.proposal_word} {_terms(leg.left, leg.price)}" for s, leg in legs if leg and leg.left
    )
    return f"{proposal.series} {', '.join(sides)}"


def _terms(size: int, price: Decimal) -> str:
    return f"{size_text(size)} @ {price_text(price)}"


def _shown(show: int | None) -> str:
    return "" if show is None else f" show {size_text(show)}"
