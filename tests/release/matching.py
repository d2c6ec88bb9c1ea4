"""Turns an answer into what is promised of it, and finds where a later answer falls short of that.

The record is plain JSON, with these conventions:

- An object may gain fields. A list must be equal, item by item.
- `{"includes": [...]}` is a list that may gain items and change its order. `{"at most": n}` may fall.
- `"<str>"`, `"<list>"` and the like promise only the type. `"<any>"` promises only that the field is there.
- In text with `≈`, the numbers need only be close.
"""

import json
import math
import re

NUMBER = re.compile(r"(-?\d(?:[\d,]*\d)?(?:\.\d+)?(?:e[-+]?\d+)?)")

# Text for people, paths, hashes and counts of work done. These may change, but not in type.
FREE = {
    *("message", "remedy", "text", "title", "description", "why", "reason", "reasons", "details", "cut", "what"),
    *("formula", "with_numbers", "illustrative", "warnings", "also", "file", "path", "sha256", "redone_exactly"),
    "x-type",
}
# The fields that tell the items of a list apart, so that their positions do not matter.
IDENTITIES = [("name", "index"), ("name",), ("expression",), ("input",), ("changes",)]


def kind(value):
    # Where there was no remedy or reason, a later release may give one.
    return "<any>" if value is None else f"<{type(value).__name__}>"


def includes(items):
    return {"includes": list({json.dumps(item): item for item in items}.values())}


def roughly(value):
    if isinstance(value, list):
        return [roughly(each) for each in value]
    if isinstance(value, dict):
        return {key: roughly(each) for key, each in value.items()}
    if isinstance(value, float) or (isinstance(value, str) and NUMBER.fullmatch(value)):
        return f"≈{float(value):.10g}"
    return value


def display(text, unit):
    # `billed` stands in for a connection, a GJ or a GJ km, and people may be shown the real one.
    return kind(text) if "billed" in (unit or "") else text


def promised(data):
    """What a program may rely on in a command's JSON."""
    if isinstance(data, list):
        return _promised_list(data)
    if not isinstance(data, dict):
        return data
    kept = {key: kind(value) if key in FREE else promised(value) for key, value in data.items()}
    figures = [key for key in ("value", "left", "right", "tolerance", "headroom") if key in data]
    kept |= {key: data[key] for key in figures}
    if data.get("exact") is False:
        kept |= {key: roughly(data[key]) for key in figures} | {"exact": "<bool>"}
    if data.get("display"):
        kept["display"] = display(data["display"], data.get("unit"))
    if isinstance(data.get("source"), str):
        kept["source"] = "<str>"
    if "percentiles" in data:
        kept |= {key: roughly(data[key]) for key in ("mean", "percentiles")}
    if "witness" in data:
        # A change in a diff. Any witness will do, and `old` and `new` are rule text.
        kept |= {key: kind(data[key]) for key in ("old", "new", "notes")} | {"affects": includes(data["affects"])}
        kept["witness"] = {key: kind(value) for key, value in data["witness"].items()} if data["witness"] else "<any>"
    return kept


def _promised_list(items):
    if not items:
        return includes([])
    if not all(isinstance(item, dict) for item in items):
        return items
    for fields in IDENTITIES:
        if all(field in items[0] for field in fields):
            return {label(*(item[field] for field in fields)): promised(item) for item in items}
    return includes(map(promised, items))


def label(name, index=()):
    return f"{name}[{', '.join(map(str, index))}]" if index else str(name)


def moved(then, now, where=""):
    """A line for each thing that the release gave and that is no longer there."""
    if then == "<any>":
        return []
    if then == {"includes": []} and isinstance(now, dict):
        return []
    if isinstance(then, dict) and isinstance(now, dict):
        if list(then) == list(now) == ["at most"] and now["at most"] <= then["at most"]:
            return []
        if list(then) == list(now) == ["includes"]:
            lost = [old for old in then["includes"] if all(moved(old, new) for new in now["includes"])]
            return [f"{where}: no longer includes {_short(old)}" for old in lost]
        return [
            line
            for key, old in then.items()
            for line in (
                moved(old, now[key], f"{where}/{key}") if key in now else [f"{where}/{key}: gone; was {_short(old)}"]
            )
        ]
    if isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        same = not any(map(moved, then, now))
    elif isinstance(then, str) and isinstance(now, str) and "≈" in then:
        same = _close(then, now)
    else:
        same = type(then) is type(now) and then == now
    return [] if same else [f"{where}: was {_short(then)}, is now {_short(now)}"]


def _close(then, now):
    old, new = (NUMBER.split(text.replace("≈", "")) for text in (then, now))
    # The absolute tolerance is for figures shown to nine decimals, and for residuals that are all but zero.
    return old[::2] == new[::2] and all(
        math.isclose(float(a.replace(",", "")), float(b.replace(",", "")), rel_tol=1e-6, abs_tol=2e-9)
        for a, b in zip(old[1::2], new[1::2], strict=True)
    )


def _short(value):
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 300 else text[:300] + "…"
