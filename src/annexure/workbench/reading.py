"""How a worker reads files: from the folder and the library only, with unsaved and dropped files laid over them."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from annexure import files
from annexure.errors import Place
from annexure.workbench.folder import Folder


@contextmanager
def confined(folder: Folder) -> Iterator[None]:
    """Every rule, case and data file comes through `files.read_bytes`, however it was named, so the check stands
    there. A worker does one job at a time, which makes it safe to stand in for that function."""
    read = files.read_bytes

    def read_inside(path: Path, limit: int, asked_at: Place | None = None) -> bytes:
        return read(folder.readable(path, asked_at), limit, asked_at)

    files.read_bytes = read_inside
    try:
        yield
    finally:
        files.read_bytes = read


@contextmanager
def overlaid(contents: Mapping[Path, bytes]) -> Iterator[None]:
    """These files read as given, whatever is on the disk."""
    read, held = files.read_bytes, {os.path.realpath(path): content for path, content in contents.items()}

    def read_held(path: Path, limit: int, asked_at: Place | None = None) -> bytes:
        content = None if "\0" in str(path) else held.get(os.path.realpath(path))
        if content is not None and len(content) > limit:
            raise files.too_big(files.shown(path), limit, asked_at or Place(files.shown(path)))
        return read(path, limit, asked_at) if content is None else content

    files.read_bytes = read_held
    try:
        yield
    finally:
        files.read_bytes = read
