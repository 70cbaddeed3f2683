import csv
from decimal import Decimal

import pytest

from tbsp_terminal.files.export import unused_path, write_csv


@pytest.mark.parametrize(
    ("value", "cell"),
    [
        ("=SUM(A1:A9)", "'=SUM(A1:A9)"),
        ("+48 22", "'+48 22"),
        ("-1+1", "'-1+1"),
        ("@desk", "'@desk"),
        ("\t=1", "' =1"),
        ("\u200b=1", "'=1"),
        ('a,"b"\r\n=c', 'a,"b"  =c'),
        ("Żółć\x1b", "Żółć"),
        (Decimal("-0.25"), "-0.25"),
        (Decimal("1E+7"), "10000000"),
        (5_000_000, "5000000"),
        (None, ""),
    ],
)
def test_text_stays_text_and_numbers_stay_numbers(tmp_path, value, cell):
    write_csv(path := tmp_path / "table.csv", ["n", "value"], [[1, value]])
    with path.open(encoding="utf-8-sig", newline="") as file:
        assert list(csv.reader(file)) == [["n", "value"], ["1", cell]]


def test_a_second_export_overwrites_nothing(tmp_path):
    folder = tmp_path / "new" / "exports"
    for number in (1, 2, 3):
        write_csv(unused_path(folder, "blotter", ".csv"), ["n"], [[number]])
    assert {path.name: path.read_bytes() for path in folder.iterdir()} == {
        "blotter.csv": b"\xef\xbb\xbfn\r\n1\r\n",
        "blotter-2.csv": b"\xef\xbb\xbfn\r\n2\r\n",
        "blotter-3.csv": b"\xef\xbb\xbfn\r\n3\r\n",
    }
