from collections import Counter
from random import Random
from typing import NamedTuple

import pytest

from tbsp_terminal.ui.widgets.columns import Column
from tbsp_terminal.ui.widgets.rows import Tape


class Record(NamedTuple):
    key: int
    price: int | None
    words: str


COLUMNS = [Column("Price", str, order=lambda row: row.price), Column("Words", str)]


def expected(records, wanted, by, descending):
    found = [row for row in records if all(word in row.words.casefold() for word in wanted)]
    if by != 0:
        return found if descending else found[::-1]
    priced = sorted((row for row in found if row.price is not None), key=lambda row: row.price)
    return priced[:: -1 if descending else 1] + [row for row in found if row.price is None]


@pytest.mark.parametrize("seed", range(3))
def test_a_tape_gives_what_searching_and_sorting_afresh_would(seed):
    dice, records = Random(seed), {}
    tape = Tape(COLUMNS, lambda row: row.key, lambda row: row.words, lambda row: row.price)
    for step in range(300):
        batch = []
        for _ in range(250 if step % 100 == 50 else dice.choice((0, 0, 1, 3))):
            key = dice.randint(0, len(records)) if dice.random() < 0.2 else len(records)
            words = "".join(dice.choices("aBc ", k=5))
            records[key] = Record(key, dice.choice((None, *range(9))), words)
            batch.append(records[key])
        tape.put(batch)
        wanted = dice.choice(("", "a", "a", "ab", "ab c", "c")).split()
        by, descending = dice.choice((None, 0, 1)), dice.random() < 0.5
        tape.search(wanted)
        rows = expected(records.values(), wanted, by, descending)
        assert list(tape.arrange(COLUMNS, by, descending)) == rows
        assert tape.count() == Counter(row.price for row in rows)
        key, keys = dice.randint(0, len(records)), [row.key for row in rows]
        assert tape.place_of(key) == (keys.index(key) if key in keys else None)
