import pytest

from tbsp_terminal.cli.main import main
from tbsp_terminal.gateway.gateway import init_gateway
from tests.cli.test_gateway import FIXED
from tests.gateway.office import cheap


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("ds1034 93.25", "Noted: DS1034 at 93.25"),
        ("XX0000 93.25", "XX0000"),
        ("DS1034 dear", "dear"),
    ],
)
def test_the_operator_enters_one_from_the_command_line(tmp_path, capsys, words, said):
    init_gateway(tmp_path / "g", securities=[FIXED], settings=cheap())
    with pytest.raises(SystemExit) as exit_:
        main(["gateway", "outside-price", str(tmp_path / "g"), *words.split()])
    out, err = capsys.readouterr()
    assert said in (err if exit_.value.code else out)
    assert (exit_.value.code == 0) == said.startswith("Noted")
