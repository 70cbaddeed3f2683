"""Checking a gateway's journal, and copying its folder. The gateway may be serving meanwhile."""

import shutil
from contextlib import closing
from pathlib import Path
from tempfile import mkdtemp

from msgspec import Struct

from tbsp_terminal.files.text import read_bytes, replace_file
from tbsp_terminal.gateway.folder import Folder
from tbsp_terminal.market.errors import InputError
from tbsp_terminal.venue.journal import Journal
from tbsp_terminal.venue.mark import Mark
from tbsp_terminal.venue.sqlite import SqliteStore


class Extent(Struct, frozen=True):
    last_entry: int
    trades: int


def verify(path: Path) -> Extent:
    """Reads every row, and then what a start would."""
    with closing(_reader(Folder(path))) as journal:
        journal.tables.verify()
        journal.history()
        head = journal.tables.head
        return Extent(head.seq, head.tallies.get("trades", (0, 0))[0])


def back_up(path: Path, target: Path) -> Extent:
    """The target is a gateway's folder as of one commit. It appears whole, or not at all."""
    folder = Folder(path)
    with closing(_reader(folder)) as journal:
        if target.exists():
            raise InputError(f"{target} already exists: name a new folder")
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = Folder(Path(mkdtemp(prefix=f".{target.name}.", dir=target.parent)))
        try:
            file = draft.path / folder.journal_in_use.name
            with closing(Journal(file)) as copy, copy.tables.commit() as commit:
                journal.tables.copy_to(commit)
            _copy_files(folder, draft)
            extent = verify(draft.path)
            draft.path.rename(target)
        finally:
            shutil.rmtree(draft.path, ignore_errors=True)
    return extent


def _reader(folder: Folder) -> Journal:
    folder.read_settings()
    file = folder.journal_in_use
    if not (Mark(file).seq or (file.exists() and file.stat().st_size)):
        raise InputError(f"{folder.path} has no journal yet: it has never been started")
    return Journal(SqliteStore(file, read_only=True))


def _copy_files(folder: Folder, copy: Folder) -> None:
    """Not `fix.db`: its numbers would be stale by the time of a restore."""
    kept = (folder.settings, folder.logins, folder.first_securities)
    for file in (*kept, folder.key, folder.certificate, folder.trust, *folder.profiles.glob("*")):
        if file.is_file():
            replace_file(copy.path / file.relative_to(folder.path), read_bytes(file))
