"""What the headless commands print: JSON for programs, tables for people."""

from collections.abc import Collection, Iterable, Sequence

import msgspec

from tbsp_terminal.market.text import plain


def print_json(value: object) -> None:
    """Decimals are strings."""
    print(msgspec.json.format(msgspec.json.encode(value)).decode())


def print_table(rows: Iterable[Sequence[object]], numbers: Collection[int] = ()) -> None:
    """Columns in `numbers` stand to the right. Nothing is cut to fit the window."""
    cells = [[plain(str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = (
            cell.rjust(widths[n]) if n in numbers else cell.ljust(widths[n])
            for n, cell in enumerate(row)
        )
        print("  ".join(padded).rstrip())
