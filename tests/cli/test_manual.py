"""Every example in docs/language.md runs as written."""

import re
from pathlib import Path

from tests.cli.scripts import HEAD

MANUAL = (Path(__file__).parents[2] / "docs" / "language.md").read_text("utf-8")


def test_each_command_line_prints_what_the_manual_shows(tbsp):
    for name, content in re.findall(r"`([\w.]+)`:\n\n```\w*\n(.*?)```", MANUAL, re.DOTALL):
        Path(name).write_text(content, "utf-8")
    examples = re.findall(r"^\$ tbsp (.*?)\n(.*?)(?=^\$ |^```)", MANUAL, re.DOTALL | re.MULTILINE)
    assert len(examples) == MANUAL.count("$ tbsp") > 0
    for line, shown in examples:
        result = tbsp(line)
        assert result.out + result.err == shown


def test_each_command_in_the_table_can_be_read(run):
    table = MANUAL.partition("## Commands")[2].split("\n\n")[1]
    commands = re.findall(r"^\| `(.*?)`", table, re.MULTILINE)
    assert len(commands) > 10
    assert run(HEAD + "".join(f"10:00 ALFA {each}\n" for each in commands)).status == 0
