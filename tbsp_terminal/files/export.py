"""Writing a table for a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import count
from pathlib import Path

from tbsp_terminal.files.text import replace_file
from tbsp_terminal.market.text import plain

Value = str | int | Decimal | None


def unused_path(folder: Path, stem: str, suffix: str) -> Path:
    """A name in `folder` that overwrites nothing."""
    names = (f"{stem}{suffix}" if n == 1 else f"{stem}-{n}{suffix}" for n in count(1))
    return next(folder / name for name in names if not (folder / name).exists())


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[Value]]) -> None:
    """UTF-8 with a mark, which Excel needs to tell the encoding."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(header)
    writer.writerows([_cell(value) for value in row] for row in rows)
    replace_file(path, text.getvalue().encode("utf-8-sig"))


def _cell(value: Value) -> str:
    if not isinstance(value, str):
        return "" if value is None else f"{Decimal(value):f}"
    text = plain(value)
    runs_as_formula = text.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{text}" if runs_as_formula else text
