"""A member's own Proposals, lapses and requests as FIX messages, both ways."""

from decimal import Decimal
from secrets import token_hex

from tbsp_terminal.fix.fields import (
    MEMBER,
    NO_SYMBOL,
    SIDE_CODES,
    TRADER,
    Fields,
    codes_of,
    parties,
    party,
    side_of,
    size_if_any,
    size_of,
)
from tbsp_terminal.fix.session import Message
from tbsp_terminal.market.events import Lapsed
from tbsp_terminal.market.records import Leg, Party, Proposal, ProposalStatus, Request, Side
from tbsp_terminal.market.views import OwnRequest, RequestGone

STATUS, RESTATED, EXPIRED = "I", "D", "C"  # ExecType
_ORD_STATUS = {
    ProposalStatus.SUSPENDED: "9",
    ProposalStatus.FILLED: "2",
    ProposalStatus.WITHDRAWN: "4",
    ProposalStatus.LAPSED: EXPIRED,
}
_QUOTE_STATUS = {ProposalStatus.LIVE: 0, ProposalStatus.LAPSED: 7}
_OFF_THE_MARKET = 6


def order_state(proposal: Proposal) -> Fields:
    """An ExecutionReport's fields for a one-side Proposal."""
    side = Side.BUY if proposal.bid else Side.SELL
    leg = proposal.leg(side)
    assert leg is not None
    return {
        "OrderID": proposal.id,
        "ClOrdID": proposal.command_id,
        "OrdStatus": _ORD_STATUS.get(proposal.status, "1" if leg.filled else "0"),
        "Symbol": proposal.series,
        "Side": SIDE_CODES[side],
        "Price": leg.price,
        "OrderQty": leg.left + leg.filled,
        "LeavesQty": 0 if proposal.status.is_final else leg.left,
        "CumQty": leg.filled,
        "AvgPx": leg.average_price or 0,
        "MaxFloor": proposal.show,
    }


def proposal_message(proposal: Proposal, is_news: bool = False) -> Message:
    """Its whole state. News has the ExecType of what has happened to it."""
    whose = parties(proposal.codes, proposal.member, proposal.trader)
    whose |= {"OrderName": proposal.name, "ProposalState": proposal.status.value}
    if proposal.bid is None or proposal.offer is None:
        exec_type = _ORD_STATUS.get(proposal.status, RESTATED) if is_news else STATUS
        ids = {"ExecID": token_hex(8) if is_news else "0", "ExecType": exec_type}
        return Message("ExecutionReport", {**order_state(proposal), **ids, **whose})
    body = {
        "QuoteID": proposal.command_id,
        "VenueID": proposal.id,
        "Symbol": proposal.series,
        "QuoteStatus": _QUOTE_STATUS.get(proposal.status, _OFF_THE_MARKET),
        "ShownSize": proposal.show,
    }
    for word, leg in (("Bid", proposal.bid), ("Offer", proposal.offer)):
        body |= {f"{word}Px": leg.price, f"{word}Size": leg.left, f"{word}CumQty": leg.filled}
        body[f"{word}AvgPx"] = leg.average_price
    return Message("QuoteStatusReport", {**body, **whose})


def proposal_of(message: Message) -> Proposal:
    body = message.body
    legs: dict[Side, Leg] = {}
    if message.type == "ExecutionReport":
        ids, show = (body["OrderID"], body["ClOrdID"]), size_if_any(body, "MaxFloor")
        filled = size_of(body, "CumQty")
        left = size_of(body, "OrderQty") - filled
        legs[side_of(body)] = Leg(body["Price"], left, filled, body["AvgPx"] if filled else None)
    else:
        ids, show = (body["VenueID"], body["QuoteID"]), size_if_any(body, "ShownSize")
        for side, word in ((Side.BUY, "Bid"), (Side.SELL, "Offer")):
            sizes = size_of(body, f"{word}Size"), size_of(body, f"{word}CumQty")
            legs[side] = Leg(body[f"{word}Px"], *sizes, body.get(f"{word}AvgPx"))
    return Proposal(
        id=ids[0],
        member=party(body, MEMBER),
        trader=party(body, TRADER),
        command_id=ids[1],
        codes=codes_of(body),
        series=body["Symbol"],
        status=ProposalStatus(body["ProposalState"]),
        bid=legs.get(Side.BUY),
        offer=legs.get(Side.SELL),
        show=show,
        name=body.get("OrderName", ""),
    )


def party_state(own: Party, series: str, side: Side) -> Fields:
    """An ExecutionReport's fields for where a trade or a lapse left an order."""
    return {
        "OrderID": own.order_id,
        "ClOrdID": own.command_id,
        "Symbol": series,
        "Side": SIDE_CODES[side],
        "OrderQty": own.left + own.filled,
        "CumQty": own.filled,
        "AvgPx": own.average_price,
    }


def party_of(fields: Fields, left: int, filled: int, average_price: Decimal) -> Party:
    who = party(fields, MEMBER), party(fields, TRADER), codes_of(fields)
    return Party(*who, fields["OrderID"], fields["ClOrdID"], left, filled, average_price)


def lapse_message(lapse: Lapsed) -> Message:
    own = lapse.applicant
    body = {"ExecID": f"{own.order_id}-lapsed", "ExecType": EXPIRED, "OrdStatus": EXPIRED}
    body |= parties(own.codes, own.member, own.trader) | party_state(own, lapse.series, lapse.side)
    return Message("ExecutionReport", {**body, "LeavesQty": 0, "Text": lapse.reason})


def lapse_of(body: Fields) -> Lapsed:
    filled = size_of(body, "CumQty")
    applicant = party_of(body, size_of(body, "OrderQty") - filled, filled, body["AvgPx"])
    return Lapsed(applicant, body["Symbol"], side_of(body), body["Text"])


def request_message(own: OwnRequest) -> Message:
    request = own.request
    terms = {
        "Symbol": request.series,
        "Side": SIDE_CODES[request.side],
        "OrderQty": request.size,
        "Price": request.price,
        "ExpireTime": request.expires,
    }
    body = {"QuoteReqID": request.id, "NoRelatedSym": [terms], "Incoming": own.incoming}
    return Message("QuoteRequest", body)


def request_of(body: Fields) -> OwnRequest:
    (terms,) = body["NoRelatedSym"]
    what = terms["Symbol"], side_of(terms), size_of(terms, "OrderQty"), terms["Price"]
    return OwnRequest(Request(body["QuoteReqID"], *what, terms["ExpireTime"]), body["Incoming"])


def request_gone_message(gone: RequestGone) -> Message:
    body = {"QuoteReqID": gone.request_id, "NoRelatedSym": [{"Symbol": NO_SYMBOL}]}
    return Message("QuoteRequestReject", {**body, "QuoteRequestRejectReason": 99})
