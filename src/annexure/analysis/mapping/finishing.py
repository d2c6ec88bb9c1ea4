"""Turns what an input won into the fewest and plainest entries, and reads those in full."""

from __future__ import annotations

from typing import Any

from annexure.analysis.mapping.candidates import Candidate
from annexure.analysis.mapping.cell_kinds import CellKind, kind_of
from annexure.analysis.mapping.contest import ContestResult, Tried
from annexure.analysis.mapping.doubts import doubts_about
from annexure.analysis.mapping.results import Entry, Placed
from annexure.analysis.mapping.trials import Reader, Trial
from annexure.analysis.mapping.wanted import Wanted

_POOLED = ("sheet", "labels")


def finished(wanted: Wanted, outcome: ContestResult, reader: Reader) -> tuple[Placed, Trial]:
    """The trial has problems if rows beyond those first tried cannot be read."""
    won = sorted(outcome.won, key=lambda each: _place_in_file(each, reader))
    entries = _pooled([entry for each in won for entry in each.way.entries])
    checks = [*doubts_about(outcome), *(check for each in won for check in each.way.checks)]
    if plain := _as_plain_entry(wanted, won, reader):
        entries, trial = plain
    else:
        trial = reader.read(wanted, entries)
    if not all(map(_is_by_sheet, entries)) and len({each.candidate.grid for each in won}) > 1:
        checks.append("Figures with different keys were gathered from several sheets. Take out any that do not belong.")
    checks += _unit_checks(wanted, trial)
    if any("labels" in entry.options for entry in entries):
        checks.append("Each text under `labels` was taken for the key that it mentions.")
    reason = max(won, key=lambda each: each.candidate.score).candidate.reason
    found = tuple(dict.fromkeys(checks)), trial.count, tuple(trial.first), trial.warnings
    return Placed(wanted.name, wanted.input is None, tuple(entries), reason, *found), trial


def _place_in_file(tried: Tried, reader: Reader) -> tuple[str, int, int, int]:
    path, candidate = tried.way.entries[0].options["path"], tried.candidate
    sheet = list(reader.book(path).sheets).index(candidate.grid.origin.sheet or "")
    return path, sheet, candidate.rows[0], candidate.columns[0]


def _pooled(entries: list[Entry]) -> list[Entry]:
    """Sheets that are laid out alike, and whose names are keys, share a map."""
    pooled: list[Entry] = []
    for entry in entries:
        twin = next((each for each in pooled if _is_by_sheet(entry) and _unpooled(each) == _unpooled(entry)), None)
        if twin is None:
            pooled.append(Entry(entry.name, dict(entry.options)))
            continue
        sheets = twin.options["sheet"]
        twin.options["sheet"] = [*([sheets] if isinstance(sheets, str) else sheets), entry.options["sheet"]]
        for index, labels in entry.options.get("labels", {}).items():
            known = twin.options.get("labels", {})
            twin.options["labels"] = known | {index: known.get(index, {}) | labels}
    return pooled


def _is_by_sheet(entry: Entry) -> bool:
    return "sheet" in entry.options.get("keys", {}).values()


def _unpooled(entry: Entry) -> dict[str, Any]:
    return {name: value for name, value in entry.options.items() if name not in _POOLED}


def _as_plain_entry(wanted: Wanted, won: list[Tried], reader: Reader) -> tuple[list[Entry], Trial] | None:
    """A tidy file needs no map, if without one the reader gives the same values from the same cells."""
    (candidate, way, mapped), options = won[0], won[0].way.entries[0].options
    if wanted.input is None or len(won) > 1 or len(way.entries) > 1 or "values" not in options:
        return None
    if way.checks or "labels" in options:
        return None
    entry = Entry(wanted.name, {name: options[name] for name in ("path", "sheet", "where") if name in options})
    trial = reader.read(wanted, [entry])
    if trial.problems or len(trial.warnings) > len(mapped.warnings) or mapped.values.items() - trial.values.items():
        return None
    return ([entry], trial) if _figures_of(candidate) == {cell.at for cell in trial.cells.values()} else None


def _figures_of(candidate: Candidate) -> set[tuple[int, int]]:
    cells = ((row, column) for row in candidate.rows for column in candidate.columns)
    return {at for at in cells if (value := candidate.grid.at(*at)) is not None and kind_of(value) is not CellKind.MARK}


def _unit_checks(wanted: Wanted, trial: Trial) -> list[str]:
    entry = wanted.input
    if entry is None or entry.columns or not entry.value.type.unit.dimension or trial.states_unit:
        return []
    unit = entry.value.type.unit
    measure = "the rulebook's measure for each key" if unit.varies else str(unit)
    return [f"Where the sheet states no unit, the figures were read as they stand, in {measure}."]
