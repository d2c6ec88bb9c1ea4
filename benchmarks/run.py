"""Runs every bench_*.py, or those named, and prints the table for docs/performance.md."""

import importlib
import sys
import tempfile
from pathlib import Path

print("| what | Annexure | peer | its time | ratio | target |\n|---|---|---|---|---|---|")
for path in sorted(Path(__file__).parent.glob("bench_*.py")):
    if path.stem.removeprefix("bench_") in sys.argv[1:] or not sys.argv[1:]:
        with tempfile.TemporaryDirectory() as folder:
            for result in importlib.import_module(path.stem).measure(Path(folder)):
                print(result, flush=True)
