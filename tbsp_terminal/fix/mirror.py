"""A mirror session carries a member's whole picture, as the terminal needs it.

Dealing and prices are standard messages. Anything else is a Record, which holds the same JSON as
the HTTP API, so that it comes in order with them.
"""

from tbsp_terminal.fix import prices, reports, trades
from tbsp_terminal.fix.answers import answer_of
from tbsp_terminal.fix.session import Message
from tbsp_terminal.market.codec import decode_view, encode_view
from tbsp_terminal.market.events import Lapsed
from tbsp_terminal.market.records import Proposal
from tbsp_terminal.market.views import (
    Clock,
    Depth,
    OwnRequest,
    OwnTrade,
    RequestGone,
    Statistics,
    View,
)

_DEPTH, _STATISTICS = "depth", "statistics"  # MDReqID


def message_of(view: View) -> Message:
    match view:
        case Depth(series):
            return prices.snapshot_message(_DEPTH, series, prices.depth_entries(view))
        case Clock(now):
            return Message("EndOfBatch", {"MarketTime": now})
        case Proposal():
            return reports.proposal_message(view)
        case Statistics(series):
            return prices.snapshot_message(_STATISTICS, series, prices.statistics_entries(view))
        case OwnTrade():
            return trades.capture_message(view)
        case Lapsed():
            return reports.lapse_message(view)
        case OwnRequest():
            return reports.request_message(view)
        case RequestGone():
            return reports.request_gone_message(view)
    kind, text = encode_view(view)
    return Message("Record", {"RecordType": kind, "Record": text})


def view_of(message: Message) -> View | None:
    """None for a message that says nothing of the picture."""
    body = message.body
    if answer := answer_of(message):
        return answer
    match message.type:
        case "MarketDataSnapshotFullRefresh":
            return (
                prices.depth_of(body) if body["MDReqID"] == _DEPTH else prices.statistics_of(body)
            )
        case "EndOfBatch":
            return Clock(body["MarketTime"])
        case "ExecutionReport" | "QuoteStatusReport" if "ProposalState" in body:
            return reports.proposal_of(message)
        case "ExecutionReport" if body["ExecType"] == reports.EXPIRED:
            return reports.lapse_of(body)
        case "TradeCaptureReport":
            return trades.trade_of(body)
        case "QuoteRequest":
            return reports.request_of(body)
        case "QuoteRequestReject":
            return RequestGone(body["QuoteReqID"])
        case "Record":
            return decode_view(body["RecordType"], body["Record"])
    return None
