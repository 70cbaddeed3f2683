"""A FIX session's orders, from their messages to the venue, and back as answers."""

from collections import defaultdict, deque
from collections.abc import Sequence

from msgspec import Struct
from msgspec.structs import replace

from tbsp_terminal.client.picture import Picture
from tbsp_terminal.fix.answers import answer_message
from tbsp_terminal.fix.session import Message, Session
from tbsp_terminal.gateway.allowance import Allowance
from tbsp_terminal.market.commands import Change, Command, Order, Suspend, Withdraw
from tbsp_terminal.market.events import Accepted, Answer, Rejected
from tbsp_terminal.market.records import Proposal
from tbsp_terminal.market.views import Login
from tbsp_terminal.venue.venue import Venue

_BURST_S = 2
_QUERIES_PER_S = 200
_QUERY_BURST = 2_500  # enough to ask after every order that a terminal can have in doubt


class Allowances:
    """A trader's. They outlast its sessions, so that logging on again gains nothing."""

    def __init__(self, orders_per_s: int) -> None:
        self.orders_per_s = orders_per_s
        self.orders = Allowance(orders_per_s, orders_per_s * _BURST_S)
        # Its own, so that a trader who has hit the limit can still pull its prices.
        self.pulls = Allowance(orders_per_s, orders_per_s * _BURST_S)
        self.queries = Allowance(_QUERIES_PER_S, _QUERY_BURST)


class _Sent(Struct):
    """One message, which may hold several commands."""

    message: Message
    commands: Sequence[Command]
    answers: list[Answer | None]


class OrderEntry:
    def __init__(
        self, session: Session, venue: Venue, login: Login, picture: Picture, limits: Allowances
    ) -> None:
        self._session = session
        self._venue = venue
        self._login = login
        self._picture = picture
        self._limits = limits
        self._waiting: defaultdict[str, deque[tuple[_Sent, int]]] = defaultdict(deque)

    def submit(self, message: Message, commands: Sequence[Command]) -> bool:
        """Says whether the message has been answered already."""
        sent = _Sent(message, commands, [None] * len(commands))
        for place, command in enumerate(commands):
            pulls = isinstance(command, Suspend | Withdraw)
            if not (self._limits.pulls if pulls else self._limits.orders).take():
                most = self._limits.orders_per_s
                reason = f"more than {most} orders a second: send it again shortly"
                self._note(sent, place, Rejected(command.id, "Art. 21d", reason))
                continue
            if isinstance(command, Order) and command.codes is None:
                command = replace(command, codes=self._login.codes)
            self._waiting[command.id].append((sent, place))
            self._venue.submit(self._login.trader, command)
        return None not in sent.answers

    def withdraws(self, answer: Answer, proposal: Proposal) -> bool:
        """Whether this is the answer to the session's own withdrawal of that Proposal."""
        waiting = self._waiting.get(answer.command_id)
        is_about_it = isinstance(answer, Accepted) and answer.order_id == proposal.id
        return bool(is_about_it and waiting and type(waiting[0][0].commands[0]) is Withdraw)

    def answer(self, answer: Answer) -> None:
        """One to a command that came another way is not this session's to give."""
        if waiting := self._waiting.get(answer.command_id):
            sent, place = waiting.popleft()
            if not waiting:
                del self._waiting[answer.command_id]
            self._note(sent, place, answer)

    def _note(self, sent: _Sent, place: int, answer: Answer) -> None:
        sent.answers[place] = answer
        if None not in sent.answers:
            answers = [each for each in sent.answers if each is not None]
            cited = self._cited(sent.commands[0], answer)
            self._session.send(answer_message(sent.message, answers, cited))

    def _cited(self, command: Command, answer: Answer) -> Proposal | None:
        if not isinstance(command, Change | Withdraw):
            return None
        picture = self._picture
        if isinstance(answer, Accepted):
            return picture.proposals.get(answer.order_id)
        sent = (each for each in picture.proposals.values() if each.command_id == command.proposal)
        return next(sent, None) or picture.proposal(command.proposal)
