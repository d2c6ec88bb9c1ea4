"""Shorthand for the tests."""

import os
import shutil
from pathlib import Path

import pytest

import annexure

ROOT = Path(__file__).resolve().parents[1]
PROPOSAL = "atco-2015/cases/2016-proposal"
ATCO = (ROOT / "rules/atco-2015/tariff-variation.rule").read_text(encoding="utf-8")
PROPOSAL_TEXT = (ROOT / f"rules/{PROPOSAL}.toml").read_text(encoding="utf-8")


def case(rules="", **inputs):
    return annexure.make_case(annexure.parse_rulebook(rules), inputs)


def figure(expression, rules="", **inputs):
    return annexure.evaluate(case(rules, **inputs), expression)[0]


def value(expression, rules="", **inputs):
    return figure(expression, rules, **inputs).value


def refusal(work, *arguments, **options):
    """The message with which `work` is refused."""
    with pytest.raises(annexure.AnnexureError) as caught:
        work(*arguments, **options)
    return str(caught.value)


def edited(text, old, new):
    assert old in text
    return text.replace(old, new)


def program(name):
    """The path of a program that some tests need. Without it they are skipped, but in CI they fail."""
    if path := shutil.which(name):
        return path
    if os.environ.get("CI"):
        pytest.fail(f"{name} is not installed; .ci/run should install it")
    pytest.skip(f"{name} is not installed")
