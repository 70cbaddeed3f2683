"""What a command would do, in plain words, before it is sent. The venue has the last word."""

from decimal import Decimal

from msgspec import Struct

from tbsp_terminal.client.picture import Picture
from tbsp_terminal.market import checks, commands
from tbsp_terminal.market.commands import Command
from tbsp_terminal.market.errors import Rejection
from tbsp_terminal.market.records import Proposal, ProposalStatus, Request, Side
from tbsp_terminal.market.rules import Phase, Right
from tbsp_terminal.market.securities import Listing
from tbsp_terminal.market.text import counted, quoted
from tbsp_terminal.market.units import money_text, price_text, rounded, size_text

_FAR_TICKS = 50


class Preview(Struct, frozen=True):
    summary: str = ""
    caution: str = ""  # it can be sent, but may not do what was meant
    problem: str = ""  # the market would reject it


def preview(command: Command, picture: Picture) -> Preview:
    if not picture.is_live:
        return Preview(problem=f"Prices are stale, so nothing can be sent: {picture.link.detail}")
    try:
        return _preview(command, picture)
    except Rejection as rejection:
        return Preview(problem=str(rejection))


def hindrance(picture: Picture, series: str, right: Right) -> str:
    """Why no order could be sent in the security now, whatever its terms."""
    try:
        _check_may(picture, right)
        checks.check_listing(picture.rules, picture.listing(series))
    except Rejection as rejection:
        return str(rejection)
    return ""


def settlement_text(picture: Picture, series: str, side: Side, size: int, price: Decimal) -> str:
    """Such as: pay 9,410,800.00 PLN on 23 Dec · yield 6.093"""
    value = picture.valuation(series)
    if value is None:
        return "the amount is not known"
    day, verb = picture.settlement_date, "pay" if side is Side.BUY else "receive"
    amount = f"{money_text(value.amount(price, size))} {value.security.currency}"
    yield_ = picture.yield_at(series, price)
    ending = "" if yield_ is None else f" · yield {rounded(yield_, 3)}"
    return f"{verb} {amount} on {day.day} {day:%b}{ending}"


def others_size(picture: Picture, series: str, side: Side, limit: Decimal) -> int:
    """The size that others show to an order on `side`, up to and including its limit."""
    sign = _sign(picture, series, side)
    return sum(
        level.size - picture.own_size(series, side.opposite, level.price)
        for level in picture.depth(series).levels(side.opposite)
        if level.price * sign <= limit * sign
    )


def _sign(picture: Picture, series: str, side: Side) -> int:
    """1 where an order on `side` reaches the prices below its own, and -1 where those above."""
    return 1 if (side is Side.BUY) != picture.listings[series].security.is_bill else -1


def _preview(command: Command, picture: Picture) -> Preview:
    match command:
        case commands.Apply():
            return _application(command, picture)
        case commands.Quote(code, bid_size, bid, offer, offer_size, show, suspended):
            terms = {Side.BUY: (bid_size, bid), Side.SELL: (offer_size, offer)}
            listing = picture.listing(code)
            present = picture.quote_in(listing.security.series)
            return _proposal(picture, listing, terms, show, suspended, present)
        case commands.Propose(code, side, size, price, show):
            return _proposal(picture, picture.listing(code), {side: (size, price)}, show, False)
        case commands.Change(name, size, price, show):
            own = _own_proposal(picture, name)
            if own.is_double:
                raise Rejection("Art. 21.3", f"{own.id} is double-side: send a new quote instead")
            terms = {Side.BUY if own.bid else Side.SELL: (size, price)}
            suspended = own.status is ProposalStatus.SUSPENDED
            return _proposal(picture, picture.listing(own.series), terms, show, suspended, own)
        case commands.Withdraw(name):
            own = _own_proposal(picture, name)
            if own.is_double:
                raise Rejection("Art. 21.3", f"{own.id} is double-side: suspend it instead")
            return Preview(f"removes {own.id} in {own.series}")
        case commands.Suspend(target):
            return Preview(f"suspends {_count(picture, target, ProposalStatus.LIVE)}")
        case commands.Resume(target):
            _check_may(picture, Right.PROPOSE)
            return Preview(f"resumes {_count(picture, target, ProposalStatus.SUSPENDED)}")
        case commands.Accept(request_id):
            request = _request(picture, request_id)
            side, size, price = request.side.opposite, request.size, request.price
            money = settlement_text(picture, request.series, side, size, price)
            return Preview(f"{side} {request.series} {size_text(size)} @ {price} · {money}")
        case commands.Refuse(request_id):
            request = _request(picture, request_id)
            return Preview(f"refuses {request.id} in {request.series}")
    return Preview()


def _check_may(picture: Picture, right: Right) -> None:
    checks.check_right(picture.rules, picture.member, right)
    checks.check_hours(picture.rules, picture.day, picture.phase, right)


def _application(command: commands.Apply, picture: Picture) -> Preview:
    _check_may(picture, Right.APPLY)
    listing, size = picture.listing(command.security), command.size
    price = checks.check_application(picture.rules, listing, size, command.price)
    series = listing.security.series
    shown = others_size(picture, series, command.side, price)
    word = "offer" if command.side is Side.BUY else "bid"
    caution = ""
    if not shown:
        caution = f"no other {word} shows at {price} or better: it would lapse"
    elif size == picture.rules.sizes[listing.security.currency].odd_lot:
        caution = "an odd lot: it waits for the maker's consent"
    elif shown < size:
        caution = f"only {size_text(shown)} shows at {price} or better: the rest may lapse"
    summary = settlement_text(picture, series, command.side, size, price)
    best = picture.depth(series).best(command.side.opposite)
    through = (price - best.price) * _sign(picture, series, command.side) if best else 0
    if best and through > 0:
        summary = f"at worst, {summary}"
        if through > picture.rules.settings.price_step * _FAR_TICKS:
            caution = f"{price} is {through} through the best {word} {best.price}: is that meant?"
    return Preview(summary, caution)


def _proposal(
    picture: Picture,
    listing: Listing,
    terms: checks.Terms,
    show: int | None,
    suspended: bool,
    replaced: Proposal | None = None,
) -> Preview:
    _check_may(picture, Right.PROPOSE)
    terms = checks.check_proposal(picture.rules, listing, terms, show)
    series, day = listing.security.series, picture.settlement_date
    if len(terms) == 1:
        ((side, (size, price)),) = terms.items()
        summary = f"if filled, {settlement_text(picture, series, side, size, price)}"
    else:
        (_, bid), (_, offer) = terms.values()
        yields = [picture.yield_at(series, price) for price in (bid, offer)]
        parts = [f"{abs(offer - bid) * 100:.0f} ticks wide", f"settles {day.day} {day:%b}"]
        if known := [str(rounded(each, 3)) for each in yields if each is not None]:
            parts.insert(0, f"yield {' / '.join(known)}")
        summary = " · ".join(parts)
    if suspended:
        return Preview(summary, "it stays suspended until you resume it")
    for side, (_, price) in terms.items():
        _check_meets_none_of_own(picture, series, side, price, replaced)
    for side, (_, price) in terms.items():
        if checks.sets_off_halt(picture.rules, listing, price):
            reference = price_text(listing.reference_price or price)
            return Preview(
                summary, f"a trade at {price} would halt it: the reference is {reference}"
            )
        if others_size(picture, series, side, price):
            when = "at once" if picture.phase is Phase.OPEN else "at the open"
            return Preview(summary, f"the {side.proposal_word} {price_text(price)} trades {when}")
    return Preview(summary)


def _check_meets_none_of_own(
    picture: Picture, series: str, side: Side, price: Decimal, replaced: Proposal | None
) -> None:
    sign = _sign(picture, series, side)
    for own in picture.proposals_in(series):
        leg = own.leg(side.opposite)
        stands = own is not replaced and own.status is ProposalStatus.LIVE
        if stands and leg and leg.left and leg.price * sign <= price * sign:
            raise Rejection(
                "Art. 22",
                f"the {side.proposal_word} {price} would meet your own"
                f" {side.opposite.proposal_word} {leg.price}: change or suspend {own.id} first",
            )


def _own_proposal(picture: Picture, name: str) -> Proposal:
    if (own := picture.proposal(name)) is None:
        raise Rejection("Art. 21.3", f"you have no Proposal {quoted(name)}: see the Quotes page")
    return own


def _count(picture: Picture, target: str | None, status: ProposalStatus) -> str:
    if target is None:
        proposals = list(picture.proposals.values())
    elif own := picture.proposal(target):
        proposals = [own]
    else:
        try:
            proposals = picture.proposals_in(picture.listing(target).security.series)
        except Rejection:
            raise Rejection(
                "Art. 21.3",
                f"{quoted(target)} is neither a security nor a Proposal of yours:"
                " give one of these, or 'all'",
            ) from None
    return counted(sum(each.status is status for each in proposals), "Proposal")


def _request(picture: Picture, request_id: str | None) -> Request:
    for each in picture.waiting_for_me():
        if request_id is None or request_id.upper() == each.request.id:
            return each.request
    raise Rejection("Art. 25.4", "no such request waits for you: see the Requests page")
