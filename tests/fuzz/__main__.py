"""`make fuzz`: python -m tests.fuzz fix|language|files [libFuzzer's options]"""

import re
import sys
from pathlib import Path
from random import Random

import atheris

with atheris.instrument_imports(include=["tbsp_terminal"]):
    from tests.fuzz.targets import TARGETS

_WORD = re.compile(rb"[^\x01= ;,\n]+")
_EDGES = (
    "0 -0 -1 0.0000001 0.01 100 -100 -99.99 9999 99999 1e9 1E999999 NaN inf ² ٣ ß 999M 0W 9999W"
    " 999999999999 999999999999m 99999999999999999999999999999999 0.00000000000000000000000000001"
    " 00:00 23:59 24:00 0001-01-01 1990-01-01 2026-12-21 2199-12-31 9999-12-31 00010101 99991231"
    " 99991231-23:59:60 00010101-00:00:00 GC BS0627 OPERATOR all P1 P2 P4 R5 1 2 3"
)


def _mutate(data, most, seed):
    """Half of the time a whole value is swapped, since changed bytes seldom make another."""
    dice, words = Random(seed), list(_WORD.finditer(data))
    if not words or dice.random() < 0.5:
        return atheris.Mutate(data, most)
    word, other = dice.choice(words), dice.choice(dice.choice((_EDGES.encode().split(), known)))
    return (data[: word.start()] + other + data[word.end() :])[:most]


name, *options = sys.argv[1:]
target, examples = TARGETS[name]
known = sorted({word for example in examples() for word in _WORD.findall(example)})
corpus = Path(".fuzz") / name  # kept, so that each run goes on from the last
corpus.mkdir(parents=True, exist_ok=True)
for number, example in enumerate(examples()):
    (corpus / f"example-{number}").write_bytes(example)
target(b"")  # its setting up is not to count as a slow input
usual = ["-max_total_time=60", "-timeout=10", "-max_len=8192", f"-artifact_prefix={corpus}-"]
atheris.Setup([sys.argv[0], str(corpus), *usual, *options], target, custom_mutator=_mutate)
atheris.Fuzz()
