"""A case as the Figures view shows it: each input with its values, their sources and what is still missing."""

from __future__ import annotations

import json
import os
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from annexure import files
from annexure.analysis.figures import Figure
from annexure.analysis.mapping.labels import is_free, is_period
from annexure.analysis.mapping.wanted import wanted_by
from annexure.analysis.probing import OPEN
from annexure.inputs.cases.claims import indices_of
from annexure.reports.blank_wording import example, has_example, key_text
from annexure.rulebook.model import Declared, Input, Rulebook, Slot
from annexure.values.collections import Key
from annexure.values.units import Unit
from annexure.workbench.cases.contents import Contents, Part, contents_of
from annexure.workbench.cases.missing import Missing
from annexure.workbench.folder import DATA_SUFFIXES, Folder
from annexure.workbench.messages import Question, Reply, problem_json

MOST_ROWS = 1000
_MOST_AREAS, _MOST_PROBLEMS = 2000, 5


def figures(folder: Folder, question: Question) -> Iterator[Reply]:
    with contents_of(folder, question) as contents:
        rulebook, form, claims = contents.rulebook, contents.own.form, contents.claims()
        missing = Missing(rulebook, contents.inputs)
        asked = missing.keys()
        parts = [*(part for name in rulebook.inputs for part in contents.parts(name)), *claims]
        uses = Counter(file_of(part) for part in parts if part.options)
        read = sorted(
            (part for part in parts if part.options), key=lambda part: (not part.is_own, -uses[file_of(part)])
        )
        home = Path(question.case).parent
        beside = [name for name in folder.names(DATA_SUFFIXES) if Path(name).parent == home]
        others = [each.declared for each in wanted_by(rulebook) if not each.input]
        yield {
            "rulebook": rulebook.title,
            "extends": form.extends,
            "inputs": [
                _input(contents, each, missing.names, asked.get(each.name, [])) for each in rulebook.inputs.values()
            ],
            "claims": [entry_json(part) for part in claims],
            "claimable": [_subject(rulebook, each) for each in (*others, *rulebook.requirements.values())],
            "written": {name: os.path.getmtime(name) for name in beside},
            "strays": contents.strays,
            "files": list(dict.fromkeys([*(file_of(part) for part in read), *beside])),
        }


def _unit_label(unit: Unit) -> str:
    """A rate must be typed with its sign, which a label beside the box would seem to supply."""
    return "" if unit.is_rate else unit.label


def _slot(slot: Slot) -> Reply:
    return {
        "name": slot.name,
        "kind": slot.type.kind,
        "type": str(slot.type),
        "labels": [str(label) for label in slot.type.labels or ()],
        "is_free": is_free(slot),
        "is_period": is_period(slot),
        "is_optional": slot.default is not None,
        "unit": "" if slot.type.unit.varies else _unit_label(slot.type.unit),
        "example": example(slot).strip('"') if has_example(slot) or slot.type.unit.is_rate else "",
    }


def _subject(rulebook: Rulebook, entry: Declared) -> Reply:
    columns = entry.columns if isinstance(entry, Input) else ()
    slots = [_slot(slot) for slot in columns or indices_of(rulebook, entry)]
    return {"name": entry.name, "description": entry.caption, "slots": slots, "is_table": bool(columns)}


def _input(contents: Contents, entry: Input, missing: dict[str, list[str]], asked: list[Key]) -> Reply:
    parts = contents.table_parts(entry.name) if entry.columns else contents.parts(entry.name)
    if entry.columns:
        count, rows = sum(len(part.rows) for part in parts), list(islice(_table_rows(entry, parts), MOST_ROWS))
        from_example = sum(len(part.rows) for part in parts if part.is_from_example)
    else:
        in_force = contents.in_force(entry.name)
        count, rows = len(in_force), _rows(contents.rulebook, entry, in_force, asked)
        from_example = sum(part.is_from_example for part in in_force.values())
    typed = [problem for part in parts if not part.options for problem in part.problems]
    return _subject(contents.rulebook, entry) | {
        "value": None if entry.columns else _slot(entry.value),
        "has_default": entry.default is not None,
        "count": count,
        "from_example": from_example,
        "missing": missing.get(entry.name, []),
        "has_faults": any(part.all_problems for part in parts),
        "problems": [problem_json(each) for each in typed[:_MOST_PROBLEMS]],
        "entries": [entry_json(part) for part in parts if part.options],
        "rows": rows,
    }


def key_texts(entry: Input, key: Key) -> list[str]:
    return ["" if part is OPEN else key_text(slot, part) for slot, part in zip(entry.indices, key, strict=True)]


def value_text(rulebook: Rulebook, entry: Input, slot: Slot, key: Key, value: Any) -> str:
    """In the key's own measure, so that it would be read back the same if typed."""
    figure = Figure(value, rulebook.unit_shown(entry, slot, key))
    return key_text(slot, value) if is_period(slot) else figure.written or figure.text()


def _rows(rulebook: Rulebook, entry: Input, in_force: dict[Key, Part], asked: list[Key]) -> list[Reply]:
    """Where there are too many, the typed ones and the empty ones are those kept."""
    empty = [key for key in (asked if entry.indices else [()]) if key not in in_force][:MOST_ROWS]
    given = sorted(in_force, key=lambda key: bool(in_force[key].options))[:MOST_ROWS]
    rows = []
    for key in sorted([*given, *empty], key=lambda key: _rank(entry, key)):
        unit = (
            ""
            if OPEN in key and entry.value.type.unit.varies
            else _unit_label(rulebook.unit_shown(entry, entry.value, key))
        )
        row: Reply = {"key": key_texts(entry, key), "unit": unit, "text": ""}
        if OPEN not in key:
            row["words"] = ", ".join(filter(None, rulebook.key_names(entry, key)))
        if part := in_force.get(key):
            cell, is_typed = part.cells[key], part.is_own and not part.options
            is_as_typed = not part.options or key not in part.values
            row |= {
                "text": _as_typed(cell.value)
                if is_as_typed
                else value_text(rulebook, entry, entry.value, key, part.values[key]),
                "is_typed": is_typed,
                "source": "typed over the file" if is_typed and part.section == "set" else "typed" if is_typed else "",
                "place": str(cell.place),
                "problem": problem_json(part.faults[key]) if key in part.faults else None,
            }
        rows.append(row)
    return rows


def _as_typed(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else "" if value is None else str(value)


def _rank(entry: Input, key: Key) -> list[tuple[int, Any]]:
    return [
        (1, 0) if part is OPEN else (0, slot.type.labels.index(part) if slot.type.labels else part)
        for slot, part in zip(entry.indices, key, strict=True)
    ]


def _table_rows(entry: Input, parts: list[Part]) -> Iterator[Reply]:
    for part in parts:
        for position, row in enumerate(part.rows):
            faults = (part.faults.get((position, name)) for name in row)
            yield {
                "fields": [_as_typed(row[slot.name].value) if slot.name in row else "" for slot in entry.columns],
                "position": position if part.is_own and not part.options else None,
                "problem": next((problem_json(each) for each in faults if each), None),
            }


def file_of(part: Part) -> str:
    """By the name that a report gives it."""
    return Path(files.shown(Path(part.options["path"]))).as_posix()


def plain_options(options: dict[str, Any]) -> dict[str, Any]:
    """With dates and decimals as text, as JSON carries them."""
    plain: dict[str, Any] = json.loads(json.dumps(options, default=str))
    return plain


def entry_json(part: Part) -> Reply:
    return {
        "section": part.section,
        "name": part.name,
        "position": part.position if part.is_own else None,
        "file": file_of(part),
        "options": plain_options(part.options | {"path": file_of(part)}),
        "count": part.count,
        "areas": _areas(part),
        "problems": [problem_json(each) for each in part.all_problems[:_MOST_PROBLEMS]],
    }


def _areas(part: Part) -> dict[str, list[list[int]]]:
    """By sheet, the cells that are read: each run down a column as its top, left, bottom and right."""
    found: dict[str, list[list[int]]] = {}
    cells: set[tuple[Any, ...]] = {
        (getattr(cell.origin, "sheet", None) or "", *cell.at[::-1]) for cell in part.filled_cells()
    }
    for sheet, column, row in sorted(each for each in cells if None not in each):
        runs = found.setdefault(sheet, [])
        if runs and runs[-1][1] == column and (runs[-1][2] == row - 1 or len(runs) > _MOST_AREAS):
            runs[-1][2] = row
        else:
            runs.append([row, column, row, column])
    return found
