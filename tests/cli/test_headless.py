"""What `run` and `calc` have in common."""

import json
import os
import subprocess
import sys

import pytest

from tbsp_terminal.cli import run as run_module
from tests.cli.scripts import DEAL, HEAD


def in_a_process(folder, line, *flags, **environment):
    arguments = [sys.executable, *flags, "-m", "tbsp_terminal", *line.split()]
    return subprocess.run(arguments, cwd=folder, env=os.environ | environment, capture_output=True)


@pytest.mark.parametrize("line", ["run day.tbsp", "calc DS1034 --settle 2026-12-23 --price 93"])
def test_they_store_nothing_and_import_no_screen(tmp_path, line):
    (script := tmp_path / "day.tbsp").write_text(DEAL, "utf-8")
    done = in_a_process(tmp_path, line, "-X", "importtime")
    imported = {row.split("|")[-1].strip() for row in done.stderr.decode().splitlines()}
    assert done.returncode == 0
    assert "tbsp_terminal.cli.output" in imported
    assert not imported & {"textual", "sqlite3", "tbsp_terminal.ui"}
    assert list(tmp_path.iterdir()) == [script]  # TBSP_HOME is in this folder too


def test_a_console_that_lacks_a_letter_still_gets_the_result(tmp_path):
    (tmp_path / "day.tbsp").write_text(f"{HEAD}10:00 GAMA buy ŁÓDŹ 5m @ 93", "utf-8")
    as_json, as_table = (
        in_a_process(tmp_path, f"run day.tbsp {option}", PYTHONIOENCODING="cp1252").stdout
        for option in ("--json", "")
    )
    assert json.loads(as_json)["rejections"][0]["reason"].startswith("'ŁÓDŹ' is not a listed")
    assert "'?ÓD?' is not a listed" in as_table.decode("cp1252")


@pytest.mark.parametrize("line", ["run", "run day.tbsp --fast", "calc DS1034 --price 93", "deal"])
def test_a_wrong_command_line_is_bad_input(tbsp, line):
    status, out, err = tbsp(line)
    assert (status, out) == (2, "")
    assert "Error: " in err and "Traceback" not in err


def test_a_fault_exits_with_1_and_shows_a_traceback_only_when_asked(tbsp, run, monkeypatch):
    monkeypatch.setattr(run_module, "play", lambda *_: {}["oops"])
    assert run(DEAL) == (1, "", "tbsp: KeyError('oops'); tbsp --traceback shows where\n")
    with pytest.raises(KeyError):
        tbsp("--traceback run day.tbsp")
