"""`make fuzz`: python -m tests.fuzz fix|language|files [libFuzzer's options]"""

import sys
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["tbsp_terminal"]):
    from tests.fuzz.targets import TARGETS

name, *options = sys.argv[1:]
target, examples = TARGETS[name]
corpus = Path(".fuzz") / name  # kept, so that each run goes on from the last
corpus.mkdir(parents=True, exist_ok=True)
for number, example in enumerate(examples()):
    (corpus / f"example-{number}").write_bytes(example)
target(b"")  # its setting up is not to count as a slow input
usual = ["-max_total_time=60", "-timeout=10", "-max_len=8192", f"-artifact_prefix={corpus}-"]
atheris.Setup([sys.argv[0], str(corpus), *usual, *options], target)
atheris.Fuzz()
