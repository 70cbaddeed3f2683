"""What the pages, the ticket and the bars have in common: the client, and a way to speak."""

from collections import deque
from collections.abc import Callable, Sequence
from secrets import token_hex
from typing import Protocol

from msgspec.structs import replace

from tbsp_terminal.client.client import Client
from tbsp_terminal.client.connection import LinkDownError, Update
from tbsp_terminal.market.commands import Command
from tbsp_terminal.market.events import Accepted, Rejected
from tbsp_terminal.market.views import OwnTrade, Welcome
from tbsp_terminal.ui import messages
from tbsp_terminal.ui.actions import Action
from tbsp_terminal.ui.entry.entry import Entry
from tbsp_terminal.ui.messages import Message
from tbsp_terminal.ui.preferences import Preferences
from tbsp_terminal.ui.theme import Ink

KEPT_MESSAGES = 2_000


class DemoControls(Protocol):
    seed: int
    speed: int
    paused: bool

    def change_speed(self, steps: int) -> None: ...

    async def next_phase(self) -> None: ...

    async def next_day(self) -> None: ...


class Desk:
    def __init__(
        self,
        client: Client,
        preferences: Preferences,
        demo: DemoControls | None,
        perform: Callable[[str], None],
    ) -> None:
        self.client = client
        self.picture = client.picture
        self.preferences = preferences
        self.keymap = preferences.keymap
        self.demo = demo
        self.perform = perform  # an action, by its name
        self.entry: Entry | None = None  # while there is one, it takes the keys
        self.log: deque[Message] = deque(maxlen=KEPT_MESSAGES)
        self.latest: deque[Message] = deque(maxlen=3)
        self.changed = True  # since the last paint
        self._sent: dict[str, Command] = {}
        for notice in self.picture.notices:
            self.log.append(Message(notice.at, "notice", notice.text, "warning"))

    def offers(self, action: Action) -> bool:
        """An action that the role lacks is not offered anywhere."""
        if action.demo and self.demo is None:
            return False
        return action.right is None or self.picture.may(action.right)

    def say(self, text: str, ink: Ink = "text", topic: str = "") -> None:
        """With a topic, the message is also kept on the Notices page."""
        message = Message(self.picture.now, topic, text, ink)
        if self.latest and not self.latest[-1].topic:
            self.latest.pop()  # small talk must not push a trade off the screen
        self.latest.append(message)
        if topic:
            self.log.append(message)
        self.changed = True

    def send(self, command: Command) -> bool:
        command = replace(command, id=token_hex(8))
        self._sent[command.id] = command
        try:
            self.client.send(command)
        except LinkDownError as error:
            del self._sent[command.id]
            self.say(str(error), "error", "rejected")
            return False
        return True

    def hear(self, updates: Sequence[Update]) -> None:
        self.changed = True
        for update in updates:
            if isinstance(update, Accepted | Rejected) and update.command_id in self._sent:
                command = self._sent.pop(update.command_id)
                self._tell(messages.of_answer(command, update, self.keymap.label("resume_all")))
        if any(type(update) is Welcome for update in updates):
            return  # a fresh picture is no news
        for telling in messages.of_updates(updates, self.keymap.label("show_requests")):
            self._tell(telling)
        memory = self.preferences.memory
        if not memory.has_dealt and any(type(update) is OwnTrade for update in updates):
            memory.has_dealt = True
            self.preferences.remember()
            self.say(f"Your first trade: press {self.keymap.label('show_blotter')} for the blotter")

    def _tell(self, telling: messages.Telling | None) -> None:
        if telling is not None:
            topic, text, ink = telling
            self.say(text, ink, topic)
