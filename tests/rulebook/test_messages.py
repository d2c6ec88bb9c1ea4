"""Each file in bad/ has a snapshot of its message. Refresh them with `pytest --snapshot-update`, and read the diff."""

from pathlib import Path

import pytest
from support import refusal

import annexure

BAD = sorted((Path(__file__).parent / "bad").glob("*.rule"))


@pytest.mark.parametrize("path", BAD, ids=lambda path: path.stem)
def test_message(path, snapshot, monkeypatch):
    monkeypatch.chdir(path.parent)
    assert refusal(annexure.load_rulebook, path.name) == snapshot
