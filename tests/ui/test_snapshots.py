"""After a deliberate change, look at the screens and run pytest with --snapshot-update."""

import pytest
from pytest_textual_snapshot import SVGImageExtension

from tests.ui.screenshots import scenes


@pytest.mark.parametrize("size", ["80x24", "160x50"])
async def test_the_screens(home, snapshot, size):
    taken = await scenes(home, tuple(map(int, size.split("x"))))
    for name, (text, _) in taken.items():
        assert text == snapshot(name=name)
    assert taken["ticket"][1] == snapshot(name="colours", extension_class=SVGImageExtension)
