"""One change between two rulebooks."""

from __future__ import annotations

import difflib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from annexure.analysis.diffing.outcomes import Witness

Kind: TypeAlias = Literal["added", "removed", "changed", "renamed", "equivalent", "reworded", "undecided"]
Direction: TypeAlias = Literal["tighter", "looser"]
SAME_IN_MEANING = ("renamed", "equivalent", "reworded")


@dataclass(frozen=True)
class Change:
    """`what` is the statement's keyword, and `old` and `new` its text. `directions` says which requirements, among
    this one and those that it `affects`, are proved tighter or looser."""

    name: str
    kind: Kind
    what: str
    clause: str | None
    old: str | None
    new: str | None
    old_name: str | None = None
    witness: Witness | None = None
    affects: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    directions: Mapping[str, Direction] = field(default_factory=dict)

    @property
    def direction(self) -> Direction | None:
        return self.directions.get(self.name)


def marked(old: str, new: str) -> list[tuple[Literal["same", "old", "new"], str]]:
    """Two texts as runs of words that are in both, or only in one."""
    first, second = (re.findall(r'"[^"\s]*"|[$\w.%]+|[<>!]=|\s+|.', text) for text in (old, new))
    runs: list[tuple[Literal["same", "old", "new"], str]] = []
    removed = added = ""
    for tag, a, a_end, b, b_end in [
        *difflib.SequenceMatcher(None, first, second, False).get_opcodes(),
        ("end", 0, 0, 0, 0),
    ]:
        ours, theirs = "".join(first[a:a_end]), "".join(second[b:b_end])
        # A shared space between two changes is no anchor for the eye.
        if tag not in ("equal", "end") or (
            tag == "equal" and not ours.strip() and (removed or added) and a_end < len(first)
        ):
            removed, added = removed + ours, added + theirs
        else:
            runs += [("old", removed), ("new", added), ("same", ours)]
            removed = added = ""
    return [run for run in runs if run[1]]
