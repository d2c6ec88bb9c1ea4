"""Holds the options of an entry under `[files]` against one another, and against its input."""

from __future__ import annotations

from collections.abc import Iterator

from annexure.errors import AnnexureError, Place, Problem, listed, suggest
from annexure.inputs.cases.case_file import FileOptions
from annexure.inputs.maps.plan import MAP_OPTIONS
from annexure.rulebook.model import Input


def check_map_options(options: FileOptions, place: Place) -> None:
    given = [name for name in MAP_OPTIONS if getattr(options, name)]
    if isinstance(options.sheet, list) and len(options.sheet) > 1:
        given.append("sheet")
    if given and options.values is None:
        what = "a list of sheets" if given[0] == "sheet" else f"`{given[0]}`"
        remedy = 'add `values`, the range of the figures, as in `values = "C5:D27"`'
        raise AnnexureError(Problem(f"{what} belongs in a map, and this entry is not one", place, remedy))


def check_options(entry: Input, options: FileOptions, place: Place) -> None:
    check_map_options(options, place)
    if problems := [*_unknown_fields(entry, options, place), *_wrong_shape(entry, options, place)]:
        raise AnnexureError(*problems)


def _unknown_fields(entry: Input, options: FileOptions, place: Place) -> Iterator[Problem]:
    fields = [slot.name for slot in entry.columns] or [*(slot.name for slot in entry.indices), entry.name, "value"]
    units = options.unit if isinstance(options.unit, dict) else {}
    for name in (*options.columns, *units):
        if name not in fields:
            remedy = suggest(name, fields, f"use {listed(fields, 'or')}")
            yield Problem(f"`{entry.name}` has no column or index called `{name}`", place, remedy)


def _wrong_shape(entry: Input, options: FileOptions, place: Place) -> Iterator[Problem]:
    left = len(entry.indices) - len(options.at)
    fewest = 0 if options.values or options.cell else 1
    if options.at and left < fewest:
        yield Problem(f"`at` leaves no index of `{entry.head}` for the file", place, "give fewer keys")
    elif options.series and left != 1 and not options.values:
        remedy = (
            "give the keys of its other indices, as in `at = [10]`" if left else "use it for an input indexed by date"
        )
        yield Problem(f"a series has one index, which does not fit `{entry.head}`", place, remedy)
    if options.cell and (left > 0 or entry.columns):
        remedy = "leave out `cell`" if entry.columns else "give the cell's keys with `at`, or leave out `cell`"
        yield Problem(f"`{entry.name}` takes more than one cell", place, remedy)
