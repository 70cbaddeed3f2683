"""The ticket: an order's terms in boxes, with what it would do. It keeps its prices."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import partial

from tbsp_terminal.client.language import spell
from tbsp_terminal.client.picture import Picture
from tbsp_terminal.client.preview import Preview, hindrance, preview
from tbsp_terminal.market.commands import Command
from tbsp_terminal.market.errors import InputError
from tbsp_terminal.market.records import Side
from tbsp_terminal.market.rules import Right
from tbsp_terminal.market.text import quoted
from tbsp_terminal.market.units import price_text, read_price, read_size, size_text
from tbsp_terminal.ui.desk import Desk
from tbsp_terminal.ui.entry.entry import preview_lines
from tbsp_terminal.ui.lines import Line, Span, heading, width_of, wrapped
from tbsp_terminal.ui.theme import Ink
from tbsp_terminal.ui.widgets.field import Field

_BOX_CHARS = 12
_BOX_WIDTH = 7


def others_best(picture: Picture, series: str, side: Side) -> tuple[Decimal, int] | None:
    """The best price and its size on that side of the book, without the member's own."""
    for level in picture.depth(series).levels(side):
        if size := level.size - picture.own_size(series, side, level.price):
            return level.price, size
    return None


class Box:
    SIGNS = ""  # that can be typed into it

    def __init__(self, label: str, text: str) -> None:
        self.label = label
        self.field = Field(text, _BOX_CHARS)

    @property
    def unit(self) -> str:
        return ""

    def nudge(self, steps: int) -> None:
        raise NotImplementedError


class SizeBox(Box):
    """A bare number is in millions, and the box says so."""

    SIGNS = "0123456789.,mMkK"

    def __init__(self, label: str, size: int | None, step: int) -> None:
        super().__init__(label, "" if size is None else size_text(size))
        self._step = step

    @property
    def unit(self) -> str:
        return "m" if self.field.text[-1:].isdigit() else ""

    @property
    def size(self) -> int:
        if not self.field.text:
            raise InputError(f"{self.label} is empty: type a size")
        return read_size(self.field.text + self.unit)

    @property
    def size_if_any(self) -> int | None:
        return self.size if self.field.text else None

    def nudge(self, steps: int) -> None:
        size = max(1, (self.size_if_any or 0) // self._step + steps) * self._step
        self.field.set(size_text(size), selected=True)


class PriceBox(Box):
    SIGNS = "0123456789.,-"

    def __init__(self, label: str, price: Decimal | None, step: Decimal, follows: Side) -> None:
        super().__init__(label, "" if price is None else price_text(price))
        self.follows = follows  # the side of the book that it is judged against
        self._step = step

    @property
    def price(self) -> Decimal:
        if not self.field.text:
            raise InputError(f"{self.label} is empty: type a price")
        return read_price(self.field.text)

    def nudge(self, steps: int) -> None:
        self.field.set(price_text(self.price + steps * self._step), selected=True)


class Ticket:
    height = 5
    keys = (
        ("enter", "send"),
        ("escape", "cancel"),
        ("tab", "next box"),
        ("up", "more"),
        ("down", "less"),
        ("=", "market price"),
    )

    def __init__(
        self,
        desk: Desk,
        series: str,
        title: Span,
        boxes: Sequence[Box],
        command: Callable[[], Command],
        right: Right = Right.PROPOSE,
    ) -> None:
        self._right = right
        self._desk = desk
        self._series = series
        self._title = title
        self._boxes = boxes
        self._command = command
        self._prices = [box for box in boxes if isinstance(box, PriceBox)]
        self._market = self._market_now()
        # Words typed with no command bar open must not add up to an order in the selected bond.
        self._stray = ""
        self._enter(0)

    def press(self, key: str) -> None:
        box = self._boxes[self._at]
        match key:
            case "escape" | "ctrl+c":
                self._desk.entry = None
            case "enter":
                self._send()
            case "backspace" if self._stray:
                self._stray = ""
            case "tab" | " " | "@" | "/":
                self._enter(self._at + 1)
            case "shift+tab":
                self._enter(self._at - 1)
            case "up" | "down":
                with suppress(InputError):  # the preview says what is wrong
                    box.nudge(1 if key == "up" else -1)
            case "=":
                self._take_market()
            case _ if len(key) > 1 or key in box.SIGNS:
                box.field.press(key)
            case _:
                self._stray = self._stray or key

    def paste(self, text: str) -> None:
        self._boxes[self._at].field.insert(text)

    def draw(self, width: int) -> Sequence[Line]:
        title = heading(self._title.text, width, self._title.ink)
        lines = [title, self._box_line(width), *preview_lines(self._preview(), width)]
        return lines + wrapped(self._moves(), "warning", width, 1)

    def _enter(self, number: int) -> None:
        self._at = number % len(self._boxes)
        field = self._boxes[self._at].field
        field.set(field.text, selected=True)

    def _preview(self) -> Preview:
        if self._stray:
            command = self._desk.keymap.label("command")
            return Preview(
                problem=f"{quoted(self._stray)} does not belong in a ticket: Backspace takes it"
                f" back. To type a command, press Esc and then {command}"
            )
        if problem := hindrance(self._desk.picture, self._series, self._right):
            return Preview(problem=problem)
        try:
            return preview(self._command(), self._desk.picture)
        except InputError as error:
            return Preview(problem=str(error))

    def _send(self) -> None:
        if not self._preview().problem and self._desk.send(command := self._command()):
            self._desk.entry = None
            self._desk.preferences.remember_command(spell(command))

    def _market_now(self) -> dict[Side, Decimal | None]:
        best = {side: others_best(self._desk.picture, self._series, side) for side in Side}
        return {box.follows: (best[box.follows] or (None,))[0] for box in self._prices}

    def _take_market(self) -> None:
        self._market = self._market_now()
        for box in self._prices:
            if (price := self._market[box.follows]) is not None:
                box.field.set(price_text(price), selected=True)

    def _moves(self) -> str:
        moves = [
            f"the best {side.proposal_word} is {'gone' if price is None else f'now {price}'}"
            for side, price in self._market_now().items()
            if price != self._market[side]
        ]
        return f"! {' and '.join(moves)}; the ticket keeps its price until =" if moves else ""

    def _box_line(self, width: int) -> Line:
        """The boxes in view always include the one that is being typed in."""
        parts = [self._box(number, box) for number, box in enumerate(self._boxes)]
        first = 0
        while first < self._at and sum(map(width_of, parts[first : self._at + 1])) > width:
            first += 1
        return [span for part in parts[first:] for span in part]

    def _box(self, number: int, box: Box) -> Line:
        is_active = number == self._at
        ink: Ink = "accent" if is_active else "dim"
        inside = [Span(box.field.text, "strong", "bar"), Span(" ", "text", "bar")]
        if is_active:
            inside = box.field.spans(_BOX_CHARS + 1, "bar")
        inside.append(Span(box.unit, "dim", "bar"))
        inside.append(Span(" " * (_BOX_WIDTH - width_of(inside)), "text", "bar"))
        spans = [Span(f" {box.label} ", ink), *inside, Span(" ")]
        return [span._replace(click=partial(self._enter, number)) for span in spans]
