import json
from pathlib import Path
from typing import NamedTuple

import pytest

from tbsp_terminal.cli.main import main


class Result(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert (self.status, self.err) == (0, "")
        return json.loads(self.out)

    @property
    def complaint(self):
        """The one message that bad input gets."""
        assert (self.status, self.out, self.err.count("\n")) == (2, "", 1)
        return self.err.removeprefix("tbsp: ").strip()


@pytest.fixture
def tbsp(tmp_path, monkeypatch, capsys):
    """Runs a command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def tbsp(line):
        with pytest.raises(SystemExit) as exit_:
            main(line.split())
        return Result(exit_.value.code, *capsys.readouterr())

    return tbsp


@pytest.fixture
def run(tbsp):
    def run(script, options="--json"):
        Path("day.tbsp").write_bytes(script if isinstance(script, bytes) else script.encode())
        return tbsp(f"run day.tbsp {options}")

    return run
