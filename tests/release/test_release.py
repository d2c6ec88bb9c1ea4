"""What the release gave is still there. See README.md."""

import json

import pytest
from release.matching import moved
from release.record import QUESTIONS, answer, path_of, ways

RECORD = {group: json.loads(path_of(group).read_text(encoding="utf-8")) for group in QUESTIONS}
ASKED = [
    pytest.param(group, name, ask, id=f"{group}: {name}" + (f", {way}" if way else ""))
    for group, questions in QUESTIONS.items()
    for name, question in questions.items()
    for way, ask in ways(question).items()
]


@pytest.mark.long
@pytest.mark.parametrize(("group", "name", "ask"), ASKED)
def test_what_the_release_gave_is_still_there(group, name, ask):
    now = answer(group, ask)
    if lines := moved(RECORD[group][name], now):
        parts = [now, *now.values()] if isinstance(now, dict) else []
        errors = [f"error now: {part['errors']}" for part in parts if isinstance(part, dict) and part.get("errors")]
        heading = f"Release f4939aa gave something else for `{name}`, in record/{group}.json ({len(lines)} moved):"
        pytest.fail("\n  ".join([heading, *errors, *lines[:30]]), pytrace=False)


def test_all_that_was_recorded_is_still_asked():
    assert {group: set(RECORD[group]) for group in RECORD} == {group: set(QUESTIONS[group]) for group in QUESTIONS}


@pytest.mark.parametrize(
    ("then", "allowed", "broken"),
    [
        ({"a": "1"}, {"a": "1", "b": "2"}, {"b": "1"}),
        ("0.1", "0.1", "0.10000000001"),
        (["≈1,000.5", "$"], ["≈1,000.5001", "$"], ["≈1,000.51", "$"]),
        ("≈5%", "5%", "≈5 bp"),
        (["a"], ["a"], ["a", "b"]),
        ({"includes": ["a"]}, {"includes": ["b", "a"]}, {"includes": ["b"]}),
        ({"at most": 1}, {"at most": 0}, {"at most": 2}),
        ({"a": "<str>"}, {"a": "<str>"}, {"a": "<any>"}),
        ({"a": "<any>"}, {"a": "<str>"}, {}),
        (1, 1, True),
    ],
)
def test_the_comparison_tells_growth_from_breakage(then, allowed, broken):
    assert not moved(then, allowed) and moved(then, broken)
