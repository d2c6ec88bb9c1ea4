"""Errors and warnings in rule files."""

from __future__ import annotations

import os
from dataclasses import dataclass

from annexure.errors import AnnexureError, Problem
from annexure.rulebook.loading import load_rulebook


@dataclass(frozen=True)
class LintResult:
    errors: tuple[Problem, ...]
    warnings: tuple[Problem, ...]


def lint(*rules: str | os.PathLike[str]) -> LintResult:
    """Everything wrong with these rulebooks. Unlike loading, it raises nothing."""
    errors: list[Problem] = []
    for each in rules:
        try:
            load_rulebook(each)
        except AnnexureError as error:
            errors += error.problems
    return LintResult(tuple(dict.fromkeys(errors)), ())
