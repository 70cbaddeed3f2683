"""FIX has a sender repeat what the venue knows already. If the two differ, nothing is dealt."""

from contextlib import suppress

from tbsp_terminal.client.picture import Picture
from tbsp_terminal.fix.fields import NO_SIDE, NO_SYMBOL, Fields
from tbsp_terminal.fix.reports import order_state
from tbsp_terminal.gateway.fix_states import OrderStates
from tbsp_terminal.market.commands import Accept, Apply, Change, Command, Propose, Quote
from tbsp_terminal.market.errors import Rejection


def contradiction(body: Fields, command: Command, picture: Picture, states: OrderStates) -> str:
    """Why the message cannot mean that command, if it cannot."""
    known: Fields = {}
    match command:
        case Apply(code) | Propose(code) | Quote(code):
            if "SecurityID" in body or "Currency" in body:
                known = _security(picture, code)
        case Change(reference):
            if (proposal := states.standing(reference)) and not proposal.is_double:
                side = order_state(proposal)["Side"]
                known = {**_security(picture, proposal.series), "Side": side}
        case Accept(request_id):
            waiting = (each.request for each in picture.waiting_for_me())
            named = (
                each for each in waiting if request_id is None or request_id.upper() == each.id
            )
            if request := next(named, None):
                terms = {"Price": request.price, "OrderQty": request.size}
                known = {**_security(picture, request.series), **terms}
    for name, value in known.items():
        given = body.get(name, value)
        if name in ("Symbol", "SecurityID"):
            agrees = str(given).upper() in (NO_SYMBOL, known["Symbol"], known["SecurityID"])
        else:
            agrees = given == value or (name, given) == ("Side", NO_SIDE)
        if not agrees:
            return f"its {name} should be {value}: correct it and send it again"
    return ""


def _security(picture: Picture, code: str) -> Fields:
    """Empty for one that is not listed, which is the venue's to refuse."""
    with suppress(Rejection):
        listed = picture.listing(code).security
        return {"Symbol": listed.series, "SecurityID": listed.isin, "Currency": listed.currency}
    return {}
