"""The maps proposed for dropped files. None is in the case until the checker takes it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from annexure.analysis.mapping.proposing import propose_maps
from annexure.analysis.mapping.results import Entry, Unplaced
from annexure.errors import AnnexureError, Problem
from annexure.reports.blank_case import tabular_sheets
from annexure.reports.blank_workbook import is_filled_in
from annexure.workbench.cases.contents import Contents, Part, book_at, contents_of, entries_in, read_entry
from annexure.workbench.cases.starting import year_inputs
from annexure.workbench.cases.trials import read_json, slots_of, words_in
from annexure.workbench.folder import Folder
from annexure.workbench.messages import Question, Reply, refusal


def proposals(folder: Folder, question: Question) -> Iterator[Reply]:
    with contents_of(folder, question) as contents:
        proposer, rest, unreadable = _Proposer(contents), list[str](), list[Problem]()
        for path in question.files:
            try:
                rest += [] if proposer.by_names(path) else [path]
            except AnnexureError as error:
                unreadable += error.problems
        if rest:
            proposer.by_words(rest)
        for path in rest:
            proposer.as_before(path)
        yield {"proposals": proposer.found, "remarks": proposer.remarks} | (refusal(unreadable) if unreadable else {})


class _Proposer:
    def __init__(self, contents: Contents) -> None:
        self._contents, self._rulebook = contents, contents.rulebook
        self.found: list[Reply] = []
        self.remarks: list[str] = []
        self._placed: set[str] = set()
        # For an input and a file, the sheet that is named for it, or None if the file itself is.
        self._named: dict[tuple[str, str], str | None] = {}

    def _read(self, entry: Entry, section: str = "files") -> Part:
        return read_entry(self._rulebook, Part(section, entry.name, options=entry.options))

    def _offer(self, part: Part, reason: str, checks: Sequence[str] = (), is_sure: bool = True) -> None:
        if is_sure:
            self._placed.add(part.name)
        if part.options not in entries_in(self._contents.own, part.section, part.name):
            about = {"reason": reason, "checks": list(checks), "is_sure": is_sure and not part.all_problems}
            self.found.append(read_json(self._contents, part) | about)

    def by_names(self, path: str) -> bool:
        """A blank workbook has a sheet named for each input, and a file may be named for one. True if that is all."""
        book, inputs = book_at(Path(path)), {title: name for name, title in tabular_sheets(self._rulebook).items()}
        entries = [Entry(inputs[title], {"path": path, "sheet": title}) for title in book.sheets if title in inputs]
        filled = [e for e in entries if is_filled_in(self._rulebook.inputs[e.name], book.grid(e.options["sheet"]).rows)]
        has_other_sheets = len(book.sheets) > max(len(entries), 1)
        if entries and not filled and not has_other_sheets:
            self.remarks.append(f"{path} has nothing under its headings, apart from any keys and units.")
            return True
        if not entries and Path(path).stem in self._rulebook.inputs:
            filled = [Entry(Path(path).stem, {"path": path})]
        parts = [self._read(entry) for entry in filled]
        # A business's own workbook may have such a name by chance.
        if not any(part.count for part in parts) or (has_other_sheets and not all(part.count for part in parts)):
            return False
        for part in parts:
            self._offer(part, "It is named for this input.")
        self._named |= {(entry.name, path): entry.options.get("sheet") for entry in filled}
        return not has_other_sheets

    def _offer_found(self, part: Part, reason: str, checks: Sequence[str] = (), is_sure: bool = True) -> None:
        """What the words find gives way to a sheet that is named for the same input."""
        source = (part.name, part.options["path"])
        if source not in self._named:
            self._offer(part, reason, checks, is_sure)
        elif self._named[source] not in (None, part.options.get("sheet")):
            self._offer(part, reason, checks, is_sure=False)

    def by_words(self, paths: list[str]) -> None:
        proposal = propose_maps(self._rulebook, paths)
        for placed in proposal.placed:
            for entry in placed.entries:
                part = self._read(entry, "expect" if placed.is_expectation else "files")
                self._offer_found(
                    part,
                    placed.reason,
                    [*placed.checks, *(each.message for each in placed.warnings if each not in part.warnings)],
                )
        told = {each for placed in proposal.placed for each in placed.warnings}
        self.remarks += [f"{each.message} ({each.place})" for each in proposal.warnings if each not in told]
        self.remarks += proposal.unread
        for unplaced in proposal.unplaced:
            self._doubtful(unplaced)

    def _doubtful(self, unplaced: Unplaced) -> None:
        is_input = unplaced.name in self._rulebook.inputs
        for entry in (entry for choice in unplaced.choices for entry in choice.entries):
            self._offer_found(self._read(entry, "files" if is_input else "expect"), unplaced.reason, is_sure=False)
        if unplaced.suggestion is None or not is_input:
            return
        text, given = str(unplaced.suggestion), self._contents.in_force(unplaced.name).get(())
        if given is None or given.cells[()].written != text:
            has = [f"The case now has {given.cells[()].written}."] if given else []
            about = {"reason": unplaced.reason, "checks": has, "is_sure": given is None}
            self.found.insert(0, {"name": unplaced.name, "text": text} | about)

    def as_before(self, path: str) -> None:
        """For what the words do not place, a map that the case or an earlier one has for a sheet of the same name."""
        contents, sheets = self._contents, book_at(Path(path)).sheets
        for depth in range(len(contents.layers), 0, -1):
            layer, years = contents.layers[depth - 1], self._years_since(depth)
            named = [(section, name) for section in ("files", "expect") for name in getattr(layer.form, section)]
            for section, name in [each for each in named if each[1] not in self._placed]:
                for old in entries_in(layer, section, name):
                    if old["path"] == path or not (old.keys() & {"values", "cell"}) or not _fits(old, sheets):
                        continue
                    moved = self._moved(name, old | {"path": path}, years)
                    part = self._read(Entry(name, moved), section)
                    if part.count and not part.all_problems:
                        checks = ["The figures must be in the same cells as before, and for the years shown here."]
                        self._offer(part, f"These are the cells that were read from {old['path']}.", checks, False)
                        self._placed.add(name)

    def _years_since(self, depth: int) -> int:
        contents, names = self._contents, year_inputs(self._contents)
        if len(names) != 1:
            return 0
        both = (Contents(self._rulebook, contents.layers[:depth]), contents)
        then, now = (part.values.get(()) if (part := each.in_force(names[0]).get(())) else None for each in both)
        return now - then if isinstance(now, int) and isinstance(then, int) else 0

    def _moved(self, name: str, options: dict[str, Any], years: int) -> dict[str, Any]:
        """Years that the map itself supplied move on. Those that the sheet's words give are read afresh."""
        slots = slots_of(self._rulebook, name)
        yearly = {slot.name for slot in slots if slot.type.kind in ("year", "financial_year")}
        at = zip(slots, options.get("at", []), strict=False)
        moved = options | {"at": [_later(key, years) if slot.name in yearly else key for slot, key in at]}
        labels = {
            index: {text: _later(key, years) for text, key in own.items() if not re.search(r"\d\d", text)}
            if index in yearly
            else dict(own)
            for index, own in options.get("labels", {}).items()
        }
        for index, found in words_in(self._rulebook, name, moved).items():
            fresh = {each["text"]: each["suggested"] for each in found["words"] if each["suggested"]}
            labels |= {index: fresh | labels.get(index, {})} if index in yearly else {}
        return {option: value for option, value in (moved | {"labels": labels}).items() if value}


def _fits(options: dict[str, Any], sheets: dict[str, bool]) -> bool:
    named = options.get("sheet") or []
    return all(title in sheets for title in ([named] if isinstance(named, str) else named))


def _later(key: Any, years: int) -> Any:
    if span := re.fullmatch(r"(\d{4})[-/]\d{2,4}", str(key)):
        return f"{int(span[1]) + years}-{(int(span[1]) + years + 1) % 100:02}"
    return int(key) + years if str(key).isdecimal() else key
