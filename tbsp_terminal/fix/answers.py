"""The message that answers each order. Every one of them carries CommandID."""

from collections.abc import Sequence
from secrets import token_hex

from tbsp_terminal.fix.fields import NO_ORDER, NO_SYMBOL, Fields
from tbsp_terminal.fix.reports import order_state
from tbsp_terminal.fix.session import Message
from tbsp_terminal.market.events import Accepted, Answer, Rejected
from tbsp_terminal.market.records import Proposal, ProposalStatus

_OTHER = 99  # as the reason for any rejection: Rule and Text give the true one
_ACCEPTED, _REJECTED = 0, 5  # QuoteStatus


def answer_of(message: Message) -> Answer | None:
    body = message.body
    if "CommandID" not in body:
        return None
    if "Rule" in body:
        return Rejected(body["CommandID"], body["Rule"], body["Text"])
    return Accepted(body["CommandID"], body.get("VenueID", ""), body.get("Affected", 0))


def answer_fields(answer: Answer) -> Fields:
    if isinstance(answer, Rejected):
        return {"CommandID": answer.command_id, "Rule": answer.rule, "Text": answer.reason}
    affected = answer.count or None
    return {"CommandID": answer.command_id, "VenueID": answer.order_id, "Affected": affected}


def answer_message(order: Message, answers: Sequence[Answer], cited: Proposal | None) -> Message:
    """`cited` is the Proposal that a change or withdrawal is about, as it was before."""
    body, answer = order.body, answers[0]
    match order.type:
        case "NewOrderSingle":
            return _new_order(body, answer)
        case "OrderCancelReplaceRequest" | "OrderCancelRequest":
            return _amendment(order, answer, cited)
        case "MassQuote":
            return _mass_quote(body, answers)
    rejection = next((each for each in answers if isinstance(each, Rejected)), None)
    if rejection is None and len(answers) > 1:
        count = sum(each.count for each in answers if isinstance(each, Accepted))
        answer = Accepted(answer.command_id, count=count)
    report = {
        "QuoteID": body.get("QuoteID", NO_ORDER),
        "QuoteRespID": body.get("QuoteRespID"),
        "Symbol": body.get("Symbol", NO_SYMBOL),
        # The statuses of a suspension have the same numbers as its types.
        "QuoteStatus": _REJECTED if rejection else body.get("QuoteCancelType", _ACCEPTED),
    }
    return Message("QuoteStatusReport", {**report, **answer_fields(rejection or answer)})


def _new_order(body: Fields, answer: Answer) -> Message:
    report = {name: body.get(name) for name in ("ClOrdID", "Symbol", "Side", "OrderQty", "Price")}
    report |= {"ExecID": token_hex(8), "CumQty": 0, "AvgPx": 0, **answer_fields(answer)}
    if isinstance(answer, Rejected):
        report |= {"OrderID": NO_ORDER, "ExecType": "8", "OrdStatus": "8", "LeavesQty": 0}
        return Message("ExecutionReport", {**report, "OrdRejReason": _OTHER})
    report |= {"OrderID": answer.order_id, "ExecType": "0", "OrdStatus": "0"}
    return Message("ExecutionReport", {**report, "LeavesQty": body["OrderQty"]})


def _amendment(order: Message, answer: Answer, cited: Proposal | None) -> Message:
    body, withdraws = order.body, order.type == "OrderCancelRequest"
    ids = {"ClOrdID": body["ClOrdID"], "OrigClOrdID": body["OrigClOrdID"], **answer_fields(answer)}
    state = order_state(cited) if cited and not cited.is_double else {}
    if isinstance(answer, Rejected):
        refusal = {
            "OrderID": state.get("OrderID", NO_ORDER),
            "OrdStatus": state.get("OrdStatus", "8"),
            "CxlRejResponseTo": "1" if withdraws else "2",
            "CxlRejReason": _OTHER if state else 1,
        }
        return Message("OrderCancelReject", {**refusal, **ids})
    report = {"Symbol": body["Symbol"], "Side": body["Side"], "CumQty": 0, "AvgPx": 0, **state}
    report |= {"OrderID": answer.order_id, "ExecID": token_hex(8), **ids}
    if withdraws:
        return Message(
            "ExecutionReport", {**report, "ExecType": "4", "OrdStatus": "4", "LeavesQty": 0}
        )
    filled = report["CumQty"]
    left = body["OrderQty"] - (0 if body.get("QtyIsLeft") else filled)
    suspended = cited is not None and cited.status is ProposalStatus.SUSPENDED
    report |= {"ExecType": "5", "OrdStatus": "9" if suspended else "1" if filled else "0"}
    report |= {"Price": body["Price"], "OrderQty": left + filled, "LeavesQty": left}
    report["MaxFloor"] = body.get("MaxFloor", report.get("MaxFloor"))
    return Message("ExecutionReport", report)


def _mass_quote(body: Fields, answers: Sequence[Answer]) -> Message:
    """It lists the entries that were rejected, and gives the first one's reason."""
    in_turn, sets = iter(answers), []
    for each in body["NoQuoteSets"]:
        refused = [
            {
                "QuoteEntryID": e["QuoteEntryID"],
                "Symbol": e["Symbol"],
                "QuoteEntryRejectReason": _OTHER,
            }
            for e in each["NoQuoteEntries"]
            if isinstance(next(in_turn), Rejected)
        ]
        if refused:
            sets.append({"QuoteSetID": each["QuoteSetID"], "NoQuoteEntries": refused})
    rejections = [each for each in answers if isinstance(each, Rejected)]
    acknowledgement = {
        "QuoteID": body["QuoteID"],
        "QuoteStatus": _REJECTED if len(rejections) == len(answers) else _ACCEPTED,
        "Text": f"{rejections[0].reason} ({rejections[0].rule})" if rejections else None,
        "NoQuoteSets": sets,
    }
    return Message("MassQuoteAcknowledgement", acknowledgement)
