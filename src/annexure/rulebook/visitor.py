"""The base of whatever interprets a formula. One that leaves a form out cannot be made, and mypy says so."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, Generic, TypeVar, TypeVarTuple, assert_never

from annexure.rulebook import nodes

Result = TypeVar("Result")
Context = TypeVarTuple("Context")


class Visitor(ABC, Generic[Result, *Context]):
    def method_for(self, node: nodes.Expr) -> Callable[[Any, *Context], Result]:  # noqa: C901
        match node:
            case nodes.Literal():
                return self.on_literal
            case nodes.Variable():
                return self.on_variable
            case nodes.Symbol():
                return self.on_symbol
            case nodes.Add():
                return self.on_add
            case nodes.Mul() if nodes.is_negative(node):
                return self.on_negative
            case nodes.Mul():
                return self.on_mul
            case nodes.Pow():
                return self.on_pow
            case nodes.Subscript() | nodes.Call():
                return self.on_subscript
            case nodes.BuiltinCall():
                return self.on_builtincall
            case nodes.Field():
                return self.on_field
            case nodes.Compare():
                return self.on_compare
            case nodes.Logic():
                return self.on_logic
            case nodes.Choice():
                return self.on_choice
            case nodes.Range():
                return self.on_range
            case nodes.Listing():
                return self.on_listing
            case nodes.Pairs():
                return self.on_pairs
            case nodes.EachPair():
                return self.on_eachpair
            case nodes.Each():
                return self.on_each
            case nodes.Optimum():
                return self.on_optimum
            case _:
                assert_never(node)

    @abstractmethod
    def on_literal(self, node: nodes.Literal, /, *context: *Context) -> Result: ...

    @abstractmethod
    def on_variable(self, node: nodes.Variable, /, *context: *Context) -> Result: ...

    @abstractmethod
    def on_symbol(self, node: nodes.Symbol, /, *context: *Context) -> Result: ...

    @abstractmethod
    def on_add(self, node: nodes.Add, /, *context: *Context) -> Result: ...

    @abstractmethod
    def on_negative(self, node: nodes.Mul, /, *context: *Context) -> Result: ...

    @abstractmethod
    def on_mul(self, node: nodes.Mul, /, *context: *Context) -> Result: ...

    @abstractmethod
    def on_pow(self, node: nodes.Pow, /, *context: *Context) -> Result: ...

    @abstractmethod
    def on_subscript(self, node: nodes.Subscript | nodes.Call, /, *context: *Context) -> Result: ...

    @abstractmethod
    def on_builtincall(self, node: nodes.BuiltinCall, /, *context: *Context) -> Result: ...

    @abstractmethod
    def on_field(self, node: nodes.Field, /, *context: *Context) -> Result: ...

    @abstractmethod
    def on_compare(self, node: nodes.Compare, /, *context: *Context) -> Result: ...

    @abstractmethod
    def on_logic(self, node: nodes.Logic, /, *context: *Context) -> Result: ...

    @abstractmethod
    def on_choice(self, node: nodes.Choice, /, *context: *Context) -> Result: ...

    @abstractmethod
    def on_range(self, node: nodes.Range, /, *context: *Context) -> Result: ...

    @abstractmethod
    def on_listing(self, node: nodes.Listing, /, *context: *Context) -> Result: ...

    @abstractmethod
    def on_pairs(self, node: nodes.Pairs, /, *context: *Context) -> Result: ...

    @abstractmethod
    def on_eachpair(self, node: nodes.EachPair, /, *context: *Context) -> Result: ...

    @abstractmethod
    def on_each(self, node: nodes.Each, /, *context: *Context) -> Result: ...

    @abstractmethod
    def on_optimum(self, node: nodes.Optimum, /, *context: *Context) -> Result: ...
