"""Results go to standard output, and messages to standard error."""

from __future__ import annotations

import json
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

from annexure.cli.streams import shows_colour
from annexure.errors import Problem
from annexure.reports.safe_text import printable
from annexure.reports.terminal.page import Screen

Result = TypeVar("Result")


def say(problems: Iterable[Problem], severity: str) -> None:
    for problem in problems:
        print(printable(problem.render(severity)), end="\n\n", file=sys.stderr)


def print_json(data: Mapping[str, Any]) -> None:
    print(json.dumps(data, indent=2))


def new_page() -> Screen:
    is_terminal = sys.stdout.isatty()
    width = min(shutil.get_terminal_size().columns, 120) if is_terminal else 110
    return Screen(width, shows_colour(sys.stdout))


@contextmanager
def also_written(result: Any, path: str | None) -> Iterator[None]:
    """The file is written before anything is printed, so that a failure leaves one error and no result."""
    if path:
        from annexure.reports.documents import write_report

        write_report(result, path)
    yield
    if path:
        print(f"Wrote {path}.", file=sys.stderr)


def present(
    result: Result,
    as_json: bool,
    to_json: Callable[[Result], Mapping[str, Any]],
    show: Callable[[Screen, Result], None],
) -> None:
    if as_json:
        print_json(to_json(result))
        return
    page = new_page()
    show(page, result)
    print(page, end="", flush=True)
    if warnings := getattr(result, "warnings", ()):
        print(file=sys.stderr)
        say(warnings, "warning")
