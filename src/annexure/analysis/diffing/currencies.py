"""What follows where the two versions mean different dollars by `$`."""

from __future__ import annotations

from annexure.inputs.wording.targets import USUAL_DOLLAR
from annexure.rulebook import model, types


def in_other_currencies(old: model.Rulebook, new: model.Rulebook) -> bool:
    return (old.currency or USUAL_DOLLAR) != (new.currency or USUAL_DOLLAR)


def rests_on_dollars(rulebook: model.Rulebook, name: str) -> bool:
    return any(is_in_dollars(rulebook, each) for each in rulebook.upstream(name))


def is_in_dollars(rulebook: model.Rulebook, name: str) -> bool:
    """Such a figure is another amount once the header names another currency."""
    entry, signature = rulebook.declared[name], rulebook.checker.general(name)
    kinds = [signature.result]
    if isinstance(entry, model.Input):
        kinds += [slot.type for slot in (entry.value, *entry.columns)]
    elif isinstance(entry, model.Result):
        kinds += map(signature.type_of, entry.parts)
    elif isinstance(signature.result, types.RowOf):
        kinds += [kind for _, kind in signature.result.fields]
    return any("$" in dict(types.unit_of(kind).dimension) for kind in kinds)
