"""A trader's side of Annex N: reporting a break, by HTTP or else by telephone and e-mail."""

from contextlib import suppress
from datetime import datetime
from email.message import EmailMessage
from email.policy import SMTP
from pathlib import Path
from secrets import token_hex
from textwrap import wrap

from msgspec import Struct
from msgspec.structs import replace

from tbsp_terminal.client.books import Books
from tbsp_terminal.client.client import Client
from tbsp_terminal.client.connection import LinkDownError
from tbsp_terminal.client.language import spell
from tbsp_terminal.files.database import StorageError
from tbsp_terminal.files.documents import read_document
from tbsp_terminal.files.export import unused_path
from tbsp_terminal.files.text import replace_file
from tbsp_terminal.market.annex_n import BreakReport
from tbsp_terminal.market.calendar import WARSAW
from tbsp_terminal.market.commands import ReportBreak
from tbsp_terminal.market.errors import Failure, Rejection
from tbsp_terminal.market.events import Rejected
from tbsp_terminal.market.members import Trader
from tbsp_terminal.market.statement import Statement
from tbsp_terminal.market.text import plain


class OwnReport(Struct, frozen=True):
    reference: str
    asks_suspension: bool
    verified_at: datetime | None
    delivered: bool = False  # over HTTP, just as it now stands
    draft: str = ""  # the e-mail's file


class AnnexN:
    def __init__(
        self, client: Client, books: Books, trader: Trader, telephone: str, email: str, folder: Path
    ) -> None:
        self.own: OwnReport | None = books.ledger.fact("report", OwnReport | None)
        self.statement: Statement | None = None  # the last that was loaded
        self._client = client
        self._books = books
        self._trader = trader
        self.telephone = telephone
        self._email = email
        self._folder = folder

    @property
    def recorded(self) -> BreakReport | None:
        """The venue's record of the trader's report, once that is known."""
        reports = self._client.picture.break_reports.values()
        return next((r for r in reports if self.own and r.reference == self.own.reference), None)

    @property
    def is_open(self) -> bool:
        return self.own is not None and not (self.recorded and self.recorded.confirmed_at)

    async def report(self, asks_suspension: bool) -> OwnReport:
        """While a report waits for its confirmation, another only adds to it."""
        earlier = self.own if self.is_open else None
        if earlier and asks_suspension and self.recorded and self.recorded.reinstated_at:
            earlier = None
        reference = (
            earlier.reference if earlier else f"{self._trader.member}-{token_hex(2).upper()}"
        )
        asks_suspension |= bool(earlier and earlier.asks_suspension and not earlier.delivered)
        own = self._keep(OwnReport(reference, asks_suspension, self._books.verified_at))
        try:
            answer = await self._client.call(ReportBreak(reference, asks_suspension))
        except (LinkDownError, Failure):
            return self._keep(replace(own, draft=str(self._write_draft(own))))
        if isinstance(answer, Rejected):
            raise Rejection(answer.rule, answer.reason)
        own = self._keep(replace(own, delivered=True))
        with suppress(LinkDownError, Failure):  # the screen shows that no statement has come
            self._take(await self._client.statement(self._books.doubtful_since), "the gateway")
        return own

    async def follow(self) -> None:
        """Learn how the report stands. A live link brings that by itself."""
        reports = await self._client.break_reports()
        if not self._client.picture.is_live:
            for report in reports:
                self._client.picture.apply(report)

    def load(self, path: Path) -> None:
        self._take(read_document(path, Statement), path.name)

    def words(self, own: OwnReport) -> str:
        """What to say, or to write."""
        since = (
            f" since {own.verified_at.astimezone(WARSAW):%H:%M:%S on %d %b}"
            if own.verified_at
            else ""
        )
        suspend = ", suspend us and remove all our Proposals" if own.asks_suspension else ""
        return (
            f"This is {self._trader.name} of {self._trader.member}, under Annex N, reference"
            f" {own.reference}. We have been unable to verify our trades{since}."
            f" Please give us the state of the market and our trades{suspend}."
        )

    def _take(self, statement: Statement, source: str) -> None:
        self._books.check(statement, f"the statement from {source}")
        self.statement = statement
        for report in statement.reports:
            if not self._client.picture.is_live:
                self._client.picture.apply(report)

    def _keep(self, own: OwnReport) -> OwnReport:
        self.own = own
        with suppress(StorageError), self._books.ledger.changing() as changes:
            changes.set_fact("report", own)
        return own

    def _write_draft(self, own: OwnReport) -> Path:
        message = EmailMessage(SMTP)
        if self._email:
            message["To"] = plain(self._email)
        message["Subject"] = f"Annex N request {own.reference}"
        message["X-Unsent"] = "1"  # mail programs open it as a draft
        doubts = [f"  {spell(each)}" for each in self._client.picture.in_doubt.values()]
        lines = [
            *wrap(self.words(own), 72),
            *(["", "Unanswered orders:", *doubts] if doubts else []),
        ]
        message.set_content("\n".join(map(plain, lines)))
        path = unused_path(self._folder, f"annex-n-{own.reference}", ".eml")
        replace_file(path, bytes(message))
        return path
