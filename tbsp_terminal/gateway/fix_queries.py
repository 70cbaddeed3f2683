"""What a FIX session may ask about, and follow: orders, trades, securities and the phase."""

from collections.abc import Awaitable, Callable, Iterable
from datetime import timedelta

from tbsp_terminal.client.picture import Picture
from tbsp_terminal.fix import reference, reports, trades
from tbsp_terminal.fix.answers import answer_fields
from tbsp_terminal.fix.fields import NO_ORDER, NO_SIDE, NO_SYMBOL, Fields, security_of
from tbsp_terminal.fix.session import BusinessReject, Message, Session
from tbsp_terminal.gateway.fix_feed import EVERY_SECURITY, SUBSCRIBE, UNSUBSCRIBE
from tbsp_terminal.market.errors import Rejection
from tbsp_terminal.market.events import (
    NEVER_ARRIVED,
    Accepted,
    DayStarted,
    Delisted,
    ListingChanged,
    PhaseChanged,
    Rejected,
)
from tbsp_terminal.market.records import Proposal
from tbsp_terminal.market.statement import MAX_DAYS
from tbsp_terminal.market.views import OwnTrade, View
from tbsp_terminal.venue.venue import Venue

MAX_TRADES = 10_000  # in the answer to one request
_UNKNOWN_ORDER = 5  # OrdRejReason
_UNKNOWN_SECURITY = 2  # BusinessRejectReason


class Queries:
    def __init__(self, session: Session, venue: Venue, picture: Picture) -> None:
        self._session = session
        self._venue = venue
        self._picture = picture
        self._following: dict[str, str] = {}  # the request's id, by what it follows
        self._statuses: dict[str, str] = {}  # the same, by series
        self.handlers: dict[str, Callable[[Fields], Awaitable[None] | None]] = {
            "OrderStatusRequest": self._order_status,
            "OrderMassStatusRequest": self._mass_status,
            "TradeCaptureReportRequest": self._trades,
            "SecurityListRequest": self._security_list,
            "SecurityStatusRequest": self._security_status,
            "TradingSessionStatusRequest": self._session_status,
        }

    def follow(self, view: View) -> None:
        """Called once the picture has the view."""
        following, picture = self._following, self._picture
        match view:
            case OwnTrade() if "trades" in following:
                self._session.send(trades.capture_message(view, following["trades"]))
            case DayStarted() | PhaseChanged() if "phase" in following:
                self._tell_phase(following["phase"])
            case ListingChanged(listing):
                if "list" in following:
                    self._tell(reference.security_list(following["list"], [listing], picture.rules))
                self._tell_status(listing.security.series)
            case Delisted(series):
                self._tell_status(series)

    async def _order_status(self, body: Fields) -> None:
        command_id = body["ClOrdID"]
        answer = await self._venue.answer_to(self._picture.login.trader, command_id)
        report = {"OrderID": NO_ORDER, "Symbol": body["Symbol"], "Side": body["Side"]}
        report |= {"OrdStatus": "8", "LeavesQty": 0, "CumQty": 0, "AvgPx": 0}
        if answer is None:
            answer, report["OrdRejReason"] = Rejected(command_id, *NEVER_ARRIVED), _UNKNOWN_ORDER
        elif isinstance(answer, Accepted):
            report |= self._state_of(answer.order_id)
        report |= {"ClOrdID": command_id, "OrdStatusReqID": body.get("OrdStatusReqID")}
        report |= {"ExecID": "0", "ExecType": reports.STATUS, **answer_fields(answer)}
        self._session.send(Message("ExecutionReport", report))

    def _state_of(self, order_id: str) -> Fields:
        picture = self._picture
        if (proposal := picture.proposals.get(order_id)) and not proposal.is_double:
            return reports.order_state(proposal)
        waits = proposal is not None or order_id in picture.requests or not order_id
        state = {"OrderID": order_id or NO_ORDER, "OrdStatus": "0" if waits else reports.EXPIRED}
        fills = (
            each for each in reversed(picture.trades.values()) if each.party.order_id == order_id
        )
        if not waits and (last := next(fills, None)):
            state |= reports.party_state(last.party, last.contract.series, last.side)
            state["OrdStatus"] = reports.EXPIRED if last.party.left else "2"
        return state

    def _mass_status(self, body: Fields) -> None:
        """Double-side Proposals come first, so that the last ExecutionReport ends the answer."""
        request_id, proposals = body["MassStatusReqID"], self._picture.proposals.values()
        for quote in (each for each in proposals if each.is_double):
            self._tell_proposal(quote, {"QuoteStatusReqID": request_id})
        orders = [each for each in proposals if not each.is_double]
        marks = {"MassStatusReqID": request_id, "TotNumReports": len(orders)}
        for order in orders:
            self._tell_proposal(order, {**marks, "LastRptRequested": order is orders[-1]})
        if not orders:
            none = {
                "OrderID": NO_ORDER,
                "ExecID": "0",
                "ExecType": reports.STATUS,
                "OrdStatus": "8",
            }
            none |= {"Symbol": NO_SYMBOL, "Side": NO_SIDE}
            sizes = {"LeavesQty": 0, "CumQty": 0, "AvgPx": 0, "LastRptRequested": True}
            self._tell([Message("ExecutionReport", {**none, **sizes, **marks})])

    def _tell_proposal(self, proposal: Proposal, marks: Fields) -> None:
        message = reports.proposal_message(proposal)
        self._tell([Message(message.type, {**message.body, **marks})])

    async def _trades(self, body: Fields) -> None:
        picture, request_id = self._picture, body["TradeRequestID"]
        days = [each["TradeDate"] for each in body.get("NoDates", ())] or [picture.day]
        first, last = min(days), max(days)
        too_long = last - first > timedelta(MAX_DAYS)
        member = picture.member.code
        stored = [] if too_long else await self._venue.trades(member, first, last)
        found = [each for each in stored if each.contract.day != picture.day]
        # Today's come from the picture, so that none falls between the answer and the drop copy.
        found += picture.trades.values() if first <= picture.day <= last else ()
        refused = too_long or len(found) > MAX_TRADES
        if refused or not self._wants_snapshot("trades", request_id, body):
            found = []
        acknowledgement = {
            "TradeRequestID": request_id,
            "TradeRequestType": body["TradeRequestType"],
            "TotNumTradeReports": len(found),
            "TradeRequestResult": 99 if refused else 0,
            "TradeRequestStatus": 2 if refused else 0,
            "Symbol": NO_SYMBOL,
            "Text": f"ask for at most {MAX_DAYS} days and {MAX_TRADES} trades" if refused else None,
        }
        self._session.send(Message("TradeCaptureReportRequestAck", acknowledgement))
        for trade in found:
            report = trades.capture_message(trade, request_id)
            marks = {"PreviouslyReported": True, "LastRptRequested": trade is found[-1]}
            self._session.send(Message(report.type, {**report.body, **marks}))

    def _security_list(self, body: Fields) -> None:
        if self._wants_snapshot("list", request_id := body["SecurityReqID"], body):
            listings = list(self._picture.listings.values())
            self._tell(reference.security_list(request_id, listings, self._picture.rules))

    def _security_status(self, body: Fields) -> None:
        picture, request_id, code = self._picture, body["SecurityStatusReqID"], security_of(body)
        try:
            subject = code if code == EVERY_SECURITY else picture.listing(code).security.series
        except Rejection as rejection:
            raise BusinessReject(_UNKNOWN_SECURITY, str(rejection), request_id) from None
        if _keeps(self._statuses, subject, request_id, body):
            wanted = picture.listings if code == EVERY_SECURITY else [subject]
            self._tell(
                reference.security_status(request_id, s, picture.listings[s]) for s in wanted
            )

    def _tell_status(self, series: str) -> None:
        if request_id := self._statuses.get(series) or self._statuses.get(EVERY_SECURITY):
            listing = self._picture.listings.get(series)
            self._tell([reference.security_status(request_id, series, listing)])

    def _session_status(self, body: Fields) -> None:
        if self._wants_snapshot("phase", body["TradSesReqID"], body):
            self._tell_phase(body["TradSesReqID"])

    def _tell_phase(self, request_id: str) -> None:
        picture = self._picture
        days = picture.day, picture.settlement_date
        self._tell([reference.session_status(request_id, *days, picture.phase, picture.now)])

    def _wants_snapshot(self, subject: str, request_id: str, body: Fields) -> bool:
        return _keeps(self._following, subject, request_id, body)

    def _tell(self, messages: Iterable[Message]) -> None:
        for message in messages:
            self._session.send(message, keep=False)


def _keeps(following: dict[str, str], subject: str, request_id: str, body: Fields) -> bool:
    """Starts or ends a subscription. Says whether the request is for a snapshot too."""
    kind = body.get("SubscriptionRequestType")
    if kind == SUBSCRIBE:
        following[subject] = request_id
    elif kind == UNSUBSCRIBE:
        following.pop(subject, None)
    return kind != UNSUBSCRIBE
