"""The zipped XML of xlsx and ods files.

Elements go by their local names, so that any prefix will do, and Strict Open XML reads like the usual kind.
"""

from __future__ import annotations

import io
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from typing import IO
from xml.etree.ElementTree import Element, iterparse

import defusedxml.ElementTree

from annexure import limits
from annexure.errors import Fault


def open_zip(content: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(content))
    # zipfile never reads past a member's declared size, so these sizes can be trusted as an upper limit.
    if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
        raise Fault(
            f"this workbook unpacks to more than the limit of {limits.UNPACKED_BYTES // 1_000_000} MB",
            "save the sheets that are needed in a workbook of their own, or as CSV",
        )
    return archive


def streamed(markup: IO[bytes], with_starts: bool = False) -> Iterator[tuple[str, Element]]:
    """Each element as it ends, and also as it starts if asked."""
    # defusedxml refuses entities, but is slow. They are declared before the first element, so it reads that far.
    next(defusedxml.ElementTree.iterparse(markup, ("start",)))
    markup.seek(0)
    return iterparse(markup, ("start", "end") if with_starts else ("end",))


@lru_cache(maxsize=1024)
def local(name: str) -> str:
    return name.rpartition("}")[2]


def attributes_of(element: Element) -> dict[str, str]:
    return {local(name): value for name, value in element.attrib.items()}


def children(element: Element, *path: str) -> Iterator[Element]:
    """The elements reached by these names, one for each level down."""
    for child in element:
        if local(child.tag) == path[0]:
            yield from children(child, *path[1:]) if path[1:] else [child]
