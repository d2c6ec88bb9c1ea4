"""Matching labels as people type them."""

from __future__ import annotations

import unicodedata
from functools import lru_cache

_PLAIN = str.maketrans(
    {**dict.fromkeys("−–—‐‑", "-"), **dict.fromkeys("‘’", "'"), **dict.fromkeys("“”", '"')}
    | dict.fromkeys("\u200b\ufeff\u00ad\u200e\u200f", "")
)


def plain(text: str) -> str:
    """Without a word processor's dashes and quotes, invisible characters or stray spaces."""
    return " ".join((text if text.isascii() else unicodedata.normalize("NFC", text).translate(_PLAIN)).split())


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """What two spellings of one label have in common."""
    return plain(text).casefold()
