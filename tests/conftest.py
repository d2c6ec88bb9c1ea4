import json
import os
import signal
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from annexure.cli.main import main

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# A shell starts a background job with Ctrl+C ignored, and the commands that tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


_ONE_CASE_IN = 5


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="of each test marked long, run only every fifth case")


def pytest_collection_modifyitems(config, items):
    """A long test that has no cases of its own, as a property test has not, is left out of a quick run."""
    if not config.getoption("quick"):
        return
    counts, kept, left_out = Counter(), [], []
    for item in items:
        if item.get_closest_marker("long"):
            counts[item.function] += 1
        (left_out if counts[item.function] % _ONE_CASE_IN else kept).append(item)
    items[:] = kept
    config.hook.pytest_deselected(items=left_out)


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working directory."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def write(folder):
    def write(name, content):
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return name

    return write


@pytest.fixture
def cli(folder, capsys):
    def cli(*words):
        status = main([str(word) for word in words])
        return Run(status, *capsys.readouterr())

    return cli


@pytest.fixture
def published():
    """The folder of ABS, RBA and PwC files, which are not ours to commit."""
    if not os.environ.get("ANNEXURE_PUBLISHED_DATA"):
        pytest.skip("set ANNEXURE_PUBLISHED_DATA to a folder of the publishers' files")
    return Path(os.environ["ANNEXURE_PUBLISHED_DATA"])
