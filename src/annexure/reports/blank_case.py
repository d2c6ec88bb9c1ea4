"""A case file and a workbook, ready to fill in."""

from __future__ import annotations

import json
import os
import re
import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from annexure import files
from annexure.errors import AnnexureError, Place, Problem, listed
from annexure.inputs.case import RulesArgument, as_rulebook, input_reference
from annexure.inputs.cells.cell import Cell, Origin
from annexure.inputs.gathering import Gathering
from annexure.inputs.store import Inputs
from annexure.reports.blank_wording import example, key_text, measures_of, type_text, without_controls
from annexure.reports.blank_workbook import blank_workbook
from annexure.reports.toml_text import toml_key
from annexure.rulebook.model import Input, Rulebook
from annexure.rulebook.notation import notation
from annexure.stack import room_to_recurse

_WORKBOOK = "inputs.xlsx"


@room_to_recurse()
def new_case(
    rules: RulesArgument, folder: str | os.PathLike[str], changes: Mapping[str, Any] | None = None
) -> list[Path]:
    """Write `case.toml` in the folder and, if any input has indices or columns, `inputs.xlsx`. Returns the paths.

    `changes` gives inputs, as in `{"N": 2017}`. They go into the case, and the workbook lists the keys that they fix.

    >>> [path.name for path in annexure.new_case("atco-2015/tariff-variation", "proposal")]
    ['case.toml', 'inputs.xlsx']
    """
    rulebook, target = as_rulebook(rules), Path(folder)
    sheets, given = tabular_sheets(rulebook), given_so_far(rulebook, changes or {})
    contents: dict[Path, str | bytes] = {target / "case.toml": _case_text(rulebook, target, sheets, given)}
    if sheets:
        contents[target / _WORKBOOK] = blank_workbook(rulebook, sheets, given)
    if taken := [path for path in contents if os.path.lexists(path)]:
        raise AnnexureError(Problem(f"{taken[0]} is already there", Place(str(taken[0])), "name another folder"))
    files.make_folder(target)
    for path, content in contents.items():
        files.write_file(path, content)
    return list(contents)


def given_so_far(rulebook: Rulebook, changes: Mapping[str, Any]) -> Inputs:
    """Each value is read as text, just as it will be from the case file. Raises `AnnexureError`."""
    gathering = Gathering(rulebook)
    for written, value in changes.items():
        text = "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)
        origin = Origin(f"--set {written}={text}")
        if target := input_reference(gathering, written, origin):
            gathering.override(*target, Cell(text, origin))
    return gathering.validated()


def tabular_sheets(rulebook: Rulebook) -> dict[str, str]:
    """The sheet that each input has in a blank workbook."""
    return sheet_names([name for name, entry in rulebook.inputs.items() if entry.indices or entry.columns])


def sheet_names(names: list[str], reserved: tuple[str, ...] = ()) -> dict[str, str]:
    """Excel's names are short, ignore case, and cannot be History."""
    taken, titles = {"history", *map(str.casefold, reserved)}, {}
    for name in names:
        title, count = name[:31], 1
        while title.casefold() in taken:
            count += 1
            title = f"{name[:26]} {count}"
        taken.add(title.casefold())
        titles[name] = title
    return titles


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", " ")


def _comment(text: str) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(without_controls(text), 100)]


def _about(rulebook: Rulebook, entry: Input) -> str:
    text = f"{entry.head} : {type_text(rulebook, entry.type_text)}. {entry.caption}".strip()
    if entry.indices and (units := measures_of(rulebook, entry.value)):
        text += f" Its unit depends on the key: {listed(units, 'or')}."
    if entry.default is not None:
        text += f" Without it, the rulebook takes {type_text(rulebook, notation(entry.default))}."
    return text


def _assignments(entry: Input, given: Inputs) -> list[str]:
    """The values given for an input, as lines of TOML that keep the words in which they were given."""
    lines = []
    for key in given[entry.name].values if entry.name in given else ():
        path = [entry.name, *(key_text(slot, part) for slot, part in zip(entry.indices, key, strict=True))]
        text = given[entry.name].cells[key].value
        is_bare = entry.value.type.kind != "text" and re.fullmatch(r"true|false|-?(0|[1-9][0-9]{0,14})", text)
        lines.append(f"{'.'.join(map(toml_key, path))} = {text if is_bare else _quoted(text)}")
    return lines


def _case_text(rulebook: Rulebook, folder: Path, sheets: dict[str, str], given: Inputs) -> str:
    lines = [*_comment(f"A case for: {rulebook.title}"), "# Only the inputs that a formula needs are asked for."]
    lines += ['title = "Untitled proposal"', f"rules = {_quoted(rulebook.name_from(folder))}", "", "[inputs]"]
    lines += ["# To give one of these, take the # from in front of its name and put in your own value."]
    for name, entry in rulebook.inputs.items():
        if (values := _assignments(entry, given)) or name not in sheets:
            lines += ["", *_comment(_about(rulebook, entry))]
            lines += values or [f"# {toml_key(name)} = {example(entry.value)}"]
    if sheets:
        lines += ["", "[files]", f"# Fill in the sheets of {_WORKBOOK}, or point an input at a file of your own."]
        lines += ['# For an ABS or RBA table, write { path = "its file", series = "its id" }.']
    for name, title in sheets.items():
        lines += ["", *_comment(_about(rulebook, rulebook.inputs[name]))]
        lines += [f'{toml_key(name)} = {{ path = "{_WORKBOOK}", sheet = {_quoted(title)} }}']
    return "\n".join(lines) + "\n"
