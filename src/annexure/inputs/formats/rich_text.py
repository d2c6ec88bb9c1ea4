"""Text that is set in several fonts, as plain text."""

from __future__ import annotations

from collections.abc import Iterable

_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def joined(runs: Iterable[tuple[str, bool]]) -> str:
    """Each run says whether it is a superscript. 12.5 with a footnote 1 must not become 12.51, nor 10³ become 103."""
    parts: list[str] = []
    for text, is_raised in runs:
        if text:
            follows_digit = bool(parts) and parts[-1].rstrip()[-1:].isdigit()
            parts.append(text.translate(_RAISED) if is_raised and follows_digit else text)
    return "".join(parts)
