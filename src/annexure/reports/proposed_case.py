"""The case that `annexure map` proposes, with comments for the person who reviews it."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from annexure import files
from annexure.analysis.mapping.results import Entry, Placed, Proposal, Unplaced, Unused
from annexure.errors import AnnexureError, Place, Problem, counted
from annexure.reports.toml_text import comment_lines, option_lines, toml_key, toml_value
from annexure.rulebook.model import Input

_MOST_UNUSED = 20
_ORDER = ("path", "sheet", "series", "cell", "values", "at", "keys", "units", "columns", "where", "skip", "labels")
_OPENING = (
    "Proposed by `annexure map`, for a person to review. It matched words, keys and units, and may have matched them "
    "wrongly. Hold each entry against its sheet, and settle each line that starts with CHECK or NOT PLACED."
)


def check_target(path: Path) -> None:
    if path.suffix != ".toml":
        raise AnnexureError(
            Problem(f"cannot write a case to {path}", Place(str(path)), "give a name that ends in .toml")
        )
    if os.path.lexists(path):
        raise AnnexureError(Problem(f"{path} is already there", Place(str(path)), "give another name"))


def write_proposed_case(text: str, path: Path) -> None:
    check_target(path)
    files.write_file(path, text)


def case_text(proposal: Proposal, folder: Path) -> str:
    """With paths from the folder that it is to be saved in."""
    rulebook = proposal.rulebook
    typed = [each for each in proposal.unplaced if _is_typed_in(each, proposal)]
    lines = [*comment_lines(_OPENING), "", f"rules = {toml_value(rulebook.name_from(folder))}"]
    if typed:
        lines += ["", "[inputs]", *(line for each in typed for line in _to_type(each, rulebook.inputs[each.name]))]
    for placed in sorted(proposal.placed, key=lambda each: each.is_expectation):
        lines += ["", *_placed(placed, proposal, folder)]
    for unplaced in (each for each in proposal.unplaced if each not in typed):
        lines += ["", *_unplaced(unplaced, proposal, folder)]
    for note in proposal.unread:
        lines += ["", *comment_lines(f"CHECK: {note}")]
    if proposal.unused:
        lines += ["", "# Figures that nothing reads:"]
        lines += [line for text in unused_lines(proposal.unused) for line in comment_lines(text, "#   ")]
    return "\n".join(lines) + "\n"


def options_from(entry: Entry, folder: Path) -> dict[str, Any]:
    options = entry.options | {"path": files.relative(Path(entry.options["path"]), folder)}
    return {name: options[name] for name in _ORDER if name in options}


def unused_lines(unused: Sequence[Unused]) -> list[str]:
    """A line for each run of figures or, where those are many, for each sheet."""
    sheets: dict[str, list[Unused]] = {}
    for each in unused:
        sheets.setdefault(each.file + (f", sheet {each.sheet}" if each.sheet else ""), []).append(each)
    lines = []
    for sheet, runs in sheets.items():
        if len(unused) > _MOST_UNUSED and len(runs) > 3:
            lines.append(f"{sheet}: {counted(len(runs), 'block')}, from {runs[0].cells} to {runs[-1].cells}")
        else:
            lines += [": ".join(filter(None, (f"{sheet}, {each.cells}".rstrip(", "), each.about))) for each in runs]
    return lines


def _is_typed_in(unplaced: Unplaced, proposal: Proposal) -> bool:
    entry = proposal.rulebook.inputs.get(unplaced.name)
    return entry is not None and not (entry.indices or entry.columns or unplaced.choices)


def _to_type(unplaced: Unplaced, entry: Input) -> Iterator[str]:
    yield from comment_lines(f"NOT PLACED: {_described(entry)} {unplaced.reason}")
    yield f"# {toml_key(entry.name)} = {'…' if unplaced.suggestion is None else toml_value(unplaced.suggestion)}"


def _described(entry: Input) -> str:
    return f"{entry.head} : {entry.type_text}. {entry.caption}".strip()


def _placed(placed: Placed, proposal: Proposal, folder: Path) -> Iterator[str]:
    if placed.is_expectation:
        yield from comment_lines(f"The business's own figure for {placed.name}. {placed.reason}")
    else:
        yield from comment_lines(_described(proposal.rulebook.inputs[placed.name]))
        yield from comment_lines(placed.reason)
    for first in placed.first[:1]:
        yield from comment_lines(f"The first value read is {first.reference} = {first.shown}, from {first.place.cell}.")
    for check in (*placed.checks, *(f"{each.message} ({each.place})." for each in placed.warnings)):
        yield from comment_lines(f"CHECK: {check}")
    is_partial = any(each.name == placed.name for each in proposal.unplaced)
    yield from _tables(placed.entries, placed.is_expectation, folder, is_partial)


def _unplaced(unplaced: Unplaced, proposal: Proposal, folder: Path) -> Iterator[str]:
    entry = proposal.rulebook.inputs.get(unplaced.name)
    is_partial = any(each.name == unplaced.name for each in proposal.placed)
    yield from comment_lines(f"NOT PLACED: {_described(entry) if entry else unplaced.name + '.'} {unplaced.reason}")
    for choice in unplaced.choices:
        yield "#"
        mending = ", and mend what is said above. As they stand, they will be refused" if choice.is_refused else ""
        yield from comment_lines(f"To read {choice.about}, take the # off these lines{mending}:")
        yield from (f"# {line}".rstrip() for line in _tables(choice.entries, entry is None, folder, is_partial))


def _tables(entries: Sequence[Entry], is_expectation: bool, folder: Path, has_more: bool) -> Iterator[str]:
    """Each entry is a table with its full name, so that any can be uncommented where it stands."""
    for position, entry in enumerate(entries):
        title = f"{'expect' if is_expectation else 'files'}.{toml_key(entry.name)}"
        is_listed = has_more or sum(each.name == entry.name for each in entries) > 1
        if position:
            yield ""
        yield f"[[{title}]]" if is_listed else f"[{title}]"
        yield from option_lines(options_from(entry, folder))
