"""Puts rule files on disk in the one layout."""

from __future__ import annotations

import os
from typing import NamedTuple

from annexure import files, limits
from annexure.errors import AnnexureError, Problem
from annexure.syntax.formatter import format_source
from annexure.syntax.source import SourceText


class FormatResult(NamedTuple):
    changed: list[str]
    errors: list[Problem]


def format_files(*rules: str | os.PathLike[str], write: bool) -> FormatResult:
    """A file with an error is left as it is, and the rest go on."""
    result = FormatResult([], [])
    for each in rules:
        try:
            path = files.locate(each, ".rule", "rulebook")
            name, content = files.shown(path), files.read_bytes(path, limits.RULE_FILE_BYTES)
            text = files.decode(content, name)
            if (formatted := format_source(SourceText(name, text))) != text:
                if write:
                    files.write_file(path, files.encoded_like(formatted, content))
                result.changed.append(name)
        except AnnexureError as error:
            result.errors.extend(error.problems)
    return result
