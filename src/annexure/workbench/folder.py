"""The folder being served: which paths belong to it, and opening and saving its rule files."""

from __future__ import annotations

import hashlib
import os
import re
import threading
from collections.abc import Iterator
from functools import lru_cache
from itertools import dropwhile, islice
from pathlib import Path

from annexure import files, limits
from annexure.errors import AnnexureError, Place, Problem

_MOST_FOLDERS = 2000
_LIBRARY = Path(os.path.realpath(files.LIBRARY))
# Each look-up walks the library, and a keystroke needs several.
_shipped_path = lru_cache(maxsize=256)(files.shipped_path)


class SaveConflict(AnnexureError):
    """Saving would destroy text that the user has not seen."""


def _stays_within(path: Path, root: Path) -> bool:
    """Whether the path enters `root` and never leaves again, by `..` or by a link."""
    try:
        steps = [Path(os.path.realpath(step)).is_relative_to(root) for step in (*reversed(path.parents), path)]
    except (OSError, ValueError):
        return False
    # The file's own folder must be inside too, since a misspelt name is answered with those beside it.
    inside = list(dropwhile(lambda is_inside: not is_inside, steps))
    return len(inside) > 1 and all(inside)


def _version(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


class Folder:
    """As in a rule file, a name with a suffix is a path in the folder, and one without is shipped."""

    def __init__(self, root: str | os.PathLike[str]) -> None:
        if not os.path.isdir(root):
            remedy = "name the folder that holds your rule files and cases, or make an empty one"
            raise AnnexureError(Problem(f"there is no folder called {root}", Place(str(root)), remedy))
        self.root = Path(os.path.realpath(root))
        self._saving = threading.Lock()

    def may_read(self, path: Path) -> bool:
        return _stays_within(self.root / path, self.root) or _stays_within(self.root / path, _LIBRARY)

    def readable(self, path: Path, asked_at: Place | None = None) -> Path:
        if not self.may_read(path):
            remedy = "copy the file into the folder, or start the workbench in a folder that holds both"
            raise AnnexureError(Problem(f"{files.shown(path)} is outside the workbench's folder", asked_at, remedy))
        return path

    def path_of(self, name: str, suffix: str) -> Path:
        """One of the user's own is given from the folder, so that no message or report shows where that is."""
        if name.endswith(suffix):
            return self.readable(Path(name))
        if shipped := _shipped_path(name, suffix):
            return shipped
        raise AnnexureError(Problem(f"nothing shipped is called {name}", None, f"end a file's name in {suffix}"))

    def names(self, suffix: str) -> Iterator[str]:
        for folder, inner, found in islice(os.walk(self.root), _MOST_FOLDERS):
            inner[:] = sorted(name for name in inner if name[0] != "." and Path(folder, name) != _LIBRARY)
            for path in (Path(folder, name) for name in sorted(found) if name.endswith(suffix) and name[0] != "."):
                if self.may_read(path) and path.is_file():
                    yield path.relative_to(self.root).as_posix()

    def open(self, name: str) -> tuple[str, str]:
        """A rule file's text, and the version to quote when saving it."""
        path = self.root / self.path_of(name, ".rule")
        if not path.is_file():
            raise AnnexureError(Problem(f"there is no file called {name}", None, "choose another"))
        content = files.read_bytes(path, limits.RULE_FILE_BYTES)
        return files.decode(content, name), _version(content)

    def save(self, name: str, text: str, version: str | None) -> str:
        """Writes over that version only, or with None only makes a new file. Returns the version written."""
        path = self._writable(name)
        with self._saving:
            old = files.read_bytes(path, limits.RULE_FILE_BYTES) if os.path.lexists(path) else None
            if old is not None and version is None:
                raise SaveConflict(Problem(f"there is already a file called {name}", None, "choose another name"))
            if old is not None and _version(old) != version:
                raise SaveConflict(
                    Problem(f"{name} has changed on disk since you opened it", None, "nothing was saved")
                )
            content = files.encoded_like(text, old or b"")
            if len(content) > limits.RULE_FILE_BYTES:
                raise files.too_big(name, limits.RULE_FILE_BYTES, Place(name))
            files.write_file(path, content)
        return _version(content)

    def _writable(self, name: str) -> Path:
        path = self.root / name
        if not name.endswith(".rule") or path.name[0] == "." or re.search(r'[\x00-\x1f\\:*?"<>|]', name):
            remedy = 'end it in .rule, start it with no dot, and leave out \\ : * ? " < > |'
            raise AnnexureError(Problem(f"a rule file cannot be called {name}", None, remedy))
        if not _stays_within(path, self.root):
            raise AnnexureError(Problem(f"{name} is outside the workbench's folder", None, "choose another name"))
        real = Path(os.path.realpath(path))
        if real.is_relative_to(_LIBRARY) or real.suffix != ".rule":
            raise AnnexureError(Problem(f"{name} is not a rule file of your own", None, "choose another name"))
        return path
