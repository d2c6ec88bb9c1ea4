"""Warnings about rows that a map reads as it was told to, but that may not be what they were taken for."""

from __future__ import annotations

import re
from collections.abc import Sequence

from annexure.inputs.maps.plan import Index, MapPlan
from annexure.inputs.maps.region import Found, MapRow, Region
from annexure.inputs.sheets.summaries import may_be_summary
from annexure.values.labels import fold


def warn_of_rows(region: Region, lines: Sequence[MapRow], plan: MapPlan, is_table: bool) -> None:
    filled = [line for line in lines if region.has_figures(line.row)]
    is_counted = is_table or any(source.kind == "position" for source in plan.sources)
    if is_counted or any(index.is_free for index in plan.indices):
        _totals(region, filled, plan.indices)
    if is_counted:
        _unlabelled(region, filled)
    if any(index.is_free and index.sources[0].kind == "section" for index in plan.indices):
        _sections(region, filled)
    _carried_keys(region, filled, plan.indices)


def _totals(region: Region, lines: Sequence[MapRow], indices: Sequence[Index]) -> None:
    """Where any text is a key, or rows are only counted, a total would pass unseen."""
    labels = [region.label(line.row) for line in lines]
    for source in (source for index in indices if index.is_free and lines for source in index.sources):
        if source.kind == "row":
            labels += [region.read(source, lines[0], column) for column in region.columns]
        elif source.kind == "column":
            labels += [region.read(source, line, 0) for line in lines]
    known = {text for index in indices for text in index.labels}
    for text, at in {label.value: label.at for label in labels if label and isinstance(label.value, str)}.items():
        if may_be_summary(region.sheet, text) and fold(text) not in known:
            message = f"`{text[:60]}` may be a total or an average, but was read as data"
            region.sheet.warn(message, f'if it is, add `skip = ["{text[:60]}"]`', *at)


def _unlabelled(region: Region, lines: Sequence[MapRow]) -> None:
    bare = [line for line in lines if not region.shape(line.row)]
    for line in bare[:3] if len(bare) < len(lines) else ():
        message = "this row has no label and may be a total, but was read as data"
        region.sheet.warn(message, "if it is, end `values` above it, and give the rows below another map", line.row)


def _sections(region: Region, lines: Sequence[MapRow]) -> None:
    """An item whose figures were left blank looks just like the heading of a section."""
    items = {_stem(region.label(line.row)) for line in lines}
    for label in region.headings:
        if _stem(label) in items:
            message = f"`{label.text[:60]}` was taken to head a section, but is named like an item"
            region.sheet.warn(message, "if it is an item left blank, list it under `skip`", *label.at)


def _stem(label: Found | None) -> str:
    return re.sub(r"\d+", "0", fold(label.text)) if label else ""


def _carried_keys(region: Region, lines: Sequence[MapRow], indices: Sequence[Index]) -> None:
    for index in indices:
        for source in (source for source in index.sources if source.kind == "column"):
            for line in lines:
                found = region.read(source, line, 0)
                if region.is_carried_over(found, line) and not region.is_skipped(found):
                    message = f"this blank {index.slot.name} was read as `{found.text[:40]}`, from the group above"
                    region.sheet.warn(message, "check that this is meant", line.row, source.column)
                    break
