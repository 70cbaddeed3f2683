"""Previews of negotiated trades, and of answers to requests."""

from tbsp_terminal.client.picture import Picture
from tbsp_terminal.client.preview.books import others_size
from tbsp_terminal.client.preview.repo import legs_text
from tbsp_terminal.client.preview.words import Preview, check_may, settlement_text
from tbsp_terminal.market.commands import Negotiate
from tbsp_terminal.market.errors import Rejection
from tbsp_terminal.market.members import Role
from tbsp_terminal.market.negotiation import check_negotiation, check_roles, right_for
from tbsp_terminal.market.records import GC, Request, Side
from tbsp_terminal.market.text import quoted
from tbsp_terminal.market.units import size_text


def negotiation(command: Negotiate, picture: Picture) -> Preview:
    rules, is_repo, code = picture.rules, command.repo is not None, command.counterparty
    check_may(picture, right_for(is_repo))
    other = picture.participants.get(code.upper()) if code else None
    if code and (other is None or other.code == picture.member.code):
        raise Rejection("Art. 27a", f"{quoted(code)} is no other member: name one that is")
    roles = picture.member.role, other.role if other else Role.MAKER
    check_roles(rules, roles, is_repo, bool(command.repo and command.repo.bsb))
    listing = picture.collateral(command.security)
    price, terms = check_negotiation(
        rules, picture.now, picture.listings.values(), listing, command
    )
    series, side, size = listing.security.series if listing else GC, command.side, command.size
    if terms is not None:
        return Preview(legs_text(picture, series, side, size, price, terms))
    summary = settlement_text(picture, series, side, size, price)
    if other is None and not others_size(picture, series, side, price):
        return Preview(summary, f"no maker quotes {price} or better: it would lapse")
    who = other.code if other else "the maker of the best quote"
    return Preview(f"{summary} · {who} has {rules.negotiation_s} s to confirm")


def request_text(picture: Picture, request: Request, side: Side) -> str:
    """What its trade would be, for the party on that side."""
    series, size, price = request.series, request.size, request.price
    if request.repo is not None:
        return legs_text(picture, series, side, size, price, request.repo, request.collateral_price)
    money = settlement_text(picture, series, side, size, price)
    return f"{side} {series} {size_text(size)} @ {price} · {money}"
