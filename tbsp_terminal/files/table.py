"""Reading a table with a header row. Every error names the file, the line and the cause."""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterator
from decimal import Decimal
from itertools import pairwise
from pathlib import Path
from typing import TypeVar

from tbsp_terminal.files.text import read_text
from tbsp_terminal.market.errors import InputError
from tbsp_terminal.market.text import quoted

T = TypeVar("T")

_DELIMITERS = ",;\t|"
_MAX_TITLE_LINES = 20
_FLAGS = dict.fromkeys(("yes", "y", "true", "1", "tak"), True) | dict.fromkeys(
    ("no", "n", "false", "0", "nie"), False
)


class Row:
    def __init__(self, path: Path, line: int, cells: dict[str, str]) -> None:
        self.line = line
        self._path = path
        self._cells = cells

    def error(self, cause: str) -> InputError:
        return InputError(f"{self._path}, line {self.line}: {cause}")

    def optional(self, column: str, read: Callable[[str], T]) -> T | None:
        return self.required(column, read) if self._cells.get(column) else None

    def required(self, column: str, read: Callable[[str], T]) -> T:
        if not self._cells.get(column):
            raise self.error(f"{column} is empty")
        try:
            return read(self._cells[column])
        except InputError as error:
            raise self.error(f"{column}: {error}") from None


def read_table(path: Path, required: Collection[str]) -> Iterator[Row]:
    """The rows under the first line that names every required column."""
    lines = read_text(path).split("\n")
    skipped, delimiter = _find_header(path, lines, required)
    reader = csv.reader(io.StringIO("\n".join(lines[skipped:])), delimiter=delimiter, strict=True)
    try:
        header = [_column_name(cell) for cell in next(reader)]
        if repeated := [name for name in header if name and header.count(name) > 1]:
            raise InputError(f"{path}, line {skipped + 1}: two columns are {quoted(repeated[0])}")
        for cells in reader:
            cells = [cell.strip() for cell in cells]
            row = Row(path, skipped + reader.line_num, dict(zip(header, cells, strict=False)))
            if _overflows(cells, len(header), delimiter):
                raise row.error("more cells than columns: put a decimal comma in quotes")
            if any(cells):
                yield row
    except csv.Error as error:
        raise InputError(f"{path}, line {skipped + reader.line_num}: {error}") from None


def _overflows(cells: list[str], columns: int, delimiter: str) -> bool:
    """Empty cells past the last column do no harm, unless a decimal comma may have made them."""
    if len(cells) <= columns:
        return False
    may_be_split = any(a.isdigit() and b[:1].isdigit() for a, b in pairwise(cells))
    return any(cells[columns:]) or (delimiter == "," and may_be_split)


def _find_header(path: Path, lines: list[str], required: Collection[str]) -> tuple[int, str]:
    fewest, nearest = list(required), 0
    for number, line in enumerate(lines[:_MAX_TITLE_LINES]):
        for delimiter in _DELIMITERS:
            names = {_column_name(cell) for cell in line.split(delimiter)}
            missing = [name for name in required if name not in names]
            if not missing:
                return number, delimiter
            if len(missing) < len(fewest):
                fewest, nearest = missing, number
    raise InputError(f"{path}, line {nearest + 1}: no column named {', '.join(fewest)}")


def _column_name(cell: str) -> str:
    return re.sub(r"[\s-]+", "_", cell.strip().strip('"').strip().lower())


def read_decimal(text: str) -> Decimal:
    digits = re.sub(r"(?<=[0-9])\s(?=[0-9]{3})", "", text)
    if not re.fullmatch(r"[-+]?[0-9]{1,15}([.,][0-9]{1,15})?", digits):
        raise InputError(f"{quoted(text)} is not a number")
    return Decimal(digits.replace(",", "."))


def read_whole(text: str) -> int:
    if re.fullmatch(r"[0-9]{1,3}[.,][0-9]{3}", text):
        raise InputError(f"{quoted(text)} could mean thousands or decimals: write digits only")
    number = read_decimal(text)
    if number != int(number):
        raise InputError(f"{quoted(text)} is not a whole number")
    return int(number)


def read_flag(text: str) -> bool:
    if text.lower() not in _FLAGS:
        raise InputError(f"{quoted(text)} is neither yes nor no")
    return _FLAGS[text.lower()]
