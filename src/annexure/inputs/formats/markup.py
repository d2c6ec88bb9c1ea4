"""The zipped XML of xlsx and ods files.

Elements go by their local names, so that any prefix will do, and Strict Open XML reads like the usual kind.
"""

from __future__ import annotations

import io
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element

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


def local(name: str) -> str:
    return name.rpartition("}")[2]


def attributes_of(element: Element) -> dict[str, str]:
    return {local(name): value for name, value in element.attrib.items()}


def children(element: Element, *path: str) -> Iterator[Element]:
    """The elements reached by these names, one for each level down."""
    for child in element:
        if local(child.tag) == path[0]:
            yield from children(child, *path[1:]) if path[1:] else [child]
