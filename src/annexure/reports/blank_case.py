"""A case file and a workbook, ready to fill in."""

from __future__ import annotations

import datetime
import io
import json
import os
import re
import textwrap
from pathlib import Path
from typing import Any

import xlsxwriter

from annexure import files
from annexure.errors import AnnexureError, Place, Problem
from annexure.inputs.case import RulesArgument, as_rulebook
from annexure.rulebook.model import Input, Rulebook, Slot
from annexure.rulebook.notation import notation

_EXAMPLES = {
    "year": "2016",
    "financial_year": '"2015-16"',
    "quarter": '"2015-09"',
    "month": '"2015-09"',
    "date": "2015-09-30",
    "flag": "true",
    "text": '"text"',
    "integer": "1",
}
_WORKBOOK = "inputs.xlsx"


def new_case(rules: RulesArgument, folder: str | os.PathLike[str]) -> list[Path]:
    """Write `case.toml` in the folder and, if any input has indices or columns, `inputs.xlsx`. Returns the paths."""
    rulebook, target = as_rulebook(rules), Path(folder)
    sheets = tabular_sheets(rulebook)
    contents: dict[Path, str | bytes] = {target / "case.toml": _case_text(rulebook, target, sheets)}
    if sheets:
        contents[target / _WORKBOOK] = blank_workbook(rulebook, sheets)
    if taken := [path for path in contents if os.path.lexists(path)]:
        raise AnnexureError(Problem(f"{taken[0]} is already there", Place(str(taken[0])), "name another folder"))
    try:
        target.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        message = f"cannot make the folder {target}: {error.strerror}"
        raise AnnexureError(Problem(message, Place(str(target)), "name another folder")) from None
    for path, content in contents.items():
        files.write_file(path, content)
    return list(contents)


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


def toml_key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _quoted(name)


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", " ")


def _comment(text: str) -> list[str]:
    return [f"# {line}" for line in textwrap.wrap(re.sub(r"[\x00-\x1f\x7f]", " ", text), 100)]


def _about(entry: Input) -> str:
    default = f" Without it, the rulebook takes {notation(entry.default)}." if entry.default is not None else ""
    return f"{entry.head} : {entry.type_text}. {entry.description}".strip() + default


def _example(slot: Slot) -> str:
    if slot.type.labels:
        return json.dumps(slot.type.labels[0], ensure_ascii=False)
    return f'"2.5{slot.type.unit}"' if slot.type.unit.is_rate else _EXAMPLES.get(slot.type.kind, "1.5")


def _case_text(rulebook: Rulebook, folder: Path, sheets: dict[str, str]) -> str:
    lines = [*_comment(f"A case for: {rulebook.title}"), "# Only the inputs that a formula needs are asked for."]
    lines += ['title = "Untitled proposal"', f"rules = {_quoted(rulebook.name_from(folder))}", "", "[inputs]"]
    lines += ["# To give one of these, take the # from in front of its name and put in your own value."]
    for name, entry in rulebook.inputs.items():
        if name not in sheets:
            lines += ["", *_comment(_about(entry)), f"# {toml_key(name)} = {_example(entry.value)}"]
    if sheets:
        lines += ["", "[files]", f"# Fill in the sheets of {_WORKBOOK}, or point an input at a file of your own."]
        lines += ['# For an ABS or RBA table, write { path = "its file", series = "its id" }.']
    for name, title in sheets.items():
        lines += ["", *_comment(_about(rulebook.inputs[name]))]
        lines += [f'{toml_key(name)} = {{ path = "{_WORKBOOK}", sheet = {_quoted(title)} }}']
    return "\n".join(lines) + "\n"


def blank_workbook(rulebook: Rulebook, sheets: dict[str, str]) -> bytes:
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties({"created": datetime.datetime(2000, 1, 1)})
        heading = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E8EEF4"})
        # As text, so that Excel does not turn 2005-06 or Sep-15 into some other date.
        formats = dict.fromkeys(("financial_year", "quarter", "month", "text"), book.add_format({"num_format": "@"}))
        formats["date"] = book.add_format({"num_format": "yyyy-mm-dd"})
        for name, title in sheets.items():
            entry, sheet = rulebook.inputs[name], book.add_worksheet(title)
            sheet.freeze_panes(1, 0)
            for column, slot in enumerate(entry.columns or (*entry.indices, entry.value)):
                header = f"{slot.name} ({slot.type.unit})" if slot.type.unit.powers else slot.name
                sheet.set_column(column, column, max(16, len(header) + 4), formats.get(slot.type.kind))
                sheet.write_string(0, column, header, heading)
                sheet.data_validation(1, column, 10_000, column, _guidance(entry, slot))
    return buffer.getvalue()


def _guidance(entry: Input, slot: Slot) -> dict[str, Any]:
    """The tip that Excel shows beside a selected cell, with a drop-down list for a short set."""
    example = f", such as {_example(slot)}".replace('"', "") if slot.type.kind in _EXAMPLES else ""
    about = entry.description if slot is entry.value else ""
    tip = {"input_title": slot.name[:32], "input_message": f"{slot.type_text}{example}. {about}".strip()[:250]}
    labels = [str(label) for label in slot.type.labels or ()]
    if labels and len(",".join(labels)) < 250 and not any(re.search(r'[,"]|^[=+@-]', label) for label in labels):
        return {"validate": "list", "source": labels, **tip}
    return {"validate": "any", **tip}
