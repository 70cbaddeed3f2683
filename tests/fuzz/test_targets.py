"""The fuzzer's targets and examples, without the fuzzer, so that they keep up with the code."""

import pytest

from tests.fuzz.targets import TARGETS


@pytest.mark.parametrize("name", TARGETS)
def test_each_example_and_each_half_of_it_is_read_or_clearly_refused(name):
    target, examples = TARGETS[name]
    found = list(examples())
    assert len(found) > 10
    for example in found:
        for data in (example, example[: len(example) // 2], example[len(example) // 2 :]):
            target(data)
