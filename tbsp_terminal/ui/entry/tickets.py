"""The ticket for each kind of order, filled from the market."""

from decimal import Decimal

from tbsp_terminal.market.commands import Apply, Change, Propose, Quote
from tbsp_terminal.market.records import Proposal, ProposalStatus, Side
from tbsp_terminal.market.rules import Right
from tbsp_terminal.market.units import rounded
from tbsp_terminal.ui.desk import Desk
from tbsp_terminal.ui.entry.ticket import PriceBox, SizeBox, Ticket, others_best
from tbsp_terminal.ui.figures import side_ink
from tbsp_terminal.ui.lines import Span

_USUAL_STEPS = 4  # 10m in PLN, the size that a maker's duty asks for (Annex G)
_LONE_TICKS = 10  # from the reference price, for a Proposal in an empty book


def application(desk: Desk, series: str, side: Side) -> Ticket:
    form = _Form(desk, series)
    best_price, shown = others_best(desk.picture, series, side.opposite) or (None, form.usual_size)
    size = form.size("Size", max(form.sizes.minimum, min(shown, form.usual_size)))
    price = form.price(form.price_word, best_price, side.opposite)
    title = Span(f"{side.upper()} {series}", side_ink(side))
    return Ticket(
        desk,
        series,
        title,
        (size, price),
        lambda: Apply(series, side, size.size, price.price),
        Right.APPLY,
    )


def one_side(desk: Desk, series: str, side: Side) -> Ticket:
    form = _Form(desk, series)
    size = form.size("Size", form.usual_size)
    price, show = form.price(form.price_word, form.joining(side), side), form.size("Show", None)
    return Ticket(
        desk,
        series,
        Span(f"{side.proposal_word.upper()} {series}", side_ink(side)),
        (size, price, show),
        lambda: Propose(series, side, size.size, price.price, show.size_if_any),
    )


def quote(desk: Desk, series: str) -> Ticket:
    """Filled from the member's present quote, if it has one."""
    form, own = _Form(desk, series), desk.picture.quote_in(series)
    suspended = own is not None and own.status is ProposalStatus.SUSPENDED

    def boxes(side: Side) -> tuple[SizeBox, PriceBox]:
        leg = own.leg(side) if own else None
        size = form.size("Size", leg.left + leg.filled if leg else form.usual_size)
        price = leg.price if leg else form.joining(side)
        return size, form.price(side.proposal_word.title(), price, side)

    (bid_size, bid), (offer_size, offer) = boxes(Side.BUY), boxes(Side.SELL)
    hides = own and own.show and own.show < max(bid_size.size, offer_size.size)
    show = form.size("Show", own.show if own and hides else None)
    return Ticket(
        desk,
        series,
        Span(f"QUOTE {series}" + (f", in place of {own.id}" if own else ""), "accent"),
        (bid_size, bid, offer, offer_size, show),
        lambda: Quote(
            series,
            bid_size.size,
            bid.price,
            offer.price,
            offer_size.size,
            show.size_if_any,
            suspended,
        ),
    )


def edit(desk: Desk, own: Proposal) -> Ticket:
    side = Side.BUY if own.bid else Side.SELL
    if own.is_double or (leg := own.leg(side)) is None:
        return quote(desk, own.series)
    form = _Form(desk, own.series)
    size, price = form.size("Size", leg.left), form.price(form.price_word, leg.price, side)
    show = form.size("Show", own.show if own.show and own.show < leg.left else None)
    return Ticket(
        desk,
        own.series,
        Span(f"CHANGE {own.id}, {side.proposal_word} in {own.series}", side_ink(side)),
        (size, price, show),
        lambda: Change(own.id, size.size, price.price, show.size_if_any),
    )


class _Form:
    def __init__(self, desk: Desk, series: str) -> None:
        self._picture = picture = desk.picture
        self._listing = picture.listings[series]
        self._tick = picture.rules.settings.price_step
        security = self._listing.security
        self.sizes = picture.rules.sizes[security.currency]
        self.usual_size = self.sizes.step * _USUAL_STEPS
        self.price_word = "Yield" if security.is_bill else "Price"

    def size(self, label: str, size: int | None) -> SizeBox:
        return SizeBox(label, size, self.sizes.step)

    def price(self, label: str, price: Decimal | None, follows: Side) -> PriceBox:
        return PriceBox(label, price, self._tick, follows)

    def joining(self, side: Side) -> Decimal | None:
        """The best price on that side, or one near the reference price."""
        security, reference = self._listing.security, self._listing.reference_price
        if best := others_best(self._picture, security.series, side):
            return best[0]
        sign = -1 if (side is Side.BUY) != security.is_bill else 1
        return None if reference is None else rounded(reference + sign * _LONE_TICKS * self._tick)
