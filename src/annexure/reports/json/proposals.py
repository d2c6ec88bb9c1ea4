"""The JSON of `annexure map`."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Literal

from typing_extensions import TypedDict

from annexure.analysis.mapping.results import Placed, Proposal
from annexure.reports.json.values import WrittenJson, output
from annexure.reports.proposed_case import options_from, unused_lines


class ReadValueJson(TypedDict):
    reference: str
    display: str
    sheet: str | None
    cell: str | None


class ProposedJson(TypedDict):
    """`entries` are as the case has them, under `[files]` or `[expect]`. `checks` say what was assumed."""

    name: str
    under: Literal["files", "expect"]
    entries: list[dict[str, Any]]
    count: int
    first: list[ReadValueJson]
    checks: list[str]


class UnplacedJson(TypedDict):
    """`name` is null for figures that nothing reads."""

    name: str | None
    message: str


class MapJson(WrittenJson):
    """`case` is the text of the proposed case."""

    maps: list[ProposedJson]
    unplaced: list[UnplacedJson]
    case: str


def map_json(proposal: Proposal, case: str, folder: Path, written: list[str]) -> MapJson:
    unplaced: list[UnplacedJson] = [{"name": each.name, "message": each.reason} for each in proposal.unplaced]
    unplaced += [{"name": None, "message": line} for line in unused_lines(proposal.unused)]
    maps = [_proposed_json(each, folder) for each in proposal.placed]
    return {**output(proposal.warnings), "maps": maps, "unplaced": unplaced, "case": case, "written": written}


def _proposed_json(placed: Placed, folder: Path) -> ProposedJson:
    return {
        "name": placed.name,
        "under": "expect" if placed.is_expectation else "files",
        "entries": [options_from(entry, folder) for entry in placed.entries],
        "count": placed.count,
        "first": [
            {"reference": each.reference, "display": each.shown, "sheet": each.place.sheet, "cell": each.place.cell}
            for each in placed.first
        ],
        "checks": list(placed.checks),
    }
