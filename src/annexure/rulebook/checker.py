"""Checks the types and units of a rulebook.

Indices and arguments carry no declared type, so a definition is checked once for itself and again for each
combination of types that it is used with.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TypeAlias

from annexure.errors import AnnexureError, Problem
from annexure.rulebook import model, nodes, types
from annexure.rulebook.cycles import dependencies_first
from annexure.rulebook.inference import Inference
from annexure.rulebook.nodes import Expr
from annexure.rulebook.types import UNKNOWN, Type

_MOST_PASSES = 4
_MOST_NESTED_VARIANTS = 8
_MOST_CHECKS = 100_000

Use: TypeAlias = tuple[str, tuple[Type, ...]]


@dataclass
class Signature:
    """What was learnt of one formula, for given types of argument. Nodes go by their identity."""

    result: Type = UNKNOWN
    variables: dict[str, Type] = field(default_factory=dict)
    types: dict[int, Type] = field(default_factory=dict)
    calls: dict[int, Use] = field(default_factory=dict)

    def type_of(self, node: Expr) -> Type:
        return self.types.get(id(node), UNKNOWN)


class Checker:
    def __init__(self, rulebook: model.Rulebook) -> None:
        self.rulebook = rulebook
        self.signatures: dict[Use, Signature] = {}
        self.problems: list[Problem] = []
        self._assumed: dict[Use, Type] = {}
        self._relied_on: set[Use] = set()
        self._checks = 0

    def check_all(self) -> list[Problem]:
        for entry in dependencies_first(self.rulebook):
            try:
                self.general(entry.name)
            except RecursionError:
                self._assumed.clear()
                self.problems.append(self._too_intricate(entry))
        return self._take_problems()

    def _too_intricate(self, entry: model.Declared) -> Problem:
        message = f"`{entry.name}` calls through too many definitions to be checked"
        return Problem(message, entry.place, "give its indices a range, or shorten the chain of definitions")

    def _take_problems(self) -> list[Problem]:
        # The same slip is met once for each use of a definition. The plainest telling of it is kept.
        by_place = {problem.place: problem for problem in sorted(self.problems, key=lambda p: not p.also)}
        self.problems = []
        return list(by_place.values())

    def check_alone(self, node: Expr) -> tuple[Signature, list[Problem]]:
        """A formula from outside the rulebook. It may stop short of an input's last index."""
        signature, before = Signature(), set(self.signatures)
        self._checks = 0
        signature.result = Inference(self, signature).argument(node, {})
        if problems := self._take_problems():
            self.signatures = {use: known for use, known in self.signatures.items() if use in before}
        return signature, problems

    def check_against(
        self, node: Expr, wanted: Type, complaint: str, scope: dict[str, Type] | None = None
    ) -> tuple[Type, list[Problem]]:
        inference = Inference(self, Signature())
        found = inference.infer(node, scope or {})
        inference.fit(node, found, wanted, complaint)
        return found, self._take_problems()

    def families_of(self, node: Expr) -> set[str]:
        """Each kind of value that a part of a formula has been found to have, in any use."""
        return {each.type_of(node).family for each in self.signatures.values()} - {"unknown"}

    def accepts(self, name: str, arguments: tuple[Type, ...]) -> bool:
        """Whether a definition could be given these, leaving no trace if not."""
        before = dict(self.signatures)
        self._checks = 0
        self.signature((name, arguments))
        if problems := self._take_problems():
            self.signatures = before
        return not problems

    def general(self, name: str) -> Signature:
        """Of a declared thing, knowing no more of its indices than their ranges say."""
        return self.signature((name, (UNKNOWN,) * len(self.rulebook.declared[name].parameters)))

    def signature(self, use: Use, called_at: Expr | None = None) -> Signature:
        if use in self.signatures:
            return self.signatures[use]
        if use in self._assumed:
            self._relied_on.add(use)
            return Signature(self._assumed[use])
        entry = self.rulebook.declared[use[0]]
        if sum(name == entry.name for name, _ in self._assumed) > _MOST_NESTED_VARIANTS:
            message = f"`{entry.name}` gives itself a different unit each time round"
            self.problems.append(Problem(message, entry.place, "pass it the same kind of value each time"))
            return Signature()
        known, complaints = len(self.signatures), len(self.problems)
        self._assumed[use] = UNKNOWN
        for _ in range(_MOST_PASSES):
            # A recursive use is first taken as unknown, then checked again with what that pass found.
            while len(self.signatures) > known:
                self.signatures.popitem()
            del self.problems[complaints:]
            self._relied_on.discard(use)
            signature = self._infer(entry, use[1])
            if use not in self._relied_on or signature.result == self._assumed[use] or self.problems[complaints:]:
                break
            self._assumed[use] = signature.result
        del self._assumed[use]
        self.signatures[use] = signature
        if called_at is not None and use[1] and (place := self.rulebook.place_of(called_at)):
            note = (place, f"`{entry.name}` is used here")
            self.problems[complaints:] = [replace(p, also=(*p.also[:2], note)) for p in self.problems[complaints:]]
        return signature

    def _infer(self, entry: model.Declared, arguments: tuple[Type, ...]) -> Signature:
        self._checks += 1
        if self._checks > _MOST_CHECKS:
            raise AnnexureError(self._too_intricate(entry))
        signature = Signature()
        inference, scope = Inference(self, signature, entry.name), signature.variables
        for (name, over), given in zip(entry.parameters, arguments, strict=True):
            scope[name] = inference.item_of(over, scope) if over is not None else given
        if isinstance(entry, model.Definition):
            signature.result = inference.infer(entry.expression, scope)
            if entry.stated_type is not None:
                complaint = f"`{entry.name}` is declared as {{0}}, but its formula gives {{1}}"
                inference.fit(entry.expression, signature.result, entry.stated_type, complaint)
                signature.result = entry.stated_type
        elif isinstance(entry, model.Input) and entry.default is not None:
            scope.update({slot.name: slot.type for slot in entry.indices})
            wanted = types.Collection(inference.row_of(entry)) if entry.columns else entry.value.type
            found = inference.infer(entry.default, scope)
            inference.fit(entry.default, found, wanted, "a default of {1} does not fit {0}")
            signature.result = wanted
        elif isinstance(entry, model.Requirement | model.Remark):
            self._infer_claim(entry, inference, scope)
            signature.result = types.FLAG
        return signature

    def _infer_claim(
        self, entry: model.Requirement | model.Remark, inference: Inference, scope: dict[str, Type]
    ) -> None:
        if entry.when is not None:
            scope = inference.condition(entry.when, scope, "what follows `when`")
        if isinstance(entry, model.Remark):
            for part in entry.parts:
                inference.infer(part, scope)
            for part, step in zip(entry.parts, entry.steps, strict=True) if isinstance(entry, model.Result) else ():
                if step is not None:
                    shown, complaint = inference.signature.type_of(part), "cannot show {0} to a step of {1}"
                    shown = shown.item if isinstance(shown, types.Collection) else shown
                    inference.fit(step, inference.infer(step, {}), shown, complaint)
            return
        inference.condition(entry.claim, scope, "a requirement")
        if entry.within is None:
            return
        tolerance, claim = inference.infer(entry.within, scope), entry.claim
        side = sides_type(inference.signature, claim) if isinstance(claim, nodes.Compare) else types.FLAG
        is_measured = isinstance(claim, nodes.Compare) and claim.tag in ("=", "<", "<=", ">", ">=")
        if not is_measured or side.family not in ("number", "date", "unknown"):
            message = "`within` needs a single `=`, `<`, `<=`, `>` or `>=` between numbers or dates"
            remedy = "split the requirement, or leave the tolerance out"
            self.problems.append(Problem(message, self.rulebook.place_of(entry.within), remedy))
        else:
            wanted = types.INTEGER if side.family == "date" else side
            inference.fit(entry.within, tolerance, wanted, "a tolerance of {1} does not fit a comparison of {0}")


def sides_type(signature: Signature, claim: nodes.Compare) -> Type:
    """The type in which the two sides of a comparison are shown."""
    left, right = (signature.type_of(side) for side in claim.operands)
    try:
        return left if "in" in claim.tag else types.join(left, right, "")
    except types.Mismatch:
        return UNKNOWN
