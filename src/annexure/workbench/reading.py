"""How a worker reads files: from the folder and the library only, with unsaved and dropped files laid over them."""

from __future__ import annotations

import os
from collections.abc import Mapping
from contextlib import AbstractContextManager
from pathlib import Path

from annexure import files
from annexure.errors import Place
from annexure.workbench.folder import Folder


def confined(folder: Folder) -> AbstractContextManager[None]:
    """The check stands where files are read, so it holds however one was named."""

    def refuse_outside(path: Path, asked_at: Place | None) -> None:
        folder.readable(path, asked_at)

    return files.intercepted(refuse_outside)


def overlaid(contents: Mapping[Path, bytes]) -> AbstractContextManager[None]:
    """These files read as given, whatever is on the disk."""
    held = {os.path.realpath(path): content for path, content in contents.items()}
    return files.intercepted(lambda path, _: None if "\0" in str(path) else held.get(os.path.realpath(path)))
