"""What can come next in a line of the dealing language."""

from tbsp_terminal.client.language import VERBS
from tbsp_terminal.client.picture import Picture
from tbsp_terminal.market.errors import Rejection
from tbsp_terminal.market.records import Side
from tbsp_terminal.market.units import price_text

_BOOK_SIDES = {"buy": Side.SELL, "sell": Side.BUY, "bid": Side.BUY, "offer": Side.SELL}


def completions(line: str, picture: Picture, selected: str | None = None) -> list[str]:
    """Whole words that can replace the line's last, unfinished one. `selected` is offered first."""
    *done, last = line.split(" ")
    words = [word.lower() for word in done if word]
    choices = _choices(words, picture, selected)
    return [word for word in dict.fromkeys(choices) if word.lower().startswith(last.lower())]


def _choices(words: list[str], picture: Picture, selected: str | None) -> list[str]:
    series = [*([selected] if selected else []), *sorted(picture.listings)]
    proposals = picture.proposals.values()
    match words:
        case []:
            return [name for name, verb in VERBS.items() if picture.may(verb.right)]
        case ["buy" | "sell" | "bid" | "offer" | "quote"]:
            return series
        case ["change" | "withdraw"]:
            return [each.name or each.id for each in proposals if not each.is_double]
        case ["suspend" | "resume"]:
            quoted = sorted(each.series for each in proposals)
            return ["all", *quoted, *(each.name or each.id for each in proposals)]
        case ["accept" | "refuse"]:
            return [each.request.id for each in picture.waiting_for_me()]
        case [verb, _, _] if verb in _BOOK_SIDES or verb == "change":
            return ["@"]
        case [verb, code, _, "@"] if verb in _BOOK_SIDES:
            return _best_price(picture, code, _BOOK_SIDES[verb])
        case ["quote", code, _]:
            return _best_price(picture, code, Side.BUY)
        case ["quote", _, _, _]:
            return ["/"]
        case ["quote", code, _, _, "/"]:
            return _best_price(picture, code, Side.SELL)
    return []


def _best_price(picture: Picture, code: str, side: Side) -> list[str]:
    try:
        best = picture.depth(picture.listing(code).security.series).best(side)
    except Rejection:
        return []
    return [price_text(best.price)] if best else []
